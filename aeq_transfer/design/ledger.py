"""Every design that has been solved, which is both the search's cache and its population."""

import numpy as np
import pandas as pd

from aeq_transfer.design.space import Key, Space
from aeq_transfer.design.trial import Goal, Trial


class Ledger:
    """It outlives one search, so that a search with another budget or goal starts from all that is known."""

    def __init__(self, space: Space, goal: Goal) -> None:
        self.trials: dict[Key, Trial] = {}
        self._progress: list[tuple[int, float, float]] = []
        self.count = 0
        self.focus(space, goal)

    def focus(self, space: Space, goal: Goal) -> None:
        self.space, self.goal = space, goal
        self._leaders: list[Trial] = []
        for trial in self.trials.values():
            self._rank(trial)

    def add(self, trial: Trial, seconds: float) -> None:
        self.trials[trial.key] = trial
        self.count += 1
        self._rank(trial)
        if self.best is not None:
            self._progress.append((self.count, seconds, self.goal.gain(self.best)))

    def _rank(self, trial: Trial) -> None:
        if not (trial.converged and self.space.allows(np.array(trial.key))):
            return
        fewest = min(each.stranded for each in (*self._leaders, trial))
        leaders = [each for each in (*self._leaders, trial) if each.stranded == fewest]
        bar = max(map(self.goal.score, leaders)) - self.goal.tie
        self._leaders = [each for each in leaders if self.goal.score(each) >= bar]

    @property
    def best(self) -> Trial | None:
        """Of the converged designs that strand fewest trips and score as well as any, the cheapest."""
        return min(self._leaders, key=self._upheaval, default=None)

    def _upheaval(self, trial: Trial) -> tuple[float, int, Key]:
        return trial.cost, int((self.space.kept != trial.key).sum()), trial.key

    @property
    def bar(self) -> float:
        """The score that a design needs in order to be as good as the best."""
        return max(map(self.goal.score, self._leaders), default=-np.inf) - self.goal.tie

    def is_settled(self, key: Key) -> bool:
        """Whether solving a design would tell nothing new."""
        trial = self.trials.get(key)
        return trial is not None and (not trial.doubts or self.goal.hope(trial) < self.bar)

    def ranked(self) -> list[Trial]:
        """The designs that did not fail, best first, whether or not the present budget allows them."""
        solved = (trial for trial in self.trials.values() if trial.values)
        return sorted(solved, key=lambda trial: (trial.stranded, -self.goal.score(trial), trial.cost))

    def history(self) -> pd.DataFrame:
        return pd.DataFrame(self._progress, columns=["evaluation", "seconds", "best"])
