"""Every design that has been solved, and which of them is best."""

import numpy as np
import pandas as pd

from aeq_transfer.design.search.fitness import Fitness, Trial
from aeq_transfer.design.space import Solution, Space
from aeq_transfer.errors import ConvergenceError, InfeasibleError


class Archive:
    """It outlives one search, so that a search with another budget or fitness starts from all that is known."""

    def __init__(self, space: Space, fitness: Fitness) -> None:
        self.trials: dict[Solution, Trial] = {}
        self._progress: list[tuple[int, float, float]] = []
        self.count = 0
        self.focus(space, fitness)

    def focus(self, space: Space, fitness: Fitness) -> None:
        self.space, self.fitness = space, fitness
        self._leaders: list[Trial] = []
        for trial in self.trials.values():
            self._rank(trial)

    def add(self, trial: Trial, seconds: float) -> None:
        self.trials[trial.solution] = trial
        self.count += 1
        self._rank(trial)
        if self.best is not None:
            self._progress.append((self.count, seconds, self.fitness.gain(self.best)))

    def _rank(self, trial: Trial) -> None:
        if not (trial.converged and self.space.allows(np.array(trial.key))):
            return
        fewest = min(each.stranded for each in (*self._leaders, trial))
        leaders = [each for each in (*self._leaders, trial) if each.stranded == fewest]
        bar = max(map(self.fitness.score, leaders)) - self.fitness.tie
        self._leaders = [each for each in leaders if self.fitness.score(each) >= bar]

    @property
    def best(self) -> Trial | None:
        """Of the converged designs that strand fewest trips and score as well as any, the cheapest."""
        return min(self._leaders, key=self._upheaval, default=None)

    def _upheaval(self, trial: Trial) -> tuple[float, int, Solution]:
        return trial.cost, int((self.space.kept != trial.key).sum()) + len(trial.solution.fees), trial.solution

    @property
    def bar(self) -> float:
        """The score that a design needs in order to be as good as the best."""
        return max(map(self.fitness.score, self._leaders), default=-np.inf) - self.fitness.tie

    def is_settled(self, solution: Solution) -> bool:
        """Whether solving a design would tell nothing new."""
        trial = self.trials.get(solution)
        return trial is not None and (not trial.doubts or self.fitness.hope(trial) < self.bar)

    def ranked(self) -> list[Trial]:
        """The designs that did not fail, best first, whether or not the present budget allows them."""
        solved = (trial for trial in self.trials.values() if trial.values)
        return sorted(solved, key=lambda trial: (trial.stranded, -self.fitness.score(trial), trial.cost))

    def history(self) -> pd.DataFrame:
        return pd.DataFrame(self._progress, columns=["evaluation", "seconds", "best"])

    def failure(self) -> Exception:
        """Why there is no best design."""
        tried = [trial for trial in self.trials.values() if self.space.allows(np.array(trial.key))]
        dearest = max(tried, key=lambda trial: (bool(trial.unconverged), trial.cost))
        if dearest.unconverged:
            return ConvergenceError(f"No design could be solved. {dearest.unconverged}")
        return InfeasibleError(
            f"None of the {len(tried):,} designs tried within the budget is feasible. Raise design.budget, or the "
            f"sites' `max_capacity`. Of the dearest: {dearest.infeasible}"
        )
