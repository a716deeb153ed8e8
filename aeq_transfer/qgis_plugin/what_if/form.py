"""The panel's widgets, and where they stand."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..wording import KINDS
from .tables import SitesTable, TotalsTable

_ALARM = "color: #d55e00"
_HINT = "Click the map to add a site, or a ring to open a candidate. Drag a site to move it. Right-click to remove it."


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.folder = QgsFileWidget()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setDialogTitle("The study's folder")
        self.start = QComboBox()
        self.reload = _tool("mActionRefresh", "Read the study again")
        self.edit = QPushButton(QgsApplication.getThemeIcon("mActionCapturePoint.svg"), "Edit on the map")
        self.edit.setCheckable(True)
        self.kind = QComboBox()
        self.kind.setToolTip("The kind of site that a click adds")
        for key, kind in KINDS.items():
            self.kind.addItem(kind.label, key)
        self.undo, self.redo = _tool("mActionUndo", "Undo"), _tool("mActionRedo", "Redo")
        self.sites, self.totals = SitesTable(), TotalsTable()
        self.notes, self.notes_box = QPlainTextEdit(), QgsCollapsibleGroupBoxBasic()
        self.notes.setReadOnly(True)
        self.notes.setMaximumHeight(7 * self.fontMetrics().height())
        QVBoxLayout(self.notes_box).addWidget(self.notes)
        self.notes_box.setCollapsed(True)
        self.search = QPushButton("Let the search finish this")
        self.search.setToolTip("Keeps your own sites as they are, and chooses the rest within the budget")
        self.name, self.save = QLineEdit("what_if"), QPushButton("Save as a run")
        self.status, self.progress = _label(""), QProgressBar()
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.warning = _label("")
        self.warning.setStyleSheet(_ALARM)
        self.progress.setTextVisible(False)
        self.progress.setFixedHeight(4)
        self._lay_out()

    def _lay_out(self) -> None:
        top = QFormLayout()
        top.addRow("Study", self.folder)
        top.addRow("Start from", _row(self.start, self.reload))
        column = QVBoxLayout(self)
        column.addLayout(top)
        column.addLayout(_row(self.edit, self.kind, self.undo, self.redo))
        column.addWidget(_label(_HINT))
        column.addWidget(self.sites, 1)
        for widget in (self.totals, self.progress, self.status, self.warning, self.notes_box, self.search):
            column.addWidget(widget)
        column.addLayout(_row(self.name, self.save))

    def list_runs(self, runs: list[str], chosen: str | None) -> None:
        self.start.clear()
        self.start.addItem("Today")
        for run in dict.fromkeys([*runs, *([chosen] if chosen else [])]):
            self.start.addItem(f"Run {run}", run)
        self.start.setCurrentIndex(max(self.start.findData(chosen), 0) if chosen else 0)

    def say(self, text: str, fraction: float | None = None, is_error: bool = False) -> None:
        """A `fraction` means that the engine is at work."""
        self.status.setText(text)
        self.status.setStyleSheet(_ALARM if is_error else "")
        self.progress.setRange(0, 0 if fraction in (0, 1) else 100)
        self.progress.setValue(round(100 * (fraction or 0)))

    def alert(self, text: str) -> None:
        self.warning.setText(text)
        self.warning.setVisible(bool(text))

    def show_notes(self, warnings: list[str], remarks: list[str]) -> None:
        counts = [
            f"{len(texts)} {noun}{'s' * (len(texts) > 1)}"
            for noun, texts in (("warning", warnings), ("note", remarks))
            if texts
        ]
        self.notes_box.setTitle(" and ".join(counts))
        self.notes_box.setVisible(bool(counts))
        self.notes.setPlainText("\n\n".join([*warnings, *remarks]))

    def keyPressEvent(self, event: Any) -> None:
        for keys, button in ((QKeySequence.StandardKey.Undo, self.undo), (QKeySequence.StandardKey.Redo, self.redo)):
            if event.matches(keys):
                button.click()
                return
        super().keyPressEvent(event)


def _tool(icon: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(f"{icon}.svg"))
    button.setToolTip(tip)
    return button


def _label(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
