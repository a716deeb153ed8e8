"""Optimal strategies from every zone and site to every zone.

A leg must make progress: it spares its travellers some of the walk to their destination, both from their origin and
from each stop at which they board. That rules out riding away and back, walking away to ride back, and a token ride.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, Ints, in_order, kernel
from aeq_transfer.cache import kept
from aeq_transfer.network.legs import LAYERS, Arcs, Router
from aeq_transfer.network.timetable.bundle import Lists, end_sums, lists_of
from aeq_transfer.network.timetable.routes import Journeys, Strategies, StrategyRoutes, distinct_routes
from aeq_transfer.network.timetable.search import search
from aeq_transfer.network.timetable.walks import LEAST_SAVING, Walks

_MOST_ROUNDS = 5
"""Each round held fixed costs memory, and a sweep in every step of the solver."""


class StrategyRouter(Router):
    """It remembers its last searches, since `routes` is asked for the costs that `assign` has just seen."""

    least_saving = LEAST_SAVING

    def __init__(self, journeys: Journeys, arcs: Arcs) -> None:
        self.journeys = journeys
        self._free_flow, self._walking = _rounded(arcs.time + arcs.penalty), walking_minutes(arcs)
        self._sets = 1 + _MOST_ROUNDS * bool(len(arcs.delay.index))
        self._uncrowded: Strategies | None = None
        self._recent: deque[tuple[Floats, Strategies]] = deque(maxlen=_MOST_ROUNDS)

    def assign(self, costs: Floats, trips: Floats | None = None) -> tuple[Floats, Floats]:
        routes = distinct_routes([self.strategies(costs)], self.strategies(self._free_flow))
        least = np.full(routes.shape, np.inf)
        least.ravel()[routes.pair] = routes.route_sums(costs)
        return least, np.zeros(len(costs)) if trips is None else routes.arc_flows(trips.ravel()[routes.pair])

    def routes(self, rounds: list[Floats], most: int) -> StrategyRoutes:
        distinct = list({costs.tobytes(): costs for costs in reversed(rounds)}.values())
        chosen = [self.strategies(costs) for costs in distinct[: min(most, _MOST_ROUNDS)]]
        self._recent.clear()
        return distinct_routes(chosen, self.strategies(self._free_flow))

    def strategies(self, costs: Floats) -> Strategies:
        costs = _rounded(costs)
        if np.array_equal(costs, self._free_flow):
            self._uncrowded = self._uncrowded or self._found(costs)
            return self._uncrowded
        for seen, strategies in self._recent:
            if np.array_equal(seen, costs):
                return strategies
        self._recent.append((costs, self._found(costs)))
        return self._recent[-1][1]

    def costs_by(self, access: Walks, arcs: Arcs, costs: Floats) -> Floats:
        """[origins, zones] Least costs by other walks to the stops, over their own `arcs`, with no new search."""
        walks = access.sums(arcs.time + arcs.penalty), access.sums(walking_minutes(arcs))
        least = np.empty(access.direct.shape)
        self._enter(self.strategies(costs).taken, costs, access, walks, least)
        return least.T

    def _found(self, costs: Floats) -> Strategies:
        journeys, access, values = self.journeys, self.journeys.access, (costs, self._walking)
        edges = np.column_stack([journeys.incidence @ own for own in values])[journeys.web.entering]
        egress = np.column_stack([journeys.egress.sums(own) for own in values])
        wait, walks = float(costs[journeys.wait_arc]), (access.sums(costs), access.sums(self._walking))
        searched = journeys.web, journeys.alighted, journeys.waiting_nodes, edges, egress, wait, self.least_saving
        taken = kept("strategies", searched, lambda: self._search(edges, egress, wait))
        entered = searched, access.stops, access.direct, walks
        walk = kept("first-stops", entered, lambda: self._enter(taken, costs, access, walks))
        return Strategies(journeys, taken, walk, self._sets)

    def _search(self, edges: Floats, egress: Floats, wait: float) -> Ints:
        """[zones, bytes] The edges taken towards each zone, from every stop. Sites play no part in it."""
        journeys = self.journeys
        web, seeds, stops = journeys.web, journeys.alighted, journeys.egress.stops
        taken = np.empty((journeys.shape[1], len(web.tail) // 8 + 1), np.uint8)

        def towards(zones: range) -> None:
            for zone in zones:
                own, most = slice(seeds.first[zone], seeds.first[zone + 1]), np.full(journeys.waiting_nodes, np.inf)
                most[stops.items[own]] = egress[own, 1] - self.least_saving
                taken[zone] = search(web, edges, wait, seeds.items[own], egress[own], most, np.inf)[1]

        self._each_block(towards, "Finding transit strategies")
        return taken

    def _enter(
        self, taken: Ints, costs: Floats, access: Walks, walks: tuple[Floats, Floats], least: Floats | None = None
    ) -> Ints:
        """[zones, origins] The walk to the best first stop, or -1. `walks` are their costs and minutes."""
        journeys, values = self.journeys, (costs, self._walking)
        onward = [
            (journeys.incidence @ own, float(own[journeys.wait_arc]), journeys.egress.sums(own)) for own in values
        ]
        stops, position = np.unique(access.stops.items, return_inverse=True)
        reach, best = Lists(position.astype(np.uint32), access.stops.first), np.empty(access.direct.shape, np.int32)

        def choose(zones: range) -> None:
            bundle, seeds = journeys.bundle(taken, zones, lists_of([stops] * len(zones))), journeys.alighted.span(zones)
            cost, walked = (
                end_sums(bundle, edges, wait, egress[seeds]).reshape(len(zones), -1) for edges, wait, egress in onward
            )
            for row, zone in enumerate(zones):
                most = access.direct[zone] - np.float64(self.least_saving)
                best[zone], found = _best_walks(reach, *walks, cost[row], walked[row], most)
                if least is not None:
                    least[zone] = found

        self._each_block(choose, "Choosing first stops")
        return best

    def _each_block(self, work: Callable[[range], None], step: str) -> None:
        blocks = self.journeys.blocks
        for done, _ in enumerate(in_order(work, blocks), 1):
            if len(blocks) > 1:
                progress.report(step, done / len(blocks))


def walking_minutes(arcs: Arcs) -> Floats:
    return np.where(arcs.layer == LAYERS.index("walk"), arcs.time, 0.0)


def _rounded(costs: Floats) -> Floats:
    """Without their last digits, which differ between callers who mean the same costs."""
    return costs.astype(np.float32).astype(float)


@kernel
def _best_walks(
    walks: Lists, walk_cost: Floats, walk_minutes: Floats, stop_cost: Floats, stop_minutes: Floats, most: Floats
) -> tuple[Ints, Floats]:
    """[origins] The best walk, or -1, and the cost by it. All the minutes on foot must stay within `most`."""
    best, costs = np.empty(len(most), np.int32), np.empty(len(most))
    for origin in range(len(most)):
        chosen, least = -1, np.inf
        for walk in range(walks.first[origin], walks.first[origin + 1]):
            stop = walks.items[walk]
            cost = walk_cost[walk] + stop_cost[stop]
            if cost < least and walk_minutes[walk] + stop_minutes[stop] <= most[origin]:
                chosen, least = walk, cost
        best[origin], costs[origin] = chosen, least
    return best, costs
