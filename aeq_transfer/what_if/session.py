"""Answers the panel's requests. Each states the whole plan, so all that is kept here is only for speed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from aeq_transfer.analysis.compare import same_totals
from aeq_transfer.analysis.saved import edited_settings
from aeq_transfer.cache.memory import Memory, remembering
from aeq_transfer.design.capacities import capacities_of
from aeq_transfer.design.evaluator import Outcome
from aeq_transfer.design.fees import fees_of
from aeq_transfer.errors import listed
from aeq_transfer.result import Result
from aeq_transfer.study import Study
from aeq_transfer.what_if.edits import Edit, site_changes
from aeq_transfer.what_if.view import catchments, view

_NO_INPUTS = (".log", ".qgs", ".qgz", ".qgs~", ".json", ".html", ".png", "-shm", "-journal")


@dataclass
class _Solved:
    """A design, as `Study.evaluate` takes and solves it."""

    study: Study
    capacity: dict[str, float]
    fees: dict[str, float]

    @cached_property
    def outcome(self) -> Outcome:
        sites = self.study._outline.inputs.sites
        spaces, fee = capacities_of(sites, self.capacity), fees_of(sites, self.fees, self.study._settings)
        evaluator, no_build = self.study._prepared
        return evaluator.with_fees(fee)(spaces) if self.capacity or self.fees else no_build

    @cached_property
    def result(self) -> Result:
        began = self.study._start_clock()
        run = self.study._run(self.outcome, self.study._settings, began, command="evaluate")
        return Result(run, self.study._folder)

    def view(self, added: Sequence[str] = ()) -> dict[str, Any]:
        return view(self.study._problem, self.outcome, self.study._prepared[1], added)


@dataclass(frozen=True)
class _Start:
    run: str | None
    design: _Solved
    view: dict[str, Any]
    warnings: list[str]


class Session:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._memory, self._stamp = Memory(), object()
        self._start: _Start | None = None
        self._changed: tuple[object, Study] | None = None
        self._latest: _Solved | None = None

    def answer(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """`do` is "map", or else "solve", "search", "save" or "warn", which have the `run` to start from and `edits`.

        Warnings need the whole run, so the panel asks for them once it has shown the figures.
        """
        with remembering(self._memory):
            return self._answer(request)

    def _answer(self, request: Mapping[str, Any]) -> dict[str, Any]:
        if request["do"] == "map":
            Study.export(self.folder, request["path"])
            return {}
        start = self._started(request["run"])
        edits = {site: Edit(**edit) for site, edit in request["edits"].items()}
        changes, remarks = site_changes(start.design.study._outline, edits)
        study = self._with_sites(start.design.study, changes)
        sizes = {site: edit.capacity for site, edit in edits.items() if edit.capacity is not None}
        fees = {site: edit.fee for site, edit in edits.items() if edit.fee is not None}
        design = _Solved(study, start.design.capacity | sizes, start.design.fees | fees)
        if request["do"] == "search":
            design = _finished(design, [site for site, edit in edits.items() if edit.held])
        self._latest = design = next(one for one in (self._latest, start.design, design) if one and one == design)
        if request["do"] == "warn":
            return {"warnings": start.warnings + design.result.warnings}
        if request["do"] == "save":
            design.result.save(request["name"])
            self._stamp = self._files()
            design.result.report()
        return design.view([site for site, edit in edits.items() if edit.kind]) | {
            "catchments": catchments(study._problem, design.outcome),
            "start": start.view,
            "budget": study._settings.design.budget,
            "currency": study._settings.units.currency,
            "remarks": remarks,
        }

    def _started(self, run: str | None) -> _Start:
        """Read again if the study's files have changed, since the figures must be those of `evaluate` now."""
        if (stamp := self._files()) != self._stamp or self._start is None or self._start.run != run:
            self._start = self._changed = self._latest = None
            self._start, self._stamp = _open(self.folder, run), stamp
        return self._start

    def _files(self) -> object:
        paths = [*self.folder.glob("*"), *self.folder.glob("matrices/*")]
        states = {path: path.stat() for path in paths if path.is_file() and not path.name.endswith(_NO_INPUTS)}
        return {path: (state.st_mtime_ns, state.st_size) for path, state in states.items() if state.st_size}

    def _with_sites(self, study: Study, changes: dict[str, dict[str, Any]]) -> Study:
        if not changes:
            return study
        if self._changed is None or self._changed[0] != changes:
            self._changed = self._latest = None  # their memory is needed for the next
            self._changed = changes, study._with_site_changes(changes)
        return self._changed[1]


def _finished(design: _Solved, own: Sequence[str]) -> _Solved:
    """The best design that has each of the planner's `own` sites at the size and fee that the panel shows."""
    today = design.study._outline.inputs.sites.set_index("site_id")
    best = design.study.design(
        capacity={site: design.capacity.get(site, today.at[site, "existing_capacity"]) for site in own},
        fees={site: design.fees.get(site, today.at[site, "fee"]) for site in own},
    )
    return _Solved(design.study, best.capacity, best.fees)


def _open(folder: Path, run: str | None) -> _Start:
    if run is None:
        today = _Solved(Study.open(folder), {}, {})
        return _Start(run, today, today.view(), [])
    saved, warnings = Study.load(folder, run), []
    design = _Solved(Study.open(folder, settings=saved.settings), saved.capacity, saved.fees)
    if edited := edited_settings(saved._run, folder):
        warnings.append(f"Run '{run}' is taken with its own {listed(edited)}, not with what the study file says now.")
    if not same_totals(saved.summary, design.outcome.values(0)):
        warnings.append(f"The study no longer gives the saved figures of run '{run}'. Those shown are solved afresh.")
    return _Start(run, design, design.view(), warnings)
