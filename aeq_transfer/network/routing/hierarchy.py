"""Least costs from many roots at once, on a customisable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016).

Nodes are ranked as for a sparse Cholesky factor, and its fill gives the shortcuts. Any least path then goes up the
ranks and down again, so one pass each way prices every node, with no queue and for many roots side by side.

Costs are whole multiples of one small unit, so that sums are exact. The trees thus owe nothing to the ranking: a node's
last edge is the first, in the graph's own order, that gives its least cost.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, Ints, kernel
from aeq_transfer.network.routing.ranking import links_of, ranks_of

_LANES, _FEW_NODES = 32, 2000
"""Roots that are searched together, to fill whole vector instructions; twice as many if the nodes are few."""
_STRIP = 64
_DEAREST = 1e9
"""Minutes. One wild overload must not make the grid too coarse for the other costs."""


class Seeds(NamedTuple):
    """Where the searches start. All are [seeds]."""

    lane: Ints
    rank: Ints
    cost: Floats
    edge: Ints
    """The last edge of a path that ends at the seed, or -1."""


@dataclass(frozen=True)
class Hierarchy:
    rank: Ints
    """[nodes]"""
    first: Ints
    """[nodes + 1] Where each rank's links start."""
    higher: Ints
    """[links] The higher end of each, in rising order."""
    slot: Ints
    """[edges] The link of each edge; counted from `len(higher)` for one that leads down."""
    tail: Ints
    """[edges] A rank, as is `head`."""
    head: Ints

    @classmethod
    def of(cls, nodes: int, tail: Ints, head: Ints) -> "Hierarchy":
        rank = ranks_of(nodes, tail, head)
        tail, head = rank[tail], rank[head]
        (first, higher), low, high = links_of(nodes, tail, head), np.minimum(tail, head), np.maximum(tail, head)
        link = np.searchsorted(np.repeat(np.arange(nodes), np.diff(first)) * nodes + higher, low * nodes + high)
        slot = np.where(low == high, 2 * len(higher), link + len(higher) * (tail > head))
        return cls(rank.astype(np.uint32), first.astype(np.uint32), higher, slot, tail, head)

    def batches(self, roots: int) -> list[Ints]:
        """They do not depend on the number of cores, so neither does the rounding of a sum over them."""
        lanes = _LANES * (2 if len(self.rank) < _FEW_NODES else 1)
        return [np.arange(first, min(first + lanes, roots)) for first in range(0, roots, lanes)]

    def priced(self, costs: Floats) -> "Prices":
        """`costs` [edges] are `exact`."""
        return Prices(costs, *_customise(self.first, self.higher, self.slot, costs))

    def star(self, backwards: bool) -> "Star":
        tail, head = (self.head, self.tail) if backwards else (self.tail, self.head)
        edge = np.argsort(head, kind="stable")
        first = np.searchsorted(head[edge], np.arange(len(self.rank) + 1)).astype(np.uint32)
        return Star(first, edge.astype(np.int32), tail[edge].astype(np.uint32))

    def least(self, prices: "Prices", seeds: Seeds, lanes: int, backwards: bool = False) -> Floats:
        """[ranks, lanes] Least costs from the seeds, or `backwards` to them."""
        up, down = (prices.down, prices.up) if backwards else (prices.up, prices.down)
        return _sweep(self.first, self.higher, up, down, *seeds[:3], lanes)

    def last_edges(self, star: "Star", costs: Floats, seeds: Seeds, reach: Floats, out: Ints) -> None:
        """Fills `out` [lanes, at least nodes] with the edge by which each rank is reached, or -1."""
        _last_edges(star.first, star.edge, star.tail_rank, costs, *seeds, reach, out)


class Prices(NamedTuple):
    costs: Floats
    """[edges]"""
    up: Floats
    """[links] The least cost from the lower end to the higher, by way of lower nodes."""
    down: Floats


class Star(NamedTuple):
    """Edges grouped by the rank that they enter, in the direction of a search."""

    first: Ints
    edge: Ints
    tail_rank: Ints


def exact(costs: Floats, chains: int) -> Floats:
    """Costs on a grid so coarse that no path's sum is rounded, and never zero, so that no tree can hold a loop.

    Single precision first drops the last digits, so that noise from the order of a sum cannot decide a tie. Only the
    first `chains` costs set the grid.
    """
    costs = np.minimum(costs, _DEAREST).astype(np.float32).astype(float)
    unit = 2.0 ** max(-34, np.frexp(costs[:chains].sum())[1] - 51)
    return np.maximum(np.round(costs / unit), 1) * unit


