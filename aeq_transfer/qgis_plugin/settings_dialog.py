"""A form for the common settings. The engine reads and writes `transfer.toml`, and keeps its comments."""

from __future__ import annotations

import json
from typing import Any, Callable

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QLocale, QProcess, Qt
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLabel, QLineEdit, QWidget

from .engine import failure, no_start
from .preferences import engine_python, last_folder, remember_folder
from .what_if.connection import start_engine
from .wording import OBJECTIVES

_GROWTH = {"none": "None", "elastic": "Easier travel brings new trips", "planned": "As many as the limits allow"}
# Each setting's label, and its unit or its choices.
_SECTIONS: dict[str, dict[str, tuple[str, Any]]] = {
    "What to build": {
        "design.budget": ("Budget", "money"),
        "design.objective": ("Objective", OBJECTIVES),
        "design.max_sites": ("Most open sites", "existing ones included"),
    },
    "Travellers": {
        "demand.factor": ("Demand", "times today's"),
        "demand.growth": ("New trips", _GROWTH),
        "choice.occupancy": ("Occupancy", "persons a car"),
        "costs.value_of_time": ("Value of time", "money an hour"),
        "costs.fare": ("Transit fare", "money a trip"),
        "costs.car_per_km": ("Cost of driving", "money a km"),
    },
    "Appraisal": {
        "appraisal.years": ("Life", "years"),
        "appraisal.discount_rate": ("Discount rate", "a year: 0.04 is 4%"),
        "appraisal.upkeep": ("Upkeep", "share of the building cost, a year"),
        "appraisal.periods_per_year": ("Periods", "times a year that the modelled one occurs"),
    },
}


class SettingsDialog(QDialog):
    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Study settings")
        self.folder, self.body, self.status = QgsFileWidget(), QWidget(), QLabel()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.status.setWordWrap(True)
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        self.fields: dict[str, Any] = {}
        self.shown: dict[str, Any] = {}
        self.process: QProcess | None = None
        self._lay_out()
        self.buttons.accepted.connect(self._write)
        self.buttons.rejected.connect(self.reject)
        self.folder.setFilePath(last_folder())
        self.folder.fileChanged.connect(self._read)
        self._read()

    def _lay_out(self) -> None:
        rows = QFormLayout(self.body)
        rows.setContentsMargins(0, 0, 0, 0)
        for title, settings in _SECTIONS.items():
            rows.addRow(QLabel(f"<b>{title}</b>"))
            for key, (label, detail) in settings.items():
                self.fields[key] = field = QLineEdit() if isinstance(detail, str) else QComboBox()
                field.setToolTip(key)
                field.setMinimumWidth(220)
                if isinstance(detail, str):
                    field.setPlaceholderText("not set")
                    label = f"{label} ({detail})"
                else:
                    for value, text in detail.items():
                        field.addItem(text, value)
                rows.addRow(label, field)
        outer = QFormLayout(self)
        outer.addRow("Study", self.folder)
        for widget in (self.body, self.status, self.buttons):
            outer.addRow(widget)

    def _read(self) -> None:
        self.shown = {}
        if self.folder.filePath():
            self._engine(["--json"], "Reading transfer.toml…", self._fill)
        else:
            self._settle("Choose the folder of a study that is set up.")

    def _fill(self, output: str) -> None:
        values, locale = json.loads(output), QLocale()
        for key, field in self.fields.items():
            if isinstance(field, QComboBox):
                field.setCurrentIndex(field.findData(values.get(key)))
            else:
                field.setText(locale.toString(float(values[key]), "g", 15) if key in values else "")
        self.shown = {key: _entry(field) for key, field in self.fields.items()}
        remember_folder(self.folder.filePath())
        self._settle("Saving changes only the values that you edit. transfer.toml holds the other settings.")

    def _write(self) -> None:
        options = []
        for key, field in self.fields.items():
            entry = _entry(field)
            if entry == self.shown[key]:
                continue
            number, is_number = QLocale().toDouble(entry)
            if entry and not is_number and isinstance(field, QLineEdit):
                self._settle(f"{entry} is not a number. Write it like {QLocale().toString(1234.5)}.")
                field.setFocus()
                return
            options.append(f"--set={key}={number if is_number else entry}" if entry else f"--unset={key}")
        if options:
            self._engine(options, "Writing transfer.toml…", lambda _: self.accept())
        else:
            self.reject()

    def _engine(self, options: list[str], doing: str, then: Callable[[str], None]) -> None:
        self.process = process = QProcess(self)
        python = engine_python()

        def ended(status: int, how: Any) -> None:
            if self.process is None or process is not self.process:
                return
            if status or how != QProcess.ExitStatus.NormalExit:
                errors = bytes(process.readAllStandardError()).decode(errors="replace")
                self._settle(failure(python, status, errors.splitlines()))
            else:
                then(bytes(process.readAllStandardOutput()).decode())

        process.finished.connect(ended)
        process.errorOccurred.connect(lambda _: self._settle(no_start(python, process.errorString())))
        self._settle(doing, is_busy=True)
        start_engine(python, ["settings", self.folder.filePath(), *options], process)

    def _settle(self, text: str, is_busy: bool = False) -> None:
        self.status.setText(text)
        for widget in (self.body, self.buttons.button(QDialogButtonBox.StandardButton.Save)):
            widget.setEnabled(bool(self.shown) and not is_busy)


def _entry(field: Any) -> str:
    return (field.currentData() or "") if isinstance(field, QComboBox) else field.text().strip()
