"""Studies in which a search would give an answer that means nothing. They are refused, with the reason."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools
from aeq_transfer.design.money import missing_values
from aeq_transfer.design.space import Space
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.errors import listed
from aeq_transfer.inputs.checks import check_budget
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings
from aeq_transfer.settings.design import Design

_OTHER_OBJECTIVES = "set design.objective to travel_time, transit_share, car_distance or user_benefit"


def refuse_meaningless(study: Outline, settings: Settings, objectives: Iterable[str]) -> None:
    notes = Notes()
    check_budget(study.inputs.sites, settings, notes)
    if study.inputs.sites.empty:
        notes.fault(
            "There are no candidate sites to choose from. List some in the file or layer that [sites] names in "
            "transfer.toml. In an AequilibraE project, `aeq-transfer candidates` proposes some."
        )
    elif "new_trips" in objectives:
        _check_new_trips_can_differ(study, settings, notes)
        _check_planned_growth_is_limited(study, settings, notes)
    if "net_benefit" in objectives and (missing := missing_values(settings)):
        notes.fault(f"The objective net_benefit values a design over its life. Set {', '.join(missing)}.")
    notes.raise_faults()


def _check_new_trips_can_differ(study: Outline, settings: Settings, notes: Notes) -> None:
    growth = settings.demand.growth
    if growth in ("none", "fixed"):
        notes.fault(
            f'With demand.growth = "{growth}" every design has the same number of new trips, so the objective '
            f'new_trips cannot tell them apart. Set demand.growth = "elastic", or {_OTHER_OBJECTIVES}.'
        )
    elif not study.model.demand.grows:
        notes.fault(
            "No zone has room for new trips, so the objective new_trips is 0 for every design. Give zones a "
            f"`max_origins` above their existing trips, set demand.headroom, or {_OTHER_OBJECTIVES}."
        )
    elif np.isneginf(study.model.demand.log_attraction).all():
        notes.fault(
            "No zone with an attraction has room for more arrivals, so the objective new_trips is 0 for every design. "
            f"Raise `max_destinations` above the existing trips, or {_OTHER_OBJECTIVES}."
        )


def _check_planned_growth_is_limited(study: Outline, settings: Settings, notes: Notes) -> None:
    design = settings.design
    if settings.demand.growth != "planned" or design.max_load is not None or not study.model.demand.grows:
        return
    sites = study.inputs.sites
    stays_open = sites["required"] | ((sites["existing_capacity"] > 0) & ~sites["can_close"])
    if design.rationing == "price":
        notes.fault(
            "With planned growth, no design.max_load and sites rationed by price, nothing on the network holds "
            "growth back, so building nothing does about as well as any design. Set design.max_load, such as 1.0."
        )
    elif not stays_open.any():
        notes.fault(
            "With planned growth and no design.max_load, only the sites' capacities hold growth back. Building nothing "
            "removes that limit, and would win. Set design.max_load, such as 1.0, or mark the sites `required`."
        )


def warn_of_a_budget_that_buys_nothing(sites: pd.DataFrame, options: Design, useful: Bools, notes: Notes) -> None:
    space = Space.of(sites, options.model_copy(update={"budget": None}), useful)
    costs = np.where(space.highest > space.kept, space.costs(space.kept + 1), np.inf)
    if options.budget is not None and options.budget < costs.min() < np.inf:
        notes.warn(
            f"A budget of {options.budget:,.10g} builds nothing: the cheapest addition, at site "
            f"{sites['site_id'].iloc[costs.argmin()]}, costs {costs.min():,.10g}. Raise design.budget."
        )


def useful_sites(study: Outline, notes: Notes) -> Bools:
    """[N] Whether any trip could pass through each site. It warns of those through which none can."""
    model, sites = study.model, study.inputs.sites
    useful = model.sites.mode >= 0
    costs = {layer: leg.cost for layer, leg in model.legs.items() if isinstance(leg, FixedLeg)}
    for site in np.flatnonzero(useful):
        access = costs[ACCESS_LAYER[sites["kind"].iloc[site]]][: model.zones, model.zones + site]
        onward = costs["transit"][model.zones + site, : model.zones]
        useful[site] = np.isfinite(access + model.sites.access_penalty[:, site]).any() and np.isfinite(onward).any()
    if not useful.all():
        notes.warn(
            f"No trip can use site {listed(sites['site_id'][~useful])}, so the search builds nothing there unless it "
            "is `required`. A site needs its kind in choice.modes, a way in from some zone, and transit onward."
        )
    return useful
