"""The walks to the first stop and from the last: a tree of shortest paths around each zone and site."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats, Ints, in_blocks
from aeq_transfer.network.timetable.bundle import Bundle, Lists, edge_flows, end_sums, lists_of
from aeq_transfer.network.timetable.layout import Layout
from aeq_transfer.network.timetable.search import Web, prune, search, web_of

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Walks:
    """One walk for each root and each stop within its reach, as a linear map between arcs and walks."""

    trees: Bundle
    """Its first nodes are the stops, so its ends are the stop of each walk."""
    edge_arc: Ints
    seed_arc: Ints
    """[seeds] The gap between a root and its seed, or -1."""
    arcs: int

    @property
    def stops(self) -> Lists:
        return self.trees.ends

    def sums(self, arc_values: Floats) -> Floats:
        """[arcs] to [walks]."""
        at_seeds = np.where(self.seed_arc < 0, 0.0, arc_values[self.seed_arc])
        return end_sums(self.trees, arc_values[self.edge_arc], seed_values=at_seeds)

    def arc_flows(self, walk_flows: Floats) -> Floats:
        """[walks] to [arcs]."""
        on_edges, _, at_seeds = edge_flows(self.trees, walk_flows)
        crossed = self.seed_arc >= 0
        arcs, flows = np.append(self.edge_arc, self.seed_arc[crossed]), np.append(on_edges, at_seeds[crossed])
        return np.bincount(arcs, flows, self.arcs).astype(float)


def access_walks(layout: Layout) -> Walks:
    """From zones, then sites. Trees lead to their root, so these are grown with the streets reversed."""
    walk, gaps, arc, stops = layout.walk, layout.gaps, layout.numbers, len(layout.service.stops)
    tail, head = np.append(stops + walk.head, gaps.street_to_stop.end), np.append(walk.tail, gaps.street_to_stop.start)
    zones = len(walk.zone_sources)
    root = np.concatenate([np.arange(zones), zones + gaps.site_to_street.start, zones + gaps.site_to_stop.start])
    node = np.concatenate([stops + walk.zone_sources, stops + gaps.site_to_street.end, gaps.site_to_stop.end])
    seed_arc = np.concatenate([np.full(zones, -1), arc["site_to_street"], arc["site_to_stop"]])
    order = np.argsort(root, kind="stable")
    seeds = Lists(node[order].astype(np.uint32), np.searchsorted(root[order], np.arange(zones + len(layout.sites) + 1)))
    web = web_of(stops + walk.nodes, tail, stops + head)
    return _grow(layout, web, np.append(arc["street"], arc["street_to_stop"]), seeds, seed_arc[order])


def egress_walks(layout: Layout) -> Walks:
    """To zones."""
    walk, gap, arc, stops = layout.walk, layout.gaps.stop_to_street, layout.numbers, len(layout.service.stops)
    web = web_of(stops + walk.nodes, np.append(stops + walk.tail, gap.start), stops + np.append(walk.head, gap.end))
    zones = len(walk.zone_targets)
    seeds = Lists((stops + walk.zone_targets).astype(np.uint32), np.arange(zones + 1, dtype=np.int64))
    return _grow(layout, web, np.append(arc["street"], arc["stop_to_street"]), seeds, np.full(zones, -1))


def _grow(layout: Layout, web: Web, edge_arc: Ints, seeds: Lists, seed_arc: Ints) -> Walks:
    time, stops = layout.arcs.time, len(layout.service.stops)
    edge_time, seed_time = time[edge_arc], np.where(seed_arc < 0, 0.0, time[seed_arc])
    limit = (layout.settings.costs.max_walk or np.inf) + _ROUNDING

    def tree(root: int) -> tuple[Ints, Ints]:
        own = slice(seeds.first[root], seeds.first[root + 1])
        labels = search(web, edge_time, 0.0, seeds.items[own], seed_time[own], limit)
        ends = np.flatnonzero(labels.cost[:stops] < limit).astype(np.uint32)
        return prune(web, labels, ends), ends

    blocks = in_blocks(lambda first, stop: [tree(root) for root in range(first, stop)], len(seeds.first) - 1)
    steps, ends = (lists_of([tree[part] for block in blocks for tree in block]) for part in (0, 1))
    return Walks(Bundle(web, seeds, steps, ends), edge_arc, seed_arc, len(time))
