"""Each root's route set, from its shortest-path trees at several levels of congestion.

Trees have one edge to a node here: `parent` and `edge` are [tree nodes], and node 0 is the root.
"""

from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, Ints, kernel
from aeq_transfer.network.routing.trees import Trees, merge_runs

# A route far dearer than the best gets no trips, yet would lower the path-size factor of those that it overlaps.
DETOUR_FACTOR = 1.5
DETOUR_MINUTES = 5.0


class Edges(NamedTuple):
    """All are [edges]."""

    tail: Ints
    """The end that is nearer the root."""
    street: Ints
    """Equal for edges that overlap."""
    cost: Floats
    size: Floats


def best_routes(edges: Edges, last_edges: Ints, roots: Ints, ends: Ints, first_round: Ints, most: int) -> Trees:
    """The `most` cheapest distinct routes from each root to each of its `ends`, from that one's `first_round` on.

    They are taken from the trees `last_edges` [rounds, roots, nodes].
    """
    return Trees(*_best(*edges, last_edges, roots, ends, first_round, most))


@kernel
def _best(
    tail: Ints, street: Ints, cost: Floats, size: Floats,
    last_edges: Ints, roots: Ints, ends: Ints, first_round: Ints, most: int,
) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints, Ints, Floats]:  # fmt: skip
    """All roots and steps are one call, because threads wait for each other at every return to Python."""
    counts, room = np.zeros((len(roots), 2), np.int64), ends.size * min(most, len(last_edges))
    parents, lengths = np.empty(2 * room + len(roots), np.uint32), np.empty(2 * room + len(roots), np.uint32)
    keys, members = np.empty(len(parents), np.uint64), np.empty(len(roots) * last_edges.shape[2], np.uint32)
    tips, targets, weights = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room)
    nodes, filled, routes = 0, 0, 0
    for lane in range(len(roots)):
        parent, edge, found = _overlay(tail, last_edges, lane, roots[lane], ends[lane], first_round[lane])
        end, target = _cheapest(parent, edge, found, cost, most)
        weight = _path_sizes(parent, edge, end, target, street, size)
        merged, key, length, own, tip = merge_runs(parent, edge, end)
        if filled + len(own) > len(members):
            earlier, members = members, np.empty(2 * (filled + len(own)), np.uint32)
            for member in range(filled):
                members[member] = earlier[member]
        for member in range(len(own)):
            members[filled + member] = own[member]
        for node in range(len(merged)):
            parents[nodes + node], keys[nodes + node], lengths[nodes + node] = merged[node], key[node], length[node]
        for route in range(len(tip)):
            tips[routes + route], targets[routes + route] = tip[route], target[route]
            weights[routes + route] = weight[route]
        counts[lane, 0], counts[lane, 1] = len(merged), len(tip)
        nodes, filled, routes = nodes + len(merged), filled + len(own), routes + len(tip)
    return (
        counts, parents[:nodes], keys[:nodes], lengths[:nodes], members[:filled],
        tips[:routes], targets[:routes], weights[:routes],
    )  # fmt: skip


