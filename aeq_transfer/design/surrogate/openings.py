"""What each closed site would gain if it alone were opened. Many are valued at once, each on a few of its own trips."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.surrogate.catchments import reach
from aeq_transfer.design.surrogate.choice import TINY, Choice, LocalTrips
from aeq_transfer.design.surrogate.curves import Curves
from aeq_transfer.design.surrogate.local import LocalEquilibrium
from aeq_transfer.design.surrogate.neighbourhood import ALIKE, LocalOverlap
from aeq_transfer.design.surrogate.sample import KINDS, Groups, Sample
from aeq_transfer.equilibrium.site_choice import picks

GROUPS = 128
PASS_NUMBERS = 100_000
"""Sites times groups in one pass over the sample, so that it stays in the processor's cache."""
MOST_ALIKE = 4


def openings(sample: Sample, sites: Ints, capacity: Floats, revenue_value: float, batch: int = 128) -> Iterator[Curves]:
    """In batches, with a `capacity` [N] for each. A curve's `value` is the mean for all its spaces, not the last's."""
    for kind in np.unique(sample.state.kind[sites]):
        own = sites[sample.state.kind[sites] == kind]
        for first in range(0, len(own), batch):
            yield _open(sample, own[first : first + batch], capacity, revenue_value)


def _open(sample: Sample, sites: Ints, capacity: Floats, revenue_value: float) -> Curves:
    groups, at = _own_groups(sample, sites), sites[None]
    size, fee, none = capacity[at.T], sample.sites.fee[at.T], np.zeros((len(sites), 1))
    local = LocalTrips(sample, at.T, groups, sample.costs(at, groups), sample.values(at, groups))
    closed, kind = LocalEquilibrium(local, none, fee, none, none, 1), sample.state.kind[sites[0]]
    rivals = np.flatnonzero((sample.state.kind == kind) & (sample.sites.room(sample.state.capacity) > 0))
    overlap, added = _overlaps(sample, sites, capacity, rivals)
    found = LocalEquilibrium(
        replace(local, groups=_weighed(sample, groups, rivals, added)), size, fee, overlap, none, 0.05
    )
    gain, curves = found.valued(revenue_value)
    full = sample.state.refill_value[rivals] != 0
    gain -= closed.valued(0)[0] + _unfilled(closed.choice, found.choice, rivals[full], added[:, full])
    mean = gain / np.maximum(curves.use, TINY) - revenue_value * curves.fee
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


def _overlaps(sample: Sample, sites: Ints, capacity: Floats, rivals: Ints) -> tuple[Floats, Floats]:
    """[B, 1] Each new site's minutes of overlap, and [B, rivals] those that it adds to the open sites."""
    own, added = np.zeros((len(sites), 1)), np.zeros((len(sites), len(rivals)))
    if sample.sites.overlap is not None:
        for number in np.flatnonzero((sample.sites.overlap.legs[np.ix_(sites, rivals)] > ALIKE).any(1)):
            site = sites[number, None]
            change = LocalOverlap(sample, site).change(capacity[site], sample.sites.fee[site])
            own[number], added[number] = change[site], change[rivals]
    return own, added


def _solved_shares(sample: Sample, sites: Ints, groups: Groups) -> Floats:
    """[F, B, G] Of some open sites [F, B], among those of their kind."""
    kinds = np.minimum(sample.by_kind(groups.costs[KINDS:], sites[:1]), 1e9)
    saving = kinds - sample.costs(sites, groups) - sample.solved_minutes(sites, groups)
    return np.exp(np.clip(sample.scales.route * saving, -600, 0))


def _weighed(sample: Sample, groups: Groups, rivals: Ints, added: Floats) -> Groups:
    """The groups once the open sites that are most like each new one have their `added` minutes."""
    if not added.any():
        return groups
    most, scale = np.argsort(-np.abs(added), 1)[:, :MOST_ALIKE], sample.scales.route
    at, row, costs, values = (
        rivals[most].T,
        KINDS + sample.state.kind[rivals[0]],
        groups.costs.copy(),
        groups.values.copy(),
    )
    moved = _solved_shares(sample, at, groups) * np.expm1(-scale * np.take_along_axis(added, most, 1).T[..., None])
    theirs = sample.values(at, groups) + sample.state.space_value[at][..., None] * sample.by_kind(groups.vehicles, at)
    left = np.maximum(1 + moved.sum(0), 1e-9)
    costs[row] -= np.log(left) / scale
    values[row] = (values[row] + (moved * theirs).sum(0)) / left
    return replace(groups, costs=costs, values=values)


def _unfilled(before: Choice, after: Choice, full: Ints, added: Floats) -> Floats | float:
    """[B] The adjoint refills every space that a full lot loses. This is the value of those that nobody would take."""
    sample, groups, [kind] = before.local.sample, before.local.groups, before.local.kinds
    if not len(full):
        return 0.0
    state, row, scale = sample.state, KINDS + kind, sample.scales.route
    shares = _solved_shares(sample, np.repeat(full[:, None], len(added), 1), groups) * groups.vehicles[kind]
    weight = np.exp(scale * (np.minimum(after.local.groups.costs[row], 1e9) - np.minimum(groups.costs[row], 1e9)))
    kept = np.einsum("fbg,bg->bf", shares, after.by_row[row] * (1 - after.within[0]) * weight) * np.exp(-scale * added)
    lost = np.clip((np.einsum("fbg,bg->bf", shares, before.by_row[row]) - kept) / state.use[full], 0, 1)
    return np.maximum(state.use[full] - state.demand[full] * (1 - lost), 0) @ state.refill_value[full]
