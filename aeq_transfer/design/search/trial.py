"""Solving one design for the search, and how its result is scored."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.evaluator import Evaluator, Outcome, Warm
from aeq_transfer.design.space import Key
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import ConvergenceError, InfeasibleError
from aeq_transfer.schema.modes import MINIMISED, OBJECTIVES

ROUGH = 1e-3
"""The gap at which a design is first judged. Most are hopeless by then, at half the cost of converging."""
FEW_TRIPS = 1e-6
PLANNED_PRECISION = 2e-5


def sign(objective: str) -> float:
    return -1.0 if objective in MINIMISED else 1.0


@dataclass(frozen=True)
class Trial:
    """All plain values, so that a checkpoint can hold it."""

    key: Key
    cost: float
    values: dict[str, float] = field(default_factory=dict)
    """By objective; empty if the design failed."""
    doubts: dict[str, float] = field(default_factory=dict)
    """How far each value may be out, if the solve was stopped early."""
    stranded: float = 0.0
    """Trips of a named mode that have no path."""
    connected: float = 0.0
    """Other trips that have a path, and had none in no-build."""
    infeasible: str = ""
    unconverged: str = ""

    @property
    def converged(self) -> bool:
        return bool(self.values) and not self.doubts


@dataclass(frozen=True)
class Fitness:
    """A weighted sum of objectives' gains over no-build."""

    weights: Mapping[str, float]
    baseline: Mapping[str, float]
    precisions: Mapping[str, float]
    trip_charge: float
    """The minutes, or km, at which a trip with no path is counted, so that leaving it out saves nothing."""

    @classmethod
    def of(cls, weights: Mapping[str, float], evaluator: Evaluator, no_build: Outcome) -> "Fitness":
        today = no_build.equilibrium
        baseline: dict[str, float] = {objective: today.value(objective) for objective in OBJECTIVES}
        share = PLANNED_PRECISION if evaluator.planned else evaluator.model.tolerance / 4
        totals = baseline | {"user_benefit": baseline["travel_time"], "transit_share": 1.0}
        precisions = {objective: share * abs(total) + 1e-12 for objective, total in totals.items()}
        longest = sum(leg.cost.max(initial=0, where=np.isfinite(leg.cost)) for leg in today.loading.legs.values())
        return cls(weights, baseline, precisions, float(longest))

    def gain(self, trial: Trial) -> float:
        return sum(
            weight * sign(objective) * (trial.values[objective] - self.baseline[objective])
            for objective, weight in self.weights.items()
        )

    def score(self, trial: Trial) -> float:
        totals = sum(weight for objective, weight in self.weights.items() if objective in MINIMISED)
        return self.gain(trial) + totals * self.trip_charge * trial.connected

    def hope(self, trial: Trial) -> float:
        """The most that the trial could score once converged."""
        return self.score(trial) + sum(weight * trial.doubts.get(name, 0) for name, weight in self.weights.items())

    @property
    def tie(self) -> float:
        """Scores closer than this are equal as far as the solver can tell."""
        return sum(weight * self.precisions[objective] for objective, weight in self.weights.items())


@dataclass(frozen=True)
class Cutoff:
    """What a trial starts from, and what it must be able to reach to be worth converging."""

    warm: Warm
    fitness: Fitness
    adjoints: Mapping[str, Floats] = field(default_factory=dict)
    """[resources] For each objective, its change for each person loaded but not assumed. Empty for no early stop."""
    score: float = -np.inf
    stranded: float = np.inf


@dataclass(frozen=True)
class TrialSolver:
    """The model, as each worker holds it."""

    evaluator: Evaluator
    unserved: dict[str, Floats]
    """Those of no-build."""

    def trial(self, key: Key, capacity: Floats, cost: float, cutoff: Cutoff) -> dict[str, Any]:
        """The fields of a `Trial`."""
        blank, warm = Trial(key, cost), cutoff.warm
        try:
            if cutoff.adjoints and not self.evaluator.planned and self.evaluator.model.tolerance < ROUGH:
                rough = solve(self.evaluator.model, capacity, warm.start, ROUGH)
                trial = self._corrected(self._measure(blank, rough), rough, cutoff)
                if trial.stranded >= cutoff.stranded and cutoff.fitness.hope(trial) < cutoff.score:
                    return asdict(trial)
                warm = Warm(rough.start)
                del rough
            return asdict(self._measure(blank, self.evaluator(capacity, warm).equilibrium))
        except InfeasibleError as error:
            return asdict(replace(blank, infeasible=str(error)))
        except ConvergenceError as error:
            return asdict(replace(blank, unconverged=str(error)))

    def _measure(self, trial: Trial, equilibrium: Equilibrium) -> Trial:
        unserved = equilibrium.unserved()
        if self.evaluator.planned:  # the plan gives new trips only to those who can make them
            del unserved["new"]
        changes = {mode: trips - self.unserved[mode] for mode, trips in unserved.items()}
        if (lost := sum(change.clip(0).sum() for change in changes.values())) > FEW_TRIPS:
            raise InfeasibleError(
                f"It takes their only path from {lost:,.1f} trips. Raise design.max_sites, or give them the mode `any`."
            )
        named = unserved.keys() - {"any", "new"}
        return replace(
            trial,
            values={objective: equilibrium.value(objective) for objective in OBJECTIVES},
            stranded=round(float(sum(unserved[mode].sum() for mode in sorted(named))), 6),
            connected=round(-float(sum(change.sum() for mode, change in changes.items() if mode not in named)), 6),
        )

    def _corrected(self, trial: Trial, rough: Equilibrium, cutoff: Cutoff) -> Trial:
        values, doubts, excess = dict(trial.values), {}, rough.flows - rough.start.flows
        for objective, adjoint in cutoff.adjoints.items():
            values[objective] += float(adjoint @ excess)
            gain = abs(values[objective] - cutoff.fitness.baseline[objective])
            doubts[objective] = float(np.abs(adjoint * excess).sum() / 4 + 2 * ROUGH * gain)
        return replace(trial, values=values, doubts=doubts)
