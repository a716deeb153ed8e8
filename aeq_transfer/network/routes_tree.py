"""Routes stored as one prefix tree for each origin, so that one sweep prices them all and one sweep back loads them.

Runs of arcs on which no route branches or ends are merged into segments, which all the trees share.
A tree's nodes are numbered from its root, 0, with parents before their children.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats, Ints, kernel


class Tree(NamedTuple):
    """The routes of one origin."""

    parent: Ints
    """[nodes]"""
    segment_key: Ints
    """[nodes] Hash of the arcs between a node and its parent."""
    segment_length: Ints
    """[nodes]"""
    segment_arcs: Ints
    """Those arcs, node after node."""
    end: Ints
    """[routes] Node at which each route ends."""
    target: Ints
    log_weight: Floats


def merged_tree(parent: Ints, arc: Ints, end: Ints, target: Ints, log_weight: Floats) -> Tree:
    """From a tree with one arc to a node, drop the branches that no route uses and merge the runs."""
    parent, key, length, arcs, end = _merge(parent, arc, end)
    return Tree(parent, key, length, arcs, end, target.astype(np.uint32), log_weight)


def empty_tree() -> Tree:
    root, nothing = np.zeros(1, np.int32), np.zeros(0, np.int32)
    return merged_tree(root, root, nothing, nothing, np.zeros(0))


@kernel
def _merge(parent: Ints, arc: Ints, end: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    uses = np.zeros(len(parent), np.int32)  # children in use, plus two where a route ends
    uses[end] = 2
    uses[0] = 2
    for node in range(len(parent) - 1, 0, -1):
        uses[parent[node]] += uses[node] > 0
    # Level by level, so that no step of a sweep has to wait for the one just before it.
    depth = np.zeros(len(parent), np.int32)
    for node in range(1, len(parent)):
        depth[node] = depth[parent[node]] + (uses[node] > 1)
    kept = np.flatnonzero(uses > 1)
    kept = kept[np.argsort(depth[kept], kind="mergesort")]
    number = np.zeros(len(parent), np.uint32)
    number[kept] = np.arange(len(kept))
    new_parent, length = np.zeros(len(kept), np.uint32), np.zeros(len(kept), np.uint32)
    key, arcs = np.zeros(len(kept), np.uint64), np.empty(np.count_nonzero(uses) - 1, np.uint32)
    filled = 0
    for position in range(1, len(kept)):
        node, mixed = kept[position], np.uint64(1)
        while length[position] == 0 or uses[node] == 1:
            arcs[filled] = arc[node]
            mixed = (mixed + np.uint64(arc[node])) * np.uint64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
            filled += 1
            length[position] += 1
            node = parent[node]
        new_parent[position], key[position] = number[node], mixed
    return new_parent, key, length, arcs, number[end]


@dataclass(frozen=True)
class RouteTrees:
    """A `RouteSet`."""

    shape: tuple[int, int]
    arcs: int
    pair: Ints
    log_weight: Floats
    sweep: tuple[Ints, Ints, Ints, Ints, Ints]
    """Each origin's first node and first route, each node's parent and segment, and each route's end."""
    segments: int
    member_segment: Ints
    member_arc: Ints

    @classmethod
    def join(cls, trees: list[Tree], targets: int, arcs: int) -> "RouteTrees":
        parent, key, length, members, end, target, log_weight = map(np.concatenate, zip(*trees, strict=True))
        segment, distinct = pd.factorize(key)
        is_first = np.diff(np.maximum.accumulate(segment), prepend=-1) > 0
        routes = [len(tree.end) for tree in trees]
        first_node, first_route = np.cumsum([0, *(len(tree.parent) for tree in trees)]), np.cumsum([0, *routes])
        return cls(
            shape=(len(trees), targets),
            arcs=arcs,
            pair=np.repeat(np.arange(len(trees), dtype=np.uint32) * np.uint32(targets), routes) + target,
            log_weight=log_weight,
            sweep=(first_node, first_route, parent, segment.astype(np.uint32), end),
            segments=len(distinct),
            member_segment=np.repeat(np.arange(len(distinct), dtype=np.uint32), length[is_first]),
            member_arc=members[np.repeat(is_first, length)],
        )

    def route_sums(self, arc_values: Floats) -> Floats:
        segment_values = _carry(arc_values, self.member_arc, self.member_segment, self.segments)
        return _sweep_out(segment_values, *self.sweep, np.empty(len(self.pair)))

    def arc_flows(self, route_flows: Floats) -> Floats:
        segment_flows = _sweep_back(route_flows, *self.sweep, np.zeros(self.segments))
        return _carry(segment_flows, self.member_segment, self.member_arc, self.arcs)


@kernel
def _carry(values: Floats, source: Ints, sink: Ints, size: int) -> Floats:
    sums = np.zeros(size)
    for member in range(len(source)):
        sums[sink[member]] += values[source[member]]
    return sums


@kernel
def _sweep_out(
    values: Floats, first_node: Ints, first_route: Ints, parent: Ints, segment: Ints, end: Ints, sums: Floats
) -> Floats:
    reach = np.zeros(np.diff(first_node).max())
    for origin in range(len(first_node) - 1):
        nodes, routes = (
            slice(first_node[origin], first_node[origin + 1]),
            slice(first_route[origin], first_route[origin + 1]),
        )
        parents, segments, ends, out = parent[nodes], segment[nodes], end[routes], sums[routes]
        for node in range(np.uint64(1), np.uint64(len(parents))):
            reach[node] = reach[parents[node]] + values[segments[node]]
        for route in range(len(ends)):
            out[route] = reach[ends[route]]
    return sums


@kernel
def _sweep_back(
    flows: Floats, first_node: Ints, first_route: Ints, parent: Ints, segment: Ints, end: Ints, sums: Floats
) -> Floats:
    through = np.zeros(np.diff(first_node).max())
    for origin in range(len(first_node) - 1):
        nodes, routes = (
            slice(first_node[origin], first_node[origin + 1]),
            slice(first_route[origin], first_route[origin + 1]),
        )
        parents, segments, ends, loads = parent[nodes], segment[nodes], end[routes], flows[routes]
        through[: len(parents)] = 0
        for route in range(len(ends)):
            through[ends[route]] += loads[route]
        for position in range(len(parents) - 1, 0, -1):
            node = np.uint64(position)  # unsigned, which spares Numba the test for negative indices
            through[parents[node]] += through[node]
            sums[segments[node]] += through[node]
    return sums
