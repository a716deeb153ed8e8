"""What can be reached from where in a directed graph."""

import numpy as np
from scipy import sparse

from aeq_transfer.arrays import Bools, Floats, Ints

_FEWEST_STREET_NODES = 8


def _adjacency(nodes: int, tail: Ints, head: Ints) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(nodes, nodes))


def reached(nodes: int, tail: Ints, head: Ints, starts: Ints) -> Bools:
    """[nodes] Whether some path leads there from one of `starts`. Swap `tail` and `head` for paths to them."""
    starts = starts[starts >= 0]
    graph = _adjacency(nodes + 1, np.append(tail, np.full(len(starts), nodes)), np.append(head, starts))
    found = np.zeros(nodes + 1, dtype=bool)
    found[sparse.csgraph.breadth_first_order(graph, nodes, return_predecessors=False)] = True
    return found[:nodes]


def piece_sizes(tail: Ints, head: Ints, metres: Floats, passable: Bools) -> tuple[Floats, bool]:
    """[places] The metres of arcs in each one's connected piece, and whether one can get anywhere within a piece.

    Real streets allow that. A schematic network, drawn only in the direction of travel, does not, and its pieces are
    then taken regardless of direction. A place that is on no arc, or is not `passable`, has a size of 0.
    """
    used = np.zeros_like(passable)
    used[tail] = used[head] = True
    used &= passable
    inner = passable[tail] & passable[head]
    graph = _adjacency(len(passable), tail[inner], head[inner])
    for connection in ("strong", "weak"):
        piece = sparse.csgraph.connected_components(graph, connection=connection)[1]
        nodes = np.bincount(piece, weights=used)
        if nodes.max(initial=0) >= _FEWEST_STREET_NODES:
            break
    inner &= piece[tail] == piece[head]
    # The nodes decide where links have no length.
    size = np.bincount(piece[tail[inner]], metres[inner], len(nodes)) + 1e-6 * nodes
    return used * size[piece], connection == "strong"
