"""What more spaces may make worse. Each measure is taken as a harm, so that more of it is always worse."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.solution import Equilibrium

SHARE = "park_ride_share"
MEASURES = ("travel_time", "car_distance", SHARE)
VERBS = {"travel_time": "raise total travel time", "car_distance": "raise car-km", SHARE: "lower the P+R share"}

TOLERANCE = 1e-8
"""A site's effect on a city's total is tiny, so a scan solves more tightly than a run does."""

SIDE_EFFECT = 0.5
"""Share of a harm that must remain with link costs held for it to be a side effect."""


def measures_of(model: Model, site: int) -> tuple[str, ...]:
    """That bike spaces lower the Park-and-Ride share is no surprise."""
    return MEASURES if model.modes[model.sites.mode[site]] == "park_ride" else MEASURES[:2]


def park_ride_share(equilibrium: Equilibrium) -> float:
    return equilibrium.trips.get("park_ride", 0) / (sum(equilibrium.trips.values()) or 1)


def harm(equilibrium: Equilibrium, measure: str) -> float:
    return -park_ride_share(equilibrium) if measure == SHARE else equilibrium.value(measure)


def harm_weights(equilibrium: Equilibrium, measure: str) -> Weights:
    if measure != SHARE:
        return equilibrium.weights(measure)
    model, weights = equilibrium.model, np.zeros(equilibrium.model.resources)
    excess = park_ride_share(equilibrium) - np.equal(model.modes, "park_ride")
    weights[model.slices["modes"]] = excess / (sum(equilibrium.trips.values()) or 1)
    return Weights(weights)


class Precision(NamedTuple):
    """Shares of a total."""

    error: float
    """By which two solves of one design may differ."""
    noise: float
    """The least change that counts as harm."""


def precision(outcome: Outcome) -> Precision:
    if (plan := outcome.plan) is None:
        return Precision(2 * TOLERANCE, 1e-6)
    if plan.between.sum() <= len(plan.binding):
        return Precision(2e-6, 2e-5)
    # With more zones free than limits binding, growth can shift between them at almost no loss of new trips.
    error = max(3e-3 * plan.growth.sum() / sum(outcome.equilibrium.trips.values()), 2e-6)
    return Precision(error, 5 * error)


def tightened(evaluator: Evaluator) -> Evaluator:
    return replace(evaluator, model=replace(evaluator.model, tolerance=min(evaluator.model.tolerance, TOLERANCE)))


def with_costs_held(equilibrium: Equilibrium) -> tuple[Model, Start]:
    """The same model, but no link gets slower or faster than it is now."""
    held, start = equilibrium.with_costs_held(), equilibrium.start
    return held, Start(start.flows[: held.resources], start.prices[: held.resources])
