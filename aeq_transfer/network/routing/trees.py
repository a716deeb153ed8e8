"""Routes stored as one prefix tree for each root, so that one sweep prices them all and one sweep back loads them.

Runs of edges on which no route branches or ends are merged into segments, which the trees of a forest share. Forests
are swept side by side. A tree's nodes are numbered from its root, 0, with parents before their children.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from aeq_transfer import arrays, progress
from aeq_transfer.arrays import Floats, Ints, in_order, kernel

Part = TypeVar("Part")

_TREES = 128
"""Most in a forest."""
_ROUTES_WORTH_THREADS = 300_000
_ROOTS_WORTH_REPORTS = 500


class Trees(NamedTuple):
    """The routes of some roots, one tree after another."""

    counts: Ints
    """[trees, 2] Of nodes and of routes."""
    parent: Ints
    """[nodes]"""
    segment_key: Ints
    """[nodes] Hash of the edges between a node and its parent."""
    segment_length: Ints
    """[nodes]"""
    segment_edges: Ints
    """Those edges, node after node."""
    end: Ints
    """[routes] Node at which each route ends."""
    target: Ints
    weight: Floats


class Forest(NamedTuple):
    first_node: Ints
    """[trees + 1]"""
    first_route: Ints
    parent: Ints
    """[nodes]"""
    segment: Ints
    end: Ints
    """[routes]"""
    member_segment: Ints
    member_edge: Ints


class Planting(NamedTuple):
    """The forests of many roots, and what their routes lead to."""

    forests: list[Forest]
    target: Ints
    """[routes]"""
    log_weight: Floats
    """[routes] In single precision."""


def plant(trees_of: Callable[[Ints], list[Trees]], roots: int) -> Planting:
    """The forests' sizes depend only on the number of `roots`, and so does the rounding of a sum over them.

    Each core plants whole forests. For those that are left over, `trees_of` may use all cores itself.
    """

    def planted(some: Ints) -> tuple[Forest, Ints, Floats]:
        trees = zip(*trees_of(some), strict=True)
        counts, parent, key, length, members, end, target, weight = map(np.concatenate, trees)
        segment, first = pd.factorize(key)[0].astype(np.uint32), np.cumsum([(0, 0), *counts], 0).T.copy()
        shared = _first_copies(segment, length, members)
        return Forest(first[0], first[1], parent, segment, end, *shared), target, np.log(weight).astype(np.float32)

    groups, parts = np.array_split(np.arange(roots), -(-roots // _TREES)) if roots else [], []
    whole = len(groups) - len(groups) % arrays.cores()
    for part in chain(in_order(planted, groups[:whole]), map(planted, groups[whole:])):
        parts.append(part)
        if roots >= _ROOTS_WORTH_REPORTS:
            progress.report("Tracing routes", len(parts) / len(groups))
    targets = np.concatenate([np.zeros(0, np.uint32), *(part[1] for part in parts)])
    weights = np.concatenate([np.zeros(0, np.float32), *(part[2] for part in parts)])
    return Planting([part[0] for part in parts], targets, weights)


@dataclass(frozen=True)
class RouteTrees:
    """A `RouteSet`."""

    shape: tuple[int, int]
    edges: sparse.csr_array
    """[edges, arcs] What each edge is made of."""
    pair: Ints
    log_weight: Floats
    forests: list[Forest]

    @classmethod
    def of(
        cls, shape: tuple[int, int], edges: sparse.csr_array, outward: Planting, inward: Planting | None = None
    ) -> "RouteTrees":
        """The roots of `outward` are the origins, and those of `inward` the last targets."""
        width = np.uint32(shape[1])
        pair = _by_root(outward, np.arange(shape[0], dtype=np.uint32) * width)
        pair += outward.target
        if inward is None:
            return cls(shape, edges, pair, outward.log_weight, outward.forests)
        sites = sum(len(forest.first_route) - 1 for forest in inward.forests)
        pair = np.append(
            pair, _by_root(inward, np.arange(width - sites, width, dtype=np.uint32)) + inward.target * width
        )
        return cls(
            shape, edges, pair, np.append(outward.log_weight, inward.log_weight), outward.forests + inward.forests
        )

    @property
    def parts(self) -> list[slice]:
        return self._routes if len(self.pair) > _ROUTES_WORTH_THREADS else [slice(None)]

    @property
    def _routes(self) -> list[slice]:
        """Those of each forest."""
        return [slice(*ends) for ends in pairwise(accumulate((len(own.end) for own in self.forests), initial=0))]

    def route_sums(self, arc_values: Floats) -> Floats:
        values, sums = self.edges @ np.asarray(arc_values, float), np.empty(len(self.pair))
        for _ in self._each(lambda forest, routes: _sweep_out(values, *forest, sums[routes])):
            pass
        return sums

    def arc_flows(self, route_flows: Floats) -> Floats:
        edges = self.edges.shape[0]
        flows = self._each(lambda forest, routes: _sweep_back(route_flows[routes], *forest, np.zeros(edges)))
        return sum(flows, np.zeros(edges)) @ self.edges

    def _each(self, work: Callable[[Forest, slice], Part]) -> Iterable[Part]:
        parts = list(zip(self.forests, self._routes, strict=True))
        return (in_order if len(self.pair) > _ROUTES_WORTH_THREADS else map)(lambda part: work(*part), parts)


def _by_root(planting: Planting, values: Ints) -> Ints:
    """[roots] to [routes]."""
    return np.repeat(values, [count for forest in planting.forests for count in np.diff(forest.first_route)])


@kernel
def merge_runs(parent: Ints, edge: Ints, end: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """`parent` to `end` of `Trees`, for one that has an edge to each node, less the branches that no route uses."""
    nodes = len(parent)
    uses = np.zeros(nodes, np.uint32)  # children in use, plus two where a route ends
    for node in end:
        uses[node] = 2
    uses[0], used = 2, 0
    for node in range(nodes - 1, 0, -1):
        uses[parent[node]] += uses[node] > 0
        used += uses[node] > 0
    # Level by level, so that no step of a sweep has to wait for the one just before it.
    level, next_number = np.zeros(nodes, np.uint32), np.zeros(nodes + 1, np.uint32)
    for node in range(1, nodes):
        level[node] = level[parent[node]] + (uses[node] > 1)
        next_number[level[node] + 1] += uses[node] > 1
    next_number[1] = 1
    for depth in range(nodes):
        next_number[depth + 1] += next_number[depth]
    count = next_number[nodes]
    number, kept = np.zeros(nodes, np.uint32), np.zeros(count, np.uint32)
    for node in range(1, nodes):
        if uses[node] > 1:
            number[node] = next_number[level[node]]
            kept[number[node]] = node
            next_number[level[node]] += 1
    new_parent, length = np.zeros(count, np.uint32), np.zeros(count, np.uint32)
    key, edges, filled = np.zeros(count, np.uint64), np.empty(used, np.uint32), 0
    for position in range(1, count):
        step, mixed, start = kept[position], np.uint64(1), filled
        while filled == start or uses[step] == 1:
            edges[filled] = edge[step]
            mixed = (mixed + np.uint64(edge[step])) * np.uint64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
            step, filled = parent[step], filled + 1
        new_parent[position], key[position], length[position] = number[step], mixed, filled - start
    new_end = np.empty(len(end), np.uint32)
    for route in range(len(end)):
        new_end[route] = number[end[route]]
    return new_parent, key, length, edges, new_end


@kernel
def _first_copies(segment: Ints, length: Ints, members: Ints) -> tuple[Ints, Ints]:
    """The segment and the edge of each member, where segments are numbered as they first come up."""
    owner, edges = np.empty(len(members), np.uint32), np.empty(len(members), np.uint32)
    segments, read, count = 0, 0, 0
    for node in range(len(segment)):
        own = int(np.int64(length[node]))
        if segment[node] == segments:
            for member in range(own):
                owner[count + member], edges[count + member] = segments, members[read + member]
            segments, count = segments + 1, count + own
        read += own
    return owner[:count].copy(), edges[:count].copy()


@kernel
def _sweep_out(
    edge_values: Floats, first_node: Ints, first_route: Ints, parent: Ints, segment: Ints, end: Ints,
    member_segment: Ints, member_edge: Ints, sums: Floats,
) -> None:  # fmt: skip
    values, reach = np.zeros(member_segment[-1] + 1 if len(member_segment) else 1), np.empty(len(parent))
    for member in range(len(member_edge)):
        values[member_segment[member]] += edge_values[member_edge[member]]
    reach[0] = 0
    for tree in range(len(first_node) - 1):
        nodes, routes = slice(first_node[tree], first_node[tree + 1]), slice(first_route[tree], first_route[tree + 1])
        parents, segments, ends, out = parent[nodes], segment[nodes], end[routes], sums[routes]
        for node in range(np.uint64(1), np.uint64(len(parents))):
            reach[node] = reach[parents[node]] + values[segments[node]]
        for route in range(len(ends)):
            out[route] = reach[ends[route]]


@kernel
def _sweep_back(
    flows: Floats, first_node: Ints, first_route: Ints, parent: Ints, segment: Ints, end: Ints,
    member_segment: Ints, member_edge: Ints, edge_flows: Floats,
) -> Floats:  # fmt: skip
    sums, through = np.zeros(member_segment[-1] + 1 if len(member_segment) else 1), np.empty(len(parent))
    for tree in range(len(first_node) - 1):
        nodes, routes = slice(first_node[tree], first_node[tree + 1]), slice(first_route[tree], first_route[tree + 1])
        parents, segments, ends, loads = parent[nodes], segment[nodes], end[routes], flows[routes]
        through[: len(parents)] = 0
        for route in range(len(ends)):
            through[ends[route]] += loads[route]
        for position in range(len(parents) - 1, 0, -1):
            node = np.uint64(position)  # unsigned, which spares Numba the test for negative indices
            through[parents[node]] += through[node]
            sums[segments[node]] += through[node]
    for member in range(len(member_edge)):
        edge_flows[member_edge[member]] += sums[member_segment[member]]
    return edge_flows
