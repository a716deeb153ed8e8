"""Every choice of one class's trips from a few origins, and its derivative.

Nobody's choice involves another origin, so a region is worked through in blocks, on all cores. A block is small
enough to stay in the processor's cache, and one that there is no memory to keep is simply worked out again.
Arrays are [options, origins, zones] unless they say otherwise.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.mode_choice import ModeChoice
from aeq_transfer.equilibrium.model import Segment
from aeq_transfer.equilibrium.offer import Offer, PathValues, Transfer
from aeq_transfer.equilibrium.site_choice import SiteChoice
from aeq_transfer.equilibrium.trip_choice import TripChoice, flat


class Existing(NamedTuple):
    """Existing trips that have the same choices. Arrays are [origins, zones]."""

    mode: str
    """The mode that they keep, or `any`."""
    trips: Floats
    cost: Floats
    """Their logsum, which is infinite where they have no path."""


@dataclass
class Flows:
    """What a block adds to those of other blocks. Its origins' own rows of the legs it writes in place."""

    resources: Floats
    """Without the arcs."""
    onward: dict[int, Floats]
    """[sites, zones] Persons on the transit legs from each option's sites."""


class OriginBlock:
    def __init__(self, offer: Offer, origins: slice) -> None:
        self.offer, self.origins, self.model = offer, origins, offer.model
        self.shape = origins.stop - origins.start, self.model.zones
        self.sites: dict[int, SiteChoice] = {}
        costs = self.price_options()
        self._trips: Floats | None = None
        self.captive = {mode: self._keep_mode(mode, costs) for mode in offer.travellers.captive}
        for option, out in zip(offer.options, costs, strict=True):
            if option.alternative.pair_cost is not None:
                out += option.alternative.pair_cost[origins]
        self.segments = [self._choose(segment, costs) for segment in offer.travellers.segments]
        self._trips = self.trips
        self.to_site = {option: choice.load(self._trips[option]) for option, choice in self.sites.items()}
        self.expected_cost = sum(part.expected_cost for part in self.segments)
        self.expected_cost += sum(
            float(np.vdot(part.trips, np.where(np.isinf(part.cost), 0, part.cost))) for part in self.captive.values()
        )

    @property
    def trips(self) -> Floats:
        if self._trips is not None:
            return self._trips
        trips, modes = np.zeros((len(self.offer.options), *self.shape)), self.offer.modes
        for mode in self.captive.keys() & modes:
            trips[modes.index(mode)] += np.isfinite(self.captive[mode].cost) * self.captive[mode].trips
        for part in self.segments:
            part.load(trips)
        return trips

    def shrink(self) -> None:
        """Keep only what the derivative needs. `trips` are then added up afresh each time."""
        for choice in self.sites.values() if self._trips is not None else ():
            choice.trips = choice.trips.copy()
        self._trips = None

    def price_options(self) -> Floats:
        """Each option's logsum over routes and sites, without its pair costs. It is infinite where there is no path."""
        costs = np.empty((len(self.offer.options), *self.shape))
        for number, (option, out) in enumerate(zip(self.offer.options, costs, strict=True)):
            if option.transfer is None:
                np.add(self.offer.legs[option.mode].cost[self.origins, : self.shape[1]], option.arrival, out=out)
            else:
                choice = SiteChoice(option.transfer.access[self.origins], option.transfer.onward)
                np.add(choice.cost, option.arrival, out=out)
                del choice.cost
                self.sites.setdefault(number, choice)
            np.fill_diagonal(out[:, self.origins], np.inf)
        return costs

    def _keep_mode(self, mode: str, costs: Floats) -> Existing:
        trips = self.offer.travellers.captive[mode][self.origins]
        if mode not in self.offer.modes:
            return Existing(mode, trips, np.full(self.shape, np.inf))
        return Existing(mode, trips, costs[self.offer.modes.index(mode)].copy())

    def _choose(self, segment: Segment, costs: Floats) -> TripChoice:
        offer = self.offer
        offered = np.flatnonzero([mode in segment.modes for mode in offer.modes])
        modes = ModeChoice(flat(costs), offered, offer.nested, self.model.scales)
        pulls = offer.pulls if self.model.demand.grows else None
        return TripChoice(segment, self.origins, modes, self.share_of(segment), pulls)

    def share_of(self, segment: Segment) -> Floats:
        if (free := self.offer.travellers.free) is None:
            return np.zeros(self.shape)
        share = segment.share[self.origins, None]
        return free[self.origins] if (share == 1).all() else share * free[self.origins]

    def existing(self) -> Iterator[Existing]:
        """Those that keep each mode, and then those of each segment."""
        yield from self.captive.values()
        if self.offer.travellers.free is not None:
            yield from (Existing("any", self.share_of(part.growth.segment), part.cost) for part in self.segments)

    def existing_means(self, values: PathValues) -> Iterator[Floats]:
        """[origins, zones] The mean of `values` for each group of `existing`."""
        means, modes = self.means(values), self.offer.modes
        yield from (means[modes.index(mode)] if mode in modes else np.zeros(self.shape) for mode in self.captive)
        if self.offer.travellers.free is not None:
            yield from (part.mean(means) for part in self.segments)

    def flows(self, legs: Mapping[str, Floats]) -> Flows:
        """Also adds the block's trips to its rows of `legs`, which are [origins, targets]."""
        onward = {option: choice.onward_trips() for option, choice in self.sites.items() if "transit" in legs}
        arrivals = sum((part.arrivals for part in self.segments), np.zeros(self.shape[1]))
        return self._gather(self.trips, self.to_site, onward, arrivals, legs)

    def _gather(
        self,
        trips: Floats,
        to_site: dict[int, Floats],
        onward: dict[int, Floats],
        arrivals: Floats,
        legs: Mapping[str, Floats],
    ) -> Flows:
        slices, zones = self.model.slices, self.shape[1]
        resources = np.zeros(slices["modes"].stop)
        resources[slices["destinations"]] = arrivals
        for number, option in enumerate(self.offer.options):
            resources[slices["modes"].start + option.position] += trips[number].sum()
            if (transfer := option.transfer) is not None:
                resources[transfer.sites] += to_site[number].sum(0)
                if transfer.layer in legs:
                    legs[transfer.layer][self.origins, zones + transfer.sites] += to_site[number]
            elif option.mode in legs:
                legs[option.mode][self.origins, :zones] += trips[number]
        return Flows(resources, onward)

    def means(self, values: PathValues) -> Floats:
        """The mean along each pair's trips. Routed legs count only through `values.legs`."""
        means = self._path_means(values)
        means += self._arrival_values(values)
        return means

    def _path_means(self, values: PathValues) -> Floats:
        means = np.empty((len(self.offer.options), *self.shape))
        for number, (option, out) in enumerate(zip(self.offer.options, means, strict=True)):
            if option.transfer is not None:
                self.sites[number].mean(*self._leg_values(option.transfer, values), out)
            else:
                out[:] = values.legs[option.mode][self.origins, : self.shape[1]] if option.mode in values.legs else 0
        return means

    def _arrival_values(self, values: PathValues) -> Floats:
        by_mode = values.resources[self.model.slices["modes"], None] + (0 if values.arrival is None else values.arrival)
        return by_mode[[option.position for option in self.offer.options], None]

    def _leg_values(self, transfer: Transfer, values: PathValues) -> tuple[Floats, Floats | None]:
        places, legs = self.shape[1] + transfer.sites, values.legs
        on_leg = legs[transfer.layer][self.origins, places] if transfer.layer in legs else np.zeros((self.shape[0], 1))
        access = on_leg + values.resources[transfer.sites]
        return access, legs["transit"][places] if "transit" in legs else None

    def change(self, costs: PathValues, growth: Floats, legs: Mapping[str, Floats], new_trip_cost: Floats) -> Flows:
        """The change in `flows` as costs and the given new trips [Z] change. Fills its part of `new_trip_cost` [Z]."""
        paths, extra = self._path_means(costs), self._arrival_values(costs)
        means = paths + extra if extra.any() else paths
        trips, arrivals = np.zeros_like(means), np.zeros(self.shape[1])
        arrival_costs = costs.resources[self.model.slices["destinations"]]
        for part in self.segments:
            share = part.growth.segment.growth_share[self.origins]
            mean = part.add_change(means, arrival_costs, share * growth[self.origins], trips, arrivals)
            new_trip_cost[self.origins] += share * mean
        to_site: dict[int, Floats] = {}
        onward: dict[int, Floats] = {}
        for number, option in enumerate(self.offer.options):
            if option.transfer is not None:
                parts = *self._leg_values(option.transfer, costs), paths[number], "transit" in legs
                to_site[number], from_site = self.sites[number].load_change(trips[number], *parts)
                onward |= {} if from_site is None else {number: from_site}
        return self._gather(trips, to_site, onward, arrivals, legs)
