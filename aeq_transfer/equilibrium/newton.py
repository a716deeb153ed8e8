"""Newton's method on assumed flows and shadow prices together, with a line search on the dual objective."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer import progress
from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.conditions import Guess
from aeq_transfer.equilibrium.linear import LinearSystem
from aeq_transfer.errors import InfeasibleError, listed

SHORTEST_STEP = 1e-12
STIFF = 0.3
"""Above this slope × flow × route scale, an arc's change in flow is best read from its change in cost."""


@dataclass
class Effort:
    steps: int = 0
    loadings: int = 0
    """Full loadings and products with their derivative, which cost about the same."""


def improve(guess: Guess, effort: Effort, most_steps: int) -> Guess:
    """Step until the guess converges, the steps run out or no step helps."""
    damping, length, forcing = 1e-2, 1.0, 0.2
    for _ in range(most_steps):
        if guess.converged:
            break
        done = np.log(guess.gap) / np.log(guess.conditions.model.tolerance)
        progress.advance(float(np.nan_to_num(done)), f"gap {guess.gap:.0e}")
        _refuse_runaway_prices(guess)
        accuracy = min(0.2, max(forcing, 0.2 * guess.conditions.tolerance / guess.gap))
        direction = _direction(guess, damping, accuracy, effort)
        better, length = _line_search(guess, direction, min(1.0, 4 * length), effort)
        effort.steps += 1
        if better is None:
            if damping > 1:
                break
            damping, length = max(100 * damping, 1e-2), 1.0
            continue
        damping = max(damping / 10, 1e-12) if length == 1 else min(damping * 4, 1e-1)
        forcing = max(min(better.gap**0.5, 1.0), 0.5 * (better.gap / guess.gap) ** 2) if length == 1 else 0.2
        guess = better
    return guess


def _direction(guess: Guess, damping: float, accuracy: float, effort: Effort) -> Floats:
    conditions = guess.conditions
    flows, prices = conditions.flows, conditions.prices
    free = (guess.prices > 0) | (guess.excess[prices] > 0)
    system = LinearSystem(guess, free, damping)

    # Use falls exponentially with price, so a step on its logarithm arrives at once where a plain one would creep.
    loaded = np.maximum(guess.loaded[prices], 1e-3 * conditions.aims)
    on_logarithm = np.concatenate([guess.excess[flows], loaded * np.log(loaded / conditions.aims)])
    for excess in (on_logarithm, guess.excess):
        while True:
            step = system.solve(guess.ratio * excess, accuracy)
            effort.loadings += step.products
            blocked = free & (guess.prices == 0) & (step.costs[prices] < 0)
            if not blocked.any() or not (free & ~blocked).any():
                break
            free &= ~blocked
            system = LinearSystem(guess, free, damping)
        if step.costs @ (guess.ratio * guess.excess) > 0:
            break

    # Where the slope is slight, the change in cost says little of the change in flow: take the flow that it loads.
    direction = step.costs.copy()
    direction[flows] = guess.excess[flows] + step.flows[conditions.resource[flows]] / guess.ratio[flows]
    stiff = np.flatnonzero(guess.slope * guess.loaded[flows] * conditions.model.scales.route > STIFF)
    direction[stiff] = step.costs[stiff] / guess.slope[stiff]
    return direction


def _line_search(guess: Guess, direction: Floats, length: float, effort: Effort) -> tuple[Guess | None, float]:
    rise = float((np.concatenate([guess.slope, np.ones_like(guess.prices)]) * guess.ratio * guess.excess) @ direction)
    guess.loading.release()
    while length > SHORTEST_STEP:
        trial = Guess(guess.conditions, np.maximum(guess.unknowns + length * direction, 0))
        effort.loadings += 1
        gain = trial.dual(guess.ratio) - guess.dual(guess.ratio)
        # Near the answer, gains are lost in rounding, and Newton's step is taken on trust.
        if trial.converged or gain > guess.rounding or (gain >= -guess.rounding and trial.gap < 10 * guess.gap):
            return trial, length
        del trial  # its memory is needed for the next
        best = rise * length / (2 * (rise * length - gain)) if rise > 0 and np.isfinite(gain) and gain < 0 else 0.3
        length *= min(max(best, 0.2), 0.5)
    return None, 0.0


def _refuse_runaway_prices(guess: Guess) -> None:
    """A limit still exceeded at a price beyond the cost of any alternative has travellers who have none."""
    conditions = guess.conditions
    model, scales = conditions.model, conditions.model.scales
    ceiling = 1000 / min(scales.route, scales.mode, scales.destination, scales.growth)
    if not (guess.prices > ceiling).any():
        return
    costs = [model.sites.access_penalty, guess.delay]
    for offer in (part.offer for part in guess.loading.classes):
        costs += [*(leg.cost for leg in offer.legs.values()), offer.mode_costs]
        costs += [offer.site_costs - guess.loading.costs[model.slices["sites"]]]
        costs += [each.pair_cost for each in offer.travellers.alternatives if each.pair_cost is not None]
    ceiling += 10 * sum(np.abs(cost[np.isfinite(cost)]).max(initial=0) for cost in costs)
    if not ((guess.prices > ceiling) & (guess.overflow > 0)).any():
        return
    stuck = conditions.resource[conditions.prices][guess.prices > ceiling / 10]
    sites = len(model.sites.ids)
    causes = []
    if ids := [model.sites.ids[site] for site in stuck[stuck < sites]]:
        causes.append(
            f"Site {listed(ids)} cannot hold the trips that have no other way to go. "
            "Add capacity, open another site, or give those trips the mode `any`."
        )
    if len(zones := model.demand.zone_ids[stuck[stuck >= sites] - sites]):
        causes.append(
            f"Zone {listed(zones)} cannot take the new trips that have nowhere else to go. "
            'Raise max_destinations or lower max_origins. Or use "elastic" growth and give the zones a `threshold`: '
            "a blank one makes no-build use half the headroom."
        )
    raise InfeasibleError(" ".join(causes))
