"""Varying one or two capacities or settings."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.sweeps.points import MEASURES, Points
from aeq_transfer.analysis.sweeps.values import MOST_POINTS
from aeq_transfer.design.capacities import capacities_of
from aeq_transfer.design.money import missing_values
from aeq_transfer.errors import ConvergenceError, InfeasibleError, InputError, TransferError, listed
from aeq_transfer.files import replacing
from aeq_transfer.inputs.spelling import suggestion
from aeq_transfer.inputs.study_file import override
from aeq_transfer.outputs.export.spreadsheets import write_csv
from aeq_transfer.problem.build import Outline, Problem

STEP = "Sweeping"
_SEARCH_ONLY = ("budget", "objective", "max_sites")


@dataclass(frozen=True)
class Sweep:
    table: pd.DataFrame
    """A row for each point: what was varied, its figures, and `no_build`, the measure with nothing built."""
    varied: list[str]
    sites: list[str]
    """Those of `varied` that are capacities."""
    measure: str
    break_even: list[float]
    """With one number varied, the values at which the measure crosses that of no-build."""
    budget: float | None
    warnings: list[str]


def sweep(
    problem: Problem,
    vary: Mapping[str, Sequence[Any]],
    capacity: Mapping[str, float] | None = None,
    measure: str | None = None,
) -> Sweep:
    """`vary` maps a `site_id` or a dotted setting to its values. Names joined by commas move together.

    A point with no equilibrium is left blank, with a warning.
    """
    measure, points = check_sweep(problem, vary, capacity, measure), Points(problem)

    def solve(values: Mapping[str, Any]) -> dict[str, float]:
        changes, spaces = _split(problem, values)
        with progress.listening(None):
            row, no_build = points.solve(changes, {**(capacity or {}), **spaces})
        return row | {"no_build": no_build[measure]}

    grid = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    rows, failures = _solve_all(problem, grid, solve)
    if len(failures) == len(grid):
        raise failures[0][1]
    if failures:
        places = listed((" and ".join(f"{k} = {v}" for k, v in point.items()) for point, _ in failures), 4)
        points.notes.warn(f"The sweep has no result at {places}. At the first: {failures[0][1]}")
    table, (name, *others) = pd.DataFrame(rows), vary
    crossings = [] if others else _break_even(table, name, measure, solve)
    progress.report(STEP, 1)
    sites = [name for name in vary if not _split(problem, {name: 0})[0]]
    budget, warnings = problem.settings.design.budget, points.notes.of_kind("warning")
    return Sweep(table, list(vary), sites, measure, crossings, budget, warnings)


def check_sweep(
    study: Outline, vary: Mapping[str, Sequence[Any]], capacity: Mapping[str, float] | None, measure: str | None
) -> str:
    """Refuses a faulty name or value before anything is solved. Gives the measure, by default the objective."""
    measure = measure or study.settings.design.objective
    if measure not in MEASURES:
        raise InputError(f"There is no measure `{measure}`.{suggestion(measure, MEASURES)} Use {listed(MEASURES)}.")
    if measure == "net_benefit" and (missing := missing_values(study.settings)):
        raise InputError(f"The measure net_benefit needs {', '.join(missing)}. Set them, or choose another measure.")
    if len(vary) not in (1, 2):
        raise InputError("A sweep varies one or two things. Give each as --vary NAME=FROM:TO:STEP.")
    if not 1 <= (count := math.prod(map(len, vary.values()))) <= MOST_POINTS:
        raise InputError(f"The sweep has {count:,} points. Give values that make 1 to {MOST_POINTS:,}.")
    for name, values in vary.items():
        for value in values:
            changes, spaces = _split(study, {name: value})
            capacities_of(study.inputs.sites, {**(capacity or {}), **spaces})
            override(study.settings, changes)
            if idle := [key for key in changes if key.lower().removeprefix("design.") in _SEARCH_ONLY]:
                raise InputError(
                    f"{idle[0]} only steers the search, and a sweep evaluates given sizes. Use `frontier`."
                )
    return measure


def _split(study: Outline, values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, float]]:
    """Into settings and capacities. A site's id may itself hold a dot or a comma."""
    ids = study.model.sites.ids
    changes: dict[str, Any] = {}
    spaces: dict[str, float] = {}
    for names, value in values.items():
        for name in [names] if names in ids else map(str.strip, names.split(",")):
            (spaces if name in ids or "." not in name else changes)[name] = value
    return changes, spaces


def _solve_all(
    problem: Problem, grid: list[dict[str, Any]], solve: Callable[[Mapping[str, Any]], dict[str, float]]
) -> tuple[list[dict[str, Any]], list[tuple[dict[str, Any], TransferError]]]:
    """Points that share their settings are solved together, since a change of settings rebuilds the model."""
    rows = [dict(point) for point in grid]
    failures: list[tuple[dict[str, Any], TransferError]] = []
    order = sorted(range(len(grid)), key=lambda number: repr(_split(problem, grid[number])[0]))
    for done, number in enumerate(order):
        progress.report(STEP, done / len(grid), f"{done} of {len(grid)}")
        try:
            rows[number] |= solve(grid[number])
        except (InfeasibleError, ConvergenceError) as error:
            failures.append((grid[number], error))
    return rows, failures


def _break_even(
    table: pd.DataFrame, name: str, measure: str, solve: Callable[[Mapping[str, Any]], dict[str, float]]
) -> list[float]:
    if not all(isinstance(value, Real) and not isinstance(value, bool) for value in table[name].tolist()):
        return []
    gaps = (table[measure] - table["no_build"]).set_axis(table[name]).sort_index()
    gaps = gaps[gaps.abs() > 1e-6 * table["no_build"].abs().max()]
    known = gaps.to_dict()

    def gap(value: float) -> float:
        if value not in known:
            row = solve({name: value})
            known[value] = row[measure] - row["no_build"]
        return known[value]

    crossings = []
    for (low, below), (high, above) in pairwise(gaps.items()):
        if np.sign(below) != np.sign(above):
            try:
                from scipy.optimize import root_scalar

                crossings.append(root_scalar(gap, bracket=(low, high), xtol=1e-3 * (high - low)).root)
            except TransferError:  # a setting that takes whole numbers only, or a gap in the curve
                crossings.append(low + (high - low) * below / (below - above))
    return crossings


def write_table(table: pd.DataFrame, path: Path) -> None:
    with replacing(path) as scratch:
        write_csv(table, scratch)
