"""All that the equilibrium needs to know, as arrays: Z zones, N sites and M modes, in minutes and persons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.equilibrium.overlap import Overlap, OverlapCost
from aeq_transfer.equilibrium.route_choice import FixedLeg, RoutedLeg

Legs = Mapping[str, RoutedLeg | FixedLeg]


@dataclass(frozen=True)
class Scales:
    route: float
    transit: float
    """Of the nest of transit and the ways through sites. There is no nest where it equals `mode`."""
    mode: float
    destination: float
    growth: float


@dataclass(frozen=True)
class Sites:
    ids: list[str]
    mode: Ints
    """[N] Position in `Model.modes` of the site's kind, or -1 if that mode is not on offer."""
    by_car: Bools
    time: Floats
    """[N] Minutes spent."""
    cost: Floats
    """[N] Minutes felt: time and constant."""
    fee: Floats
    """[N] Money for each vehicle."""
    persons_per_space: Floats
    """[N] At the study's own occupancy, in which all flows of cars are counted."""
    limited: Bools
    """[N] False for a drop-off, which needs no spaces."""
    occupied: Floats
    """[N] Spaces taken before the period."""
    search_time: Floats
    search_power: float
    access_penalty: Floats
    """[Z, N] Minutes added to the access leg; infinite where it is not allowed."""
    spread: Floats
    """[N] Standard deviation of the logarithm of each site's true demand around the model's; 0 if taken as known."""
    overlap: Overlap | None = None

    def room(self, capacity: Floats) -> Floats:
        """[N] Persons that each site can take."""
        free = np.maximum(capacity - self.occupied, 0) * self.persons_per_space
        return np.where(self.mode < 0, 0, np.where(self.limited, free, np.where(capacity > 0, np.inf, 0)))

    def overlap_cost(self, room: Floats) -> OverlapCost:
        return OverlapCost(self.overlap, room, self.fee)


@dataclass(frozen=True)
class Alternative:
    """One option in the choice of mode. A mode has two only if they are open to different pairs of zones."""

    mode: str
    pair_cost: Floats | None = None
    """[Z, Z] Minutes added for those who choose; infinite where they may not."""
    sites: Bools | None = None
    """[N] The sites that it may use, if not all of its kind."""


@dataclass(frozen=True)
class Segment:
    """People of one class with the same modes to choose from."""

    modes: tuple[str, ...]
    share: Floats
    """[Z] Their share of the class's existing trips from each zone."""
    growth_share: Floats
    """[Z] Their share of each zone's headroom."""
    growth: Floats
    """[Z] Their headroom where growth is elastic, and otherwise their new trips."""
    threshold: Floats
    """[Z] NaN where growth is not elastic."""


@dataclass(frozen=True)
class TravelClass:
    """Travellers with one value of time and one kind of vehicle. All classes share the roads and the sites."""

    name: str
    minutes_per_money: float
    occupancy: float
    pce: float
    money: Floats
    """[M, Z] What each person pays by mode and destination, besides the legs' tolls and the sites' fees."""
    alternatives: tuple[Alternative, ...]
    free: Floats | None
    """[Z, Z] Existing trips that choose their mode."""
    captive: dict[str, Floats]
    """[Z, Z] Existing trips that keep theirs."""
    segments: tuple[Segment, ...]
    legs: Legs = field(default_factory=dict)
    """Those that cost this class something else than the model's do."""
    pivots: bool = False
    """Whether `captive` are today's choices, from which `pivot.py` is still to find their constants."""

    def fees(self, sites: Sites) -> Floats:
        """[N] Money that each person pays at a site. A car's occupants share it."""
        return sites.fee / np.where(sites.by_car, self.occupancy, 1)

    def ends(self, axis: int) -> Floats:
        """[Z] Existing trips to each zone (`axis` 0), or from it (1)."""
        matrices = [*self.captive.values(), *([] if self.free is None else [self.free])]
        return sum((trips.sum(axis) for trips in matrices), np.zeros(self.money.shape[1]))