@kernel
def _customise(first: Ints, higher: Ints, slot: Ints, costs: Floats) -> tuple[Floats, Floats]:
    weights = np.empty(2 * len(higher) + 1)
    for position in range(len(weights)):
        weights[position] = np.inf
    for edge in range(len(slot)):
        weights[slot[edge]] = min(weights[slot[edge]], costs[edge])
    up, down = weights[: len(higher)], weights[len(higher) : 2 * len(higher)]
    for node in range(len(first) - 1):
        for one in range(first[node], first[node + 1]):
            link = first[higher[one]]
            for other in range(one + 1, first[node + 1]):
                while higher[link] != higher[other]:
                    link += np.uint32(1)
                up[link] = min(up[link], down[one] + up[other])
                down[link] = min(down[link], down[other] + up[one])
    return up, down


# The loops over lanes take three links at a time, repeating the last if need be, and write to a row of their own. In
# that form the compiler turns them into plain vector instructions, which are four times as fast.


@kernel
def _sweep(
    first: Ints, higher: Ints, up: Floats, down: Floats,
    seed_lane: Ints, seed_rank: Ints, seed_cost: Floats, lanes: int,
) -> Floats:  # fmt: skip
    nodes = len(first) - 1
    reach, found, best = np.empty((nodes, lanes)), np.zeros(nodes, np.bool_), np.empty(lanes)
    for node in range(nodes):
        for lane in range(lanes):
            reach[node, lane] = np.inf
    for seed in range(len(seed_lane)):
        own, lane = seed_rank[seed], seed_lane[seed]
        reach[own, lane], found[own] = min(reach[own, lane], seed_cost[seed]), True
    for node in range(nodes):
        if found[node]:
            for link in range(first[node], first[node + 1]):
                upper, cost = higher[link], up[link]
                if cost < np.inf:
                    found[upper] = True
                    for lane in range(lanes):
                        best[lane] = min(reach[upper, lane], reach[node, lane] + cost)
                    for lane in range(lanes):
                        reach[upper, lane] = best[lane]
    for node in range(nodes - 1, -1, -1):
        for lane in range(lanes):
            best[lane] = reach[node, lane]
        last = int(np.int64(first[node + 1])) - 1
        for one in range(np.int64(first[node]), last + 1, 3):
            two, three = min(one + 1, last), min(one + 2, last)
            a, b, c, to_a, to_b, to_c = higher[one], higher[two], higher[three], down[one], down[two], down[three]
            for lane in range(lanes):
                best[lane] = min(
                    min(best[lane], reach[a, lane] + to_a), min(reach[b, lane] + to_b, reach[c, lane] + to_c)
                )
        for lane in range(lanes):
            reach[node, lane] = best[lane]
    return reach


@kernel
def _last_edges(
    first: Ints, edge: Ints, tail_rank: Ints, costs: Floats,
    seed_lane: Ints, seed_rank: Ints, seed_cost: Floats, seed_edge: Ints, reach: Floats, out: Ints,
) -> None:  # fmt: skip
    """`out` is filled a strip of nodes at a time, since writing to each lane's row in turn is slow."""
    nodes, lanes = reach.shape
    last, strip = np.empty(lanes), np.empty((_STRIP, lanes), np.int32)
    for start in range(0, nodes, _STRIP):
        width = min(_STRIP, nodes - start)
        for step in range(width):
            own, lowest = np.uint32(start + step), int(np.int64(first[start + step]))
            for lane in range(lanes):
                last[lane] = -1.0
            for one in range(np.int64(first[start + step + 1]) - 1, lowest - 1, -3):
                two, three = max(one - 1, lowest), max(one - 2, lowest)
                a, b, c = tail_rank[one], tail_rank[two], tail_rank[three]
                by_a, by_b, by_c = float(edge[one]), float(edge[two]), float(edge[three])
                to_a, to_b, to_c = costs[edge[one]], costs[edge[two]], costs[edge[three]]
                for lane in range(lanes):
                    here = reach[own, lane]  # Where there is no path, the differences are NaN.
                    way = by_a if here - reach[a, lane] == to_a else last[lane]
                    way = by_b if here - reach[b, lane] == to_b else way
                    last[lane] = by_c if here - reach[c, lane] == to_c else way
            for lane in range(lanes):
                strip[step, lane] = np.int32(last[lane])
        for lane in range(lanes):
            row = out[lane, start:]
            for step in range(width):
                row[step] = strip[step, lane]
    for seed in range(len(seed_lane) - 1, -1, -1):
        if reach[seed_rank[seed], seed_lane[seed]] == seed_cost[seed]:
            out[seed_lane[seed], seed_rank[seed]] = seed_edge[seed]
