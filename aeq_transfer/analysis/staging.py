"""A design in stages: each stage's own study, what its years are worth, and the table of what is built when."""

from dataclasses import replace
from itertools import accumulate

import numpy as np
import pandas as pd

from aeq_transfer.analysis.searching import SearchRunner, only
from aeq_transfer.analysis.sweeps.points import changed
from aeq_transfer.design.evaluator import Evaluator, Outcome, prepare
from aeq_transfer.design.money import annuity
from aeq_transfer.design.search.fitness import Fitness
from aeq_transfer.design.search.stages import Stage, Staging, step_costs
from aeq_transfer.design.space import Key
from aeq_transfer.errors import InfeasibleError, InputError
from aeq_transfer.inputs.study_file import override
from aeq_transfer.problem.build import Problem
from aeq_transfer.settings import Settings

MOST_EXHAUSTIVE = 3000


def budgets_of(settings: Settings) -> list[float]:
    """All the money up to each stage."""
    cap = np.inf if settings.design.budget is None else settings.design.budget
    return [min(money, cap) for money in accumulate(stage.budget for stage in settings.design.stages)]


def for_all_stages(settings: Settings) -> Settings:
    """The settings with a budget that is the stages' together."""
    stages, years = settings.design.stages, settings.appraisal.years
    if stages and years is not None and stages[-1].year >= years:
        raise InputError(
            f"The last stage starts in year {stages[-1].year}, after the appraisal ends. Raise appraisal.years."
        )
    return override(settings, {"design.budget": budgets_of(settings)[-1]}) if stages else settings


def _weights(settings: Settings) -> list[tuple[float, float]]:
    """Each stage's share of the years, discounted; and for net benefit, what a unit spent at its start comes to."""
    years, values = [stage.year for stage in settings.design.stages], settings.appraisal.model_dump()
    values["discount_rate"] = values["discount_rate"] or 0
    values["years"] = values["years"] or years[-1] + (years[-1] - years[-2] if len(years) > 1 else 1)
    weights = []
    for start, stop in zip(years, [*years[1:], None], strict=True):
        cost = (1 + values["discount_rate"]) ** -start + (values["upkeep"] or 0) * annuity(values, start)
        weights.append(
            (annuity(values, start, stop) / annuity(values), cost * (settings.design.objective == "net_benefit"))
        )
    return weights


def find_order(
    runner: SearchRunner, problem: Problem, evaluator: Evaluator, no_build: Outcome
) -> tuple[Outcome, dict[str, pd.DataFrame]]:
    """The last stage's design at the study's own demand, and the tables `stages` and `order`."""
    settings, stages = runner.settings, list[Stage]()
    if runner.designs > MOST_EXHAUSTIVE:
        raise InputError(f"In stages, --exhaustive takes at most {MOST_EXHAUSTIVE:,} designs. Leave it out.")
    if (left := sum(stage.budget for stage in settings.design.stages) - runner.space.budget) > 0:
        runner.notes.warn(f"design.budget leaves {left:,.10g} of the stages' money unused. Raise it, or remove it.")
    factors = np.cumprod([1 + stage.growth for stage in settings.design.stages]).tolist()
    for factor, budget, weights in zip(factors, budgets_of(settings), _weights(settings), strict=True):
        space, prepared = replace(runner.space, budget=budget), (evaluator, no_build)
        if space.spare(space.lowest) < 0:
            raise InputError("The first stage's budget does not cover the sites that are required or held. Raise it.")
        if factor != 1:
            prepared = prepare(
                changed(problem, override(problem.settings, {"demand.factor": settings.demand.factor * factor}))
            )
        fitness = Fitness.of({settings.design.objective: 1.0}, *prepared)
        search = runner.search(*prepared, fitness, only(space, fitness), len(factors) + 1)
        stages.append(Stage(search, *weights))
    staging = Staging(stages, runner.limits)
    with runner.going_on():
        staging.start()
        if not runner.options.exhaustive:
            staging.improve()
    if not (plan := staging.plan):
        raise next(
            (stage.search.archive.failure() for stage in stages if stage.search.archive.best is None),
            InfeasibleError("No order of building that was tried is feasible in every stage. Raise the early budgets."),
        )
    last = stages[-1].trial(plan[-1])
    assert last is not None
    outcome = evaluator.with_fees(runner.space.fee_of(last.solution))(runner.space.capacity(np.array(last.key)))
    return outcome, _tables(problem, settings, stages, plan, factors)


def _tables(
    problem: Problem, settings: Settings, stages: list[Stage], plan: list[Key], factors: list[float]
) -> dict[str, pd.DataFrame]:
    sites, space = problem.inputs.sites, stages[-1].search.archive.space
    levels, fee, summary, works = space.kept, space.fee, [], []
    for number, (asked, stage, key) in enumerate(zip(settings.design.stages, stages, plan, strict=True)):
        trial, after = stage.trial(key), np.array(key)
        assert trial is not None
        costs, fees = step_costs(space, levels, after), space.fee_of(trial.solution)
        gain = stage.gross(stage.search.archive.fitness.gain(trial), trial.cost)
        when = {"stage": number + 1, "year": asked.year}
        money = {"budget": asked.budget, "cost": costs.sum()}
        value = stage.weight * gain - stage.cost_value * costs.sum()
        summary.append(when | {"demand_factor": factors[number]} | money | {"gain": gain, "value": value})
        for site in np.flatnonzero((after != levels) | (fees != fee)):
            sizes = {
                "capacity": space.capacity(after)[site],
                "added": (space.capacity(after) - space.capacity(levels))[site],
            }
            works.append(
                when | dict(sites[["site_id", "name"]].iloc[site]) | sizes | {"fee": fees[site], "cost": costs[site]}
            )
        levels, fee = after, fees
    columns = ["stage", "year", "site_id", "name", "capacity", "added", "fee", "cost"]
    return {"stages": pd.DataFrame(summary), "order": pd.DataFrame(works, columns=columns)}
