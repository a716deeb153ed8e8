"""Strategies or trees held fixed, one for each root, as a linear map from edges to the nodes where travellers enter.

Travellers enter at a root's `ends`, follow its `steps` from last to first and leave at its `seeds`. Waiting is counted
in headways: minutes of combined headway, summed over the stops on the way.
"""

from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, Ints, kernel
from aeq_transfer.network.timetable.search import Web, counted_headway


class Lists(NamedTuple):
    """A list for each root, end to end."""

    items: Ints
    first: Ints
    """[roots + 1]"""

    def span(self, roots: range) -> slice:
        return slice(self.first[roots.start], self.first[roots.stop])

    def followed_by(self, other: "Lists") -> "Lists":
        return Lists(np.append(self.items, other.items), np.append(self.first, self.first[-1] + other.first[1:]))

    def of(self, roots: range) -> "Lists":
        return Lists(self.items[self.span(roots)], self.first[roots.start : roots.stop + 1] - self.first[roots.start])


class Bundle(NamedTuple):
    web: Web
    seeds: Lists
    steps: Lists
    ends: Lists


def lists_of(lists: list[Ints]) -> Lists:
    items = np.concatenate([np.zeros(0, np.uint32), *lists], dtype=np.uint32)
    return Lists(items, np.cumsum([0, *map(len, lists)], dtype=np.int64))


@kernel
def end_sums(bundle: Bundle, edge_values: Floats, headway_value: float, at_seeds: Floats) -> Floats:
    """[ends] The expected sum of the values met on the way from each end; infinity if it has no way."""
    (tail, head, frequency, first, _, _, _, rare_headway, rare_share), seeds, steps, ends = bundle
    value, sums = np.empty(len(first)), np.empty(len(ends.items))
    for root in range(len(steps.first) - 1):
        for end in range(ends.first[root], ends.first[root + 1]):
            value[ends.items[end]] = np.inf
        for seed in range(seeds.first[root], seeds.first[root + 1]):
            value[seeds.items[seed]] = at_seeds[seed]
        waiting_at, weighted, combined = -1, 0.0, 0.0
        for edge in steps.items[steps.first[root] : steps.first[root + 1]]:
            node, onward = tail[edge], edge_values[edge] + value[head[edge]]
            if edge < len(frequency):
                if node != waiting_at:
                    waiting_at, weighted, combined = node, 0.0, 0.0
                weighted += frequency[edge] * onward
                combined += frequency[edge]
                onward = weighted / combined + headway_value * counted_headway(combined, rare_headway, rare_share)
            value[node] = onward
        for end in range(ends.first[root], ends.first[root + 1]):
            sums[end] = value[ends.items[end]]
    return sums


@kernel
def edge_flows(bundle: Bundle, end_flows: Floats) -> tuple[Floats, float, Floats]:
    """The transpose of `end_sums`: flows on edges, person-minutes of headway, and flows at seeds."""
    (tail, head, frequency, first, _, _, _, rare_headway, rare_share), seeds, steps, ends = bundle
    flows, present, at_seeds, headways = np.zeros(len(tail)), np.zeros(len(first)), np.zeros(len(seeds.items)), 0.0
    for root in range(len(steps.first) - 1):
        for end in range(ends.first[root], ends.first[root + 1]):
            present[ends.items[end]] += end_flows[end]
        edges = steps.items[steps.first[root] : steps.first[root + 1]]
        waiting_at, per_frequency = -1, 0.0
        for step in range(len(edges) - 1, -1, -1):
            edge = edges[step]
            node = tail[edge]
            flow, present[node] = present[node], 0.0
            if edge < len(frequency):
                if node != waiting_at:
                    combined, last = 0.0, step
                    while last >= 0 and tail[edges[last]] == node:
                        combined += frequency[edges[last]]
                        last -= 1
                    waiting_at, per_frequency = node, flow / combined
                    headways += flow * counted_headway(combined, rare_headway, rare_share)
                flow = per_frequency * frequency[edge]
            flows[edge] += flow
            present[head[edge]] += flow
        for seed in range(seeds.first[root], seeds.first[root + 1]):
            at_seeds[seed], present[seeds.items[seed]] = present[seeds.items[seed]], 0.0
    return flows, headways, at_seeds
