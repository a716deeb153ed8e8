"""The optimal strategy towards one root (Spiess and Florian, 1989). Without boardings it is a shortest-path tree.

Costs are minutes and frequencies are per minute. Numbering decides ties, so it must not come from the input.
"""

from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, Ints, kernel

_ONE = np.uint64(1)


class Web(NamedTuple):
    """A directed graph whose first edges are boardings. Only boardings leave the nodes at which people wait."""

    tail: Ints
    head: Ints
    frequency: Floats
    """[boardings]"""
    entering: Ints
    """[edges] Edges sorted by head."""
    first_entering: Ints
    """[nodes + 1] Where each node's edges start in `entering`."""
    rare_headway: float = np.inf
    rare_share: float = 1.0
    """How much each minute of headway beyond `rare_headway` counts, from 0 to 1."""


class Labels(NamedTuple):
    cost: Floats
    """[nodes] Expected cost to the root, or infinity."""
    choice: Ints
    """[nodes] The edge to take, or one of the boardings worth taking; -1 where the way ends."""
    other: Ints
    """[boardings] The next boarding worth taking at the same stop, or -1."""
    order: Ints
    """The nodes reached, cheapest first."""


def web_of(nodes: int, tail: Ints, head: Ints, frequency: Floats | None = None) -> Web:
    entering = np.argsort(head, kind="stable")
    first = np.searchsorted(head[entering], np.arange(nodes + 1))
    # Unsigned indices spare the kernels a test for negative ones at every lookup.
    tail, head, *index = (array.astype(np.uint32) for array in (tail, head, entering, first))
    return Web(tail, head, np.zeros(0) if frequency is None else frequency, *index)


@kernel
def counted_headway(frequency: float, rare_headway: float, rare_share: float) -> float:
    """The minutes of headway that people wait a share of, at a combined `frequency`."""
    headway = 1 / frequency
    return headway if headway <= rare_headway else rare_headway + rare_share * (headway - rare_headway)


@kernel
def search(web: Web, edge_cost: Floats, wait_cost: float, seeds: Ints, seed_cost: Floats, limit: float) -> Labels:
    """Label every node within `limit` of the root, which the nodes `seeds` reach at `seed_cost`.

    A stop costs `wait_cost` × the counted headway, plus the mean cost on board, over the best set of boardings. The
    wait is the lesser of two linear functions of the headway, and for each the best set is the cheapest few. So
    boardings are tried cheapest first: they queue with the nodes, numbered after them.
    """
    tail, _, frequency, entering, first_entering, rare_headway, rare_share = web
    nodes, boardings = len(first_entering) - 1, len(frequency)
    cost, choice = np.full(nodes, np.inf), np.full(nodes, -1, np.int32)
    other, combined = np.full(boardings, -1, np.int32), np.zeros(nodes)
    latest, weighted = np.full(nodes, -1, np.int32), np.zeros(nodes)
    order, settled, reached = np.empty(nodes, np.uint32), np.zeros(nodes, np.bool_), 0
    room = len(tail) + boardings + len(seeds) + 1
    keys, items, queued = np.empty(room), np.empty(room, np.uint32), 0
    for seed in range(len(seeds)):
        cost[seeds[seed]] = seed_cost[seed]
        queued = _push(keys, items, queued, seed_cost[seed], seeds[seed])

    while queued:
        key, item = keys[1], items[1]
        queued = _pop(keys, items, queued)
        if item >= nodes:
            edge = np.uint32(item - nodes)
            stop = tail[edge]
            if key < cost[stop] and not settled[stop]:
                weighted[stop] += frequency[edge] * key
                combined[stop] += frequency[edge]
                other[edge], latest[stop] = latest[stop], edge
                through = wait_cost * counted_headway(combined[stop], rare_headway, rare_share)
                through += weighted[stop] / combined[stop]
                if through <= cost[stop]:
                    cost[stop], choice[stop] = through, edge
                    queued = _push(keys, items, queued, through, stop)
        elif not settled[item]:
            settled[item], order[reached] = True, item
            reached += 1
            for position in range(first_entering[item], first_entering[item + 1]):
                edge = entering[position]
                node, through = tail[edge], key + edge_cost[edge]
                if through >= cost[node] or through > limit or settled[node]:
                    continue
                if edge < boardings:
                    queued = _push(keys, items, queued, through, nodes + edge)
                else:
                    cost[node], choice[node] = through, edge
                    queued = _push(keys, items, queued, through, node)
    return Labels(cost, choice, other, order[:reached])


@kernel
def node_sums(web: Web, labels: Labels, edge_values: Floats, seeds: Ints, seed_values: Floats) -> Floats:
    """[nodes] The expected sum of the values met on the way to the root."""
    sums = np.zeros(len(labels.cost))
    sums[seeds] = seed_values
    for node in labels.order:
        edge = labels.choice[node]
        if edge >= len(web.frequency):
            sums[node] = edge_values[edge] + sums[web.head[edge]]
        elif edge >= 0:
            weighted = combined = 0.0
            while edge >= 0:
                weighted += web.frequency[edge] * (edge_values[edge] + sums[web.head[edge]])
                combined += web.frequency[edge]
                edge = labels.other[edge]
            sums[node] = weighted / combined
    return sums


@kernel
def prune(web: Web, labels: Labels, ends: Ints) -> Ints:
    """The edges that travellers from the nodes `ends` use, each before any that follows it, a stop's side by side."""
    used = np.zeros(len(labels.cost), np.bool_)
    used[ends] = True
    steps, count = np.empty(len(web.tail), np.uint32), 0
    for node in labels.order[::-1]:
        edge = labels.choice[node] if used[node] else -1
        while edge >= 0:
            steps[count], used[web.head[edge]] = edge, True
            count += 1
            edge = labels.other[edge] if edge < len(labels.other) else -1
    return steps[:count].copy()


@kernel
def _push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add to a binary heap, whose top is at 1."""
    slot = np.uint64(size + 1)
    while slot > _ONE and key < keys[slot >> _ONE]:
        keys[slot], items[slot] = keys[slot >> _ONE], items[slot >> _ONE]
        slot >>= _ONE
    keys[slot], items[slot] = key, item
    return size + 1


@kernel
def _pop(keys: Floats, items: Ints, size: int) -> int:
    """The hole sinks to a leaf before the last entry fills it, which spares a comparison that is hard to predict."""
    slot, last = _ONE, np.uint64(size)
    while slot + slot < last:
        left = slot + slot
        child = left + np.uint64(keys[left + _ONE] < keys[left])
        keys[slot], items[slot] = keys[child], items[child]
        slot = child
    if slot < last:
        _push(keys, items, int(slot - _ONE), keys[last], items[last])
    return size - 1
