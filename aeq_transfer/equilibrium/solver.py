"""From a design to its equilibrium."""

from dataclasses import replace

import numpy as np

from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.equilibrium.conditions import Conditions, Guess, Start
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.newton import Effort, improve
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import ConvergenceError

ROUGH = 0.05


@one_thread
def solve(model: Model, capacity: Floats, start: Start | None = None, tolerance: float | None = None) -> Equilibrium:
    """The equilibrium with `capacity` [N] spaces at each site. It raises unless it converges."""
    conditions = Conditions(model, np.asarray(capacity, float), model.tolerance if tolerance is None else tolerance)
    effort = Effort(loadings=1)
    guess = Guess(conditions, conditions.guess(start))
    if model.routed and np.abs(guess.overflow[(guess.overflow > 0) | (guess.prices > 0)]).max(initial=0) > 4 * ROUGH:
        guess = _settle_prices(guess)
        effort.loadings += 1
    guess = improve(guess, effort, model.max_iterations)
    if not guess.converged:
        raise ConvergenceError(
            f"The equilibrium stopped at a gap of {guess.gap:.1e} after {effort.steps} steps, short of "
            f"{conditions.tolerance:g}. Check that demand and capacities cover the same period, "
            "lower choice.route_scale, or raise choice.max_iterations."
        )
    return Equilibrium(guess, effort)


def _settle_prices(guess: Guess) -> Guess:
    """Find rough prices cheaply, with arc costs held, so that an overfull site does not mislead the first step."""
    conditions, legs = guess.conditions, guess.loading.legs
    held = replace(conditions.model, legs={layer: FixedLeg(leg.cost) for layer, leg in legs.items()})
    rough, start = Conditions(held, conditions.capacity, ROUGH), guess.start
    settled = improve(Guess(rough, rough.guess(start)), Effort(), 20).start
    start.flows[: held.resources], start.prices[: held.resources] = settled.flows, settled.prices
    return Guess(conditions, conditions.guess(start), legs)
