"""Each counted site's own constant, shrunk towards what the model expects of it. Arrays are [counted]."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import scipy

from aeq_transfer.analysis.estimation.base_year import ROUGH
from aeq_transfer.analysis.estimation.counts import Counts
from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.site_demand import FEW_CARS
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import ConvergenceError, InfeasibleError
from aeq_transfer.inputs.study_file import override
from aeq_transfer.settings import Settings

COUNT_NOISE = 0.15
"""Of the logarithm of one day's count around the usual demand. It is assumed."""
FARTHEST = 3.0
"""No constant lies more spreads than this from the model's. A site that would need it is one it cannot explain."""
FEWEST = 0.2
"""Vehicles that stand for none, which no finite constant gives."""


@dataclass(frozen=True)
class SiteDemands:
    """What is believed of each counted site once its count is known."""

    counts: Counts
    demand: Floats
    spread: Floats
    expected_cost: Floats
    """The site's minutes before its count."""
    most_minutes: Floats
    unexplained: Bools

    @classmethod
    def of(cls, counts: Counts, solved: Equilibrium) -> "SiteDemands":
        """`solved` has no constant that was fitted to a count."""
        curve, sites = solved.demand_curve, solved.model.sites
        modelled, spread = curve.demand(solved.site_prices)[counts.sites], sites.spread[counts.sites]
        miss, trust = counts.misses(modelled), spread**2 / (spread**2 + COUNT_NOISE**2)
        # At a full site, the mean and the variance of a normal that is cut off below the count.
        cut = miss / spread
        above = np.sqrt(2 / np.pi) / scipy.special.erfcx(np.clip(cut, -20, None) / np.sqrt(2))
        shift = np.where(counts.full, spread * above, trust * miss)
        left = np.where(counts.full, spread**2 * (1 + cut * above - above**2), 0)
        typical = np.median(curve.elasticity[counts.sites]) if len(counts) else 1
        return cls(
            counts,
            demand=np.maximum((modelled + FEW_CARS) * np.exp(shift) - FEW_CARS, FEWEST),
            spread=np.sqrt(np.maximum(left, trust * COUNT_NOISE**2)),
            expected_cost=sites.cost[counts.sites],
            most_minutes=FARTHEST * spread / max(typical, solved.model.scales.mode),
            unexplained=np.where(counts.full, cut, np.abs(cut)) > FARTHEST,
        )

    @property
    def use(self) -> Floats:
        return np.minimum(self.demand, self.counts.spaces)

    def fitted(self, settings: Settings, near: Equilibrium) -> Settings:
        """With the constants that give these demands, as far as they may go. `near` is solved with `settings`."""
        at, sites = self.counts.sites, near.model.sites
        minutes = np.zeros(len(sites.ids))
        # Where trips have no other way to go, the counts may be too low for any constants to meet them all.
        with suppress(InfeasibleError, ConvergenceError):
            near, minutes = self._held_to_their_use(near)
        cost = near.model.sites.cost + near.site_prices - minutes + self._minutes_to_reach(near)
        cost = self.expected_cost + np.clip(cost[at] - self.expected_cost, -self.most_minutes, self.most_minutes)
        ids = [sites.ids[site] for site in at]
        constants = dict(zip(ids, ((cost - sites.time[at]).round(2) + 0.0).tolist(), strict=True))
        spreads = dict(zip(ids, self.spread.round(2).tolist(), strict=True))
        return override(settings, {"sites.constants": settings.sites.constants | constants, "sites.spreads": spreads})

    def _held_to_their_use(self, near: Equilibrium) -> tuple[Equilibrium, Floats]:
        """Each counted site is made as attractive as it may be, and only as large as its use.

        The shadow prices then say, for all sites at once, how much less attractive each must be. Also gives [N] the
        minutes of overlap and of searching, which depend on the true sizes and so are added to the sites' costs.
        """
        model, at, sites = near.model, self.counts.sites, near.model.sites
        capacity, minutes = near.capacity.copy(), near.loading.overlap.minutes.copy()
        capacity[at] = sites.occupied[at] + self.use
        fullness = np.minimum(capacity[at] / near.capacity[at], 1)
        minutes[at] += (sites.search_time * sites.limited)[at] * fullness**sites.search_power
        counted, cost = np.isin(np.arange(len(capacity)), at), sites.cost.copy()
        cost[at] = self.expected_cost - self.most_minutes
        prices = near.start.prices.copy()
        prices[at] = np.maximum(prices[at] + (sites.cost - cost)[at], 0)
        changes = {"limited": sites.limited | counted, "search_time": sites.search_time * ~counted, "overlap": None}
        model = replace(model.with_sites(cost=cost + minutes, **changes), tolerance=ROUGH)
        return solve(model, capacity, Start(near.start.flows, prices)), minutes

    def _minutes_to_reach(self, solved: Equilibrium) -> Floats:
        """[N] The change in each site's own cost, shadow price included, at which its use would be its demand."""
        wanted = solved.use.copy()
        wanted[self.counts.sites] = self.demand
        gap = np.log((wanted + 1e-12) / (solved.use + 1e-12))
        low, high = np.full((2, len(gap)), [[-4.0], [4.0]]) * self.most_minutes.max(initial=0)
        for _ in range(30):
            middle = (low + high) / 2
            dearer = solved.demand_curve.log_change(middle) > gap
            low, high = np.where(dearer, middle, low), np.where(dearer, high, middle)
        return (low + high) / 2
