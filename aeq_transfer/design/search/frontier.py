"""Trade-offs: the best design at each of several budgets, or the front between two objectives.

All the searches share one archive, so each starts from the designs that the others solved, and may improve on theirs.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from aeq_transfer.design.search.archive import Archive
from aeq_transfer.design.search.fitness import Fitness, Trial
from aeq_transfer.design.space import Key, Space

Point = tuple[float, Trial]
"""A budget, and a design found within it."""


class BudgetFrontier:
    def __init__(self, space: Space, fitness: Fitness, budgets: Sequence[float]) -> None:
        self.spaces, self.fitness = [replace(space, budget=budget) for budget in budgets], fitness

    def aim(self, archive: Archive, number: int) -> tuple[Space, Fitness]:
        return self.spaces[number], self.fitness

    def points(self, archive: Archive) -> list[Point]:
        """It leaves the archive focused on the last."""
        points = []
        for space in self.spaces:
            archive.focus(space, self.fitness)
            if archive.best is not None:
                points.append((space.budget, archive.best))
        return points


class ObjectiveFrontier:
    """Each objective is sought alone, and then weighted sums that aim at the front's widest gaps (Aneja and Nair)."""

    def __init__(self, space: Space, fitness: Fitness, objectives: Sequence[str]) -> None:
        self.space, self.objectives = space, objectives
        self.first, self.second = (
            replace(fitness, weights={name: float(name == alone) for name in objectives}) for alone in objectives
        )
        self._tried: set[tuple[Key, Key]] = set()

    def aim(self, archive: Archive, number: int) -> tuple[Space, Fitness] | None:
        if number < 2:
            return self.space, (self.first, self.second)[number]
        front = [trial for _, trial in self.points(archive)]
        gaps = [pair for pair in pairwise(front) if (pair[0].key, pair[1].key) not in self._tried]
        if not gaps:
            return None
        extent = self._rise(front[0], front[-1])
        one, other = max(gaps, key=lambda pair: np.hypot(*(self._rise(*pair) / extent)))
        self._tried.add((one.key, other.key))
        weights = self._rise(one, other)[::-1] / extent.prod()
        return self.space, replace(self.first, weights=dict(zip(self.objectives, weights.tolist(), strict=True)))

    def _rise(self, one: Trial, other: Trial) -> np.ndarray:
        return np.array(
            [abs(fitness.score(other) - fitness.score(one)) + fitness.tie for fitness in (self.first, self.second)]
        )

    def points(self, archive: Archive) -> list[Point]:
        """The solved designs that none beats on both objectives. It leaves the archive focused on the last."""
        archive.focus(self.space, self.first)
        if (best := archive.best) is None:
            return []
        front = [best]
        for trial in archive.ranked():
            is_better = self.second.score(trial) > self.second.score(front[-1]) + self.second.tie
            if is_better and trial.converged and trial.stranded == best.stranded:
                front.append(trial)
        return [(self.space.budget, trial) for trial in reversed(front)]


def frontier_table(points: list[Point], archive: Archive, sites: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for budget, trial in points:
        capacity = archive.space.capacity(np.array(trial.key))
        changes = [
            f"{sites['site_id'].iloc[site]}={capacity[site]:.10g}"
            for site in np.flatnonzero(capacity != archive.space.today)
        ]
        changes += [f"{sites['site_id'].iloc[site]} fee={fee:.10g}" for site, fee in trial.solution.fees]
        money = {"budget": budget if np.isfinite(budget) else np.nan, "cost": trial.cost}
        rows.append(money | trial.values | {"gain": archive.fitness.gain(trial), "sites": ", ".join(changes)})
    return pd.DataFrame(rows)


def choices_table(points: list[Point], space: Space, sites: pd.DataFrame) -> pd.DataFrame:
    """How often each site is built, enlarged or spared from closure, and at what sizes. Most often comes first."""
    levels = np.array([trial.key for _, trial in points])
    sizes = pd.DataFrame(space.capacity(levels)).where(levels > np.minimum(space.lowest, space.kept))
    table = sites[["site_id", "name", "kind"]].reset_index(drop=True)
    table = table.assign(times_chosen=sizes.count(), smallest=sizes.min(), largest=sizes.max())
    chosen = table[table["times_chosen"] > 0]
    return pd.DataFrame(chosen.sort_values("times_chosen", ascending=False, kind="stable").reset_index(drop=True))
