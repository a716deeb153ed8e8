"""The outcome of one design: its equilibrium, at the best growth where growth is planned."""

from dataclasses import dataclass

import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.problem.build import Problem
from aeq_transfer.settings.design import Design


@dataclass(frozen=True)
class Warm:
    """What one outcome can hand to the solve of a similar design."""

    start: Start


@dataclass(frozen=True)
class Outcome:
    equilibrium: Equilibrium

    @property
    def warm(self) -> Warm:
        return Warm(self.equilibrium.start)

    def capacity_gradient(self, objective: str) -> Floats:
        """[N] What one more space at each open site does to the objective."""
        return Sensitivity(self.equilibrium).gradient(objective).capacity


@dataclass(frozen=True)
class Evaluator:
    """Holds arrays only, so that it can be sent to other processes."""

    model: Model
    options: Design
    planned: bool
    warm: Warm
    """That of no-build."""

    def __call__(self, capacity: Floats, warm: Warm | None = None) -> Outcome:
        return Outcome(solve(self.model, capacity, (warm or self.warm).start))


def prepare(problem: Problem) -> tuple[Evaluator, Outcome]:
    """The problem's evaluator, and the outcome of building nothing."""
    no_build, settings = Outcome(problem.no_build), problem.settings
    evaluator = Evaluator(
        no_build.equilibrium.model, settings.design, settings.demand.growth == "planned", no_build.warm
    )
    return evaluator, no_build


def limits_table(problem: Problem, outcome: Outcome) -> pd.DataFrame | None:
    """The sites, links and zones that limit planned growth."""
    return None
