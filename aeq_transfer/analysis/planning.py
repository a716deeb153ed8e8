"""The two questions that a search answers: the best design, and the trade-off around it."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from aeq_transfer.analysis.appraisal.sites import appraise_sites, unspent
from aeq_transfer.analysis.searching import SearchRunner, only
from aeq_transfer.analysis.staging import find_order
from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.design.paradox import check_design
from aeq_transfer.design.search.fitness import Fitness
from aeq_transfer.design.search.frontier import BudgetFrontier, ObjectiveFrontier, choices_table, frontier_table
from aeq_transfer.design.search.loop import Search
from aeq_transfer.design.space import Space
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.checks import check_budget
from aeq_transfer.inputs.study_file import override
from aeq_transfer.notes import Note, Notes
from aeq_transfer.outputs.view.money import why_unspent
from aeq_transfer.problem.build import Problem
from aeq_transfer.schema.run import Run
from aeq_transfer.settings import Settings

Answer = tuple[Outcome, dict[str, pd.DataFrame]]


def asking(settings: Settings, budget: float | None, objective: str | None) -> Settings:
    """The settings with another budget or objective, checked as those of the file are."""
    changes = {"design.budget": budget, "design.objective": objective}
    return override(settings, {key: value for key, value in changes.items() if value is not None})


def _best_outcome(search: Search) -> Outcome:
    if search.archive.best is None:
        raise search.archive.failure()
    return search.incumbent().outcome


def find_design(runner: SearchRunner, problem: Problem, evaluator: Evaluator, no_build: Outcome) -> Answer:
    if runner.settings.design.stages:
        return find_order(runner, problem, evaluator, no_build)
    fitness = Fitness.of({runner.settings.design.objective: 1.0}, evaluator, no_build)
    search = runner.search(evaluator, no_build, fitness, only(runner.space, fitness), 1)
    return _best_outcome(search), {"search": search.archive.history()}


def explain(run: Run, runner: SearchRunner, problem: Problem, evaluator: Evaluator, answer: Answer) -> None:
    """Add to a run how it was found, what each site adds, why any money is left, and any paradox."""
    (outcome, tables), objective = answer, runner.settings.design.objective
    runner.describe(run, tables)
    appraise_sites(run, evaluator, outcome, objective, runner.limits.explores)
    if "stages" in tables:
        run.summary["stages"] = [
            stage
            | {"sites": dict(tables["order"].query(f"stage == {stage['stage']}")[["site_id", "capacity"]].to_numpy())}
            for stage in tables["stages"].to_dict("records")
        ]
        built = tables["order"][tables["order"]["added"] > 0].groupby("site_id")["year"].min()
        run.layers["sites"]["year"] = run.layers["sites"]["site_id"].map(built).astype(float)
    elif (
        objective == "net_benefit"
        and "search" in tables
        and (left := unspent(runner.searches[0], problem.model.sites.ids))
    ):
        run.summary["unspent"] = left
        run.summary["unspent"]["reason"] = why_unspent(run)
        if not run.summary["cost"]:
            run.notes.append(Note("warning", why_unspent(run)))
    paradoxes, warnings = check_design(problem, evaluator.with_fees(outcome.equilibrium.model.sites.fee), outcome)
    run.tables |= {} if paradoxes is None else {"paradox": paradoxes}
    run.notes += [Note("warning", text) for text in warnings]


@dataclass(frozen=True)
class TradeOff:
    settings: Settings
    """With the largest budget and the first objective."""
    objectives: list[str]
    budgets: list[float]
    """Empty for a front between objectives."""
    searches: int

    @classmethod
    def of(
        cls,
        settings: Settings,
        sites: pd.DataFrame,
        budgets: Sequence[float] | None,
        objectives: Sequence[str] | None,
        points: int,
    ) -> "TradeOff":
        names = [objectives] if isinstance(objectives, str) else list(objectives or [settings.design.objective])
        names = list(dict.fromkeys(asking(settings, None, name).design.objective for name in names))
        given = [] if budgets is None else np.atleast_1d(budgets).tolist()
        amounts = sorted({asking(settings, budget, None).design.budget or 0.0 for budget in given})
        settings = asking(settings, max(amounts, default=None), names[0])
        if not (isinstance(points, Integral) and 2 <= points <= 1000):
            raise InputError(f"The number of points is {points!r}. Give a whole number from 2 to 1,000.")
        if len(names) > 2 or (len(names) == 2 and len(amounts) > 1):
            raise InputError("A frontier has two sides. Give several budgets and one objective, or two objectives.")
        if len(names) == 2:
            return cls(settings, names, [], int(points))
        notes = Notes()
        check_budget(sites, asking(settings, min(amounts, default=None), None), notes)
        notes.raise_faults()
        amounts = amounts if len(amounts) > 1 else _even_budgets(settings, sites, points)
        return cls(settings, names, amounts, len(amounts))

    def trace(self, runner: SearchRunner, evaluator: Evaluator, no_build: Outcome, sites: pd.DataFrame) -> Answer:
        fitness = Fitness.of({self.objectives[0]: 1.0}, evaluator, no_build)
        frontier = (
            BudgetFrontier(runner.space, fitness, self.budgets)
            if self.budgets
            else ObjectiveFrontier(runner.space, fitness, self.objectives)
        )
        search = runner.search(evaluator, no_build, fitness, frontier.aim, self.searches)
        points, outcome = frontier.points(search.archive), _best_outcome(search)
        if missed := sorted(set(self.budgets) - {budget for budget, _ in points}):
            runner.notes.warn(
                f"No feasible design was found within a budget of {listed(f'{b:,.10g}' for b in missed)}."
            )
        if unsearched := self.budgets[runner.number + 1 :]:
            runner.notes.warn(f"No search was made for a budget of {listed(f'{b:,.10g}' for b in unsearched)}.")
            points = [point for point in points if point[0] not in unsearched]
        tables = {"frontier": frontier_table(points, search.archive, sites)}
        return outcome, tables | {"site_choices": choices_table(points, runner.space, sites)}


def _even_budgets(settings: Settings, sites: pd.DataFrame, points: int) -> list[float]:
    """From what the required sites cost up to the budget, or with none, up to the cost of building everything."""
    space = Space.of(sites, settings.design, np.ones(len(sites), bool))
    least, most = (float(space.costs(levels).sum()) for levels in (space.lowest, space.highest))
    budgets = np.linspace(least, most if settings.design.budget is None else space.budget, points + 1)
    return sorted(set(budgets[1:].tolist()))
