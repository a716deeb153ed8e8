"""Shortest paths on a leg's graph."""

import numpy as np

from aeq_transfer.arrays import Floats, Ints, in_blocks, kernel
from aeq_transfer.network.legs import Graph, RouteSet
from aeq_transfer.network.routes_generated import best_routes
from aeq_transfer.network.routes_tree import RouteTrees, Tree, empty_tree


class PathRouter:
    """A `Router` whose route sets are merged from shortest-path trees. `size` [arcs] measures how routes overlap."""

    def __init__(self, graph: Graph, size: Floats) -> None:
        self.graph = graph
        self.size = np.asarray(size, float)
        self.first, self.tail, self.head, self.arc = graph.star()

    def assign(self, costs: Floats, trips: Floats | None = None) -> tuple[Floats, Floats]:
        graph, edge_costs = self.graph, costs[self.arc]
        least = np.full((len(graph.sources), len(graph.targets)), np.inf)

        def assign_block(first: int, stop: int) -> Floats:
            flows = np.zeros(len(costs))
            for origin in range(first, stop):
                if graph.sources[origin] < 0:
                    continue
                reach, last_edge, order = _search(self.first, self.head, edge_costs, int(graph.sources[origin]))
                ends = graph.ends(origin)
                least[origin] = np.where(ends >= 0, reach[ends], np.inf)
                if trips is not None:
                    _load(self.tail, self.arc, last_edge, order, ends, np.ascontiguousarray(trips[origin]), flows)
            return flows

        return least, np.sum(in_blocks(assign_block, len(graph.sources)), axis=0)

    def routes(self, rounds: list[Floats], most: int) -> RouteSet:
        edge_costs = [costs[self.arc] for costs in rounds]

        def tree_of(origin: int) -> Tree:
            if (source := int(self.graph.sources[origin])) < 0:
                return empty_tree()
            last_edges = np.stack([_search(self.first, self.head, costs, source)[1] for costs in edge_costs])
            ends = self.graph.ends(origin)
            return best_routes(self.tail, self.arc, last_edges, source, ends, rounds[-1], self.size, most)

        blocks = in_blocks(lambda first, stop: [tree_of(o) for o in range(first, stop)], len(self.graph.sources))
        return RouteTrees.join([tree for block in blocks for tree in block], len(self.graph.targets), len(self.size))


@kernel
def _search(first: Ints, head: Ints, costs: Floats, source: int) -> tuple[Floats, Ints, Ints]:
    """Dijkstra's method. Gives each node's cost and last edge (or -1), and the nodes in the order reached.

    SciPy's is no use here: it adds parallel edges up, and gives neither edges nor the order.
    """
    nodes = len(first) - 1
    reach, last_edge, order = np.full(nodes, np.inf), np.full(nodes, -1, np.int32), np.empty(nodes, np.uint32)
    keys, items = np.empty(len(head) + 3), np.empty(len(head) + 3, np.uint32)  # a binary heap, from position 1
    one = np.uint64(1)
    reach[source], keys[1], items[1], size, reached = 0.0, 0.0, source, one, 0
    while size:
        cost, node = keys[1], items[1]
        key, item = keys[size], items[size]
        keys[size] = np.inf
        size -= one
        hole, child = one, one + one
        while child <= size:
            child += np.uint64(keys[child + one] < keys[child])
            if keys[child] >= key:
                break
            keys[hole], items[hole] = keys[child], items[child]
            hole, child = child, child + child
        keys[hole], items[hole] = key, item
        if cost > reach[node]:
            continue
        order[reached] = node
        reached += 1
        for edge in range(first[node], first[node + one]):
            key, item = cost + costs[edge], head[edge]
            if key < reach[item]:
                reach[item], last_edge[item] = key, edge
                size += one
                hole = size
                while hole > one and keys[hole >> one] > key:
                    keys[hole], items[hole] = keys[hole >> one], items[hole >> one]
                    hole >>= one
                keys[hole], items[hole] = key, item
    return reach, last_edge, order[:reached]


@kernel
def _load(tail: Ints, arc: Ints, last_edge: Ints, order: Ints, ends: Ints, trips: Floats, flows: Floats) -> None:
    through = np.zeros(len(last_edge))
    for target in range(len(ends)):
        if ends[target] >= 0:
            through[ends[target]] += trips[target]
    for node in order[:0:-1]:
        if through[node] != 0:
            flows[arc[last_edge[node]]] += through[node]
            through[tail[last_edge[node]]] += through[node]
