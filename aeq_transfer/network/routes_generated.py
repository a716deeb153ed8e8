"""One origin's route set, from its shortest-path trees at several levels of congestion.

Trees have one arc to a node here: `parent` and `arc` are [tree nodes], and node 0 is the origin.
"""

import numpy as np

from aeq_transfer.arrays import Floats, Ints, kernel
from aeq_transfer.network.routes_tree import Tree, merged_tree

# A route far dearer than the best gets no trips, yet would lower the path-size factor of those that it overlaps.
DETOUR_FACTOR = 1.5
DETOUR_MINUTES = 5.0


def best_routes(
    edge_tail: Ints, edge_arc: Ints, last_edges: Ints, source: int, ends: Ints, costs: Floats, size: Floats, most: int
) -> Tree:
    """The `most` cheapest distinct routes to each of `ends` [targets], among the trees `last_edges` [rounds, nodes]."""
    parent, arc, found = _overlay(edge_tail, edge_arc, last_edges, source, ends)
    end, target = _cheapest(parent, arc, found, costs, most)
    return merged_tree(parent, arc, end, target, _log_path_sizes(parent, arc, end, target, size))


@kernel
def _overlay(edge_tail: Ints, edge_arc: Ints, last_edges: Ints, source: int, ends: Ints) -> tuple[Ints, Ints, Ints]:
    """One prefix tree of all the paths, and the tree node [targets, rounds] at which each ends, or -1."""
    rounds, nodes = last_edges.shape
    parent, edge = np.empty(rounds * nodes + 1, np.int32), np.empty(rounds * nodes + 1, np.int32)
    child, sibling = np.empty_like(parent), np.empty_like(parent)
    parent[0], edge[0], child[0], count = 0, 0, -1, 1
    found, pending = np.full((len(ends), rounds), -1, np.int32), np.empty(nodes, np.int32)
    for turn in range(rounds):
        last_edge, copy_of = last_edges[turn], np.full(nodes, -1, np.int32)
        copy_of[source] = 0
        for target in range(len(ends)):
            node, depth = ends[target], 0
            if node < 0 or (node != source and last_edge[node] < 0):
                continue
            while copy_of[node] < 0:
                pending[depth] = node
                node, depth = np.int64(edge_tail[last_edge[node]]), depth + 1
            at = copy_of[node]
            for node in pending[:depth][::-1]:
                step = child[at]
                while step >= 0 and edge[step] != last_edge[node]:
                    step = sibling[step]
                if step < 0:
                    step, count = np.int32(count), count + 1
                    parent[step], edge[step], child[step], sibling[step] = at, last_edge[node], -1, child[at]
                    child[at] = step
                copy_of[node] = at = step
            found[target, turn] = at
    arc = np.zeros(count, np.int32)
    arc[1:] = edge_arc[edge[1:count]]
    return parent[:count], arc, found


@kernel
def _cheapest(parent: Ints, arc: Ints, found: Ints, costs: Floats, most: int) -> tuple[Ints, Ints]:
    reach = np.zeros(len(parent))
    for node in range(1, len(parent)):
        reach[node] = reach[parent[node]] + costs[arc[node]]
    end, target, count = np.empty(found.size, np.int32), np.empty(found.size, np.int32), 0
    seen_by = np.full(len(parent), -1, np.int32)
    for goal in range(len(found)):
        first = count
        for node in found[goal]:
            if node < 0 or seen_by[node] == goal:
                continue
            seen_by[node], target[count], position = goal, goal, count
            while position > first and reach[end[position - 1]] > reach[node]:
                end[position] = end[position - 1]
                position -= 1
            end[position] = node
            count += 1
        count = min(count, first + most)
        while count > first + 1 and reach[end[count - 1]] > DETOUR_FACTOR * reach[end[first]] + DETOUR_MINUTES:
            count -= 1
    return end[:count], target[:count]


@kernel
def _log_path_sizes(parent: Ints, arc: Ints, end: Ints, target: Ints, size: Floats) -> Floats:
    """Ben-Akiva and Bierlaire's factor: each arc's share of the route, divided among the pair's routes that use it."""
    log_size, users = np.zeros(len(end)), np.zeros(len(size), np.int32)
    arcs, first = np.empty(1024, np.uint32), 0
    stops = np.zeros(len(end) + 1, np.int64)
    while first < len(end):
        stop = first + 1
        while stop < len(end) and target[stop] == target[first]:
            stop += 1
        if stop > first + 1:
            if len(arcs) < (stop - first) * len(parent):
                arcs = np.empty((stop - first) * len(parent), np.uint32)
            filled = stops[first] = 0
            for route in range(first, stop):
                node = end[route]
                while node:
                    arcs[filled] = arc[node]
                    users[arcs[filled]] += 1
                    node, filled = parent[node], filled + 1
                stops[route + 1] = filled
            for route in range(first, stop):
                whole = own = 0.0
                for member in arcs[stops[route] : stops[route + 1]]:
                    whole += size[member]
                    own += size[member] / users[member]
                log_size[route] = np.log(own / whole if whole > 0 else 1 / (stop - first))
            for member in arcs[:filled]:
                users[member] = 0
        first = stop
    return log_size
