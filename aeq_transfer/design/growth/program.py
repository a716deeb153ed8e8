"""One linear program: the step in growth that adds most trips within the linearised limits and the trust region."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import ConvergenceError

PENALTY = 1e5
"""Weight of a broken limit. Where the trust region cannot reach the limits, the step comes as close as it can."""


@dataclass(frozen=True)
class Step:
    change: Floats
    """[Z]"""
    prices: Floats
    """[rows] New trips for one more unit of each row's slack."""


def best_step(worth: Floats, rows: Floats, slack: Floats, lowest: Floats, highest: Floats) -> Step:
    """Maximises `worth @ change` with `rows @ change <= slack`. Rows and slack are shares of their limits."""
    span, prices = np.maximum(highest - lowest, 1e-12), np.zeros(len(rows))
    reach = np.abs(rows) @ span
    if not (near := slack < reach).any():
        return Step(highest, prices)
    # Steps end up a millionth of what they were, so the program is rescaled each time to suit HiGHS's tolerances.
    unit = np.clip(reach.max(), 1e-9, 1e-2)
    from scipy.optimize import linprog

    answer = linprog(
        np.append(-worth * span / span.mean(), PENALTY * len(span)),
        A_ub=np.column_stack([rows[near] * span / unit, -np.ones(near.sum())]),
        b_ub=slack[near] / unit,
        bounds=[*zip(lowest / span, highest / span, strict=True), (0, None)],
        method="highs",
    )
    if not answer.success:
        raise ConvergenceError(f"Planned growth's linear program failed ({answer.message}). Raise design.load_margin.")
    prices[near] = -answer.ineqlin.marginals * span.mean() / unit
    return Step(np.clip(answer.x[:-1] * span, lowest, highest), prices)


class TrustRegion:
    """A move limit for each zone, which shrinks when the zone turns back and grows while it presses on."""

    def __init__(self, headroom: Floats) -> None:
        self.headroom, self.moves, self.last = headroom, headroom.copy(), np.zeros_like(headroom)

    def bounds(self, growth: Floats) -> tuple[Floats, Floats]:
        return -np.minimum(self.moves, growth), np.minimum(self.moves, self.headroom - growth)

    def learn(self, change: Floats) -> None:
        size, onward = np.abs(change), change * self.last
        overshoot = np.minimum(self.moves, np.maximum(size, np.abs(self.last)))
        self.moves = np.select(
            [onward < 0, (onward > 0) & (size >= 0.999 * self.moves)], [overshoot / 2, 1.5 * self.moves], self.moves
        )
        self.last = np.where(change != 0, change, self.last)
