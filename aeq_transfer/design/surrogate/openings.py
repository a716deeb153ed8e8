"""What each closed site would gain if it alone were opened. Many are valued at once, each on a few of its own trips."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.surrogate.catchments import picks, reach
from aeq_transfer.design.surrogate.choice import TINY, LocalTrips
from aeq_transfer.design.surrogate.curves import Curves
from aeq_transfer.design.surrogate.local import LocalEquilibrium
from aeq_transfer.design.surrogate.neighbourhood import ALIKE, LocalOverlap
from aeq_transfer.design.surrogate.sample import KINDS, Groups, Sample

GROUPS = 128
BATCH = 128
PASS_NUMBERS = 100_000
"""Sites times groups in one pass over the sample, so that it stays in the processor's cache."""
MOST_ALIKE = 4


def openings(sample: Sample, sites: Ints, capacity: Floats, revenue_value: float) -> Iterator[Curves]:
    """In batches, with a `capacity` [N] for each. A curve's `value` is the mean for all its spaces, not the last's."""
    for kind in np.unique(sample.state.kind[sites]):
        own = sites[sample.state.kind[sites] == kind]
        for first in range(0, len(own), BATCH):
            yield _open(sample, own[first : first + BATCH], capacity, revenue_value)


def _open(sample: Sample, sites: Ints, capacity: Floats, revenue_value: float) -> Curves:
    groups, at = _own_groups(sample, sites), sites[None]
    size, fee, none = capacity[at.T], sample.sites.fee[at.T], np.zeros((len(sites), 1))
    local = LocalTrips(sample, at.T, groups, sample.costs(at, groups), sample.values(at, groups))
    closed, _ = LocalEquilibrium(local, none, fee, none, none, 1).valued(0)
    overlap, groups = _overlapping(sample, sites, capacity, groups)
    found = LocalEquilibrium(replace(local, groups=groups), size, fee, overlap, none, 0.05)
    gain, curves = found.valued(revenue_value)
    mean = (gain - closed) / np.maximum(curves.use, TINY) - revenue_value * curves.fee
    return replace(curves, value=np.where(curves.use > 1e-6, mean, 0))


def _own_groups(sample: Sample, sites: Ints) -> Groups:
    """[B, G]"""
    count = len(sample.promise)
    if count <= 2 * GROUPS:
        return sample.groups.take(np.tile(np.arange(count), (len(sites), 1)))
    index, weights = np.empty((len(sites), GROUPS), np.int64), np.empty((len(sites), GROUPS))
    height = 1 + PASS_NUMBERS // count
    for rows in (slice(first, first + height) for first in range(0, len(sites), height)):
        amounts = reach(sample, sites[rows], sample.groups)
        index[rows] = picks(amounts, GROUPS)
        own = np.maximum(np.take_along_axis(amounts, index[rows], 1), 1e-300)
        weights[rows] = amounts.sum(1, keepdims=True) / (GROUPS * own)
    return sample.groups.take(index).weighted(weights)


def _overlapping(sample: Sample, sites: Ints, capacity: Floats, groups: Groups) -> tuple[Floats, Groups]:
    """[B, 1] Each new site's minutes of overlap, and the groups once the open sites most like it have theirs."""
    own, state = np.zeros((len(sites), 1)), sample.state
    rivals = np.flatnonzero((state.kind == state.kind[sites[0]]) & (sample.sites.room(state.capacity) > 0))
    if sample.sites.overlap is None or not len(rivals):
        return own, groups
    changes = np.zeros((len(sites), len(rivals)))
    for number in np.flatnonzero(sample.sites.overlap.legs[np.ix_(sites, rivals)].max(1) > ALIKE):
        site = sites[number, None]
        change = LocalOverlap(sample, site).change(capacity[site], sample.sites.fee[site])
        own[number], changes[number] = change[site], change[rivals]
    most = np.argsort(-np.abs(changes), 1)[:, :MOST_ALIKE]
    at, added, scale = rivals[most].T, np.take_along_axis(changes, most, 1).T[..., None], sample.scales.route
    row, costs, values = KINDS + state.kind[sites[0]], groups.costs.copy(), groups.values.copy()
    saving = np.minimum(costs[row], 1e9) - sample.costs(at, groups) - sample.solved_minutes(at, groups)
    moved = np.exp(np.clip(scale * saving, -600, 0)) * np.expm1(-scale * added)
    theirs = sample.values(at, groups) + state.space_value[at][..., None] * sample.by_kind(groups.vehicles, at)
    left = np.maximum(1 + moved.sum(0), 1e-9)
    costs[row] -= np.log(left) / scale
    values[row] = (values[row] + (moved * theirs).sum(0)) / left
    return own, replace(groups, costs=costs, values=values)
