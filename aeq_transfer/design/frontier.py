"""Trade-offs: the best design at each of several budgets, or the front between two objectives.

All the searches share one ledger, so each starts from the designs that the others solved, and may improve on theirs.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from aeq_transfer.design.ledger import Ledger
from aeq_transfer.design.space import Key, Space
from aeq_transfer.design.trial import Goal, Trial

Point = tuple[float, Trial]
"""A budget, and a design found within it."""


class BudgetFrontier:
    def __init__(self, space: Space, goal: Goal, budgets: Sequence[float]) -> None:
        self.spaces, self.goal = [replace(space, budget=budget) for budget in budgets], goal

    def aim(self, ledger: Ledger, number: int) -> tuple[Space, Goal]:
        return self.spaces[number], self.goal

    def points(self, ledger: Ledger) -> list[Point]:
        """It leaves the ledger focused on the last."""
        points = []
        for space in self.spaces:
            ledger.focus(space, self.goal)
            if ledger.best is not None:
                points.append((space.budget, ledger.best))
        return points


class ObjectiveFrontier:
    """Each objective is sought alone, and then weighted sums that aim at the front's widest gaps (Aneja and Nair)."""

    def __init__(self, space: Space, goal: Goal, objectives: Sequence[str]) -> None:
        self.space, self.objectives = space, objectives
        self.first, self.second = (
            replace(goal, weights={name: float(name == alone) for name in objectives}) for alone in objectives
        )
        self._tried: set[tuple[Key, Key]] = set()

    def aim(self, ledger: Ledger, number: int) -> tuple[Space, Goal] | None:
        if number < 2:
            return self.space, (self.first, self.second)[number]
        front = [trial for _, trial in self.points(ledger)]
        gaps = [pair for pair in pairwise(front) if (pair[0].key, pair[1].key) not in self._tried]
        if not gaps:
            return None
        extent = self._rise(front[0], front[-1])
        one, other = max(gaps, key=lambda pair: np.hypot(*(self._rise(*pair) / extent)))
        self._tried.add((one.key, other.key))
        weights = self._rise(one, other)[::-1] / extent.prod()
        return self.space, replace(self.first, weights=dict(zip(self.objectives, weights.tolist(), strict=True)))

    def _rise(self, one: Trial, other: Trial) -> np.ndarray:
        return np.array([abs(goal.score(other) - goal.score(one)) + goal.tie for goal in (self.first, self.second)])

    def points(self, ledger: Ledger) -> list[Point]:
        """The solved designs that none beats on both objectives. It leaves the ledger focused on the last."""
        ledger.focus(self.space, self.first)
        if (best := ledger.best) is None:
            return []
        front = [best]
        for trial in ledger.ranked():
            is_better = self.second.score(trial) > self.second.score(front[-1]) + self.second.tie
            if is_better and trial.converged and trial.stranded == best.stranded:
                front.append(trial)
        return [(self.space.budget, trial) for trial in reversed(front)]


def frontier_table(points: list[Point], ledger: Ledger, sites: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for budget, trial in points:
        capacity = ledger.space.capacity(np.array(trial.key))
        changes = [
            f"{sites['site_id'].iloc[site]}={capacity[site]:.10g}"
            for site in np.flatnonzero(capacity != ledger.space.today)
        ]
        money = {"budget": budget if np.isfinite(budget) else np.nan, "cost": trial.cost}
        rows.append(money | trial.values | {"gain": ledger.goal.gain(trial), "sites": ", ".join(changes)})
    return pd.DataFrame(rows)


def choices_table(points: list[Point], space: Space, sites: pd.DataFrame) -> pd.DataFrame:
    """How often each site is built, enlarged or spared from closure, and at what sizes. Most often comes first."""
    levels = np.array([trial.key for _, trial in points])
    sizes = pd.DataFrame(space.capacity(levels)).where(levels > np.minimum(space.lowest, space.kept))
    table = sites[["site_id", "name", "kind"]].reset_index(drop=True)
    table = table.assign(times_chosen=sizes.count(), smallest=sizes.min(), largest=sizes.max())
    chosen = table[table["times_chosen"] > 0]
    return pd.DataFrame(chosen.sort_values("times_chosen", ascending=False, kind="stable").reset_index(drop=True))
