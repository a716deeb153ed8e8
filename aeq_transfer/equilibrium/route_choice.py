"""Route choice on one leg: path-size logit over a fixed route set.

Matrices are [origins, targets], in minutes or persons. `shares` and `pair` are [routes].
"""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats, Ints, kernel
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
        least = np.full(routes.shape, np.inf)
        savings = _savings(routes.route_sums(arc_costs), routes.log_weight, 1 / scale, routes.pair, least.ravel())
        self.shares = weights(savings, scale)
        total = np.zeros(routes.shape)
        _normalise(self.shares, routes.pair, total.ravel())
        self.cost = least - np.log(np.maximum(total, 1)) / scale

    def skim(self, arc_values: Floats) -> Floats:
        """The mean over a pair's travellers of the sum along their route; 0 where there is no path."""
        return self.mean(self.routes.route_sums(arc_values))

    def mean(self, route_values: Floats) -> Floats:
        means = np.zeros(self.routes.shape)
        _add_means(self.shares, route_values, self.routes.pair, means.ravel())
        return means

    def load(self, trips: Floats) -> Floats:
        return self.routes.arc_flows(_split(self.shares, self.routes.pair, trips.ravel()))

    def load_change(self, trips: Floats, trip_change: Floats, route_change: Floats, mean_change: Floats) -> Floats:
        """Change in arc flows as trips and route costs change. Overwrites `route_change`."""
        pairs = trips.ravel(), trip_change.ravel(), mean_change.ravel()
        _shift(self.shares, self.routes.pair, *pairs, self.scale, route_change)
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
    for route in range(len(pair)):
        total[pair[route]] += shares[route]
    for route in range(len(pair)):
        shares[route] /= total[pair[route]]


@kernel
def _add_means(shares: Floats, values: Floats, pair: Ints, means: Floats) -> None:
    for route in range(len(pair)):
        means[pair[route]] += shares[route] * values[route]


@kernel
def _split(shares: Floats, pair: Ints, trips: Floats) -> Floats:
    flows = np.empty(len(pair))
    for route in range(len(pair)):
        flows[route] = shares[route] * trips[pair[route]]
    return flows


@kernel
def _shift(
    shares: Floats, pair: Ints, trips: Floats, trip_change: Floats, mean: Floats, scale: float, change: Floats
) -> None:
    for route in range(len(pair)):
        own = pair[route]
        change[route] = shares[route] * (trip_change[own] + scale * trips[own] * (mean[own] - change[route]))
