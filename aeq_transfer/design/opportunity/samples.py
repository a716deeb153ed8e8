"""The surrogate's sample, with new sites at some points beside the open sites of a solved design."""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.opportunity.legs import PointLeg
from aeq_transfer.design.opportunity.stops import Template
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.site_terms import minutes_per_fee
from aeq_transfer.design.surrogate.sample import Sample, SiteState, Ways
from aeq_transfer.design.surrogate.sampling import MOST_SITES
from aeq_transfer.design.surrogate.ways import site_kinds
from aeq_transfer.equilibrium.model import Model, Sites
from aeq_transfer.equilibrium.overlap import Overlap
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.likeness import likeness_of_legs
from aeq_transfer.problem.sites import access_penalty
from aeq_transfer.schema.modes import ACCESS_LAYER

GROUPS_AN_ORIGIN = 24

Part = TypeVar("Part", Sites, Ways, SiteState)


@dataclass(frozen=True)
class SomeSites:
    sites: Sites
    ways: Ways
    state: SiteState

    def __getitem__(self, at: Ints) -> "SomeSites":
        return SomeSites(*(_each_array(lambda axis, a: a.take(at, axis), part) for part in vars(self).values()))

    def __add__(self, other: "SomeSites") -> "SomeSites":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return SomeSites(*(_each_array(lambda axis, *both: np.concatenate(both, axis), *pair) for pair in pairs))


def _each_array(change: Any, *parts: Part) -> Part:
    """`change` is given the axis that runs over sites. Overlap is dropped, and ids are left blank."""
    names = [field.name for field in fields(parts[0]) if isinstance(getattr(parts[0], field.name), np.ndarray)]
    axis = -1 if isinstance(parts[0], Sites) else 0
    arrays = {name: change(axis, *(getattr(part, name) for part in parts)) for name in names}
    if isinstance(parts[0], Sites):
        arrays |= {"ids": [""] * len(arrays["mode"]), "overlap": None}
    return replace(parts[0], **arrays)


def new_sites(
    problem: Problem,
    incumbent: Incumbent,
    kind: str,
    template: Template,
    access: PointLeg,
    onward: list[tuple[Floats, Floats]],
) -> SomeSites:
    """One at every point. `onward` is each class's cost and value of the transit leg."""
    model, settings, count = incumbent.solved.model, problem.settings, len(access.gaps)
    by_car, same, none = access.layer == "car", np.ones(count), np.zeros(count)
    sites = Sites(
        ids=[""] * count,
        mode=np.full(count, model.modes.index(kind)),
        by_car=np.full(count, by_car),
        time=same * template.time,
        cost=same * (template.time + template.constant),
        fee=same * template.fee,
        persons_per_space=same * (model.occupancy if by_car else 1),
        limited=np.full(count, kind != "kiss_ride"),
        occupied=none,
        search_time=same * template.search_time,
        search_power=settings.sites.search_power,
        access_penalty=np.zeros((model.zones, count)),
        spread=same * settings.sites.spread,
    )
    penalty = access_penalty(replace(model, sites=sites), settings, {access.layer: access.minutes().T}).T
    to_site = [access.cost_and_value(incumbent, number) for number in range(len(onward))]
    ways = Ways(
        access_cost=np.hstack([cost + penalty + sites.cost[:, None] for cost, _ in to_site]),
        access_value=np.hstack([value for _, value in to_site])
        + incumbent.factors.get("travel_time", 0) * template.time,
        onward_cost=np.hstack([cost for cost, _ in onward]),
        onward_value=np.hstack([value for _, value in onward]),
        barred=np.zeros((count, incumbent.sampler.ways.barred.shape[1])),
    )
    state = SiteState(np.full(count, site_kinds(model).index(kind)), *[none] * (len(fields(SiteState)) - 1))
    return SomeSites(sites, ways, state)


class PointSamples:
    """Of one kind of new site."""

    def __init__(self, incumbent: Incumbent, new: SomeSites) -> None:
        self.model, self.new, sampler = incumbent.solved.model, new, incumbent.sampler
        is_open = self.model.sites.room(incumbent.solved.capacity) > 0
        self.rivals = np.flatnonzero(is_open & (incumbent.state.kind == new.state.kind[0]))
        self.open = SomeSites(self.model.sites, sampler.ways, incumbent.state)[self.rivals]
        some = new[np.arange(0, len(new.state.kind), 1 + len(new.state.kind) // MOST_SITES)]
        size = GROUPS_AN_ORIGIN * self.model.zones
        groups, promise = replace(sampler, ways=some.ways, kind=some.state.kind).draw(8 * size)
        searching = incumbent.factors.get("travel_time", 0)
        self.sample = Sample(groups, promise, some.ways, some.sites, some.state, self.model.scales, searching).thinned(
            size
        )

    def at(self, points: Ints) -> Sample:
        """Its sites are those at `points`, and then the open ones of their kind."""
        both = self.new[points] + self.open
        sites = both.sites
        if (overlap := self.model.sites.overlap) is not None and len(self.rivals):
            model = replace(self.model, sites=replace(sites, access_penalty=np.zeros_like(sites.access_penalty)))
            legs = _likeness(model, both.ways)
            legs[len(points) :, len(points) :] = overlap.legs[np.ix_(self.rivals, self.rivals)]
            known = np.concatenate([sites.cost[: len(points)], overlap.cost[self.rivals]])
            sites = replace(sites, overlap=Overlap(legs, known, minutes_per_fee(model), overlap.scale))
        return replace(self.sample, ways=both.ways, sites=sites, state=both.state)


def _likeness(model: Model, ways: Ways) -> Floats:
    zones, count = model.zones, len(model.sites.ids)
    access, onward = np.empty((zones + count, zones)), np.empty((zones + count, zones))  # no zone's row is read
    access[zones:], onward[zones:] = (
        ways.access_cost[:, :zones] - model.sites.cost[:, None],
        ways.onward_cost[:, :zones],
    )
    return likeness_of_legs(model, {ACCESS_LAYER[model.modes[model.sites.mode[0]]]: access.T, "transit": onward})
