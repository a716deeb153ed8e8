"""A study: its inputs and settings, and the questions that can be asked of it.

Setting up, searches, sweeps and calibration are imported when they are asked for, so that other commands start sooner.
"""

import time
from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.appraisal.full_lots import describe_full_lots
from aeq_transfer.analysis.appraisal.table import add_appraisal
from aeq_transfer.analysis.check import refuse_if_most_trips_are_lost
from aeq_transfer.analysis.saved import edited_settings, refuse_changed_inputs, refuse_changed_sites
from aeq_transfer.analysis.stress import add_stress
from aeq_transfer.design.capacities import capacities_of
from aeq_transfer.design.evaluator import Evaluator, Outcome, prepare
from aeq_transfer.design.fees import fees_of
from aeq_transfer.design.paradox import find_paradoxes
from aeq_transfer.errors import listed, warn
from aeq_transfer.folder import StudyFolder
from aeq_transfer.inputs.read import read_frames, read_study, study_folder, with_site_changes
from aeq_transfer.inputs.study_file import override, parse_settings, read_settings
from aeq_transfer.notes import Note, Notes
from aeq_transfer.problem.build import Problem, outline, with_routes
from aeq_transfer.result import Result
from aeq_transfer.results.gather import make_run
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.run import Run
from aeq_transfer.settings import Settings
from aeq_transfer.starter.sample_list import note_sample

if TYPE_CHECKING:
    from aeq_transfer.analysis.planning import Answer
    from aeq_transfer.analysis.searching import SearchRunner
    from aeq_transfer.calibration import Calibration
    from aeq_transfer.starter.init import Setup


