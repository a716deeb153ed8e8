"""Route choice on one leg: path-size logit over a fixed route set.

Matrices are [origins, targets], in minutes or persons. `shares` and `pair` are [routes].
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats, Ints, in_order, kernel
from aeq_transfer.equilibrium.logit import weights
from aeq_transfer.network.legs import Arcs, RouteSet


@dataclass(frozen=True)
class FixedLeg:
    """A leg whose costs do not respond to flow, priced once."""

    cost: Floats
    time: Floats | None = None
    distance: Floats | None = None


@dataclass(frozen=True)
class RoutedLeg:
    arcs: Arcs
    routes: RouteSet

    def choose(self, delays: Floats | float, scale: float) -> "RouteChoice":
        return RouteChoice(self.routes, self.arcs.time + self.arcs.penalty + delays, scale)

    def fixed(self, scale: float, with_distance: bool) -> FixedLeg:
        """The leg at free flow, as matrices."""
        choice = self.choose(0, scale)
        return FixedLeg(
            choice.cost, choice.skim(self.arcs.time), choice.skim(self.arcs.distance) if with_distance else None
        )


class RouteChoice:
    """Shares of the routes at given arc costs, and how they respond to a change in those costs."""

    def __init__(self, routes: RouteSet, arc_costs: Floats, scale: float) -> None:
        self.routes, self.scale = routes, scale
        self.shares = routes.route_sums(arc_costs)
        self.cost, total = np.full(routes.shape, np.inf), np.ones(routes.shape)

        def choose(shares: Floats, pair: Ints, log_weight: Floats) -> None:
            weights(_savings(shares, log_weight, 1 / scale, pair, self.cost.ravel()), scale)
            _normalise(shares, pair, total.ravel())

        self._each_part(choose, routes.log_weight)
        np.log(total, out=total)
        total /= scale
        self.cost -= total

    def _each_part(self, work: Callable[..., None], by_route: Floats, *others: Floats | float) -> None:
        """`work(shares, pair, by_route, *others)` on each part of the routes, on all cores."""
        shares, pair = self.shares, self.routes.pair
        list(in_order(lambda part: work(shares[part], pair[part], by_route[part], *others), self.routes.parts))

    def skim(self, arc_values: Floats) -> Floats:
        """The mean over a pair's travellers of the sum along their route; 0 where there is no path."""
        return self.mean(self.routes.route_sums(arc_values))

    def mean(self, route_values: Floats) -> Floats:
        means = np.zeros(self.routes.shape)
        self._each_part(_add_means, route_values, means.ravel())
        return means

    def load(self, trips: Floats) -> Floats:
        flows = np.empty(len(self.shares))
        self._each_part(_split, flows, trips.ravel())
        return self.routes.arc_flows(flows)

    def load_change(self, trips: Floats, trip_change: Floats, route_change: Floats, mean_change: Floats) -> Floats:
        """Change in arc flows as trips and route costs change. Overwrites `route_change`."""
        pairs = trips.ravel(), trip_change.ravel(), mean_change.ravel()
        self._each_part(_shift, route_change, *pairs, self.scale)
        return self.routes.arc_flows(route_change)


@kernel
def _savings(costs: Floats, log_weight: Floats, spread: float, pair: Ints, least: Floats) -> Floats:
    for route in range(len(pair)):
        costs[route] -= spread * log_weight[route]
        least[pair[route]] = min(least[pair[route]], costs[route])
    for route in range(len(pair)):
        costs[route] = least[pair[route]] - costs[route]
    return costs


@kernel
def _normalise(shares: Floats, pair: Ints, total: Floats) -> None:
    """The `total` of a pair with no route stays as it is."""
    for route in range(len(pair)):
        total[pair[route]] = 0.0
    for route in range(len(pair)):
        total[pair[route]] += shares[route]
    for route in range(len(pair)):
        shares[route] /= total[pair[route]]


@kernel
def _add_means(shares: Floats, pair: Ints, values: Floats, means: Floats) -> None:
    for route in range(len(pair)):
        means[pair[route]] += shares[route] * values[route]


@kernel
def _split(shares: Floats, pair: Ints, flows: Floats, trips: Floats) -> None:
    for route in range(len(pair)):
        flows[route] = shares[route] * trips[pair[route]]


@kernel
def _shift(
    shares: Floats, pair: Ints, change: Floats, trips: Floats, trip_change: Floats, mean: Floats, scale: float
) -> None:
    for route in range(len(pair)):
        own = pair[route]
        change[route] = shares[route] * (trip_change[own] + scale * trips[own] * (mean[own] - change[route]))