@kernel
def _overlay(
    tail: Ints, last_edges: Ints, lane: int, root: int, ends: Ints, first_round: Ints
) -> tuple[Ints, Ints, Ints]:
    """One prefix tree of all the paths, and the tree node [targets, rounds] at which each ends, or -1."""
    rounds, _, nodes = last_edges.shape
    parent, edge = np.empty(rounds * nodes + 1, np.uint32), np.empty(rounds * nodes + 1, np.uint32)
    child, sibling = np.empty(rounds * nodes + 1, np.uint32), np.empty(rounds * nodes + 1, np.uint32)
    parent[0], edge[0], child[0], count = 0, 0, 0, np.uint32(1)
    found, pending = np.empty((len(ends), rounds), np.int32), np.empty(nodes, np.uint32)
    # A node's copy in the latest round that reached it is the likeliest one in the next, which spares a search.
    copy_of, copied_in = np.zeros(nodes, np.uint32), np.zeros(nodes, np.uint32)
    for turn in range(rounds):
        last_edge, copied_in[root] = last_edges[turn, lane], turn + 1
        for target in range(len(ends)):
            found[target, turn] = -1
            if ends[target] < 0 or turn < first_round[target]:
                continue
            node, depth = np.uint32(ends[target]), 0
            if node != root and last_edge[node] < 0:
                continue
            while copied_in[node] <= turn:
                pending[depth] = node
                node, depth = tail[np.uint32(last_edge[node])], depth + 1
            at = copy_of[node]
            for position in range(depth - 1, -1, -1):
                node = pending[position]
                way, step = np.uint32(last_edge[node]), copy_of[node]
                if step == 0 or parent[step] != at or edge[step] != way:
                    step = child[at]
                    while step and edge[step] != way:
                        step = sibling[step]
                    if step == 0:
                        step, count = count, np.uint32(count + 1)
                        parent[step], edge[step], child[step], sibling[step] = at, way, 0, child[at]
                        child[at] = step
                copy_of[node], copied_in[node], at = step, turn + 1, step
            found[target, turn] = at
    return parent[:count], edge[:count], found


@kernel
def _cheapest(parent: Ints, edge: Ints, found: Ints, costs: Floats, most: int) -> tuple[Ints, Ints]:
    reach = np.zeros(len(parent))
    for node in range(1, len(parent)):
        reach[node] = reach[parent[node]] + costs[edge[node]]
    end, target, count = np.empty(found.size, np.uint32), np.empty(found.size, np.uint32), 0
    seen_by = np.zeros(len(parent), np.uint32)
    for goal in range(len(found)):
        first = count
        for node in found[goal]:
            if node < 0 or seen_by[node] > goal:
                continue
            seen_by[node], target[count], position = goal + 1, goal, count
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
def _path_sizes(parent: Ints, edge: Ints, end: Ints, target: Ints, street: Ints, size: Floats) -> Floats:
    """Ben-Akiva and Bierlaire's factor: each edge's share of the route, divided among the pair's routes that use it.

    The start that all of a pair's routes share is counted at once.
    """
    nodes = len(parent)
    length, depth, kind = np.zeros(nodes), np.zeros(nodes, np.uint32), np.zeros(nodes, np.uint32)
    for node in range(1, nodes):
        length[node], depth[node] = length[parent[node]] + size[edge[node]], depth[parent[node]] + 1
        kind[node] = street[edge[node]]
    factor, users = np.empty(len(end)), np.zeros(len(size), np.uint32)
    at, own, steps = np.empty(len(end), np.uint32), np.zeros(len(end)), np.empty((2, 0), np.uint32)
    first = 0
    while first < len(end):
        stop, deepest = first, 0
        while stop < len(end) and target[stop] == target[first]:
            at[stop], deepest = end[stop], max(deepest, int(np.int64(depth[end[stop]])))
            stop += 1
        routes, count = stop - first, 0
        if steps.shape[1] < routes * deepest:
            steps = np.empty((2, 2 * routes * deepest), np.uint32)
        apart = routes > 1
        while apart:  # All step back together, which the processor can overlap, until they meet.
            apart = False
            for route in range(first, stop):
                node = at[route]
                if depth[node] == deepest:
                    steps[0, count], steps[1, count], at[route] = node, route, parent[node]
                    users[kind[node]] += 1
                    count += 1
                apart |= at[route] != at[first]
            deepest -= 1
        for step in range(count):
            node = steps[0, step]
            own[steps[1, step]] += size[edge[node]] / users[kind[node]]
        for step in range(count):
            users[kind[steps[0, step]]] = 0
        for route in range(first, stop):
            whole = length[end[route]]
            factor[route] = (own[route] + length[at[first]] / routes) / whole if whole > 0 else 1 / routes
        first = stop
    return factor
