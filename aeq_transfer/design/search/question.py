"""What a search is asked, checked before anything is solved."""

from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from aeq_transfer.design.capacities import capacities_of
from aeq_transfer.design.fees import fee_options
from aeq_transfer.design.land import barred
from aeq_transfer.design.search.refusals import refuse_meaningless, useful_sites, warn_of_a_budget_that_buys_nothing
from aeq_transfer.design.space import Space
from aeq_transfer.errors import InputError, listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline
from aeq_transfer.settings import Settings

MOST_EXHAUSTIVE = 20_000


def space_of(
    study: Outline,
    settings: Settings,
    objectives: Sequence[str],
    capacity: Mapping[str, float],
    fees: Mapping[str, float],
    notes: Notes,
) -> Space:
    """The designs to choose among, with the sizes in `capacity` and the `fees` held, by `site_id`."""
    refuse_meaningless(study, settings, objectives)
    sites, useful, ids = study.inputs.sites, useful_sites(study, notes), study.model.sites.ids
    sites_barred = (
        barred(study.inputs, settings, sites.geometry, notes)
        & ((sites["max_capacity"] > study.today) | (study.today == 0)).to_numpy()
    )
    if sites_barred.any():
        notes.warn(
            f"Site {listed(sites['site_id'][sites_barred])} lies where design.barred forbids building, "
            "so the search adds nothing there unless it is `required`."
        )
        useful &= ~sites_barred
    warn_of_a_budget_that_buys_nothing(sites, settings.design, useful, notes)
    sizes, space = (
        capacities_of(sites, capacity),
        Space.of(sites, settings.design, useful, fee_options(sites, settings, fees)),
    )
    space = space.holding({site: sizes[site] for site in map(ids.index, map(str, capacity))})
    if space.spare(space.lowest) < 0:
        raise InputError(
            f"The sizes that are held and the required sites cost {space.costs(space.lowest).sum():,.10g}, and the "
            f"budget is {space.budget:,.10g}. Raise design.budget, or hold fewer."
        )
    if (count := np.count_nonzero(space.lowest)) > space.max_sites:
        raise InputError(f"With those that are held, {count} sites must be open. Raise design.max_sites to that.")
    return space


def count_solutions(space: Space) -> int:
    """For an exhaustive search, which is refused if there are too many."""
    count = sum(1 for _ in islice(space.solutions(), MOST_EXHAUSTIVE + 1))
    if count > MOST_EXHAUSTIVE:
        raise InputError(
            f"The budget allows more than {MOST_EXHAUSTIVE:,} designs, too many to solve one by one. Leave out "
            "--exhaustive, or give fewer candidates or a larger `step`."
        )
    return count
