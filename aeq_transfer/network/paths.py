"""Shortest paths on a leg's graph, and the route sets that are merged from them."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, Ints, in_order, kernel
from aeq_transfer.cache import kept
from aeq_transfer.network.chains import Chains, contract
from aeq_transfer.network.hierarchy import LANES, Hierarchy, Prices, Seeds, Star, exact
from aeq_transfer.network.legs import Graph, RouteSet
from aeq_transfer.network.routes_generated import Edges, best_routes
from aeq_transfer.network.routes_tree import Planting, RouteTrees, Tree, plant

_ROOTS_WORTH_REPORTS = 500


class PathRouter:
    """A `Router` whose route sets are merged from shortest-path trees. `size` [arcs] measures how routes overlap.

    Routes to zones grow from their origins. Those to a site grow backwards from it, and so leave the others alone.
    """

    def __init__(self, graph: Graph, size: Floats) -> None:
        self.graph, self.size = graph, np.asarray(size, float)

    @cached_property
    def chains(self) -> Chains:
        return contract(self.graph, self.size)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        chains = self.chains
        shape = chains.junctions, chains.tail[: len(chains.head)], chains.head
        return kept("hierarchy", shape, lambda: Hierarchy.of(*shape))

    @cached_property
    def _forwards(self) -> Star:
        return self.hierarchy.star(backwards=False)

    def assign(self, costs: Floats, trips: Floats | None = None) -> tuple[Floats, Floats]:
        chains, edge_costs = self.chains, self._edge_costs(costs)
        zones, count = len(chains.targets), len(chains.head)
        if trips is not None:
            least, flows = self._from_zones(edge_costs, trips)
            return least, flows @ chains.arcs
        between = self._layout, chains.targets, chains.home, self.graph.stay, edge_costs[:count]
        least = kept("costs", between, lambda: self._from_zones(edge_costs)[0][:, :zones].astype(np.float32))
        return np.hstack([least, self.to_sites(costs)]), np.zeros(len(costs))

    def to_sites(self, costs: Floats) -> Floats:
        """[origins, sites] The last columns of `assign`'s least costs."""
        chains, edge_costs = self.chains, self._edge_costs(costs)
        if not len(chains.site):
            return np.full((len(chains.sources), self.graph.sites), np.inf)
        hierarchy = self.hierarchy
        prices, origins = hierarchy.priced(edge_costs[: len(chains.head)]), hierarchy.rank[chains.sources]

        def to_some(sites: Ints) -> Floats:
            return hierarchy.least(prices, self._from_sites(sites, edge_costs), len(sites), backwards=True)[origins]

        least = np.hstack(list(in_order(to_some, _batches(self.graph.sites))))
        return np.where(chains.sources[:, None] < 0, np.inf, _tidy(least))

    def _from_zones(self, edge_costs: Floats, trips: Floats | None = None) -> tuple[Floats, Floats]:
        """Least costs, and flows on edges."""
        chains, hierarchy, star, ways = self.chains, self.hierarchy, self._forwards, self._approaches
        zones, tail, rank = len(chains.targets), chains.tail.astype(np.uint32), hierarchy.rank.astype(int)
        prices, least = hierarchy.priced(edge_costs[: len(chains.head)]), np.full(self._shape, np.inf)
        way_costs = np.append(edge_costs, np.inf)[ways][..., None]

        def from_some(origins: Ints) -> Floats | float:
            seeds, rows, ends = self._from_origins(origins), slice(origins[0], origins[-1] + 1), self._ends(origins)
            reach = hierarchy.least(prices, seeds, len(origins))
            _read(reach, rank, ends, least[rows])
            if len(chains.site):
                by_way = reach[rank[chains.tail[ways]]] + way_costs
                least[rows, zones:] = by_way.min(axis=1).T
            least[rows] = _tidy(least[rows])
            if trips is None:
                return 0.0
            flows, last_edges = np.zeros(len(tail)), np.empty((len(origins), chains.junctions), np.int32)
            hierarchy.last_edges(star, prices.costs, seeds, reach, last_edges)
            loads = np.where(least[rows] < np.inf, trips[rows], 0.0)
            if len(chains.site):
                way = np.take_along_axis(ways, by_way.argmin(axis=1), axis=1).T
                flows += np.bincount(way.ravel() % len(tail), loads[:, zones:].ravel(), len(tail))
                ends = np.hstack([ends, chains.tail[way]])
            _load(tail, last_edges, np.ascontiguousarray(ends), loads, flows)
            return flows

        return least, sum(in_order(from_some, _batches(len(chains.sources))), np.zeros(len(tail)))

    def routes(self, rounds: list[Floats], most: int, allowed: Ints | None = None) -> RouteSet:
        """Where `allowed` [origins, zones] is 0 a pair gets no route, and where it is 1 only the best of the last round."""
        chains, count = self.chains, len(self.chains.head)
        costs = [self._edge_costs(each) for each in rounds]
        size = (chains.arcs @ self.size).astype(np.float32).astype(float)
        prices: list[Prices] = []

        def grow(roots: int, backwards: bool) -> Planting:
            prices.extend(self.hierarchy.priced(each[:count]) for each in costs[len(prices) :])
            star = self.hierarchy.star(backwards)
            batches = in_order(
                lambda some: self._trees(star, prices, costs, size, some, most, allowed), _batches(roots)
            )
            return plant(_reported(batches, roots), roots)

        shared = self._layout, most
        to_zones = (chains.targets, chains.home, self.graph.stay, chains.street[:count], size[:count])
        to_zones += ([each[:count] for each in costs], allowed)
        zones = kept("routes", (shared, to_zones), lambda: grow(len(chains.sources), backwards=False))
        sites = None
        if len(chains.site):
            to_sites = self.graph.sites, chains.site, chains.tail[count:], chains.street, size, costs
            sites = kept("site-routes", (shared, to_sites), lambda: grow(self.graph.sites, backwards=True))
        return RouteTrees.of(self._shape, chains.arcs, zones, sites)

    def _trees(
        self,
        star: Star,
        prices: list[Prices],
        costs: list[Floats],
        size: Floats,
        roots: Ints,
        most: int,
        allowed: Ints | None,
    ) -> list[Tree]:
        """From some origins, or to some sites. A site is the node after the last junction."""
        chains, count = self.chains, len(self.chains.head)
        last_edges = np.empty((len(prices), len(roots), chains.junctions + 1), np.int32)
        for turn, price in enumerate(prices):
            seeds = self._from_sites(roots, costs[turn]) if star.backwards else self._from_origins(roots)
            reach = self.hierarchy.least(price, seeds, len(roots), star.backwards)
            self.hierarchy.last_edges(star, price.costs, seeds, reach, last_edges[turn])
        if star.backwards:
            tail = np.append(chains.head, np.full(len(chains.site), chains.junctions))
            sources, ends = np.full(len(roots), chains.junctions), np.tile(chains.sources, (len(roots), 1))
        else:
            tail, sources, ends = chains.tail[:count], chains.sources[roots], self._ends(roots)
        tail, first_round = tail.astype(np.uint32), np.zeros(ends.shape, np.uint32)
        if allowed is not None and not star.backwards:
            ends[allowed[roots] == 0], first_round[allowed[roots] == 1] = -1, len(prices) - 1
        edges = Edges(tail, chains.street, costs[-1], size)
        return [
            best_routes(edges, last_edges, lane, max(source, 0), ends[lane], first_round[lane], most)
            for lane, source in enumerate(sources.tolist())
        ]

    @property
    def _layout(self) -> tuple[object, ...]:
        """What searches depend on, apart from their costs and their ends."""
        chains = self.chains
        return chains.junctions, chains.tail[: len(chains.head)], chains.head, chains.sources

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.graph.sources), len(self.graph.targets)

    @cached_property
    def _approaches(self) -> Ints:
        """[sites, most] The edges that lead to each site, filled up with -1."""
        site = self.chains.site
        position = np.arange(len(site)) - np.searchsorted(site, site)
        ways = np.full((self.graph.sites, position.max(initial=0) + 1), -1)
        ways[site, position] = len(self.chains.head) + np.arange(len(site))
        return ways

    def _edge_costs(self, costs: Floats) -> Floats:
        return exact(self.chains.arcs @ costs, len(self.chains.head))

    def _from_origins(self, origins: Ints) -> Seeds:
        lane = np.flatnonzero(self.chains.sources[origins] >= 0)
        return Seeds(lane, self.chains.sources[origins[lane]], np.zeros(len(lane)), np.full(len(lane), -1))

    def _from_sites(self, sites: Ints, costs: Floats) -> Seeds:
        ways = self._approaches[sites]
        edge = ways[ways >= 0]
        return Seeds(np.nonzero(ways >= 0)[0], self.chains.tail[edge], costs[edge], edge)

    def _ends(self, origins: Ints) -> Ints:
        """[origins, zones] The junction at which routes reach each zone, or -1."""
        chains = self.chains
        sources, home = chains.sources[origins], chains.home[origins]
        ends = np.where(sources[:, None] >= 0, chains.targets, -1)
        ends[home >= 0, home[home >= 0]] = sources[home >= 0] if self.graph.stay else -1
        return ends


