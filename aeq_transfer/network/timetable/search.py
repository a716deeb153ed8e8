"""The optimal strategy towards one root (Spiess and Florian, 1989). Without boardings it is a shortest-path tree.

Costs are minutes and frequencies are per minute. Numbering decides ties, so it must not come from the input.
"""

from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, Ints, kernel

_BANDS_A_NODE = 4
_MIDDLE = 100.0
"""The cost that falls in the middle band of the search's queue. Bands widen with cost, so that any cost has one."""
_NONE = np.uint32(0xFFFFFFFF)
_ONE, _THREE, _SEVEN = np.uint32(1), np.uint32(3), np.uint32(7)


class Web(NamedTuple):
    """A directed graph with its edges sorted by tail. People wait at its first nodes, which only boardings leave."""

    tail: Ints
    head: Ints
    frequency: Floats
    """[boardings] These are the first edges."""
    first_leaving: Ints
    """[nodes + 1] Where each node's edges start."""
    entering: Ints
    """[edges] Edges sorted by head."""
    source: Ints
    """[edges] Their tails."""
    first_entering: Ints
    """[nodes + 1] Where each node's edges start in `entering`."""
    rare_headway: float = np.inf
    rare_share: float = 1.0
    """How much each minute of headway beyond `rare_headway` counts, from 0 to 1."""


def web_of(nodes: int, tail: Ints, head: Ints, frequency: Floats | None = None) -> tuple[Web, Ints]:
    """The web, and the given edge that each of its own stands for. `frequency` is 0 but for boardings."""
    order = np.argsort(tail, kind="stable")
    tail, head, every = tail[order], head[order], np.arange(nodes + 1)
    entering = np.argsort(head, kind="stable")
    index = np.searchsorted(tail, every), entering, tail[entering], np.searchsorted(head[entering], every)
    boardings = np.zeros(0) if frequency is None else frequency[order][: np.count_nonzero(frequency)]
    # Unsigned indices spare the kernels a test for negative ones at every lookup.
    leaving, by_head, source, first = (array.astype(np.uint32) for array in index)
    return Web(tail.astype(np.uint32), head.astype(np.uint32), boardings, leaving, by_head, source, first), order


@kernel
def counted_headway(frequency: float, rare_headway: float, rare_share: float) -> float:
    """The minutes of headway that people wait a share of, at a combined `frequency`."""
    headway = 1 / frequency
    return headway if headway <= rare_headway else rare_headway + rare_share * (headway - rare_headway)


