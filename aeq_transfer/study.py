"""A study: its inputs and settings, and the questions that can be asked of it."""

import time
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from aeq_transfer.design.capacities import capacities_of
from aeq_transfer.design.evaluator import Evaluator, Outcome, prepare
from aeq_transfer.design.search import search
from aeq_transfer.design.space import Space
from aeq_transfer.design.traps import refuse_traps, useful_sites
from aeq_transfer.errors import InputError
from aeq_transfer.inputs.read import read_frames, read_study, study_folder
from aeq_transfer.inputs.study_file import override, parse_settings, read_settings
from aeq_transfer.notes import Notes
from aeq_transfer.outputs.storage import list_runs, load_run
from aeq_transfer.problem.build import Problem, outline, with_routes
from aeq_transfer.result import Result
from aeq_transfer.results.run import make_run
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.run import Run
from aeq_transfer.settings import Settings


class Study:
    """Make one with `open` or `from_frames`. Routes are generated on first use and shared by all later calls."""

    def __init__(self, inputs: Inputs, settings: Settings, notes: Notes, began: float) -> None:
        self._outline = outline(inputs, settings, notes)
        self._settings, self._folder = settings, inputs.folder
        self._read_seconds = time.perf_counter() - began

    @classmethod
    def open(cls, study: Any, *, settings: Mapping[str, Any] | None = None) -> "Study":
        """Read a folder that holds `transfer.toml`, or an open `aequilibrae.Project`. Reading changes nothing.

        `settings` override the file's, as in `{"choice.route_scale": 0.9}`.
        """
        began, notes, folder = time.perf_counter(), Notes(), study_folder(study)
        chosen = read_settings(folder, settings, notes)
        return cls(read_study(folder, chosen, notes), chosen, notes, began)

    @classmethod
    def from_frames(
        cls,
        *,
        links: pd.DataFrame,
        nodes: pd.DataFrame,
        zones: pd.DataFrame | None = None,
        sites: pd.DataFrame | None = None,
        demand: pd.DataFrame | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> "Study":
        """Make a study from GeoDataFrames or DataFrames. `settings` holds the tables of `transfer.toml`."""
        began, notes = time.perf_counter(), Notes()
        chosen = parse_settings(settings or {}, "settings", notes)
        inputs = read_frames(chosen, notes, links=links, nodes=nodes, zones=zones, sites=sites, demand=demand)
        return cls(inputs, chosen, notes, began)

    @cached_property
    def _problem(self) -> Problem:
        return with_routes(self._outline)

    @cached_property
    def _prepared(self) -> tuple[Evaluator, Outcome]:
        return prepare(self._problem)

    def evaluate(self, capacity: Mapping[str, float] | None = None) -> Result:
        """The equilibrium with these spaces, by `site_id`, and other sites as they are today. No budget applies."""
        spaces = capacities_of(self._outline.inputs.sites, capacity or {})
        began = self._start_clock()
        evaluator, no_build = self._prepared
        outcome = no_build if (spaces == no_build.equilibrium.capacity).all() else evaluator(spaces)
        return Result(self._run(outcome, self._settings, began, command="evaluate"), self._folder)

    def design(
        self,
        *,
        budget: float | None = None,
        objective: str | None = None,
        seed: int = 1,
        time_limit: float | None = None,
    ) -> Result:
        """The best sites and sizes that the search finds. `budget` and `objective` replace the study's own."""
        changes = {"design.budget": budget, "design.objective": objective}
        settings = override(self._settings, {key: value for key, value in changes.items() if value is not None})
        refuse_traps(self._outline, settings, [settings.design.objective])
        space = Space.of(self._outline.inputs.sites, settings.design, useful_sites(self._outline, self._outline.notes))
        began = self._start_clock()
        outcome, history = search(space, *self._prepared, settings.design.objective, seed, time_limit)
        run = self._run(outcome, settings, began, command="design", seed=seed)
        run.tables["search"] = history
        return Result(run, self._folder)

    def runs(self) -> pd.DataFrame:
        """The study's saved runs."""
        return list_runs(self._saved_in())

    def load(self, name: str) -> Result:
        """A saved run."""
        return Result(load_run(self._saved_in(), name), self._folder)

    def _saved_in(self) -> Path:
        if self._folder is None:
            raise InputError("A study made from frames has no saved runs. Open a folder with Study.open.")
        return self._folder

    def _start_clock(self) -> float:
        """Routes are timed apart, so they are generated first."""
        _ = self._problem
        return time.perf_counter()

    def _run(self, outcome: Outcome, settings: Settings, began: float, **record: Any) -> Run:
        seconds = {"read": self._read_seconds, "routes": self._problem.seconds, "solve": time.perf_counter() - began}
        run = make_run(self._problem, outcome, self._prepared[1], settings, **record)
        run.summary["seconds"] = seconds
        return run

    def __repr__(self) -> str:
        inputs = self._outline.inputs
        size = f"{len(inputs.zones):,} zones, {len(inputs.links):,} links, {len(inputs.sites):,} sites"
        return f"<Study {self._folder or 'from frames'}: {size}>"
