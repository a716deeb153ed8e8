"""All that the equilibrium needs to know, as arrays: Z zones, N sites and M modes, in minutes and persons."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.equilibrium.route_choice import FixedLeg, RoutedLeg


@dataclass(frozen=True)
class Scales:
    route: float
    mode: float
    destination: float
    growth: float


@dataclass(frozen=True)
class Sites:
    ids: list[str]
    mode: Ints
    """[N] Position in `Model.modes` of the site's kind, or -1 if that mode is not on offer."""
    time: Floats
    """[N] Minutes spent."""
    cost: Floats
    """[N] Minutes felt: time, fee and constant."""
    persons_per_space: Floats
    limited: Bools
    """[N] False for a drop-off, which needs no spaces."""
    occupied: Floats
    """[N] Spaces taken before the period."""
    search_time: Floats
    search_power: float
    access_penalty: Floats
    """[Z, N] Minutes added to the access leg; infinite where it is not allowed."""

    def room(self, capacity: Floats) -> Floats:
        """[N] Persons that each site can take."""
        free = np.maximum(capacity - self.occupied, 0) * self.persons_per_space
        return np.where(self.mode < 0, 0, np.where(self.limited, free, np.where(capacity > 0, np.inf, 0)))


@dataclass(frozen=True)
class Segment:
    """People with the same modes to choose from."""

    modes: tuple[str, ...]
    share: Floats
    """[Z] Their share of each zone's travellers."""
    growth: Floats
    """[Z] Their headroom where growth is elastic, and otherwise their new trips."""
    threshold: Floats
    """[Z] NaN where growth is not elastic."""


@dataclass(frozen=True)
class Demand:
    zone_ids: Ints
    free: Floats
    """[Z, Z] Existing trips that choose their mode."""
    captive: dict[str, Floats]
    """[Z, Z] Existing trips that keep theirs."""
    segments: tuple[Segment, ...]
    headroom: Floats
    """[Z] Most new trips from each zone; 0 with no growth."""
    log_attraction: Floats
    crowding: Floats
    room: Floats
    """[Z] Most new trips to each zone; infinite with no limit."""

    @property
    def grows(self) -> bool:
        return bool(self.headroom.any())


@dataclass(frozen=True)
class Welfare:
    """The logsums of an equilibrium, against which another's user benefit is measured."""

    cost: list[Floats]
    """[Z, Z] For each segment."""
    captive_cost: dict[str, Floats]
    logsum: list[Floats]
    """[Z] For each segment, as are the next two."""
    new_trips: list[Floats]
    growth_surplus: list[Floats]


@dataclass(frozen=True)
class Model:
    """Flows and costs travel as one vector of resources: sites, destinations, modes, then each routed leg's arcs."""

    legs: Mapping[str, RoutedLeg | FixedLeg]
    modes: tuple[str, ...]
    mode_cost: Floats
    """[M, Z] Minutes felt by mode and destination, besides the legs': constants, fares and parking."""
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

    def with_growth(self, new_trips: Floats) -> "Model":
        """The same model with a given number of new trips [Z] from each zone, within its headroom."""
        fixed = np.full(self.zones, np.nan)
        segments = (replace(part, growth=part.share * new_trips, threshold=fixed) for part in self.demand.segments)
        return self.with_demand(segments=tuple(segments))

    def with_demand(self, **changes: Any) -> "Model":
        return replace(self, demand=replace(self.demand, **changes))
