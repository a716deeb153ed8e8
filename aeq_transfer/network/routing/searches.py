"""Searches of a leg's chains, forwards from its origins and backwards from its sites. Costs are `exact`, by edge."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from aeq_transfer.arrays import Floats, Ints, in_order, kernel
from aeq_transfer.cache import kept
from aeq_transfer.network.legs import Graph
from aeq_transfer.network.routing.chains import contract
from aeq_transfer.network.routing.hierarchy import Hierarchy, Seeds, exact


class Searches:
    def __init__(self, graph: Graph, size: Floats) -> None:
        self.sites, self.stay = graph.sites, graph.stay
        chains = kept("site-chains", (graph, size), lambda: contract(graph, size))
        self.count = len(chains.head)
        """Of chains, which come before the approaches among the edges."""
        self.layout = chains.junctions, chains.tail[: self.count], chains.head
        self.hierarchy = kept("hierarchy", self.layout, lambda: Hierarchy.of(*self.layout))
        self.chains = chains.renumbered(self.hierarchy.rank)
        """Its junctions are numbered by rank."""
        self.forwards, self.backwards = self.hierarchy.star(backwards=False), self.hierarchy.star(backwards=True)

    @cached_property
    def approaches(self) -> Ints:
        """[sites, most] The edges that lead to each site, filled up with -1."""
        site = self.chains.site
        position = np.arange(len(site)) - np.searchsorted(site, site)
        ways = np.full((self.sites, position.max(initial=0) + 1), -1)
        ways[site, position] = self.count + np.arange(len(site))
        return ways

    def edge_costs(self, arc_costs: Floats) -> Floats:
        return exact(self.chains.arcs @ arc_costs, self.count)

    def origin_seeds(self, origins: Ints) -> Seeds:
        lane = np.flatnonzero(self.chains.sources[origins] >= 0)
        return Seeds(lane, self.chains.sources[origins[lane]], np.zeros(len(lane)), np.full(len(lane), -1))

    def site_seeds(self, sites: Ints, costs: Floats) -> Seeds:
        ways = self.approaches[sites]
        edge = ways[ways >= 0]
        return Seeds(np.flatnonzero(ways >= 0) // ways.shape[1], self.chains.tail[edge], costs[edge], edge)

    def ends(self, origins: Ints) -> Ints:
        """[origins, zones] The junction at which routes reach each zone, or -1."""
        chains = self.chains
        sources, home = chains.sources[origins], chains.home[origins]
        ends = np.where(sources[:, None] >= 0, chains.targets, -1)
        ends[home >= 0, home[home >= 0]] = sources[home >= 0] if self.stay else -1
        return ends

    def to_sites(self, costs: Floats) -> Floats:
        """[origins, sites] Least costs."""
        sources, hierarchy = self.chains.sources, self.hierarchy
        if not len(self.chains.site):
            return np.full((len(sources), self.sites), np.inf)
        prices = hierarchy.priced(costs[: self.count])

        def to_some(sites: Ints) -> Floats:
            return hierarchy.least(prices, self.site_seeds(sites, costs), len(sites), backwards=True)[sources]

        least = np.hstack(list(in_order(to_some, hierarchy.batches(self.sites))))
        return np.where(sources[:, None] < 0, np.inf, _tidy(least).astype(float))

    def empty_costs(self) -> Floats:
        """[origins, targets] For `from_origins` to fill."""
        return np.empty((len(self.chains.sources), len(self.chains.targets) + self.sites))

    def from_origins(self, costs: Floats, least: Floats | None, trips: Floats | None = None) -> Floats:
        """Fills in the `least` costs, and gives the flows on arcs if all `trips` take the best way."""
        chains, hierarchy, ways = self.chains, self.hierarchy, self.approaches
        zones, tail = len(chains.targets), chains.tail.astype(np.uint32)
        prices, way_costs = hierarchy.priced(costs[: self.count]), np.append(costs, np.inf)[ways][..., None]

        def from_some(batch: tuple[slice, Seeds]) -> Floats:
            (rows, seeds), flows = batch, np.zeros(len(tail))
            lanes = rows.stop - rows.start
            reach = hierarchy.least(prices, seeds, lanes)
            by_way = reach[chains.tail[ways]] + way_costs if len(chains.site) else None
            if least is not None:
                least[rows, :zones] = self._to_zones(reach, rows)
                least[rows, zones:] = np.inf if by_way is None else _tidy(by_way.min(axis=1).T)
            if trips is None:
                return flows
            last_edges, site_ends = np.empty((lanes, chains.junctions), np.int32), np.zeros((lanes, 0), int)
            hierarchy.last_edges(self.forwards, prices.costs, seeds, reach, last_edges)
            if by_way is not None:
                way = np.take_along_axis(ways, by_way.argmin(axis=1), axis=1).T
                reached = np.isfinite(by_way.min(axis=1).T)
                flows += np.bincount(way[reached], trips[rows, zones:][reached], len(tail))
                site_ends = np.ascontiguousarray(np.where(reached, chains.tail[way], -1))
            _load(tail, last_edges, chains.targets, chains.home[rows], site_ends, trips[rows], flows)
            return flows

        return self._edges_of_arcs @ sum(in_order(from_some, self._origin_batches), np.zeros(len(tail)))

    def _to_zones(self, reach: Floats, origins: slice) -> NDArray[np.float32]:
        """[origins, zones] From least costs by junction."""
        targets, home = self.chains.targets, self.chains.home[origins]
        least = _tidy(reach[targets])
        least[targets < 0] = np.inf
        lanes = np.flatnonzero(home >= 0)
        least[home[lanes], lanes] = 0 if self.stay else np.inf
        return least.T

    @cached_property
    def _edges_of_arcs(self) -> sparse.csc_array:
        return self.chains.arcs.T

    @cached_property
    def _origin_batches(self) -> list[tuple[slice, Seeds]]:
        batches = self.hierarchy.batches(len(self.chains.sources))
        return [(slice(int(origins[0]), int(origins[-1]) + 1), self.origin_seeds(origins)) for origins in batches]


def _tidy(least: Floats) -> NDArray[np.float32]:
    """Without the digits that come from the grid of `exact` costs."""
    return least.astype(np.float32, copy=False) * (least > 1e-8)


@kernel
def _load(tail: Ints, last_edges: Ints, zones: Ints, home: Ints, site_ends: Ints, trips: Floats, flows: Floats) -> None:
    """Trips leave the streets at the junctions `zones` [zones] and `site_ends` [lanes, sites], unless those are -1.

    A node passes its flow on once all its children have. No step branches on the tree's shape, which the processor
    could not foresee: a root's flow goes to a spare node, by a spare edge.
    """
    nodes, edges = last_edges.shape[1], len(tail)
    start, loaded = np.empty(edges + 1, np.uint32), np.zeros(edges + 1)
    for edge in range(edges):
        start[edge + 1] = tail[edge]
    start[0] = nodes
    through, children = np.zeros(nodes + 1), np.zeros(nodes + 1, np.int32)
    parent, ready = np.empty(nodes, np.uint32), np.empty(nodes + 1, np.uint32)
    for lane in range(len(last_edges)):
        last_edge, own, children[nodes] = last_edges[lane], trips[lane], 1
        for zone in range(len(zones)):
            if zones[zone] >= 0 and zone != home[lane]:
                through[np.uint32(zones[zone])] += own[zone]
        for site in range(site_ends.shape[1]):
            if site_ends[lane, site] >= 0:
                through[site_ends[lane, site]] += own[len(zones) + site]
        for node in range(nodes):
            parent[node] = start[np.uint32(last_edge[node] + 1)]
            children[parent[node]] += 1
        count = np.uint64(0)
        for node in range(nodes):
            ready[count] = node
            count += np.uint64(children[node] == 0)
        for position in range(nodes):
            child = ready[position]
            above, flow = parent[child], through[child]
            loaded[np.uint32(last_edge[child] + 1)] += flow
            through[above] += flow
            through[child] = 0.0
            children[above] -= 1
            ready[count] = above
            count += np.uint64(children[above] == 0)
    for edge in range(edges):
        flows[edge] += loaded[edge + 1]
