"""The dock: each edit goes into the plan, the plan to the engine, and its answer to the tables and the map."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtWidgets import QMessageBox

from ..base_map import map_file, show_base_map, shows_base_map
from ..candidates import has_unsaved_candidates
from ..layers import refresh_run, zoom_to
from ..preferences import engine_python, last_folder, remember_folder
from ..saved_runs import saved_runs
from ..wording import figure
from .connection import Connection
from .drawing import Drawing
from .form import Form
from .map_tool import SiteTool
from .plan import History, Plan, usual_size

_NO_ANSWER: dict[str, Any] = {"sites": [], "totals": {}, "start": {"sites": [], "totals": {}}, "catchments": []}


class Panel(QgsDockWidget):
    def __init__(self, canvas: Any, parent: Any = None) -> None:
        super().__init__("What if", parent)
        self.setObjectName("aeq_transfer_what_if")
        self.canvas, self.project = canvas, QgsProject.instance()
        self.history, self.answer = History(Plan("", None, {})), _NO_ANSWER
        self.solved: Plan | None = None
        """The plan that `answer` is of."""
        self.form, self.tool = Form(), SiteTool(canvas)
        self.connection, self.drawing = Connection(self), Drawing(self.project)
        self.setWidget(self.form)
        self._connect()
        self._show()

    def _connect(self) -> None:
        form, tool = self.form, self.tool
        form.folder.fileChanged.connect(self._on_folder)
        form.start.activated.connect(lambda: self.change(Plan(self.plan.folder, form.start.currentData(), {})))
        form.reload.clicked.connect(lambda: self._solve_after(self.connection.close))
        form.edit.clicked.connect(lambda on: (self.canvas.setMapTool if on else self.canvas.unsetMapTool)(tool))
        form.kind.currentIndexChanged.connect(self._show)
        form.undo.clicked.connect(lambda: self._solve_after(self.history.undo))
        form.redo.clicked.connect(lambda: self._solve_after(self.history.redo))
        form.sites.edited.connect(lambda site, key, value: self.change(self.plan.edited(site, **{key: value})))
        form.search.clicked.connect(lambda: self.solve() if self._last_asked() == "search" else self._ask("search"))
        form.save.clicked.connect(self._save)
        tool.setButton(form.edit)
        tool.clicked_ground.connect(self._add)
        tool.clicked_site.connect(self._open_site)
        tool.dragged.connect(self._move)
        for source in (tool, form.sites):
            source.dismissed.connect(lambda site: self.change(self.plan.without(site)))
        self.connection.progressed.connect(self._on_progress)
        self.connection.answered.connect(self._on_answer)
        self.connection.failed.connect(self._on_failure)
        self.closed.connect(self.stop)

    def _solve_after(self, step: Callable[[], None]) -> None:
        step()
        self.solve()

    @property
    def plan(self) -> Plan:
        return self.history.plan

    def resume(self) -> None:
        """Shows the panel, with the edits that it had when it was closed."""
        self.setUserVisible(True)
        if not self.plan.edits and last_folder() != self.plan.folder:
            self.history.do(Plan(last_folder(), None, {}))
        self.solve()

    def stop(self) -> None:
        self.connection.close()
        self.canvas.unsetMapTool(self.tool)
        self.drawing.clear()
        self.answer, self.solved = _NO_ANSWER, None

    def change(self, plan: Plan) -> None:
        if plan != self.plan:
            self.history.do(plan)
            self.solve()

    def solve(self) -> None:
        if self.solved is not None and self.solved[:2] != self.plan[:2]:
            self.answer, self.solved = _NO_ANSWER, None
        if not self.plan.folder:
            self.form.say("Choose the folder of a study that is set up.")
            return
        remember_folder(self.plan.folder)
        folder = Path(self.plan.folder)
        if self.solved is None and not shows_base_map(self.project, folder):
            self.connection.ask(engine_python(), self.plan.folder, {"do": "map", "path": str(map_file(folder))})
        self._ask("solve")

    def _ask(self, action: str, **more: Any) -> None:
        plan = self.plan
        if action != "warn":
            self.form.say("Solving…" if self.solved else "Opening the study…", 0)
        self.connection.ask(engine_python(), plan.folder, {"do": action, "run": plan.run, "edits": plan.edits, **more})
        if action != "warn":
            self._show()

    def _last_asked(self) -> str | None:
        """None once the engine has answered."""
        return self.connection.pending.get(self.connection.last_id, {}).get("do")

    def _on_folder(self, folder: str) -> None:
        if folder != self.plan.folder and folder and Path(folder).is_dir():
            self.change(Plan(folder, None, {}))

    def _add(self, lon: float, lat: float) -> None:
        kind, sites = self.form.kind.currentData(), self.tool.sites
        site = self.plan.new_id(site["site_id"] for site in sites)
        self.change(self.plan.edited(site, kind=kind, place=[lon, lat], capacity=usual_size(kind, sites)))
        self.form.sites.choose(site)

    def _site(self, site_id: str) -> dict[str, Any]:
        return next(site for site in self.tool.sites if site["site_id"] == site_id)

    def _size(self, site: dict[str, Any]) -> float:
        return site["capacity"] or site["existing_capacity"] or usual_size(site["kind"], [site])

    def _open_site(self, site_id: str) -> None:
        if not self._site(site_id)["capacity"]:
            self.change(self.plan.edited(site_id, capacity=self._size(self._site(site_id))))
        self.form.sites.choose(site_id)

    def _move(self, site_id: str, lon: float, lat: float) -> None:
        if self._site(site_id)["existing_capacity"]:
            self.form.say(f"{site_id} exists today, so it cannot move. Close it, and add a new site.", is_error=True)
        else:
            self.change(self.plan.edited(site_id, place=[lon, lat], capacity=self._size(self._site(site_id))))
            self.form.sites.choose(site_id)

    def _save(self) -> None:
        name, buttons = self.form.name.text().strip().lower(), QMessageBox.StandardButton
        if name == self.plan.run:
            self.form.say(f"Run {name} is the starting point. Save under another name.", is_error=True)
        elif name not in saved_runs(Path(self.plan.folder)) or buttons.Yes == QMessageBox.question(
            self, "Save as a run", f"Replace the saved run {name}?"
        ):
            self._ask("save", name=name)

    def _on_progress(self, step: str, fraction: float, status: str) -> None:
        if self._last_asked() != "warn":
            self.form.say(f"{step}… {status}", fraction)

    def _on_answer(self, request: dict[str, Any], answer: dict[str, Any]) -> None:
        folder = Path(self.plan.folder)
        if request["do"] == "map":
            show_base_map(self.project, folder)
            return
        if request["do"] == "save":
            refresh_run(self.project, folder, request["name"])
        if request["id"] != self.connection.last_id:
            return
        if request["do"] == "warn":
            self._warn(answer["warnings"])
            return
        if request["do"] == "search":
            self.history.do(self.plan.finished(answer["sites"], answer["start"]["sites"]))
        is_first, self.answer, self.solved = self.solved is None, answer, self.plan
        self.form.say(_outcome(request, answer))
        layer = self._show()
        if is_first:
            zoom_to(layer)
            self.canvas.setMapTool(self.tool)
        self._ask("warn")

    def _warn(self, warnings: list[str]) -> None:
        """The list is folded away, so what concerns the planner's own edits is also said where it is seen."""
        own = [rf"\b{re.escape(site)}\b" for site, edit in self.plan.edits.items() if "place" in edit]
        urgent = [text for text in warnings if any(re.search(site, text) for site in own)]
        if has_unsaved_candidates(self.project, Path(self.plan.folder)):
            urgent.append("The candidates' unsaved edits are left out. Save that layer, and read the study again.")
        self.form.show_notes(list(dict.fromkeys(urgent + warnings)), self.answer["remarks"])
        self.form.alert(urgent[0] if urgent else "")

    def _on_failure(self, request: dict[str, Any], message: str) -> None:
        if request["do"] == "save" and request["id"] != self.connection.last_id:
            QMessageBox.warning(self, "Save as a run", message)
        elif request["id"] == self.connection.last_id:
            self.form.say(message, is_error=True)
            self._show()

    def _show(self) -> Any:
        """Figures of an earlier plan stay in the tables, greyed. Gives the layer of sites, once there is one."""
        form, plan, answer = self.form, self.plan, self.answer
        stale, start = self.solved != plan, answer["start"]
        self.tool.sites = sites = plan.shown(answer["sites"]) if stale else answer["sites"]
        self.tool.kind = form.kind.currentData()
        if form.folder.filePath() != plan.folder:
            form.folder.setFilePath(plan.folder)
        form.list_runs(saved_runs(Path(plan.folder)) if plan.folder else [], plan.run)
        form.sites.fill(sites, start["sites"], {site for site, edit in plan.edits.items() if edit["held"]}, stale)
        form.totals.fill(answer["totals"], start["totals"], answer.get("currency"), stale)
        form.undo.setEnabled(bool(self.history.past))
        form.redo.setEnabled(bool(self.history.future))
        form.search.setText("Stop the search" if self._last_asked() == "search" else "Let the search finish this")
        for button in (form.edit, form.search, form.save):
            button.setEnabled(self.solved is not None)
        if self.solved is None:
            self.canvas.unsetMapTool(self.tool)
            self.drawing.clear()
            form.show_notes([], [])
            form.alert("")
            return None
        layer = self.drawing.draw_sites(
            [{**site, "occupancy": None, "expected_use": None} for site in sites] if stale else sites
        )
        self.drawing.draw_catchments([] if stale else answer["catchments"])
        return layer


def _outcome(request: dict[str, Any], answer: dict[str, Any]) -> str:
    if request["do"] == "save":
        return f"Saved as run {request['name']}, with its report."
    cost, budget = answer["totals"]["cost"], answer["budget"]
    if budget is None or not cost:
        return ""
    if cost > budget:
        return f"This is {figure(cost - budget)} over the budget of {figure(budget)}."
    if cost == budget:
        return f"This spends the whole budget of {figure(budget)}."
    return f"This leaves {figure(budget - cost)} of the budget of {figure(budget)}."
