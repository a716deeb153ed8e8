"""Some sites that a design changes, with the open neighbours that respond, on the trips that any of them draws."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.surrogate.catchments import Catchments, calibration, reach
from aeq_transfer.design.surrogate.choice import LocalTrips
from aeq_transfer.design.surrogate.curves import Curves
from aeq_transfer.design.surrogate.local import LocalEquilibrium
from aeq_transfer.design.surrogate.sample import KINDS, Groups, Sample
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.mode_choice import ModeChoice
from aeq_transfer.equilibrium.overlap import OverlapCost

ALIKE = 0.01
"""Sites less alike than this are taken not to overlap."""
FEE_ROUNDS = 4


class LocalEstimate(NamedTuple):
    gain: float
    """Over the solved design."""
    curves: Curves
    """Of the neighbourhood's sites, at the fees chosen."""


class Neighbourhood:
    """Sites outside it keep their waits. To first order, their `space_value` allows for the change in those."""

    def __init__(self, catchments: Catchments, sites: Ints, terms: SiteTerms, precision: float) -> None:
        sample, state = catchments.sample, catchments.sample.state
        self.sample, self.terms, self.precision = sample, terms, precision
        self.sites = sites = sites[np.argsort(state.kind[sites], kind="stable")]
        groups, totals = catchments.groups(sites)
        costs, values, is_open = sample.costs(sites, groups), sample.values(sites, groups), _is_open(sample)[sites]
        within = _shares_within_kind(sample, sites, groups, costs) * is_open[:, None]
        if not catchments.is_whole:
            amounts = np.where(
                is_open[:, None], within * _vehicles(sample, sites, groups), reach(sample, sites, groups)
            )
            groups = groups.weighted(calibration(amounts, np.where(is_open, state.use[sites], totals)))
        groups = _without(sample, sites, groups, within, values + _outside_values(sample, sites, groups))
        case = groups.take(np.arange(len(groups.cost))[None])
        self.local = LocalTrips(sample, sites[None], case, costs[:, None], values[:, None])
        self.waits, self.overlap = state.waits[sites], LocalOverlap(sample, sites)
        self.solved = 0.0
        self.solved = self._solve(state.capacity[sites], sample.sites.fee[sites]).gain

    def estimate(self, capacity: Floats, fee: Floats, choose: Bools) -> LocalEstimate:
        """All are [F], in the order of `sites`. Where `choose` is true, `fee` is only the first that is tried."""
        best, tried = self._solve(capacity, fee), [fee.tolist()]
        latest = best
        for _ in range(FEE_ROUNDS if choose.any() else 0):
            fee = np.where(choose, latest.curves.at(capacity[:, None], self.terms)[1][:, 0], fee)
            if fee.tolist() in tried:
                break
            tried.append(fee.tolist())
            latest = self._solve(capacity, fee)
            best = max(best, latest, key=lambda each: each.gain)
        return best

    def _solve(self, capacity: Floats, fee: Floats) -> LocalEstimate:
        overlap, others = self.overlap.minutes(capacity, fee)
        start = self.waits - self.terms.minutes_per_fee[self.sites] * (fee - self.sample.sites.fee[self.sites])
        found = LocalEquilibrium(
            self.local, capacity[None], fee[None], overlap[None], np.maximum(start, 0)[None], self.precision
        )
        gain, curves = found.valued(self.terms.revenue_value)
        allowance = self.terms.allowance(self.sites, curves.demand_curve, curves.prices, fee, capacity, fee).sum()
        return LocalEstimate(float(gain[0] + others + allowance - self.solved), curves)


class LocalOverlap:
    """The equilibrium's overlap, worked out among some sites and the open ones that are like them."""

    def __init__(self, sample: Sample, sites: Ints) -> None:
        self.sample, self.sites, self.near = sample, sites, np.zeros(len(sample.state.kind), bool)
        if (overlap := sample.sites.overlap) is not None:
            self.near[:] = (np.maximum(overlap.legs[sites], overlap.legs[:, sites].T) > ALIKE).any(0)
            self.near[sites] = True
            self.before = self._among_near(sample.state.capacity, sample.sites.fee)

    def _among_near(self, capacity: Floats, fee: Floats) -> Floats:
        return OverlapCost(self.sample.sites.overlap, self.sample.sites.room(capacity * self.near), fee).minutes

    def change(self, capacity: Floats, fee: Floats) -> Floats:
        """[N] In every site's minutes."""
        if self.sample.sites.overlap is None:
            return np.zeros(len(self.near))
        every, fees = self.sample.state.capacity.copy(), self.sample.sites.fee.copy()
        every[self.sites], fees[self.sites] = capacity, fee
        return self._among_near(every, fees) - self.before

    def minutes(self, capacity: Floats, fee: Floats) -> tuple[Floats, float]:
        """[F] Those of the sites themselves; and to first order, the value of the change in the others'."""
        state, change = self.sample.state, self.change(capacity, fee)
        own = state.overlap[self.sites] + change[self.sites]
        change[self.sites] = 0
        return own, float(change @ state.minute_value)


def _is_open(sample: Sample) -> Bools:
    return sample.sites.room(sample.state.capacity) > 0


def _shares_within_kind(sample: Sample, sites: Ints, groups: Groups, costs: Floats) -> Floats:
    kinds = np.minimum(sample.by_kind(groups.costs[KINDS:], sites), 1e9)
    saving = np.clip(kinds - costs - sample.solved_minutes(sites, groups), -1e9, 0)
    return np.exp(np.maximum(sample.scales.route * saving, -600))


def _vehicles(sample: Sample, sites: Ints, groups: Groups) -> Floats:
    """[F, G] Those that go through any site of each one's kind."""
    rows, trips = np.arange(len(groups.costs)), np.zeros_like(groups.costs)
    ModeChoice(groups.costs, rows, rows > 0, sample.scales).load(groups.trips, trips)
    return sample.by_kind(trips[KINDS:] * groups.vehicles, sites)


def _outside_values(sample: Sample, sites: Ints, groups: Groups) -> Floats:
    return sample.state.space_value[sites, None] * sample.by_kind(groups.vehicles, sites)


def _without(sample: Sample, sites: Ints, groups: Groups, within: Floats, site_values: Floats) -> Groups:
    """The groups with `sites` taken out of their kinds' rows. Subtracting them spares a pass over all open sites."""
    costs, values, kinds, others = groups.costs.copy(), groups.values.copy(), sample.state.kind, _is_open(sample)
    others[sites] = False
    for kind in np.unique(kinds[sites]):
        own, row, rest = kinds[sites] == kind, KINDS + kind, np.flatnonzero(others & (kinds == kind))
        if not len(rest):
            costs[row], values[row] = np.inf, 0
            continue
        left = 1 - within[own].sum(0)
        lost = np.flatnonzero(left < 1e-8)  # in rounding
        left[lost] = 1
        costs[row] -= np.log(left) / sample.scales.route
        values[row] = (values[row] - (within[own] * site_values[own]).sum(0)) / left
        if len(lost):
            few = groups.take(lost)
            costs[row, lost], shares = logit(
                sample.costs(rest, few) + sample.solved_minutes(rest, few), sample.scales.route, 0
            )
            values[row, lost] = (shares * (sample.values(rest, few) + _outside_values(sample, rest, few))).sum(0)
    return replace(groups, costs=costs, values=values)
