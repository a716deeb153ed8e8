"""Solving one design for the search."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.evaluator import Evaluator, Outcome, Warm
from aeq_transfer.design.search.fitness import Fitness, Trial
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.space import Solution
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import ConvergenceError, InfeasibleError

ROUGH = 1e-3
"""The gap at which a design is first judged. Most are hopeless by then, at half the cost of converging."""
FEW_TRIPS = 1e-6


@dataclass(frozen=True)
class Cutoff:
    """What a trial starts from, and what it must be able to reach to be worth converging."""

    warm: Warm
    fitness: Fitness
    space_value: Floats | None = None
    """As in `SiteTerms`."""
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
    today: Floats

    def trial(self, solution: Solution, capacity: Floats, fee: Floats, cost: float, cutoff: Cutoff) -> dict[str, Any]:
        """The fields of a `Trial`."""
        blank, warm, evaluator = Trial(solution, cost), cutoff.warm, self.evaluator.with_fees(fee)
        try:
            if cutoff.adjoints and not evaluator.planned and evaluator.model.tolerance < ROUGH:
                rough = Outcome(solve(evaluator.model, capacity, warm.start, ROUGH), valuation=evaluator.valuation)
                trial = self._corrected(self._measure(blank, rough, cutoff), rough.equilibrium, cutoff)
                if trial.stranded >= cutoff.stranded and cutoff.fitness.hope(trial) < cutoff.score:
                    return asdict(trial)
                warm = rough.warm
                del rough
            return asdict(self._measure(blank, evaluator(capacity, warm), cutoff))
        except InfeasibleError as error:
            return asdict(replace(blank, infeasible=str(error)))
        except ConvergenceError as error:
            return asdict(replace(blank, unconverged=str(error)))

    def _measure(self, trial: Trial, outcome: Outcome, cutoff: Cutoff) -> Trial:
        equilibrium = outcome.equilibrium
        unserved = equilibrium.unserved()
        if self.evaluator.planned:  # the plan gives new trips only to those who can make them
            del unserved["new"]
        changes = {mode: trips - self.unserved[mode] for mode, trips in unserved.items()}
        if (lost := sum(change.clip(0).sum() for change in changes.values())) > FEW_TRIPS:
            raise InfeasibleError(
                f"It takes their only path from {lost:,.1f} trips. Raise design.max_sites, or give them the mode `any`."
            )
        named = unserved.keys() - {"any", "new"}
        revenue_value = cutoff.fitness.of_money(outcome.valuation)[0]
        terms = SiteTerms.of(self.evaluator.model, self.today, revenue_value, space_value=cutoff.space_value)
        return replace(
            trial,
            values=outcome.values(trial.cost),
            allowance=terms.total_allowance(equilibrium),
            stranded=round(float(sum(unserved[mode].sum() for mode in sorted(named))), 6),
            connected=round(-float(sum(change.sum() for mode, change in changes.items() if mode not in named)), 6),
        )

    def _corrected(self, trial: Trial, rough: Equilibrium, cutoff: Cutoff) -> Trial:
        values, doubts, excess = dict(trial.values), {}, rough.flows - rough.start.flows
        for objective, adjoint in cutoff.adjoints.items():
            values[objective] += float(adjoint @ excess)
            gain = abs(values[objective] - cutoff.fitness.baseline[objective])
            if objective == "net_benefit" and self.evaluator.valuation is not None:
                gain += self.evaluator.valuation.cost_factor * trial.cost
            doubts[objective] = float(np.abs(adjoint * excess).sum() / 4 + 2 * ROUGH * gain)
        return replace(trial, values=values, doubts=doubts)