class Study(StudyFolder):
    """Make one with `open` or `from_frames`. Routes are generated on first use and shared by all later calls."""

    def __init__(self, inputs: Inputs, settings: Settings, notes: Notes, began: float) -> None:
        self._read_notes = tuple(notes.items)
        self._outline = outline(inputs, settings, notes)
        self._settings, self._folder = settings, inputs.folder
        self._overrides = {}
        self._read_seconds = time.perf_counter() - began

    @staticmethod
    def init(folder: Any, *, period: int | None = None) -> "Setup":
        """Write a study for a project or a plain folder, as the command does. Its `messages` say what was chosen.

        Where there is a `transfer.toml`, it stays, and `transfer_suggested.toml` is written beside it.
        """
        from aeq_transfer.starter.init import init_study

        return init_study(study_folder(folder), period)

    @classmethod
    def open(cls, study: Any, *, settings: Mapping[str, Any] | None = None) -> "Study":
        """Read a folder that holds `transfer.toml`, or an open `aequilibrae.Project`. Reading changes nothing.

        `settings` override the file's, as in `{"choice.route_scale": 0.9}`.
        """
        began, notes, folder = time.perf_counter(), Notes(), study_folder(study)
        note_sample(folder, notes)
        chosen = read_settings(folder, settings, notes)
        opened = cls(read_study(folder, chosen, notes), chosen, notes, began)
        opened._overrides = dict(settings or {})
        return opened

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
        problem = self._problem
        with progress.step("Solving today"):
            today = problem.no_build
            if self._folder is not None:
                refuse_if_most_trips_are_lost(today)
        return prepare(problem)

    def evaluate(
        self,
        capacity: Mapping[str, float] | None = None,
        *,
        fees: Mapping[str, float] | None = None,
        opportunities: bool = False,
    ) -> Result:
        """The equilibrium with these spaces and fees, by `site_id`, and the rest as today. No budget applies.

        `opportunities` adds the layer of that name: what a new site would gain at every stop.
        """
        self._check_map(opportunities)
        fee = fees_of(self._outline.inputs.sites, {} if fees is None else fees, self._settings)
        spaces = capacities_of(self._outline.inputs.sites, {} if capacity is None else capacity)
        began = self._start_clock()
        evaluator, no_build = self._prepared
        as_today = (spaces == no_build.equilibrium.capacity).all() and (fee == evaluator.model.sites.fee).all()
        outcome = no_build
        if not as_today:
            with progress.step("Solving the design"):
                outcome = evaluator.with_fees(fee)(spaces)
        return Result(self._run(outcome, self._settings, began, opportunities, command="evaluate"), self._folder)

    def design(
        self,
        *,
        budget: float | None = None,
        objective: str | None = None,
        capacity: Mapping[str, float] | None = None,
        fees: Mapping[str, float] | None = None,
        opportunities: bool = False,
        seed: int = 1,
        time_limit: float | None = None,
        exhaustive: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | PathLike[str] | None = None,
        resume: bool = False,
    ) -> Result:
        """The best sites and sizes that the search finds. `budget` and `objective` replace the study's own.

        The sites named in `capacity` and `fees` are held at those, and any building there comes out of the budget.
        Without a `time_limit`, in seconds of searching, a `seed` gives the same design with any number of `workers`
        and on the Dask cluster at `scheduler`. `exhaustive` solves every affordable design. Ctrl-C gives the best so
        far, and a search that was given a `checkpoint` file can then `resume` from it.
        """
        from aeq_transfer.analysis.planning import asking, find_design
        from aeq_transfer.analysis.searching import SearchRunner
        from aeq_transfer.analysis.staging import for_all_stages
        from aeq_transfer.design.search.options import Options

        settings = for_all_stages(asking(self._settings, budget, objective))
        self._check_map(opportunities)
        options = Options(
            seed, time_limit, exhaustive, workers, scheduler, checkpoint, resume, capacity or {}, fees or {}
        )
        with SearchRunner(self._outline, settings, options, [settings.design.objective]) as runner:
            began = self._start_clock()
            answer = find_design(runner, self._problem, *self._prepared)
        return self._found(runner, answer, began, opportunities, command="design")

    def frontier(
        self,
        *,
        budgets: Sequence[float] | None = None,
        objectives: Sequence[str] | None = None,
        points: int = 5,
        seed: int = 1,
        time_limit: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | PathLike[str] | None = None,
        resume: bool = False,
    ) -> Result:
        """The best design at each of several `budgets`, or the front between two `objectives` within one budget.

        Unless several budgets are given, it makes `points` searches: by default at even steps up to the budget.
        The result is the last design, with the tables `frontier` and `site_choices`. Other options are as in `design`.
        """
        from aeq_transfer.analysis.planning import TradeOff
        from aeq_transfer.analysis.searching import SearchRunner
        from aeq_transfer.design.search.options import Options

        sites = self._outline.inputs.sites
        asked = TradeOff.of(self._settings, sites, budgets, objectives, points)
        options = Options(seed, time_limit, False, workers, scheduler, checkpoint, resume)
        with SearchRunner(self._outline, asked.settings, options, asked.objectives, (asked.budgets, points)) as runner:
            began = self._start_clock()
            answer = asked.trace(runner, *self._prepared, sites)
        return self._found(runner, answer, began, command="frontier", objectives=asked.objectives)

    def paradox(self, capacity: Mapping[str, float] | Result | None = None, *, sites: Sequence[str] = ()) -> Result:
        """`evaluate`, plus the sizes at which more spaces do harm: tables `paradox`, `side_effects`, `best_sizes`.

        Given a result in place of sizes, it adds the tables to that. `sites` are by default the open ones, or all.
        """
        study, result = self._taken_up(capacity)
        evaluator = study._prepared[0].with_fees(fees_of(study._outline.inputs.sites, result.fees, study._settings))
        design = evaluator(capacities_of(study._outline.inputs.sites, result.capacity))
        result.tables.update(find_paradoxes(study._problem, evaluator, design, sites).tables)
        return result

    def stress(self, capacity: Mapping[str, float] | Result) -> Result:
        """`evaluate`, plus the table `stress`: the design's gains with demand and each scale 20% lower and higher.

        Given a result in place of sizes, it adds the table to that.
        """
        study, result = self._taken_up(capacity)
        add_stress(result._run, study._problem)
        return result

    def sweep(
        self,
        vary: Mapping[str, Sequence[Any]],
        capacity: Mapping[str, float] | None = None,
        *,
        measure: str | None = None,
        plot: str | PathLike[str] | None = None,
    ) -> pd.DataFrame:
        """A row for each value of one or two sizes or settings, as in `{"north": [100, 200], "demand.factor": [1, 2]}`.

        `attrs["break_even"]` lists where `measure`, by default the objective, equals that of no-build. `plot` names a
        picture to draw, with a CSV file beside it.
        """
        from aeq_transfer.analysis.sweeps.grid import check_sweep, sweep
        from aeq_transfer.analysis.sweeps.plot import write_sweep
        from aeq_transfer.outputs.plots.pictures import check_picture

        if plot is not None:
            check_picture(Path(plot))
        check_sweep(self._outline, vary, capacity, measure)
        swept = sweep(self._problem, vary, capacity, measure)
        warn(swept.warnings)
        if plot is not None:
            write_sweep(swept, Path(plot))
        swept.table.attrs = {"varied": swept.varied, "measure": swept.measure, "break_even": swept.break_even}
        return swept.table

    def calibrate(self, shares: Mapping[str, float] | None = None) -> "Calibration":
        """The settings that fit observed `shares` by mode and the sites' `observed_use`: a dictionary for `open`.

        Neither this study nor its file changes until its `save` is called. What the observations cannot settle is
        issued as a Python warning.
        """
        from aeq_transfer.analysis.calibration.rounds import calibrate
        from aeq_transfer.calibration import Calibration

        calibrated = calibrate(self._outline, shares)
        warn(calibrated.warnings)
        return Calibration(calibrated, self._folder, bool(shares))

    def validate(self, *, folds: int = 5, seed: int = 1) -> Result:
        """`evaluate`, plus the table `validation`: each counted site as it is forecast without its own count.

        The summary gains `error`, `error_without_size`, `rule_error` and `coverage`.
        """
        from aeq_transfer.analysis.estimation.validation import validate

        found, result = validate(self._outline, folds, seed), self.evaluate()
        result.summary.update(found.summary)
        result.tables["validation"], result.record["command"] = found.table, "validate"
        result._run.notes.extend(Note("warning", text) for text in found.warnings)
        return result

    def _with_site_changes(self, changes: Mapping[str, Mapping[str, Any]]) -> "Study":
        """The study that more `sites.changes` would give, without reading it again."""
        began, notes, own = time.perf_counter(), Notes(list(self._read_notes)), self._settings.sites.changes
        merged = {site: {**own.get(site, {}), **changes.get(site, {})} for site in (*own, *changes)}
        settings = override(self._settings, {"sites.changes": merged})
        return Study(with_site_changes(self._outline.inputs, settings, notes), settings, notes, began)

    def _taken_up(self, design: Mapping[str, float] | Result | None) -> tuple["Study", Result]:
        """A result, and the study that gives its figures. An earlier result keeps its own settings."""
        if not isinstance(design, Result):
            return self, self.evaluate(design)
        study, run, name = self, design._run, design._name or design.record["command"]
        if self._folder is not None:
            if self._settings.model_dump(mode="json") != run.record["settings"]:
                study = Study.open(self._folder, settings=design.settings)
            if design._name and (edited := edited_settings(run, self._folder)):
                warn([f"Run '{name}' is taken with its own {listed(edited)}, not with what the study file says now."])
        refuse_changed_sites(run, study._outline.model.sites.ids, name)
        refuse_changed_inputs(run, study.evaluate(design.capacity, fees=design.fees)._run, name)
        return study, design

    def _check_map(self, wanted: bool) -> None:
        if wanted:
            from aeq_transfer.design.opportunity.valuing import refuse_if_unmappable

            refuse_if_unmappable(self._outline)

    def _start_clock(self) -> float:
        """Routes are timed apart, so they are generated first."""
        _ = self._problem
        return time.perf_counter()

    def _run(
        self, outcome: Outcome, settings: Settings, began: float, opportunities: bool = False, **record: Any
    ) -> Run:
        seconds = {"read": self._read_seconds, "routes": self._problem.seconds, "solve": time.perf_counter() - began}
        with progress.step("Gathering results"):
            run = make_run(self._problem, outcome, self._prepared[1], settings, **record)
            run.summary["seconds"] = seconds
            add_appraisal(run, self._problem, outcome.equilibrium, self._prepared[1].equilibrium)
            describe_full_lots(run, self._problem, outcome)
        if opportunities:
            from aeq_transfer.design.opportunity.valuing import opportunity_map

            run.layers["opportunities"] = opportunity_map(
                self._problem, outcome, settings.design.objective, Notes(run.notes)
            )
        return run

    def _found(
        self, runner: "SearchRunner", answer: "Answer", began: float, opportunities: bool = False, **record: Any
    ) -> Result:
        from aeq_transfer.analysis.planning import explain

        run = self._run(answer[0], runner.settings, began, opportunities, **record)
        explain(run, runner, self._problem, self._prepared[0], answer)
        return Result(run, self._folder)

    def __repr__(self) -> str:
        inputs = self._outline.inputs
        size = f"{len(inputs.zones):,} zones, {len(inputs.links):,} links, {len(inputs.sites):,} sites"
        return f"<Study {self._folder or 'from frames'}: {size}>"
