"""Answers the panel's requests. Each states the whole plan, so all that is kept here is only for speed."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aeq_transfer.analysis.compare import same_totals
from aeq_transfer.analysis.saved import edited_settings
from aeq_transfer.errors import listed
from aeq_transfer.result import Result
from aeq_transfer.study import Study
from aeq_transfer.what_if.edits import Edit, site_changes
from aeq_transfer.what_if.view import catchments, view

_NO_INPUTS = (".log", ".qgs", ".qgz", ".qgs~", ".json", ".html", ".png", "-shm", "-journal")


@dataclass(frozen=True)
class _Start:
    run: str | None
    study: Study
    result: Result
    warnings: list[str]


class Session:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._stamp: object = None
        self._start: _Start | None = None
        self._changed: tuple[object, Study] | None = None
        self._solved: tuple[object, Result] | None = None

    def answer(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """`do` is "map", "solve", "search" or "save". The last three have the `run` to start from, and `edits`."""
        if request["do"] == "map":
            Study.export(self.folder, request["path"])
            return {}
        start = self._started(request["run"])
        edits = {site: Edit(**edit) for site, edit in request["edits"].items()}
        changes, remarks = site_changes(start.study._outline.inputs.sites, edits)
        study = self._with_sites(start.study, changes)
        sizes = {site: edit.capacity for site, edit in edits.items() if edit.capacity is not None}
        fees = {site: edit.fee for site, edit in edits.items() if edit.fee is not None}
        if request["do"] == "search":
            result = _finished(study, start.result, edits)
        else:
            result = self._evaluated(study, changes, start.result.capacity | sizes, start.result.fees | fees)
        if request["do"] == "save":
            result.save(request["name"])
            result.report()
            self._stamp = self._files()
        return view(result, study._outline.inputs.sites, [site for site, edit in edits.items() if edit.kind]) | {
            "catchments": catchments(result),
            "start": view(start.result, start.study._outline.inputs.sites),
            "budget": study._settings.design.budget,
            "currency": study._settings.units.currency,
            "warnings": start.warnings + result.warnings,
            "remarks": remarks,
        }

    def _started(self, run: str | None) -> _Start:
        """Read again if the study's files have changed, since the figures must be those of `evaluate` now."""
        if (stamp := self._files()) != self._stamp or self._start is None or self._start.run != run:
            self._start = self._changed = self._solved = None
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
            self._changed = None  # its memory is needed for the next
            self._changed = changes, study._with_site_changes(changes)
        return self._changed[1]

    def _evaluated(self, study: Study, changes: object, capacity: dict[str, float], fees: dict[str, float]) -> Result:
        if self._solved is None or self._solved[0] != (changes, capacity, fees):
            self._solved = (changes, capacity, fees), study.evaluate(capacity, fees=fees)
        return self._solved[1]


def _finished(study: Study, start: Result, edits: Mapping[str, Edit]) -> Result:
    """The best design that has each of the planner's own sites at the size and fee that the panel shows."""
    own, before = {site: edit for site, edit in edits.items() if edit.held}, start.sites.set_index("site_id")
    sizes = {site: before["capacity"].get(site, 0) if e.capacity is None else e.capacity for site, e in own.items()}
    fees = {site: before["fee"].get(site) if edit.fee is None else edit.fee for site, edit in own.items()}
    return study.design(capacity=sizes, fees={site: fee for site, fee in fees.items() if fee is not None})


def _open(folder: Path, run: str | None) -> _Start:
    if run is None:
        study = Study.open(folder)
        return _Start(run, study, study.evaluate(), [])
    saved = Study.load(folder, run)
    study = Study.open(folder, settings=saved.settings)
    result, warnings = study.evaluate(saved.capacity, fees=saved.fees), []
    if edited := edited_settings(saved._run, folder):
        warnings.append(f"Run '{run}' is taken with its own {listed(edited)}, not with what the study file says now.")
    if not same_totals(saved.summary, result.summary):
        warnings.append(f"The study no longer gives the saved figures of run '{run}'. Those shown are solved afresh.")
    return _Start(run, study, result, warnings)
