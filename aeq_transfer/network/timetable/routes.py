"""Strategies held fixed, as routes whose arcs are fractional.

Under crowding they are those of the last rounds of route generation. The weights of a pair's distinct strategies sum
to 1, so that having several earns no bonus.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from aeq_transfer.arrays import Bools, Floats, Ints, in_order
from aeq_transfer.network.timetable.bundle import Bundle, Lists, edge_flows, end_sums, lists_of
from aeq_transfer.network.timetable.search import Web, trace
from aeq_transfer.network.timetable.walks import Walks

_EDGES_WORTH_THREADS = 2_000_000
"""Summed over zones, as is the next."""
_ROUTES_A_THREAD = 500_000
_MOST_EDGES_KEPT = 600_000_000
"""Beyond this, steps are traced afresh for each sweep. They take about a byte for each edge and zone."""


@dataclass(frozen=True)
class Journeys:
    """What all strategies are made of: a walk, edges of the web, and another walk."""

    access: Walks
    web: Web
    incidence: sparse.csr_array
    """[edges, arcs]"""
    egress: Walks
    alighted: Lists
    """[zones] The nodes of the web from which the egress walks start."""
    waiting_nodes: int
    wait_arc: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.access.stops.first) - 1, len(self.egress.stops.first) - 1

    @property
    def size(self) -> int:
        return self.shape[1] * len(self.web.tail)

    @property
    def blocks(self) -> list[range]:
        """Of target zones. They do not depend on the number of cores, so neither does the rounding of their sum."""
        zones = self.shape[1]
        step = min(zones // 16 + 1, 64) if self.size > _EDGES_WORTH_THREADS else zones
        return [range(first, min(first + step, zones)) for first in range(0, zones, step)]

    def with_origins(self, walks: Walks) -> "Journeys":
        """Their own arcs come after all the others."""
        cells = self.incidence.data, self.incidence.indices, self.incidence.indptr
        incidence = sparse.csr_array(cells, shape=(len(self.web.tail), walks.arcs))
        egress = replace(self.egress, arcs=walks.arcs)
        return replace(self, access=self.access.followed_by(walks), incidence=incidence, egress=egress)

    def bundle(self, taken: Ints, zones: range, ends: Lists) -> Bundle:
        """The strategies to these zones from their `ends`."""
        each = np.split(ends.items, ends.first[1:-1])
        steps = lists_of([trace(self.web, taken[zone], own) for zone, own in zip(zones, each, strict=True)])
        return Bundle(self.web, self.alighted.of(zones), steps, ends)


@dataclass(frozen=True)
class Strategies:
    """The optimal strategy to each zone at one set of costs. Its routes are in order of zone, then origin."""

    journeys: Journeys
    taken: Ints
    """[zones, bytes] A bit for each edge, whether or not any origin's travellers come to it."""
    walk: Ints
    """[zones, origins] The access walk, or -1 where there is no route."""
    sets: int = 1
    """How many such as these may be held at once."""
    _kept: dict[range, tuple[Ints, Bundle]] = field(default_factory=dict, repr=False)

    def only(self, pairs: Bools) -> "Strategies":
        return Strategies(self.journeys, self.taken, np.where(pairs, self.walk, np.int32(-1)), self.sets)

    @cached_property
    def first_route(self) -> Ints:
        """[zones + 1]"""
        return np.append(0, np.cumsum((self.walk >= 0).sum(axis=1), dtype=np.int64))

    def routes(self, zones: range) -> slice:
        return slice(self.first_route[zones.start], self.first_route[zones.stop])

    def block(self, zones: range) -> tuple[Ints, Bundle]:
        """The access walks of the routes to these zones, and their strategies."""
        if zones in self._kept:
            return self._kept[zones]
        journeys, walks = self.journeys, self.walk[zones.start : zones.stop]
        walks, first = walks[walks >= 0], self.first_route[zones.start : zones.stop + 1]
        block = walks, journeys.bundle(self.taken, zones, Lists(journeys.access.stops.items[walks], first - first[0]))
        if self.sets * journeys.size <= _MOST_EDGES_KEPT:
            self._kept[zones] = block
        return block


