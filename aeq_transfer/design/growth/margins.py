"""What a small change does to a measure once growth has been planned again.

The zones that use part of their headroom shift until the binding limits hold again. Pricing those limits so that the
measure is indifferent to the shift leaves a plain derivative at fixed growth. For new trips they are the LP's duals.
"""

from dataclasses import dataclass, replace

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.growth.planner import TIGHT, Plan
from aeq_transfer.design.growth.rows import matrix_of
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve

MOST_REFINEMENTS = 8
PRECISION = 1e-6


@dataclass(frozen=True)
class Margins:
    weights: Weights
    """The measure's own, less the prices."""
    prices: Floats
    """[resources] For one more person under each limit."""
    growth: Floats
    """[Z] For one more trip of headroom, where all is used."""
    capacity: Floats
    """[N] For one more space, with the limits held."""


@dataclass(frozen=True)
class Measure:
    weights: Weights
    per_trip: Floats | float = 0.0
    """[Z] Its direct dependence on growth, at constant flows and costs."""


def margins(equilibrium: Equilibrium, plan: Plan, measure: str | Measure) -> Margins:
    """The program's rows are loose, so exact derivatives correct the prices that they give."""
    if isinstance(measure, str):
        measure = with_benefit(equilibrium, plan, equilibrium.weights(measure), measure == "user_benefit")
    weights, direct = measure.weights, measure.per_trip
    sensitivity, prices = Sensitivity(equilibrium), np.zeros(equilibrium.model.resources)
    rows = matrix_of({key: plan.rows[key] for key in plan.binding}, len(plan.growth))[:, plan.between]
    for turn in range(1, MOST_REFINEMENTS + 1):
        priced = replace(weights, resources=weights.resources - prices)
        gradient = sensitivity.gradient(priced)
        correction = np.linalg.lstsq(rows.T, (gradient.growth + direct)[plan.between])[0]
        if turn == MOST_REFINEMENTS or np.abs(correction).sum() <= PRECISION * np.abs(prices).sum():
            break
        prices[plan.binding] += correction
    return Margins(priced, prices, gradient.growth + direct, gradient.capacity)


def capacity_gradient(equilibrium: Equilibrium, plan: Plan, measure: str | Measure) -> Floats:
    """[N] One more space also moves limits: the site's own, and those that follow the design's load with no growth."""
    model, found = equilibrium.model, margins(equilibrium, plan, measure)
    gradient = found.capacity + found.prices[model.slices["sites"]] * model.sites.persons_per_space
    if (moved := found.prices * plan.limits.own).any():
        base = solve(model.with_growth(0 * plan.growth), equilibrium.capacity, plan.base, min(model.tolerance, TIGHT))
        gradient += Sensitivity(base).gradient(Weights(moved)).capacity
    return gradient


def with_benefit(equilibrium: Equilibrium, plan: Plan, weights: Weights, benefit: float) -> Measure:
    """A measure that includes `benefit` times the user benefit, which values new trips by the rule of a half."""
    if not benefit:
        return Measure(weights)
    before, loading = equilibrium.model.no_build or equilibrium.welfare, equilibrium.loading
    half, direct = np.zeros((2, equilibrium.model.zones))
    for part, trips, logsum in zip(loading.segments, before.new_trips, before.logsum, strict=True):
        both = np.isfinite(logsum) & np.isfinite(part.logsum)
        direct[both] += part.segment.growth_share[both] * (logsum[both] - part.logsum[both]) / 2
        half += (part.new_trips - trips) / 2
    uncounted = benefit * loading.change(
        np.zeros(equilibrium.model.resources), growth=half / np.maximum(plan.worth, 1e-9)
    )
    costs = weights.costs + uncounted[equilibrium.guess.conditions.resource]
    return Measure(replace(weights, costs=costs, constants=weights.constants + uncounted), benefit * direct)
