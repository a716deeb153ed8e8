"""The pieces of a supernetwork. A trip is one leg, or an access leg, a site and a transit leg.

With Z zones and N sites, in the order of their tables, the legs' [origins, targets] are: car and bike [Z, Z + N],
walk [Z, Z], transit [Z + N, Z]. Costs are minutes a person, flows are persons, and infinity means no path.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.delay import Delay

LAYERS = ("car", "bike", "walk", "transit")


@dataclass(frozen=True)
class Arcs:
    """What a leg's routes are made of. All arrays are [arcs]."""

    time: Floats
    """Free-flow minutes, unweighted."""
    penalty: Floats
    """Constant minutes that are felt but not spent: weights, penalties, and money over the value of time."""
    distance: Floats
    """Metres."""
    layer: Ints
    """Position in `LAYERS`."""
    link: Ints
    """Row of the links table, or -1 for an arc that the model added."""
    forward: Bools
    """Whether the arc runs from the link's a to its b."""
    share: Floats
    """How much of the link's length it covers: less than 1 where a site or a stop splits the link."""
    delay: Delay
    delay_is_time: bool = True
    """False where the delay is discomfort, which travel time does not count."""

    def __len__(self) -> int:
        return len(self.time)

    def delays(self, flow: Floats) -> Floats:
        minutes = np.zeros(len(self))
        minutes[self.delay.index] = self.delay.at(flow[self.delay.index])[0]
        return minutes

    def costs(self, flow: Floats) -> Floats:
        return self.time + self.penalty + self.delays(flow)

    def times(self, flow: Floats) -> Floats:
        return self.time + self.delays(flow) if self.delay_is_time else self.time


@dataclass(frozen=True)
class Graph:
    """A directed graph over a leg's arcs. No edge enters a blocked centroid's source or leaves its target."""

    nodes: int
    tail: Ints
    head: Ints
    arc: Ints
    """[edges] The arc that each edge stands for. Several edges may share one."""
    sources: Ints
    """[origins] Node of each origin, or -1."""
    targets: Ints
    """[targets] Node of each target, or -1."""
    place: Ints
    """[nodes] The physical node that each is a copy of. A loop-free route visits no place twice."""
    stay: bool = True
    """Whether a target at the origin's own place is reached without moving. If not, as by transit, it has no route."""
    sites: int = 0
    """How many of the targets, at their end, are sites."""

    def star(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Edges grouped by tail, for kernels: the first edge of each node, and each edge's tail, head and arc."""
        order = np.argsort(self.tail, kind="stable")
        first = np.searchsorted(self.tail[order], np.arange(self.nodes + 1))
        tail, head, arc = (column[order].astype(np.uint32) for column in (self.tail, self.head, self.arc))
        return first.astype(np.uint32), tail, head, arc

    def ends(self, origin: int) -> Ints:
        """[targets] The node at which routes from `origin` reach each target, or -1."""
        source = self.sources[origin]
        here = (self.targets >= 0) & (self.place[self.targets] == self.place[source])
        return np.where(here, source if self.stay else -1, self.targets).astype(np.int64)


class RouteSet(Protocol):
    """Fixed routes, as a linear map between arcs and routes. A transit strategy is a route with fractional arcs."""

    @property
    def shape(self) -> tuple[int, int]:
        """Origins and targets."""

    @property
    def pair(self) -> Ints:
        """[routes] uint32: origin × targets + target. A pair with no path has no route."""

    @property
    def log_weight(self) -> Floats:
        """[routes] Logarithm of the path-size factor."""

    @property
    def parts(self) -> list[slice]:
        """Ranges of the routes that have no pair in common, each worth a thread."""

    def route_sums(self, arc_values: Floats) -> Floats:
        """[arcs] to [routes], in a new array."""

    def arc_flows(self, route_flows: Floats) -> Floats:
        """[routes] to [arcs]: the transpose of `route_sums`."""


class Router(Protocol):
    """Finds the best paths or strategies of a leg."""

    def assign(self, costs: Floats, trips: Floats | None = None) -> tuple[Floats, Floats]:
        """Least costs [origins, targets] at `costs` [arcs], and the arc flows if all `trips` take the best way."""

    def load(self, costs: Floats, trips: Floats) -> Floats:
        """Those flows alone."""
        return self.assign(costs, trips)[1]

    def routes(self, rounds: list[Floats], most: int) -> RouteSet:
        """Up to `most` routes a pair from the best at each of `rounds`, arc costs that end nearest equilibrium."""


@dataclass(frozen=True)
class Leg:
    arcs: Arcs
    router: Router