@dataclass(frozen=True)
class StrategyRoutes:
    """A `RouteSet`. Each round gives a pair one route at most."""

    journeys: Journeys
    rounds: list[Strategies]

    @property
    def shape(self) -> tuple[int, int]:
        return self.journeys.shape

    @cached_property
    def pair(self) -> Ints:
        origins, zones = (np.arange(count, dtype=np.uint32) for count in self.shape)
        pairs = zones[:, None] + origins * np.uint32(len(zones))
        return np.concatenate([pairs[own.walk >= 0] for own in self.rounds])

    @cached_property
    def log_weight(self) -> Floats:
        """A pair's weights sum to 1: its strategies are variants of one plan, and earn no bonus for being several."""
        return -np.log(np.bincount(self.pair)[self.pair]) if len(self.rounds) > 1 else np.zeros(self._starts[-1])

    @property
    def parts(self) -> list[slice]:
        if len(self.rounds) > 1:
            return [slice(None)]
        return [slice(first, first + _ROUTES_A_THREAD) for first in range(0, self._starts[-1], _ROUTES_A_THREAD)]

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum([0, *(own.first_route[-1] for own in self.rounds)])

    def route_sums(self, arc_values: Floats) -> Floats:
        journeys, values = self.journeys, np.asarray(arc_values, dtype=float)
        access, edges, egress = journeys.access.sums(values), journeys.incidence @ values, journeys.egress.sums(values)
        wait, sums = float(values[journeys.wait_arc]), np.empty(self._starts[-1])

        def add_up(zones: range) -> None:
            at_seeds = egress[journeys.alighted.span(zones)]
            for own, start in zip(self.rounds, self._starts, strict=False):
                walks, bundle = own.block(zones)
                sums[start:][own.routes(zones)] = access[walks] + end_sums(bundle, edges, wait, at_seeds)

        list(in_order(add_up, journeys.blocks))
        return sums

    def arc_flows(self, route_flows: Floats) -> Floats:
        journeys, flows = self.journeys, np.ascontiguousarray(route_flows, dtype=float)
        access, egress = np.zeros(len(journeys.access.stops.items)), np.zeros(len(journeys.egress.stops.items))
        edges, headways = np.zeros(len(journeys.web.tail)), 0.0

        def load(zones: range) -> list[tuple[Floats, Floats, float, Floats]]:
            parts = []
            for own, start in zip(self.rounds, self._starts, strict=False):
                (walks, bundle), entering = own.block(zones), flows[start:][own.routes(zones)]
                parts.append((np.bincount(walks, entering, len(access)).astype(float), *edge_flows(bundle, entering)))
            return parts

        for zones, parts in zip(journeys.blocks, in_order(load, journeys.blocks), strict=True):
            for on_walks, on_edges, waited, at_seeds in parts:
                access += on_walks
                edges += on_edges
                egress[journeys.alighted.span(zones)] += at_seeds
                headways += waited
        on_arcs = journeys.access.arc_flows(access) + journeys.incidence.T @ edges + journeys.egress.arc_flows(egress)
        on_arcs[journeys.wait_arc] += headways
        return on_arcs


def distinct_routes(rounds: list[Strategies], free_flow: Strategies) -> StrategyRoutes:
    """Leave out the routes that repeat an earlier round's, which shows in equal sums of arbitrary arc values.

    Crowding may change where people alight, and so whether they make progress, but not which pairs have a journey.
    Those are the pairs of `free_flow`, whose strategies stand in for any that the rounds lack.
    """
    journeys = free_flow.journeys
    if len(rounds) == 1 and rounds[0] is free_flow:
        return StrategyRoutes(journeys, rounds)
    arbitrary = np.random.default_rng(0).random(journeys.incidence.shape[1])
    kept: list[Strategies] = []
    earlier: list[Floats] = []
    lacking = free_flow.walk >= 0
    for own in rounds:
        fresh = (own.walk >= 0) & (free_flow.walk >= 0)
        if len(rounds) > 1:
            sums = np.full(own.walk.shape, np.nan)
            sums[own.walk >= 0] = StrategyRoutes(journeys, [own]).route_sums(arbitrary)
            for other in earlier:
                fresh &= ~np.isclose(other, sums, rtol=1e-11)
            earlier.append(sums)
        lacking &= ~fresh
        if fresh.any() or not kept:
            kept.append(own if np.array_equal(fresh, own.walk >= 0) else own.only(fresh))
    return StrategyRoutes(journeys, kept + [free_flow.only(lacking)] * bool(lacking.any()))
