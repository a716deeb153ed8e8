"""Optimal strategies from every zone and site to every zone."""

from collections import deque

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints, in_blocks, kernel
from aeq_transfer.network.timetable.bundle import Bundle, Lists, lists_of
from aeq_transfer.network.timetable.progress_rule import Walking
from aeq_transfer.network.timetable.routes import Journeys, Strategies, StrategyRoutes, distinct_routes
from aeq_transfer.network.timetable.search import node_sums, prune, search

_MOST_ROUNDS = 5
"""Each round held fixed costs memory, and a sweep in every step of the solver."""


class StrategyRouter:
    """A `Router`. It remembers its last searches, since `routes` is asked for the costs that `assign` has just seen."""

    def __init__(self, journeys: Journeys, stops: int, walking: Walking, free_flow: Floats) -> None:
        self.journeys, self._walking, self._free_flow = journeys, walking, free_flow
        self._connected: Bools | None = None
        egress = journeys.egress.stops
        self._alighted = Lists(egress.items + np.uint32(stops), egress.first)
        self._recent: deque[tuple[Floats, Strategies]] = deque(maxlen=_MOST_ROUNDS)

    def assign(self, costs: Floats, trips: Floats | None = None) -> tuple[Floats, Floats]:
        routes = StrategyRoutes(self.journeys, [self._strategies(costs)])
        least = np.full(routes.shape, np.inf)
        least.flat[routes.pair] = routes.route_sums(costs)
        return least, np.zeros(len(costs)) if trips is None else routes.arc_flows(trips.ravel()[routes.pair])

    def routes(self, rounds: list[Floats], most: int) -> StrategyRoutes:
        distinct = list({costs.tobytes(): costs for costs in reversed(rounds)}.values())
        chosen = [self._strategies(costs) for costs in distinct[: min(most, _MOST_ROUNDS)]]
        self._recent.clear()
        return distinct_routes(self.journeys, chosen)

    def _strategies(self, costs: Floats) -> Strategies:
        for seen, strategies in self._recent:
            if np.array_equal(seen, costs):
                return strategies
        if self._connected is None and not np.array_equal(costs, self._free_flow):
            self._strategies(self._free_flow)
        strategies = self._search(costs)
        if self._connected is None:
            self._connected = np.zeros(self.journeys.shape, bool)
            self._connected.flat[strategies.pair] = True
        self._recent.append((costs.copy(), strategies))
        return strategies

    def _search(self, costs: Floats) -> Strategies:
        journeys, seeds = self.journeys, self._alighted
        web, walks, zones = journeys.web, journeys.access.stops, journeys.shape[1]
        access, edges, egress = journeys.access.sums(costs), journeys.incidence @ costs, journeys.egress.sums(costs)
        wait = float(costs[journeys.wait_arc])
        minutes, most = self._walking
        to_stop, between, from_stop = (
            journeys.access.sums(minutes),
            journeys.incidence @ minutes,
            journeys.egress.sums(minutes),
        )

        def towards(zone: int) -> tuple[Ints, Ints, Ints, Ints]:
            own = slice(seeds.first[zone], seeds.first[zone + 1])
            labels = search(web, edges, wait, seeds.items[own], egress[own], np.inf)
            onward = node_sums(web, labels, between, seeds.items[own], from_stop[own])
            best = _best_walks(walks, access, labels.cost, to_stop, onward, most[zone])
            if self._connected is not None:
                # Crowding may change where people alight, but not which pairs have a journey.
                anyhow = _best_walks(walks, access, labels.cost, to_stop, onward, np.full_like(most[zone], np.inf))
                best = np.where(self._connected[:, zone], np.where(best < 0, anyhow, best), np.int32(-1))
            origins = np.flatnonzero(best >= 0)
            first_stops = walks.items[best[origins]]
            pairs = (origins * zones + zone).astype(np.uint32)
            return prune(web, labels, first_stops), first_stops, best[origins], pairs

        blocks = in_blocks(lambda first, stop: [towards(zone) for zone in range(first, stop)], zones)
        steps, ends, walk, pair = ([found[part] for block in blocks for found in block] for part in range(4))
        bundle = Bundle(web, seeds, lists_of(steps), lists_of(ends))
        return Strategies(bundle, np.concatenate(walk), np.concatenate(pair))


@kernel
def _best_walks(
    walks: Lists, walk_cost: Floats, stop_cost: Floats, to_stop: Floats, onward: Floats, most: Floats
) -> Ints:
    """[origins] The walk to the best first stop, or -1. Walking `to_stop` and `onward` must stay within `most`."""
    best = np.full(len(walks.first) - 1, -1, np.int32)
    for origin in range(len(best)):
        least = np.inf
        for walk in range(walks.first[origin], walks.first[origin + 1]):
            cost = walk_cost[walk] + stop_cost[walks.items[walk]]
            if cost < least and to_stop[walk] + onward[walks.items[walk]] <= most[origin]:
                least, best[origin] = cost, walk
    return best
