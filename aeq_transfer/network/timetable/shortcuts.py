"""Street nodes that are not worth a search's time, replaced by edges that lead past them."""

import numpy as np
from scipy import sparse

from aeq_transfer.arrays import Bools, Floats, Ints

_MORE_EDGES = 3
"""The most by which taking out one node may add to the edges."""
_WORTH_A_ROUND = 0.01
"""The share of all nodes that must be ready to go."""


def past_streets(
    tail: Ints, head: Ints, incidence: sparse.csr_array, costs: Floats, first_street: int
) -> tuple[Ints, Ints, sparse.csr_array]:
    """The same walks, with fewer of the nodes from `first_street` on. Of two between the same nodes the cheaper stays,
    since walking never gets crowded. The nodes that are left are numbered afresh.
    """
    nodes, cost = int(max(tail.max(initial=0), head.max(initial=0))) + 1, incidence @ costs
    # Spreads the nodes that go along a chain, where the order of their numbers would let only one go at a time.
    luck = np.random.default_rng(0).random(nodes)
    while True:
        ends = tail * nodes + head
        order = np.lexsort((cost, ends))
        order = order[(np.diff(ends[order], prepend=-1) != 0) & (tail != head)[order]]
        tail, head, cost, incidence = tail[order], head[order], cost[order], incidence[order]
        going = _going(tail, head, luck, first_street)
        if going.sum() <= _WORTH_A_ROUND * nodes:
            break
        into, kept = np.flatnonzero(going[head]), np.flatnonzero(~going[head] & ~going[tail])
        first, stop = (np.searchsorted(tail, head[into], side) for side in ("left", "right"))
        before = into.repeat(stop - first)
        after = np.arange(len(before)) + (stop - np.cumsum(stop - first)).repeat(stop - first)
        tail, head = np.append(tail[kept], tail[before]), np.append(head[kept], head[after])
        cost = np.append(cost[kept], cost[before] + cost[after])
        incidence = sparse.vstack([incidence[kept], incidence[before] + incidence[after]], format="csr")
    left = np.arange(nodes) < first_street
    left[tail] = left[head] = True
    number = np.cumsum(left) - 1
    return number[tail], number[head], incidence


def _going(tail: Ints, head: Ints, luck: Floats, first_street: int) -> Bools:
    """[nodes] Those to take out next, no two of them neighbours."""
    nodes = len(luck)
    leaving, entering = np.bincount(tail, minlength=nodes), np.bincount(head, minlength=nodes)
    two_way = np.bincount(tail[np.isin(tail * nodes + head, head * nodes + tail, assume_unique=True)], minlength=nodes)
    added = leaving * entering - two_way - leaving - entering
    going = (np.arange(nodes) >= first_street) & (leaving + entering > 0) & (added <= _MORE_EDGES)
    rank, both = added + luck, going[tail] & going[head]
    going[np.where(rank[tail] > rank[head], tail, head)[both]] = False
    return going
