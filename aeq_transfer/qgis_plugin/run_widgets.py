"""Lists of saved runs for Processing's dialogs. They follow the folder that is chosen above them.

The parameters stay plain text, so scripts and models give names as before.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from processing.gui.wrappers import DIALOG_STANDARD, WidgetWrapper
from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtWidgets import QComboBox

from .saved_runs import saved_runs, stopped_searches


class _RunWidget(WidgetWrapper):
    def postInitialize(self, wrappers: list[Any]) -> None:
        for wrapper in wrappers:
            if wrapper.parameterDefinition().name() == "STUDY" and self.dialogType == DIALOG_STANDARD:
                wrapper.widgetValueHasChanged.connect(self._on_folder)
                self._on_folder(wrapper)

    def _on_folder(self, wrapper: Any) -> None:
        folder = wrapper.parameterValue()
        if isinstance(folder, str) and folder:
            self.list_runs(Path(folder))

    def list_runs(self, folder: Path) -> None:
        raise NotImplementedError


class OneRun(_RunWidget):
    """With `is_new`, the name is one to save under, and the list also has the searches that can be resumed."""

    def createWidget(self, is_new: bool = False) -> Any:
        self.is_new, box = is_new, QComboBox()
        box.setEditable(True)
        return box

    def list_runs(self, folder: Path) -> None:
        name, runs = self.value(), saved_runs(folder)
        self.widget.clear()
        self.widget.addItems(sorted({*runs, *stopped_searches(folder)}) if self.is_new else runs)
        self.widget.setEditText(name if self.is_new or name in runs or not runs else runs[0])

    def setValue(self, value: Any) -> None:
        self.widget.setEditText(value if isinstance(value, str) else "")

    def value(self) -> str:
        return self.widget.currentText()


class ManyRuns(_RunWidget):
    def createWidget(self) -> Any:
        box = QgsCheckableComboBox()
        box.setDefaultText("All saved runs")
        return box

    def list_runs(self, folder: Path) -> None:
        chosen = self.widget.checkedItems()
        self.widget.clear()
        self.widget.addItems(saved_runs(folder))
        self.widget.deselectAllOptions()
        self.widget.setCheckedItems(chosen)

    def setValue(self, value: Any) -> None:
        names = value.replace(",", " ").split() if isinstance(value, str) else []
        self.widget.addItems([name for name in names if self.widget.findText(name) < 0])
        self.widget.deselectAllOptions()
        self.widget.setCheckedItems(names)

    def value(self) -> str:
        return ", ".join(self.widget.checkedItems())
