"""The order of a contraction hierarchy's nodes, and its links: those of a sparse Cholesky factor."""

import numpy as np
from scipy import sparse

from aeq_transfer.arrays import Ints, kernel


def ranks_of(nodes: int, tail: Ints, head: Ints) -> Ints:
    """[nodes] Few links follow from this order, and neighbours are close in it, and so in memory."""
    rank = _minimum_degree(nodes, tail, head)
    return _postorder(*links_of(nodes, rank[tail], rank[head]))[rank]


def links_of(nodes: int, tail: Ints, head: Ints) -> tuple[Ints, Ints]:
    """[nodes + 1] Where each rank's links start, and [links] their higher ends. The edges are between ranks."""
    low, high = np.minimum(tail, head), np.maximum(tail, head)
    order = np.argsort(high)
    return _fill(np.searchsorted(high[order], np.arange(nodes + 1)), low[order])


def _minimum_degree(nodes: int, tail: Ints, head: Ints) -> Ints:
    """SuperLU's minimum-degree order, which it finds on the way to factorising a matrix of the graph's pattern."""
    pattern = sparse.csc_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))
    pattern = pattern + pattern.T
    matrix = sparse.csc_matrix(sparse.diags_array(pattern.sum(axis=0) + 1) - pattern)
    options = {"SymmetricMode": True}
    return sparse.linalg.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c.astype(np.int64)


@kernel
def _fill(first_lower: Ints, lower: Ints) -> tuple[Ints, Ints]:
    """From each rank's neighbours below it. Links are counted in one pass and listed in the next.

    A rank is linked to those neighbours, to the lowest rank that each of them is linked up to, and so on (Liu, 1986).
    """
    nodes = len(first_lower) - 1
    first, higher = np.zeros(nodes + 1, np.int64), np.zeros(0, np.uint32)
    for listing in range(2):
        parent, seen_by, count = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
        for upper in range(nodes):
            for edge in range(first_lower[upper], first_lower[upper + 1]):
                node = lower[edge]
                while node < upper and seen_by[node] < upper:
                    if listing:
                        higher[first[node] + count[node]] = upper
                    if count[node] == 0:
                        parent[node] = upper
                    count[node] += 1
                    seen_by[node], node = upper, parent[node]
        if not listing:
            for node in range(nodes):
                first[node + 1] = first[node] + count[node]
            higher = np.zeros(first[nodes], np.uint32)
    return first, higher


@kernel
def _postorder(first: Ints, higher: Ints) -> Ints:
    """New ranks with the same links, in which all that hang below a node come just before it."""
    nodes = len(first) - 1
    parent, size, free = np.zeros(nodes, np.int64), np.zeros(nodes + 1, np.int64), np.zeros(nodes + 1, np.int64)
    for node in range(nodes):
        parent[node] = higher[first[node]] if first[node] < first[node + 1] else nodes
        size[node] += 1
        size[parent[node]] += size[node]
    rank, free[nodes] = np.zeros(nodes, np.int64), nodes
    for node in range(nodes - 1, -1, -1):
        rank[node] = free[node] = free[parent[node]] - 1
        free[parent[node]] -= size[node]
    return rank