def _reported(batches: Iterable[list[Tree]], roots: int) -> Iterator[Tree]:
    for done, batch in enumerate(batches, 1):
        if roots >= _ROOTS_WORTH_REPORTS:
            progress.report("Tracing routes", done * LANES / roots)
        yield from batch


def _batches(roots: int) -> list[Ints]:
    return [np.arange(first, min(first + LANES, roots)) for first in range(0, roots, LANES)]


def _tidy(least: Floats) -> Floats:
    """Without the digits that come from the grid of `exact` costs."""
    return (least.astype(np.float32) * (least > 1e-8)).astype(float)


@kernel
def _read(reach: Floats, rank: Ints, ends: Ints, least: Floats) -> None:
    for target in range(ends.shape[1]):
        for lane in range(len(ends)):
            if ends[lane, target] >= 0:
                least[lane, target] = reach[rank[ends[lane, target]], lane]


@kernel
def _load(tail: Ints, last_edges: Ints, ends: Ints, trips: Floats, flows: Floats) -> None:
    """Each origin's tree is walked only where it has trips. A branch is listed up to where it meets an earlier one."""
    nodes = last_edges.shape[1]
    through, seen_by = np.zeros(nodes), np.zeros(nodes, np.uint32)
    order, stops = np.empty(nodes, np.uint32), np.zeros(ends.shape[1] + 1, np.uint32)
    for lane in range(len(ends)):
        last_edge, count, branches = last_edges[lane], 0, 0
        for target in range(ends.shape[1]):
            if trips[lane, target] != 0:
                node = np.uint32(ends[lane, target])
                if last_edge[node] >= 0:
                    through[node] += trips[lane, target]
                while seen_by[node] <= lane and last_edge[node] >= 0:
                    seen_by[node], order[count] = lane + 1, node
                    node, count = tail[np.uint32(last_edge[node])], count + 1
                branches += 1
                stops[branches] = count
        for branch in range(branches - 1, -1, -1):
            for node in order[stops[branch] : stops[branch + 1]]:
                edge, flow, through[node] = np.uint32(last_edge[node]), through[node], 0.0
                flows[edge] += flow
                if last_edge[tail[edge]] >= 0:
                    through[tail[edge]] += flow
