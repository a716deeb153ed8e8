"""Which of the sample's trips each site draws on, and so which sites compete."""

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.surrogate.sample import KINDS, TRANSIT, Groups, Sample, evenly_spread, share_bound
from aeq_transfer.equilibrium.site_choice import picks

WITNESSES = 48
"""So many of a site's users show who its rivals are."""


def reach(sample: Sample, sites: Ints, groups: Groups) -> Floats:
    """[*sites.shape, G] Roughly the trips that each site would take if it had room for all."""
    cost, kind = sample.costs(sites, groups), sample.by_kind(groups.costs[KINDS:], sites)
    return groups.trips * share_bound(cost, kind, groups.costs[TRANSIT:].min(0), groups.cost, sample.scales)


class Catchments:
    """Each site has about `size` groups. All sites draw with the same random numbers, so neighbours share theirs."""

    def __init__(self, sample: Sample, size: int) -> None:
        self.sample, self.size = sample, size
        self.is_whole = len(sample.promise) <= size
        self._draws = evenly_spread(np.arange(len(sample.promise)))
        self._own: dict[int, tuple[Ints, Floats, float, Ints]] = {}
        self._rivals: dict[int, Floats] = {}

    def _of(self, site: int) -> tuple[Ints, Floats, float, Ints]:
        """Its groups, the chance that each had, its whole reach, and its witnesses."""
        if site not in self._own:
            amounts = reach(self.sample, np.array([site]), self.sample.groups)
            total = float(amounts.sum())
            chance = np.minimum(amounts[0] * (self.size / max(total, 1e-300)), 1)
            drawn = np.flatnonzero(self._draws < chance)
            self._own[site] = drawn, chance[drawn], total, picks(amounts, WITNESSES)[0]
        return self._own[site]

    def groups(self, sites: Ints) -> tuple[Groups, Floats]:
        """Those of any of `sites`, weighted to stand for all; and [sites] the reach that they should add up to."""
        if self.is_whole:
            return self.sample.groups, np.zeros(len(sites))
        own = [self._of(site) for site in sites.tolist()]
        drawn, place = np.unique(np.concatenate([each[0] for each in own]), return_inverse=True)
        chance = np.zeros(len(drawn))
        np.maximum.at(chance, place, np.concatenate([each[1] for each in own]))
        return self.sample.groups.take(drawn).weighted(1 / chance), np.array([each[2] for each in own])

    def rivals(self, site: int) -> Floats:
        """[N] Roughly the share of a site's users that each other site has, or would take if it opened."""
        if site not in self._rivals:
            sample, kind = self.sample, self.sample.state.kind
            groups, every = sample.groups.take(self._of(site)[3]), np.arange(len(kind))
            costs = sample.costs(every, groups)
            own = costs[site].copy()
            costs += sample.solved_minutes(every, groups)
            kinds = sample.by_kind(groups.costs[KINDS:], every)
            transit = np.minimum(groups.costs[TRANSIT:].min(0), own)
            shares = share_bound(costs, kinds, transit, np.minimum(groups.cost, own), sample.scales)
            best, same = np.minimum(kinds[site], own), kind == kind[site]
            best = np.where(sample.state.use[same, None] > 0, kinds[site], best)
            shares[same] = share_bound(costs[same], best, best, best, sample.scales)
            self._rivals[site] = shares.mean(1) * (kind >= 0) * (every != site) * (self._of(site)[2] > 0)
        return self._rivals[site]


def calibration(amounts: Floats, totals: Floats) -> Floats:
    """[G] Weights near 1 with which each row of `amounts` adds up to its total (Deville and Särndal, 1992)."""
    known = (totals > 1e-9) & (amounts.sum(1) > 1e-9)
    shares = amounts[known] / totals[known, None]
    spread = shares / np.maximum(shares.sum(0), 1e-300)
    system = shares @ spread.T + 1e-4 * np.eye(len(shares))
    return np.maximum(1 + np.linalg.solve(system, 1 - shares.sum(1)) @ spread, 0.1)
