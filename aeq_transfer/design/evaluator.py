"""The outcome of one design: its equilibrium, at the best growth where growth is planned."""

from dataclasses import dataclass, field, replace

import pandas as pd

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.design.growth import account, margins
from aeq_transfer.design.growth.limits import Limits
from aeq_transfer.design.growth.planner import TIGHT, Plan, plan_growth
from aeq_transfer.design.money import Valuation
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import InfeasibleError
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem
from aeq_transfer.schema.modes import OBJECTIVES
from aeq_transfer.settings.design import Design


@dataclass(frozen=True)
class Warm:
    """What one outcome can hand to the solve of a similar design."""

    start: Start
    plan: Plan | None = None


@dataclass(frozen=True)
class Outcome:
    equilibrium: Equilibrium
    plan: Plan | None = None
    """None unless growth is planned."""
    infeasible: str = ""
    """Why the design cannot stand. Only no-build is ever returned so: it is then a baseline, and not an answer."""
    valuation: Valuation | None = None
    """None unless the study has the values that `net_benefit` needs."""
    _gradients: dict[str, Floats] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def warm(self) -> Warm:
        return Warm(self.equilibrium.start, self.plan)

    @one_thread
    def values(self, cost: float) -> dict[str, float]:
        """Of every objective that the study can measure, given the cost of building."""
        values: dict[str, float] = {objective: self.equilibrium.value(objective) for objective in OBJECTIVES}
        if self.valuation is not None:
            values["net_benefit"] = self.valuation.net_benefit(self.equilibrium, cost)
        return values

    def measurable(self, objective: str) -> str:
        """Only `design` refuses `net_benefit` without its values. Elsewhere the user benefit stands in."""
        return "user_benefit" if objective == "net_benefit" and self.valuation is None else objective

    def _measure(self, objective: str) -> margins.Measure:
        solved, valuation = self.equilibrium, self.valuation if objective == "net_benefit" else None
        weights = solved.weights(objective) if valuation is None else valuation.weights(solved)
        benefit = (
            float(objective == "user_benefit")
            if valuation is None
            else valuation.periods * valuation.minute_values.mean()
        )
        return (
            margins.Measure(weights) if self.plan is None else margins.with_benefit(solved, self.plan, weights, benefit)
        )

    @one_thread
    def weights(self, objective: str) -> Weights:
        """What a shift in flows does to the objective, through the growth that it allows as well."""
        measure = self._measure(objective)
        return measure.weights if self.plan is None else margins.margins(self.equilibrium, self.plan, measure).weights

    @one_thread
    def capacity_gradient(self, objective: str) -> Floats:
        """[N] What one more space at each open site does to the objective."""
        if objective not in self._gradients:
            self._gradients[objective] = self._capacity_gradient(objective)
        return self._gradients[objective]

    def _capacity_gradient(self, objective: str) -> Floats:
        if self.plan is None:
            gradient = Sensitivity(self.equilibrium).gradient(self._measure(objective).weights).capacity
        else:
            gradient = margins.capacity_gradient(self.equilibrium, self.plan, self._measure(objective))
        if objective == "net_benefit" and self.valuation is not None:
            return gradient - self.valuation.cost_factor * self.valuation.space_costs
        return gradient


@dataclass(frozen=True)
class Evaluator:
    """Holds arrays only, so that it can be sent to other processes. A call depends on its arguments alone."""

    model: Model
    options: Design
    planned: bool
    warm: Warm
    """That of no-build."""
    today: Floats | None = None
    """[resources] With planned growth, the flows of no-build with none."""
    valuation: Valuation | None = None

    def with_fees(self, fee: Floats) -> "Evaluator":
        return self if (fee == self.model.sites.fee).all() else replace(self, model=self.model.with_sites(fee=fee))

    def __call__(self, capacity: Floats, warm: Warm | None = None) -> Outcome:
        warm = warm or self.warm
        if self.today is None:
            return Outcome(solve(self.model, capacity, warm.start), valuation=self.valuation)
        base = _without_growth(self.model, capacity, warm.start if warm.plan is None else warm.plan.base)
        near = None if warm.plan is None else (warm.plan, warm.start)
        return Outcome(*plan_growth(base, Limits.of(base, self.today, self.options), near), valuation=self.valuation)


def prepare(problem: Problem) -> tuple[Evaluator, Outcome]:
    """The problem's evaluator, and the outcome of building nothing."""
    evaluator, no_build = _prepare(problem)
    valuation = Valuation.of(problem, no_build.equilibrium)
    return replace(evaluator, valuation=valuation), replace(no_build, valuation=valuation)


def _prepare(problem: Problem) -> tuple[Evaluator, Outcome]:
    today, options = problem.no_build, problem.settings.design
    if problem.settings.demand.growth != "planned" or (not today.model.demand.grows and options.rationing == "price"):
        return Evaluator(today.model, options, False, Warm(today.start)), Outcome(today)
    progress.report("Planning growth", 0)
    account.note_method(problem, problem.notes)
    model = replace(today.model, price_sites=options.rationing == "price", price_destinations=False)
    base = _without_growth(model, today.capacity, today.start)
    evaluator = Evaluator(model, options, True, Warm(base.start), base.flows)
    try:
        no_build = evaluator(today.capacity)
    except InfeasibleError as error:
        problem.notes.warn(f"No-build is infeasible, so it is shown with no growth and with full sites priced. {error}")
        no_build, evaluator = Outcome(today, infeasible=str(error)), replace(evaluator, today=today.flows)
    welfare = no_build.equilibrium.welfare
    no_build.equilibrium.model = replace(no_build.equilibrium.model, no_build=welfare)
    progress.report("Planning growth", 1)
    return replace(evaluator, model=replace(model, no_build=welfare), warm=no_build.warm), no_build


def _without_growth(model: Model, capacity: Floats, start: Start) -> Equilibrium:
    return solve(model, capacity, start, min(model.tolerance, TIGHT))


def limits_table(problem: Problem, outcome: Outcome) -> pd.DataFrame | None:
    """The sites, links and zones that limit planned growth. It raises for an outcome that breaks its limits."""
    if outcome.infeasible:
        raise InfeasibleError(outcome.infeasible)
    return None if outcome.plan is None else account.binding_limits(problem, outcome.equilibrium, outcome.plan)


def warn_of_growth(problem: Problem, outcome: Outcome, notes: Notes) -> None:
    """What may mislead in an outcome of planned growth."""
    if outcome.plan is not None and outcome.equilibrium.model.demand.grows:
        account.warn_of_plan(problem, outcome.equilibrium, outcome.plan, notes)
