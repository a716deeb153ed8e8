"""The proven best choice of sites where nothing congests or fills, by outer approximation with HiGHS.

A pair's users are a concave function of the sum of its open sites' odds, and so are submodular in the set of sites.
Both facts give cuts (Ljubić and Moreno, 2018). Nothing here uses the equilibrium's choice code.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from aeq_transfer.arrays import Floats, Ints

PREFIXES = (1, 2, 4)


@dataclass(frozen=True)
class Market:
    """Trips [Z, Z] choose between the car and N sites. Costs are minutes."""

    trips: Floats
    car: Floats
    access: Floats
    """[Z, N]"""
    onward: Floats
    """[N, Z]"""
    site_scale: float
    mode_scale: float

    def odds(self, origin: int) -> Floats:
        """[N, Z] Against the car. Pairs with no way by car are left out by having no trips."""
        car = np.where(np.isfinite(self.car[origin]), self.car[origin], 0)
        return np.exp(self.site_scale * (car - self.access[origin, :, None] - self.onward))

    def users(self, origin: int, odds: Floats) -> Floats:
        """Given the sums [..., Z] of the open sites' odds."""
        ratio = odds ** (self.mode_scale / self.site_scale)
        return ratio / (1 + ratio) @ self.trips[origin]

    def cuts(self, origin: int, chosen: Ints, alone: Floats) -> Floats:
        """[cuts, 1 + N] Upper bounds on an origin's users: a constant, and a coefficient for each site."""
        odds, cuts = self.odds(origin), []
        chosen = chosen[np.argsort(-alone[chosen])]
        for count in (*PREFIXES, len(chosen)):
            total = odds[chosen[:count]].sum(0)
            users = self.users(origin, total)
            added = self.users(origin, total + odds) - users
            added[chosen[:count]] = 0
            cuts.append(np.append(users, added))
        power = self.mode_scale / self.site_scale
        share = 1 - 1 / (1 + total**power)
        slope = odds @ (self.trips[origin] * power * share * (1 - share) / np.maximum(total, 1e-200))
        slope = np.minimum(slope, alone)
        return np.array([*cuts, np.append(users - slope[chosen].sum(), slope)])


def best_users(market: Market, count: int, start: Ints, gap: float, most_rounds: int = 60) -> tuple[float, float]:
    """The most users that `count` sites were found to have, and a bound that no choice of so many exceeds."""
    zones, sites = market.access.shape
    alone = np.array([market.users(origin, market.odds(origin)) for origin in range(zones)])
    group = np.unique(alone.argmax(1), return_inverse=True)[1]  # origins with the same best site share their cuts
    groups, chosen, best, bound = group.max() + 1, start, 0.0, np.inf
    rows, limits = [np.append(np.ones(sites), np.zeros(groups))[None]], [[count]]
    for _ in range(most_rounds):
        cuts = np.zeros((groups, len(PREFIXES) + 2, 1 + sites))
        for origin in range(zones):
            cuts[group[origin]] += market.cuts(origin, chosen, alone[origin])
        best = max(best, cuts[:, -2, 0].sum())
        if bound <= best * (1 + gap):
            break
        rows.append(np.hstack([-cuts[..., 1:].reshape(-1, sites), np.repeat(np.eye(groups), cuts.shape[1], 0)]))
        limits.append(cuts[..., 0].ravel())
        is_site = np.arange(sites + groups) < sites
        found = milp(
            -1.0 * ~is_site,
            integrality=is_site,
            bounds=Bounds(0, np.where(is_site, 1, np.inf)),
            constraints=LinearConstraint(np.vstack(rows), ub=np.concatenate(limits)),
            options={"mip_rel_gap": gap / 4},
        )
        chosen, bound = np.argsort(-found.x[:sites])[:count], -found.mip_dual_bound
    return best, bound
