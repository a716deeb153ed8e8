"""The walks to the first stop and from the last: a tree of shortest paths around each zone and site."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from aeq_transfer.arrays import Floats, Ints, in_blocks
from aeq_transfer.network.timetable.bundle import Bundle, Lists, edge_flows, end_sums, lists_of
from aeq_transfer.network.timetable.layout import Layout
from aeq_transfer.network.timetable.search import search, trace, web_of

LEAST_SAVING = 2.0
"""Minutes of walking that a leg must spare. Less is the way between the two stops of one street corner."""
_NEAREST = 40
"""The stops to which people may change from one that has rules."""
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
    direct: NDArray[np.float32]
    """[zones, roots] For access, the minutes of walking all the way; infinity if no leg could walk as far."""

    @property
    def stops(self) -> Lists:
        return self.trees.ends

    def sums(self, arc_values: Floats) -> Floats:
        """[arcs] to [walks]."""
        at_seeds = np.where(self.seed_arc < 0, 0.0, arc_values[self.seed_arc])
        return end_sums(self.trees, arc_values[self.edge_arc], 0.0, at_seeds)

    def arc_flows(self, walk_flows: Floats) -> Floats:
        """[walks] to [arcs]."""
        on_edges, _, at_seeds = edge_flows(self.trees, walk_flows)
        crossed = self.seed_arc >= 0
        arcs, flows = np.append(self.edge_arc, self.seed_arc[crossed]), np.append(on_edges, at_seeds[crossed])
        return np.bincount(arcs, flows, self.arcs).astype(float)

    def followed_by(self, other: "Walks") -> "Walks":
        """With the roots of other walks on the same web, and over the other's arcs."""
        trees = Bundle(self.trees.web, *map(Lists.followed_by, self.trees[1:], other.trees[1:]))
        seed_arc, direct = np.append(self.seed_arc, other.seed_arc), np.hstack([self.direct, other.direct])
        return Walks(trees, self.edge_arc, seed_arc, other.arcs, direct)

    def incidence(self) -> sparse.csr_array:
        """[walks, arcs] For roots whose seeds each have a gap."""
        web, seeds, steps, ends = self.trees
        seed_root, step_root, root = (
            len(web.first_leaving) * np.repeat(np.arange(len(own.first) - 1), np.diff(own.first))
            for own in (seeds, steps, ends)
        )
        # A node's step comes before its seed, which it has beaten.
        keys, first = np.unique(
            np.append(step_root + web.tail[steps.items], seed_root + seeds.items), return_index=True
        )
        arc = np.append(self.edge_arc[steps.items], self.seed_arc)[first]
        onward = np.append(web.head[steps.items].astype(int), np.full(len(seeds.items), -1))[first]
        walk, node = np.arange(len(root)), ends.items.astype(int)
        rows, columns = [walk[:0]], [walk[:0]]
        while len(walk):
            at = np.searchsorted(keys, root[walk] + node)
            rows.append(walk)
            columns.append(arc[at])
            walk, node = walk[onward[at] >= 0], onward[at][onward[at] >= 0]
        cells = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.ones(len(cells[0])), cells), shape=(len(root), self.arcs))


def access_walks(layout: Layout) -> Walks:
    """From zones."""
    walk, stops = layout.walk, len(layout.service.stops)
    zones = len(walk.zone_sources)
    seeds = np.arange(zones), stops + walk.zone_sources, np.full(zones, -1)
    walks = _grow(layout, _to_stops(layout), seeds, zones, targets=stops + walk.zone_targets)
    np.fill_diagonal(walks.direct, 0)
    return walks


def site_walks(layout: Layout) -> Walks:
    """From sites."""
    to_street, to_stop, arc = layout.gaps.site_to_street, layout.gaps.site_to_stop, layout.numbers
    stops = len(layout.service.stops)
    root, node = np.append(to_street.start, to_stop.start), np.append(stops + to_street.end, to_stop.end)
    seeds = root, node, np.append(arc["site_to_street"], arc["site_to_stop"])
    return _grow(layout, _to_stops(layout), seeds, len(layout.sites), targets=stops + layout.walk.zone_targets)


def change_walks(layout: Layout, stops: Ints) -> Walks:
    """From these stops, in order, to the nearest others."""
    gap = layout.gaps.stop_to_street
    own = np.isin(gap.start, stops)
    root, node = np.searchsorted(stops, gap.start[own]), len(layout.service.stops) + gap.end[own]
    return _grow(layout, _to_stops(layout), (root, node, layout.numbers["stop_to_street"][own]), len(stops), _NEAREST)


def egress_walks(layout: Layout) -> Walks:
    """To zones."""
    walk, gap, arc, stops = layout.walk, layout.gaps.stop_to_street, layout.numbers, len(layout.service.stops)
    tail, head = np.append(stops + walk.tail, gap.start), stops + np.append(walk.head, gap.end)
    zones = len(walk.zone_targets)
    seeds = np.arange(zones), stops + walk.zone_targets, np.full(zones, -1)
    return _grow(layout, (tail, head, np.append(arc["street"], arc["stop_to_street"])), seeds, zones)


def _to_stops(layout: Layout) -> tuple[Ints, Ints, Ints]:
    """Trees lead to their root, so those of walks to stops are grown with the streets reversed."""
    walk, gap, arc, stops = layout.walk, layout.gaps.street_to_stop, layout.numbers, len(layout.service.stops)
    tail, head = np.append(stops + walk.head, gap.end), stops + np.append(walk.tail, gap.start)
    return tail, head, np.append(arc["street"], arc["street_to_stop"])


def _grow(
    layout: Layout,
    edges: tuple[Ints, Ints, Ints],
    seeds: tuple[Ints, Ints, Ints],
    roots: int,
    nearest: int | None = None,
    targets: Ints | None = None,
) -> Walks:
    """`edges` are tails, heads and arcs; `seeds` are roots, nodes and arcs. `direct` has the minutes to `targets`."""
    time, stops = layout.arcs.time, len(layout.service.stops)
    web, order = web_of(stops + layout.walk.nodes, *edges[:2])
    root, node, seed_arc = (column[np.argsort(seeds[0], kind="stable")] for column in seeds)
    starts, edge_arc = Lists(node.astype(np.uint32), np.searchsorted(root, np.arange(roots + 1))), edges[2][order]
    edge_time, seed_time = (
        np.column_stack([own, own]) for own in (time[edge_arc[web.entering]], (seed_arc >= 0) * time[seed_arc])
    )
    limit = (layout.settings.costs.max_walk or np.inf) + _ROUNDING
    reach, targets = (limit, root[:0]) if targets is None else (2 * limit + LEAST_SAVING, targets)
    direct = np.empty((len(targets), roots), np.float32)

    def tree(root: int) -> tuple[Ints, Ints]:
        own = slice(starts.first[root], starts.first[root + 1])
        labels, taken = search(web, edge_time, 0.0, starts.items[own], seed_time[own], np.zeros(0), reach)
        minutes = labels[:, 0]
        direct[:, root] = minutes[targets]
        ends = np.flatnonzero(minutes[:stops] < limit).astype(np.uint32)
        if nearest is not None:
            ends = ends[np.argsort(minutes[ends], kind="stable")[:nearest]]
        return trace(web, taken, ends), ends

    blocks = in_blocks(lambda first, stop: [tree(root) for root in range(first, stop)], roots)
    steps, ends = (lists_of([tree[part] for block in blocks for tree in block]) for part in (0, 1))
    return Walks(Bundle(web, starts, steps, ends), edge_arc, seed_arc, len(time), direct)
