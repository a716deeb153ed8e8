"""A leg's graph without the nodes that lie along a street, so that searches and routes go from junction to junction.

Sites are left out too, and hang on by their approaches. So neither they nor extra nodes change the chains.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.legs import Graph


@dataclass(frozen=True)
class Chains:
    """The edges are the chains, and then the approaches: the ways from a junction to a site."""

    junctions: int
    tail: Ints
    """[edges]"""
    head: Ints
    """[chains]"""
    site: Ints
    """[approaches] In rising order."""
    arcs: sparse.csr_array
    """[edges, arcs] What each is made of."""
    street: Ints
    """[edges] Equal for the edges that are copies of each other, as walks before and after a ride are."""
    sources: Ints
    """[origins] Junctions, or -1."""
    targets: Ints
    """[zones]"""
    home: Ints
    """[origins] The zone at each origin's own place, or -1."""

    def renumbered(self, number: Ints) -> "Chains":
        """With a new `number` [junctions] for each junction."""
        new = np.append(number.astype(np.int64), -1)
        return replace(
            self, tail=new[self.tail], head=new[self.head], sources=new[self.sources], targets=new[self.targets]
        )


def contract(graph: Graph, size: Floats) -> Chains:
    """`size` [arcs] orders parallel chains."""
    zones = len(graph.targets) - graph.sites
    kept = np.zeros(graph.nodes + 1, dtype=bool)  # The last stands for -1.
    kept[graph.sources] = kept[graph.targets[:zones]] = True
    is_end = np.isin(np.arange(graph.nodes), graph.targets[zones:]) & ~kept[:-1]
    is_end[graph.tail] = False
    inner = np.flatnonzero(~is_end[graph.head] & (graph.tail != graph.head))
    tail, head = graph.tail[inner], graph.head[inner]
    onward, junction = _ways_on(graph, tail, head, kept[:-1])
    junction &= ~is_end
    number = np.append(np.cumsum(junction) - 1, -1)

    first = np.flatnonzero(junction[tail])
    chain, previous, last = np.full(len(inner), -1), np.full(len(inner), -1), first.copy()
    edges: Ints = first
    growing = np.arange(len(first))
    while len(edges):
        chain[edges], last[growing] = growing, edges
        goes_on = ~junction[head[edges]]
        edges, growing = edges[goes_on], growing[goes_on]
        previous[onward[edges]] = edges
        edges = onward[edges]
    member, arc = np.flatnonzero(chain >= 0), graph.arc[inner]
    sizes = np.bincount(chain[member], size[arc[member]], len(first)).astype(np.float32)
    order = np.lexsort((sizes, tail[first], head[last]))
    rows, columns = [np.argsort(order)[chain[member]]], [arc[member]]

    entering = sparse.csr_array((np.ones(len(graph.head)), (graph.head, np.arange(len(graph.head)))), _shape(graph))
    position = np.full(len(graph.head), -1)
    position[inner[member]] = member

    def ways_to(node: int) -> list[tuple[int, list[int]]]:
        """The junctions next before a node, each with the arcs from there."""
        if junction[node]:
            return [(node, [])]
        edges, ways = entering.indices[entering.indptr[node] : entering.indptr[node + 1]], []
        if is_end[node]:
            return [(start, [*way, graph.arc[edge]]) for edge in edges for start, way in ways_to(graph.tail[edge])]
        for edge in position[edges][position[edges] >= 0]:
            steps = [edge]
            while previous[steps[-1]] >= 0:
                steps.append(previous[steps[-1]])
            ways.append((tail[steps[-1]], arc[steps].tolist()))
        return ways

    source_at = {graph.place[node]: node for node in graph.sources if node >= 0 and graph.stay}
    sites: list[int] = []
    starts = []
    for site, node in enumerate(graph.targets[zones:]):
        ways = ways_to(node) if node >= 0 else []
        if node >= 0 and (source := source_at.get(graph.place[node], node)) != node:
            ways.append((source, []))  # At a blocked centroid.
        for start, way in ways:
            rows.append(np.full(len(way), len(first) + len(sites)))
            columns.append(np.array(way, dtype=int))
            sites.append(site)
            starts.append(start)

    row, column = np.concatenate(rows), np.concatenate(columns)
    zone_at = {graph.place[node]: zone for zone, node in enumerate(graph.targets[:zones]) if node >= 0}
    return Chains(
        junctions=int(junction.sum()),
        tail=number[np.append(tail[first[order]], np.array(starts, dtype=int))],
        head=number[head[last[order]]],
        site=np.array(sites, dtype=int),
        arcs=sparse.csr_array((np.ones(len(row)), (row, column)), shape=(len(first) + len(sites), len(size))),
        street=np.append(pd.factorize(arc[first[order]])[0], len(first) + np.arange(len(sites))).astype(np.uint32),
        sources=number[graph.sources],
        targets=number[graph.targets[:zones]],
        home=np.array([zone_at.get(graph.place[node], -1) if node >= 0 else -1 for node in graph.sources], dtype=int),
    )


def _shape(graph: Graph) -> tuple[int, int]:
    return graph.nodes, len(graph.head)


def _ways_on(graph: Graph, tail: Ints, head: Ints, kept: Bools) -> tuple[Ints, Bools]:
    """[edges] The edge that follows each, where its head is no junction; and [nodes] the junctions.

    A node lies along a street if it has just two neighbours, and each way in leads on to the other one.
    """
    # A centroid's two nodes are one neighbour. Those before and after a ride are two.
    who = graph.place if graph.stay else np.arange(graph.nodes)
    edges = np.arange(len(tail))
    (ins, from_low, from_high), (outs, to_low, to_high) = (
        _neighbours(graph.nodes, here, who[there]) for here, there in ((head, tail), (tail, head))
    )
    one_way = (ins == 1) & (outs == 1) & (from_low != to_low)
    two_way = (ins == 2) & (outs == 2) & (from_low == to_low) & (from_high == to_high) & (to_low != to_high)
    junction = kept | ~(one_way | two_way) & (ins + outs > 0)
    junction = np.isin(graph.place, graph.place[junction])
    low_way, high_way = np.full((2, graph.nodes), -1)
    for way, neighbour in ((low_way, to_low), (high_way, to_high)):
        chosen = who[head] == neighbour[tail]
        way[tail[chosen]] = edges[chosen]
    return np.where(who[tail] == to_low[head], high_way[head], low_way[head]), junction


def _neighbours(nodes: int, here: Ints, there: Ints) -> tuple[Ints, Ints, Ints]:
    """[nodes] How many each has, and the lowest and highest."""
    low, high = np.full(nodes, np.iinfo(np.int64).max), np.full(nodes, -1)
    np.minimum.at(low, here, there)
    np.maximum.at(high, here, there)
    return np.bincount(here, minlength=nodes), low, high
