"""Strategies or trees held fixed, one for each root, as a linear map from edges to the nodes where travellers enter.

Travellers enter at a root's `ends`, follow its `steps` and leave at its `seeds`. Waiting is counted in headways:
minutes of combined headway, summed over the stops on the way.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from aeq_transfer.arrays import Floats, Ints, in_blocks, kernel
from aeq_transfer.network.timetable.search import Web, counted_headway

Part = TypeVar("Part")

_STEPS_WORTH_THREADS = 1_000_000


class Lists(NamedTuple):
    """A list for each root, end to end."""

    items: Ints
    first: Ints
    """[roots + 1]"""


class Bundle(NamedTuple):
    web: Web
    seeds: Lists
    steps: Lists
    ends: Lists


def lists_of(lists: list[Ints]) -> Lists:
    items = np.concatenate([np.zeros(0, np.uint32), *lists], dtype=np.uint32)
    return Lists(items, np.cumsum([0, *map(len, lists)], dtype=np.int64))


def end_sums(
    bundle: Bundle, edge_values: Floats, headway_value: float = 0.0, seed_values: Floats | None = None
) -> Floats:
    """[ends] The expected sum of the values met on the way from each end."""
    at_seeds = np.zeros(len(bundle.seeds.items)) if seed_values is None else seed_values
    sums = np.empty(len(bundle.ends.items))
    _over_roots(bundle, lambda first, stop: _sum(bundle, edge_values, headway_value, at_seeds, sums, first, stop))
    return sums


def edge_flows(bundle: Bundle, end_flows: Floats) -> tuple[Floats, float, Floats]:
    """The transpose of `end_sums`: flows on edges, person-minutes of headway, and flows at seeds."""
    at_seeds = np.zeros(len(bundle.seeds.items))
    parts = _over_roots(bundle, lambda first, stop: _load(bundle, end_flows, at_seeds, first, stop))
    return sum((flows for flows, _ in parts[1:]), parts[0][0]), sum(headways for _, headways in parts), at_seeds


def _over_roots(bundle: Bundle, work: Callable[[int, int], Part]) -> list[Part]:
    roots = len(bundle.steps.first) - 1
    return in_blocks(work, roots) if len(bundle.steps.items) > _STEPS_WORTH_THREADS else [work(0, roots)]


@kernel
def _sum(
    bundle: Bundle, edge_values: Floats, headway_value: float, at_seeds: Floats, sums: Floats, first: int, stop: int
) -> None:
    (tail, head, frequency, _, first_entering, rare_headway, rare_share), seeds, steps, ends = bundle
    value = np.zeros(len(first_entering))
    for root in range(first, stop):
        for seed in range(seeds.first[root], seeds.first[root + 1]):
            value[seeds.items[seed]] = at_seeds[seed]
        waiting_at, weighted, combined = -1, 0.0, 0.0
        for edge in steps.items[steps.first[root] : steps.first[root + 1]][::-1]:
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


@kernel
def _load(bundle: Bundle, end_flows: Floats, at_seeds: Floats, first: int, stop: int) -> tuple[Floats, float]:
    (tail, head, frequency, _, first_entering, rare_headway, rare_share), seeds, steps, ends = bundle
    flows, present, headways = np.zeros(len(tail)), np.zeros(len(first_entering)), 0.0
    for root in range(first, stop):
        for end in range(ends.first[root], ends.first[root + 1]):
            present[ends.items[end]] += end_flows[end]
        edges = steps.items[steps.first[root] : steps.first[root + 1]]
        waiting_at, per_frequency = -1, 0.0
        for step, edge in enumerate(edges):
            node = tail[edge]
            flow, present[node] = present[node], 0.0
            if edge < len(frequency):
                if node != waiting_at:
                    combined, last = 0.0, step
                    while last < len(edges) and tail[edges[last]] == node:
                        combined += frequency[edges[last]]
                        last += 1
                    waiting_at, per_frequency = node, flow / combined
                    headways += flow * counted_headway(combined, rare_headway, rare_share)
                flow = per_frequency * frequency[edge]
            flows[edge] += flow
            present[head[edge]] += flow
        for seed in range(seeds.first[root], seeds.first[root + 1]):
            at_seeds[seed], present[seeds.items[seed]] = present[seeds.items[seed]], 0.0
    return flows, headways
