"""The ranges of a design's gains, given the doubt about each site's demand.

Solving an equilibrium for each draw would take hours. But a gain is close to proportional to the users that the changed
sites add, so demand is drawn at those sites alone. Each added user is worth what the equilibrium's derivative says, and
the rest of the gain, such as relief of congestion, moves with their total.
"""

import numpy as np
import scipy

from aeq_transfer.arrays import Floats
from aeq_transfer.design.evaluator import Outcome
from aeq_transfer.design.site_terms import minutes_per_fee
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.site_demand import HIGH, LOW, free_spaces
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.schema.modes import OBJECTIVES

DRAWS = 2000
CORRELATION = 0.2
"""Between the errors at any two sites, which is assumed. Without it, many sites would seem a sure thing."""

PERIOD_BENEFIT = "period_benefit"
"""Money a period, from which the appraisal finds the ranges of net benefit and of the benefit-cost ratio."""


def gain_ranges(outcome: Outcome, before: Equilibrium) -> dict[str, dict[str, float]]:
    """Each objective's change from no-build: `modelled`, `expected`, `low` and `high`. Empty if nothing is in doubt."""
    after, sites = outcome.equilibrium, outcome.equilibrium.model.sites
    changed = (after.capacity != before.capacity) | (sites.fee != before.model.sites.fee)
    if not len(at := np.flatnonzero(changed & (sites.spread > 0) & (after.use > 0))):
        return {}
    added, curve = _added_users(after, before, at), after.demand_curve
    total = np.abs(added).sum(1)
    growth = 1 + (total - total[0]) / max(total[0], total.mean() / 4, 1e-300)

    def ranged(gain: float, weights: Weights, factor: float = 1) -> dict[str, float]:
        per_minute = (after.loading.gradient(weights)[0] + weights.constants)[at]
        direct = added @ (-factor * per_minute / np.maximum(curve.elasticity * curve.use, 1e-9)[at])
        draws = (direct + (gain - direct[0]) * growth)[1:]
        expected, (low, high) = float(draws.mean()), np.quantile(draws, [LOW, HIGH]).tolist()
        return {
            "modelled": gain,
            "expected": expected,
            "low": min(low, expected),
            "high": max(high, expected),
        }

    ranges = {str(name): ranged(after.value(name) - before.value(name), after.weights(name)) for name in OBJECTIVES}
    if (valuation := outcome.valuation) is not None:
        per_period = valuation.net_benefit(after, 0) / valuation.periods
        ranges[PERIOD_BENEFIT] = ranged(per_period, valuation.weights(after), 1 / valuation.periods)
    return ranges


def _added_users(after: Equilibrium, before: Equilibrium, at: np.ndarray) -> Floats:
    """[1 + DRAWS, changed sites] Spaces taken beyond no-build's. The first row is at the modelled demand."""
    sites, rng = after.model.sites, np.random.default_rng(0)
    normal = scipy.special.ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
    common, *own = (rng.permutation(normal) for _ in range(1 + len(at)))
    errors = np.sqrt(CORRELATION) * common[:, None] + np.sqrt(1 - CORRELATION) * np.transpose(own)
    factors = np.exp(sites.spread[at] * np.vstack([np.zeros(len(at)), errors]))

    def use(solved: Equilibrium) -> Floats:
        saved = after.site_prices + minutes_per_fee(after.model) * (sites.fee - solved.model.sites.fee)
        return np.minimum(factors * after.demand_curve.demand(saved)[at], free_spaces(sites, solved.capacity)[at])

    return use(after) - use(before)
