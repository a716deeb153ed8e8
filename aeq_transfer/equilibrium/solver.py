"""From a design to its equilibrium."""

import numpy as np

from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.equilibrium.conditions import Conditions, Guess, Start
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.newton import Effort, improve
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import ConvergenceError

ROUGH = 0.05


@one_thread
def solve(model: Model, capacity: Floats, start: Start | None = None, tolerance: float | None = None) -> Equilibrium:
    """The equilibrium with `capacity` [N] spaces at each site. It raises unless it converges."""
    conditions = Conditions(model, np.asarray(capacity, float), model.tolerance if tolerance is None else tolerance)
    effort = Effort()
    guess = improve(_first_guess(conditions, start, effort), effort, model.max_iterations)
    if not guess.converged:
        raise ConvergenceError(
            f"The equilibrium stopped at a gap of {guess.gap:.1e} after {effort.steps} steps, short of "
            f"{conditions.tolerance:g}. Check that demand and capacities cover the same period, "
            "lower choice.route_scale, or raise choice.max_iterations."
        )
    return Equilibrium(guess, effort)


def _first_guess(conditions: Conditions, start: Start | None, effort: Effort) -> Guess:
    """Prices far from right would mislead the first step, so they are found roughly first, with arc costs held."""
    guess = Guess(conditions, conditions.guess(start))
    effort.loadings += 1
    if not conditions.model.routed or guess.limit_gap < 4 * ROUGH:
        return guess
    legs, start = [part.offer.legs for part in guess.loading.classes], guess.start
    held = guess.loading.with_costs_held()
    del guess  # a loading of a large city takes most of a gigabyte
    rough = Conditions(held, conditions.capacity, ROUGH)
    settled = improve(Guess(rough, rough.guess(start)), Effort(), 20).start
    start.flows[: held.resources], start.prices[: held.resources] = settled.flows, settled.prices
    effort.loadings += 1
    return Guess(conditions, conditions.guess(start), legs)
