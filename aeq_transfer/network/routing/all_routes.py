"""Every loop-free route of a small network."""

import numpy as np
from scipy import sparse

from aeq_transfer.arrays import Floats, Ints, kernel
from aeq_transfer.errors import InputError
from aeq_transfer.network.legs import Graph, RouteSet
from aeq_transfer.network.routing.router import PathRouter
from aeq_transfer.network.routing.trees import RouteTrees, Trees, merge_runs, plant

MOST_PATHS = 5_000_000
_FEW_PATHS = 1000
"""Tried first, since so small a call needs no compiling."""


class AllRouter(PathRouter):
    """A `Router` for `routes = "all"`. `name` is the layer, for the message when there are too many."""

    def __init__(self, graph: Graph, size: Floats, name: str) -> None:
        super().__init__(graph, size)
        self.name = name

    def routes(self, rounds: list[Floats], most: int, allowed: Ints | None = None) -> RouteSet:
        graph, trees, room = self.graph, [], MOST_PATHS
        (first, _, head, arcs), place = graph.star(), graph.place.astype(np.int64)
        for origin, source in enumerate(graph.sources.tolist()):
            for most_paths in (min(_FEW_PATHS, room), room) if source >= 0 else (1,):
                parent, arc, node = _loop_free_paths(first, head, arcs, place, max(source, 0), most_paths)
                if len(parent) < most_paths:
                    break
            if (room := room - len(parent)) <= 0:
                raise InputError(
                    f'choice.routes = "all" is for small networks, and the {self.name} layer has more than '
                    f"{MOST_PATHS:,} loop-free paths. Set choice.routes to a number, such as 5."
                )
            ending = [np.flatnonzero((node == end) & (source >= 0)) for end in graph.ends(origin)]
            target = np.repeat(np.arange(len(ending), dtype=np.uint32), [len(nodes) for nodes in ending])
            parent, arc, end = (part.astype(np.uint32) for part in (parent, arc, np.concatenate(ending)))
            merged = merge_runs(parent, arc, end)
            trees.append(Trees(np.array([[len(merged[0]), len(end)]]), *merged, target, np.ones(len(end))))
        shape = len(graph.sources), len(graph.targets)
        planting = plant(lambda origins: [trees[origin] for origin in origins], len(trees))
        return RouteTrees.of(shape, sparse.eye_array(len(self.size), format="csr"), planting)


@kernel
def _loop_free_paths(
    first: Ints, head: Ints, arc: Ints, place: Ints, source: int, room: int
) -> tuple[Ints, Ints, Ints]:
    """A depth-first tree of at most `room` paths: the parent, last arc and last node of each."""
    parent, last_arc, node = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int32)
    next_edge, visited = np.empty(room, np.int64), np.zeros(place.max() + 1, np.bool_)
    parent[0], last_arc[0], node[0], next_edge[0], visited[place[source]] = 0, 0, source, first[source], True
    at, count = 0, 1
    while count < room:
        edge = next_edge[at]
        if edge == first[node[at] + 1]:
            if at == 0:
                break
            visited[place[node[at]]] = False
            at = parent[at]
            continue
        next_edge[at] += 1
        if not visited[place[head[edge]]]:
            visited[place[head[edge]]] = True
            parent[count], last_arc[count], node[count], next_edge[count] = at, arc[edge], head[edge], first[head[edge]]
            at, count = count, count + 1
    return parent[:count], last_arc[:count], node[:count]