@dataclass(frozen=True)
class Demand:
    zone_ids: Ints
    classes: tuple[TravelClass, ...]
    headroom: Floats
    """[Z] Most new trips from each zone; 0 with no growth."""
    log_attraction: Floats
    crowding: Floats
    room: Floats
    """[Z] Most new trips to each zone; infinite with no limit."""

    @property
    def grows(self) -> bool:
        return bool(self.headroom.any())

    @property
    def segments(self) -> list[Segment]:
        return [segment for each in self.classes for segment in each.segments]

    @property
    def origins(self) -> Floats:
        """[Z] Existing trips from each zone."""
        return np.sum([each.ends(1) for each in self.classes], axis=0)

    @property
    def arrivals(self) -> Floats:
        return np.sum([each.ends(0) for each in self.classes], axis=0)


@dataclass(frozen=True)
class Welfare:
    """The logsums of an equilibrium, against which another's user benefit is measured."""

    costs: list[list[Floats]]
    """[Z, Z] For each class, and each group of its existing trips: see `OriginBlock.existing`."""
    logsum: list[Floats]
    """[Z] For each segment of each class, as are the next two."""
    new_trips: list[Floats]
    growth_surplus: list[Floats]


@dataclass(frozen=True)
class Model:
    """Flows and costs travel as one vector of resources: sites, destinations, modes, then each routed leg's arcs."""

    legs: Legs
    modes: tuple[str, ...]
    mode_cost: Floats
    """[M, Z] Minutes felt by mode and destination, besides the legs' and money: constants, and finding a space."""
    mode_time: Floats
    """[M, Z] The part of it that is spent."""
    sites: Sites
    demand: Demand
    scales: Scales
    occupancy: float
    tolerance: float
    max_iterations: int
    price_sites: bool = True
    price_destinations: bool = True
    no_build: Welfare | None = None

    @cached_property
    def routed(self) -> dict[str, RoutedLeg]:
        return {layer: leg for layer, leg in self.legs.items() if isinstance(leg, RoutedLeg)}

    @cached_property
    def slices(self) -> dict[str, slice]:
        """Where `sites`, `destinations`, `modes` and each routed layer lie among the resources."""
        sizes = {"sites": len(self.sites.ids), "destinations": self.zones, "modes": len(self.modes)}
        sizes |= {layer: len(leg.arcs) for layer, leg in self.routed.items()}
        stops = np.cumsum(list(sizes.values())).tolist()
        return {name: slice(stop - size, stop) for (name, size), stop in zip(sizes.items(), stops, strict=True)}

    @property
    def resources(self) -> int:
        return max(part.stop for part in self.slices.values())

    @property
    def zones(self) -> int:
        return len(self.demand.zone_ids)

    def road_weight(self, travellers: TravelClass) -> float:
        """The flow on a road that one person of a class makes."""
        return travellers.pce * self.occupancy / travellers.occupancy

    def flow_weights(self, travellers: TravelClass) -> Floats:
        """[resources] The flow that one person of a class makes: 1, but for cars that are fuller or larger."""
        weights = np.ones(self.resources)
        weights[self.slices["sites"]][self.sites.by_car] = self.occupancy / travellers.occupancy
        weights[self.slices.get("car", slice(0))] = self.road_weight(travellers)
        return weights

    def with_growth(self, new_trips: Floats) -> "Model":
        """The same model with a given number of new trips [Z] from each zone, within its headroom."""
        fixed = np.full(self.zones, np.nan)
        return self.with_segments(
            [replace(part, growth=part.growth_share * new_trips, threshold=fixed) for part in self.demand.segments]
        )

    def with_segments(self, segments: list[Segment]) -> "Model":
        """They replace `demand.segments`, one for one."""
        rest = iter(segments)
        return self.with_classes([{"segments": tuple(next(rest) for _ in c.segments)} for c in self.demand.classes])

    def with_legs(self, legs: Sequence[Legs]) -> "Model":
        """One mapping for each class. The first is also the model's own."""
        own = [{"legs": {layer: leg for layer, leg in each.items() if leg is not legs[0][layer]}} for each in legs]
        return replace(self.with_classes(own), legs=legs[0])

    def with_classes(self, changes: list[dict[str, Any]]) -> "Model":
        classes = (replace(each, **change) for each, change in zip(self.demand.classes, changes, strict=True))
        return self.with_demand(classes=tuple(classes))

    def with_demand(self, **changes: Any) -> "Model":
        return replace(self, demand=replace(self.demand, **changes))

    def with_sites(self, **changes: Any) -> "Model":
        return replace(self, sites=replace(self.sites, **changes))
