"""One class's trips at given costs, gathered from its blocks of origins. Flows are persons, by resource."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from aeq_transfer.arrays import Floats, in_order
from aeq_transfer.equilibrium.offer import Offer, PathValues
from aeq_transfer.equilibrium.origin_block import Flows, OriginBlock
from aeq_transfer.equilibrium.trip_choice import Growth
from aeq_transfer.native import return_freed_memory

BLOCK_PAIRS, FEWEST_ORIGINS = 50_000, 64
"""A block with fewer origins would spend longer reading the sites' transit legs than using them."""

Part = TypeVar("Part")


class ClassLoading:
    """Blocks are kept for the derivative as far as `memory`, in bytes, allows. The answers are the same either way."""

    def __init__(self, offer: Offer, memory: float) -> None:
        self.offer, self.model, self.travellers = offer, offer.model, offer.travellers
        zones = self.model.zones
        height = max(FEWEST_ORIGINS, BLOCK_PAIRS // zones)
        self.rows = [slice(first, min(first + height, zones)) for first in range(0, zones, height)]
        self._kept: dict[int, OriginBlock] = {}
        self._keep_below = memory / (8 * zones * _arrays_held(offer))
        self._shrinks = 8 * zones**2 * (_arrays_held(offer) + len(offer.options)) > memory
        self.routed_trips = self._no_trips(offer.routed)
        logsums, costs = np.empty((len(self.travellers.segments), zones)), {}

        def load(block: OriginBlock) -> Flows:
            costs[block.origins.start] = block.expected_cost
            for out, part in zip(logsums, block.segments, strict=True):
                out[block.origins] = part.growth.logsum
            return block.flows(self.routed_trips)

        self.flows = self._total(self.each_block(load), self.routed_trips)
        for layer, leg in offer.routed.items():
            self.flows[self.model.slices[layer]] = leg.load(self.routed_trips[layer])
        self.expected_cost = sum(costs[rows.start] for rows in self.rows)
        self.segments = [
            Growth(segment, logsum, self.model.scales.growth, slice(None))
            for segment, logsum in zip(self.travellers.segments, logsums, strict=True)
        ]

    def block(self, origins: slice) -> OriginBlock:
        """For one of `rows`."""
        return self._kept.get(origins.start) or OriginBlock(self.offer, origins)

    def each_block(self, work: Callable[[OriginBlock], Part]) -> Iterator[Part]:
        """What `work` gives for each block, in the order of their origins."""

        def on_block(origins: slice) -> Part:
            done = work(block := self.block(origins))
            if origins.stop <= self._keep_below:
                self._kept[origins.start] = block
                if self._shrinks:
                    block.shrink()
            return done

        return in_order(on_block, self.rows)

    def release(self) -> None:
        """Give up the memory of whatever can be worked out again."""
        self._kept = {}
        vars(self).pop("leg_trips", None)

    def make_room(self) -> None:
        """Give up the blocks, if memory is short."""
        if self._shrinks:
            self._kept = {}
            return_freed_memory()

    def _no_trips(self, layers: Iterable[str]) -> dict[str, Floats]:
        return {layer: np.zeros(self.offer.legs[layer].cost.shape) for layer in layers}

    def _total(self, parts: Iterable[Flows], legs: dict[str, Floats]) -> Floats:
        flows = np.zeros(self.model.resources)
        for part in parts:
            flows[: len(part.resources)] += part.resources
            for number, trips in part.onward.items():
                transfer = self.offer.options[number].transfer
                assert transfer is not None
                legs["transit"][self.model.zones + transfer.sites] += trips
        return flows

    @cached_property
    def leg_trips(self) -> dict[str, Floats]:
        """[origins, targets] Persons on every leg."""
        return self.trips_on(list(self.offer.legs))

    def trips_on(self, layers: list[str]) -> dict[str, Floats]:
        """The same on some legs."""
        if fixed := self._no_trips(layer for layer in layers if layer not in self.routed_trips):
            self._total(self.each_block(lambda block: block.flows(fixed)), fixed)
        return {layer: (fixed | self.routed_trips)[layer] for layer in layers}

    def by_mode(self, work: Callable[[OriginBlock], Floats], join: Callable[[list[Floats]], Any] = sum) -> Floats:
        """[M, ...] What `work` gives for each option of each block, joined over the blocks."""
        by_option = join(list(self.each_block(work)))
        totals = np.zeros((len(self.model.modes), *by_option.shape[1:]))
        np.add.at(totals, np.array([option.position for option in self.offer.options], int), by_option)
        return totals

    @cached_property
    def arrivals(self) -> Floats:
        """[M, Z] Trips by mode and destination."""
        return self.by_mode(lambda block: block.trips.sum(1))

    @property
    def departures(self) -> Floats:
        """[M, Z] Trips by mode and origin."""
        return self.by_mode(lambda block: block.trips.sum(2), np.hstack)

    def totals(self, values: PathValues) -> Floats:
        """[M] The sum over each mode's trips."""
        values = self.offer.on_all_legs(values)
        return self.by_mode(lambda block: np.einsum("mij,mij->m", block.trips, block.means(values)))

    def total(self, values: PathValues) -> float:
        """The sum over all trips."""
        total = float(values.resources @ self.flows)
        total += sum(np.vdot(matrix, self.leg_trips[layer]) for layer, matrix in values.legs.items())
        return float(total + (0 if values.arrival is None else np.vdot(values.arrival, self.arrivals)))

    def change(self, costs: PathValues, growth: Floats) -> tuple[Floats, Floats]:
        """The change in flows for a small change in costs, and in the new trips [Z] of zones whose growth is given.

        Also gives [Z] the class's part of the mean change in cost of a new trip from each zone.
        """
        slices, routed = self.model.slices, self.offer.routed
        routes = {layer: leg.routes.route_sums(costs.resources[slices[layer]]) for layer, leg in routed.items()}
        legs = {layer: leg.mean(routes[layer]) for layer, leg in routed.items()} | dict(costs.legs)
        costs = PathValues(costs.resources, legs, costs.arrival)
        trips, new_trip_cost = self._no_trips(routed), np.zeros(self.model.zones)
        flows = self._total(self.each_block(lambda block: block.change(costs, growth, trips, new_trip_cost)), trips)
        for layer, leg in routed.items():
            flows[slices[layer]] = leg.load_change(self.routed_trips[layer], trips[layer], routes[layer], legs[layer])
        return flows, new_trip_cost


def _arrays_held(offer: Offer) -> int:
    """How many numbers a block holds for each pair of zones, once it has shrunk."""
    travellers, grows = offer.travellers, offer.model.demand.grows
    held = len(travellers.captive) + 2 * sum(option.transfer is not None for option in offer.options)
    for part in travellers.segments:
        has_own_trips = grows or travellers.free is None or bool((part.share != 1).any())
        held += 1 + has_own_trips + grows + sum(mode in part.modes for mode in offer.modes)
    return max(held, 1)
