"""The points of a sweep: one design under one set of settings, solved with as much as possible kept from the last."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aeq_transfer.design.capacities import building_costs, capacities_of
from aeq_transfer.design.evaluator import Outcome, Warm, prepare, warn_of_growth
from aeq_transfer.design.paradox.measures import SHARE, park_ride_share
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import override
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline, Problem, outline, with_routes
from aeq_transfer.problem.legs import with_route_sets
from aeq_transfer.schema.modes import OBJECTIVES
from aeq_transfer.settings import Settings

MEASURES = (*OBJECTIVES, "net_benefit", SHARE)

_SAME_ROUTES: dict[str, Any] = {
    "design": True,
    "appraisal": True,
    "calibration": True,
    "sites": {"constants"},
    "choice": {"constants", "tolerance", "max_iterations"}
    | {f"{level}_scale" for level in ("route", "transit", "mode", "destination", "growth")},
}
"""Settings that change neither the network nor the demand that loads it."""


class Points:
    def __init__(self, problem: Problem) -> None:
        self.first = self.problem = problem
        self.changes: Mapping[str, Any] | None = None
        self.warm: Warm | None = None
        self.notes = Notes()

    def solve(
        self, changes: Mapping[str, Any], spaces: Mapping[str, float]
    ) -> tuple[dict[str, float], dict[str, float]]:
        """The figures of the design, and those of no-build."""
        if changes != self.changes:
            problem = changed(self.first, override(self.first.settings, changes)) if changes else self.first
            self.evaluator, no_build = prepare(problem)
            self.problem, self.changes, self.warm = problem, changes, None
            self.no_build = figures(problem, no_build)
            for warning in problem.notes.of_kind("warning"):
                self.notes.warn(warning)
        outcome = self.evaluator(capacities_of(self.problem.inputs.sites, spaces), self.warm)
        row = figures(self.problem, outcome)
        if row["unserved"] > 1e-6:
            self.notes.warn("At some points, trips with no path are left out of the totals: see the column `unserved`.")
        warn_of_growth(self.problem, outcome, self.notes)
        self.warm = outcome.warm
        return row, self.no_build


def changed(problem: Problem, settings: Settings) -> Problem:
    """The study under other settings. Keeping its routes is quicker, and leaves the setting as the only difference."""
    inputs, notes = problem.inputs, Notes()
    if settings.model_dump(exclude=_SAME_ROUTES) == problem.settings.model_dump(exclude=_SAME_ROUTES):
        return _with_routes_of(problem, outline(inputs, settings, notes))
    if inputs.folder is not None:
        inputs = read_study(inputs.folder, settings, notes)
    return with_routes(outline(inputs, settings, notes))


def _with_routes_of(problem: Problem, study: Outline) -> Problem:
    model = with_route_sets(study.model, study.network.legs, problem.routes, study.settings)
    return replace(problem, settings=study.settings, notes=study.notes, model=model)


def figures(problem: Problem, outcome: Outcome) -> dict[str, float]:
    equilibrium = outcome.equilibrium
    cost = float(building_costs(problem.inputs.sites, equilibrium.capacity).sum())
    row = outcome.values(cost) | {SHARE: park_ride_share(equilibrium)}
    row |= {f"trips_{mode}": trips for mode, trips in equilibrium.trips.items()}
    row["unserved"] = float(sum(trips.sum() for trips in equilibrium.unserved().values()))
    row["cost"] = cost
    for site in np.flatnonzero(equilibrium.capacity > 0):
        site_id = equilibrium.model.sites.ids[site]
        row |= {f"use_{site_id}": equilibrium.use[site], f"shadow_price_{site_id}": equilibrium.site_prices[site]}
    return row
