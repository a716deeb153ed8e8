"""A design's gain when demand or a scale is not what the study assumes.

Each scenario is a whole study of its own, with its own routes, thresholds and no-build, so that every row is what
`evaluate --set` gives. Constants are not calibrated again.
"""

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.saved import capacities_of_run, fees_of_run
from aeq_transfer.arrays import Floats
from aeq_transfer.design.capacities import building_costs, capacities_of
from aeq_transfer.design.evaluator import prepare
from aeq_transfer.design.fees import fees_of
from aeq_transfer.errors import ConvergenceError, InfeasibleError, InputError
from aeq_transfer.inputs.study_file import override
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem, outline, with_routes
from aeq_transfer.schema.modes import MINIMISED
from aeq_transfer.schema.run import Run

SHIFT = 0.2
STEP = "Stress test"


def add_stress(run: Run, problem: Problem) -> None:
    """Give a run of `problem` its stress table, and a warning for each scenario that has no result."""
    sites = problem.inputs.sites
    capacity, fee = capacities_of(sites, capacities_of_run(run)), fees_of(sites, fees_of_run(run), problem.settings)
    run.tables["stress"], warnings = stress(problem, capacity, fee)
    notes = Notes(run.notes)
    for warning in warnings:
        notes.warn(warning)


def stress(problem: Problem, capacity: Floats, fee: Floats | None = None) -> tuple[pd.DataFrame, list[str]]:
    """Each objective's gain over no-build by `scenario`, and warnings. A scenario with no equilibrium is NaN."""
    fee = problem.model.sites.fee if fee is None else fee
    if (capacity == problem.today).all() and (fee == problem.model.sites.fee).all():
        raise InputError("This design is no-build, so it has no gain to test. Give sizes with --capacity SITE=SPACES.")
    scenarios, warnings = _scenarios(problem), []
    progress.report(STEP, 0)
    with progress.listening(None):
        rows = {"as modelled": _gains(problem, capacity, fee)}
    for scenario, change in scenarios.items():
        progress.report(STEP, len(rows) / (1 + len(scenarios)), scenario)
        try:
            with progress.listening(None):
                moved = outline(problem.inputs, override(problem.settings, change), Notes())
                rows[scenario] = _gains(with_routes(moved), capacity, fee)
        except (InfeasibleError, ConvergenceError) as error:
            rows[scenario] = dict.fromkeys(rows["as modelled"], np.nan)
            warnings.append(f"The stress test has no result with {scenario}. {error}")
    progress.report(STEP, 1)
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.rename_axis("scenario").reset_index(), warnings


def _scenarios(problem: Problem) -> dict[str, dict[str, float]]:
    """Scales of choices that nobody in the study makes are left alone."""
    settings, grows = problem.settings, problem.model.demand.grows
    acts = {"route": True, "mode": True, "destination": grows, "growth": grows and settings.demand.growth == "elastic"}
    values = {"demand": ("demand.factor", settings.demand.factor)}
    for level in filter(acts.get, acts):
        values[f"{level} scale"] = f"choice.{level}_scale", getattr(settings.choice, f"{level}_scale")
    return {
        f"{name} {shift:+.0%}": {key: value * (1 + shift)}
        for name, (key, value) in values.items()
        for shift in (-SHIFT, SHIFT)
    }


def _gains(problem: Problem, capacity: Floats, fee: Floats) -> dict[str, float]:
    evaluator, no_build = prepare(problem)
    after = evaluator.with_fees(fee)(capacity).values(float(building_costs(problem.inputs.sites, capacity).sum()))
    return {
        name: (-1 if name in MINIMISED else 1) * (after[name] - value) for name, value in no_build.values(0).items()
    }