@kernel
def search(
    web: Web, edges: Floats, wait_cost: float, seeds: Ints, at_seeds: Floats, most_walking: Floats, limit: float
) -> tuple[Floats, Ints]:
    """[nodes, 2] The cost and walking to the root, if within `limit`; and a bit for each edge, set if it is taken.

    The columns of `edges`, which are in the order of `entering`, and of `at_seeds` are cost and minutes of walking.
    The nodes `seeds` lead straight to the root. Nobody takes a boarding after which they would walk more than
    `most_walking`, which has a figure for each node at which people wait.

    A stop costs `wait_cost` × the counted headway, plus the mean cost on board, over the best set of boardings. The
    wait is the lesser of two linear functions of the headway, and for each the best set is the cheapest few. So
    boardings are tried cheapest first: any that has a cost of its own queues with the nodes, numbered after them.
    """
    _, head, frequency, _, entering, source, first_entering, rare_headway, rare_share = web
    nodes, stops, room = len(first_entering) - 1, len(most_walking), len(entering) + len(frequency) + len(seeds)
    label, sums = np.empty((nodes, 2)), np.zeros((stops, 3))
    choice, latest, other = np.empty(nodes, np.uint32), np.empty(stops, np.uint32), np.empty(len(frequency), np.uint32)
    # The queue is a sorted list for each narrow band of costs. An entry is a key, an item and the entry after it.
    keys, entries, bands = np.empty(room), np.empty((room, 2), np.uint32), _BANDS_A_NODE * nodes
    first = np.empty(bands + 1, np.uint32)
    label[:], choice[:], latest[:], first[:] = np.inf, _NONE, _NONE, _NONE
    for seed in range(len(seeds)):
        label[seeds[seed], 0], label[seeds[seed], 1] = at_seeds[seed, 0], at_seeds[seed, 1]
        keys[seed], entries[seed, 0] = at_seeds[seed, 0], seeds[seed]
    made, queued, done, band = len(seeds), 0, 0, 0

    while done < made:
        for entry in range(queued, made):
            key = keys[entry]
            own = np.uint32(max(band, int(bands - bands * _MIDDLE / (key + _MIDDLE))))
            before, behind = _NONE, first[own]
            while behind != _NONE and keys[behind] < key:
                before, behind = behind, entries[behind, 1]
            entries[entry, 1] = behind
            if before == _NONE:
                first[own] = entry
            else:
                entries[before, 1] = entry
        while first[band] == _NONE:
            band += 1
        top, queued, done = first[band], made, done + 1
        key, item, first[band] = keys[top], entries[top, 0], entries[top, 1]
        has_queued = item >= nodes
        if has_queued:
            start, stop = np.uint32(item - nodes), np.uint32(item - nodes + 1)
            item = head[entering[start]]
        elif key > label[item, 0]:
            continue
        else:
            start, stop = first_entering[item], first_entering[item + _ONE]
        cost, walked = label[item, 0], label[item, 1]
        for position in range(start, stop):
            node, through = source[position], cost + edges[position, 0]
            if through >= label[node, 0] or through > limit:
                continue
            edge, onward = entering[position], walked + edges[position, 1]
            if node < stops:
                if walked > most_walking[node]:
                    continue
                if through > cost and not has_queued:
                    keys[made], entries[made, 0] = through, nodes + position
                    made += 1
                    continue
                sums[node, 0] += frequency[edge]
                sums[node, 1] += frequency[edge] * through
                sums[node, 2] += frequency[edge] * onward
                other[edge], latest[node], combined = latest[node], edge, sums[node, 0]
                waited = wait_cost * counted_headway(combined, rare_headway, rare_share)
                through, onward = max(waited + sums[node, 1] / combined, key), sums[node, 2] / combined
                if through >= label[node, 0]:
                    continue
            label[node, 0], label[node, 1], choice[node] = through, onward, edge
            keys[made], entries[made, 0] = through, node
            made += 1

    taken = np.zeros(len(entering) // 8 + 1, np.uint8)
    for edge in choice:
        while edge != _NONE:
            taken[edge >> _THREE] |= _ONE << (edge & _SEVEN)
            edge = other[edge] if edge < len(other) else _NONE
    return label, taken


@kernel
def trace(web: Web, taken: Ints, ends: Ints) -> Ints:
    """The edges that travellers from the nodes `ends` use, each after all that follow it, a stop's side by side."""
    head, first = web.head, web.first_leaving
    seen, steps, count = np.zeros(len(first), np.uint8), np.empty(len(head) + 1, np.uint32), 0
    stack, resume, top = np.empty(len(first), np.uint32), np.empty(len(first), np.uint32), 0
    for end in ends:
        if seen[end]:
            continue
        node, edge, seen[end] = end, first[end], 1
        while True:
            if edge < first[node + _ONE]:
                onward = head[edge]
                if taken[edge >> _THREE] >> (edge & _SEVEN) & _ONE and not seen[onward]:
                    stack[top], resume[top], seen[onward] = node, edge, 1
                    node, edge = onward, first[onward]
                    top += 1
                else:
                    edge = np.uint32(edge + _ONE)
                continue
            for own in range(first[node], edge):
                steps[count] = own
                count += int(np.int64(taken[own >> _THREE] >> (own & _SEVEN) & _ONE))
            if not top:
                break
            top -= 1
            node, edge = stack[top], np.uint32(resume[top] + _ONE)
    return steps[:count].copy()
