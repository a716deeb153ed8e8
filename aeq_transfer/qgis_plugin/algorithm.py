"""What the algorithms share: a study folder, calls to the engine, and the parameters that override its settings."""

from __future__ import annotations

import html
import json
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import Qt, QThread, QVariant
from qgis.PyQt.QtWidgets import QTextBrowser

from .candidates import LAYER, digest, has_unsaved_candidates, keep_in_study, snapshot
from .engine import EngineError, run_engine
from .preferences import engine_python, last_folder, remember_folder


class Algorithm(QgsProcessingAlgorithm):
    """QGIS makes a fresh instance for each run. It calls `work` on a background thread, and `show` on the main one."""

    key = title = section = about = ""

    def work(self) -> dict[str, Any]:
        raise NotImplementedError

    def show(self, project: Any) -> None:
        """Adds the results to the QGIS project."""

    def after_cancelling(self) -> None:
        """Says what was kept, if anything was."""

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return self.section

    def groupId(self) -> str:
        return self.section.split()[1].lower()

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def shortHelpString(self) -> str:
        fields = [f"<b>{field.description()}</b>: {field.help()}" for field in self.parameterDefinitions()]
        return "\n".join([self.about, *fields])

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        folder = QgsProcessingParameterFile("STUDY", "Study folder", QgsProcessingParameterFile.Behavior.Folder)
        folder.setGuiDefaultValueOverride(last_folder())
        self.add(folder, "An AequilibraE project, or a plain folder of GIS files and tables.")

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self.python = engine_python()
        self.folder = Path(self.parameterAsFile(parameters, "STUDY", context)).absolute()
        remember_folder(self.folder)
        self.unsaved = context.project() is not None and has_unsaved_candidates(context.project(), self.folder)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        self.values, self.context, self.feedback = parameters, context, feedback
        self.results: dict[str, Any] = {}
        self.printed: list[str] = []
        self.left_out = ""
        try:
            self.results = self.work()
        except _Cancelled:
            feedback.pushInfo("Cancelled.")
            self.after_cancelling()
        except EngineError as error:
            raise QgsProcessingException(str(error)) from None
        return self.results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        project = context.project()
        # A step of a model can end on a background thread, where changing the project would crash QGIS.
        if self.results and project is not None and project.thread() == QThread.currentThread():
            self.show(project)
            if self.left_out and utils.iface is not None:  # In the log, it has scrolled out of sight by now.
                utils.iface.messageBar().pushWarning(self.title, self.left_out)
        return self.results

    def engine(self, command: str, *options: str) -> None:
        """Give each option as `--name=value`, so that no value can be read as another option."""
        if not run_engine(self.python, [command, str(self.folder), *options], self.feedback, self.printed):
            raise _Cancelled

    def printed_page(self) -> str:
        """What the engine printed, as a page for the Results Viewer: the dialog's log is too narrow for a table."""
        warnings = "".join(f"<p>{html.escape(line)}</p>" for line in self.printed if line.startswith("Warning: "))
        tables = html.escape("\n".join(line for line in self.printed if not line.startswith("Warning: ")))
        path, title = QgsProcessingUtils.generateTempFilename(f"{self.key}.html"), html.escape(self.title)
        page = f'<!DOCTYPE html><meta charset="utf-8"><title>{title}</title><h1>{title}</h1><pre>{tables}</pre>'
        Path(path).write_text(page + warnings, encoding="utf-8")
        return path

    def show_page(self, output: str) -> None:
        """A `printed_page` in a window of its own. A script has no windows."""
        if utils.iface is None:
            return
        page = QTextBrowser(utils.iface.mainWindow())
        page.setWindowFlags(Qt.WindowType.Window)
        page.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        page.setWindowTitle(self.title)
        page.setHtml(Path(self.results[output]).read_text(encoding="utf-8"))
        page.resize(110 * page.fontMetrics().averageCharWidth(), 42 * page.fontMetrics().height())
        page.show()

    def add(self, parameter: Any, help_text: str, advanced: bool = False) -> None:
        parameter.setHelp(help_text)
        if advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def add_number(self, key: str, label: str, help_text: str, whole: bool = True, advanced: bool = False) -> None:
        kind = QgsProcessingParameterNumber.Type.Integer if whole else QgsProcessingParameterNumber.Type.Double
        parameter = QgsProcessingParameterNumber(key, label, kind, optional=True, minValue=0)
        parameter.setMetadata({"widget_wrapper": {"decimals": 0 if whole else 2}})
        self.add(parameter, help_text, advanced)

    def given(self, key: str) -> bool:
        return not is_blank(self.values.get(key))

    def ticked(self, key: str) -> bool:
        return self.parameterAsBoolean(self.values, key, self.context)

    def text(self, key: str) -> str:
        return self.parameterAsString(self.values, key, self.context).strip()

    def number_option(self, key: str, prefix: str) -> list[str]:
        """Nothing if the field was left blank."""
        return [f"{prefix}={self.parameterAsDouble(self.values, key, self.context):.15g}"] if self.given(key) else []

    def add_overrides(self) -> None:
        shapes = [QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.SourceType.TypeVectorPolygon]
        self.add(
            QgsProcessingParameterFeatureSource("CANDIDATES", "Candidate sites", shapes, optional=True),
            "A layer to use as you see it, unsaved edits included, or only its selected features. It needs the "
            "fields site_id and kind. Leave blank for the study's saved candidates.",
        )
        self.add_number(
            "PERIOD",
            "Period",
            "Id of the project's period whose timetable to use. Demand and road capacity stay as transfer.toml has "
            "them. Leave blank for its period.",
        )
        self.add(
            QgsProcessingParameterString("SETTINGS", "Other settings", multiLine=True, optional=True),
            "One on each line, such as choice.occupancy = 1.2. They override transfer.toml for this run only.",
            advanced=True,
        )

    def overrides(self, run: str | None = None) -> list[str]:
        """`run` is the name under which the result will be saved, if it will be."""
        options = [f"--set={line.strip()}" for line in self.text("SETTINGS").splitlines() if line.strip()]
        if self.given("CANDIDATES"):
            source = self.parameterAsSource(self.values, "CANDIDATES", self.context)
            if source is None:
                raise QgsProcessingException(self.invalidSourceError(self.values, "CANDIDATES"))
            path = snapshot(source, self.context, self.feedback)
            if run is not None:
                path = keep_in_study(path, self.folder, f"{run}_{digest(source)}", self.feedback)
            options += [text_setting("sites.file", path), text_setting("sites.layer", LAYER)]
        else:
            self.warn_of_unsaved_candidates(", or choose that layer under Candidate sites")
        return options + self.number_option("PERIOD", "--set=transit.period")

    def warn_of_unsaved_candidates(self, other_remedy: str = "") -> None:
        if self.unsaved:
            self.left_out = (
                f"The study's candidates have unsaved edits, which this run leaves out. Save them{other_remedy}."
            )
            self.feedback.pushWarning(self.left_out)


class _Cancelled(Exception):
    pass


def is_blank(value: Any) -> bool:
    return value is None or value == "" or (isinstance(value, QVariant) and value.isNull())


def text_setting(key: str, value: str) -> str:
    """JSON's escapes are valid in TOML, which matters for the backslashes of a Windows path."""
    return f"--set={key}={json.dumps(value, ensure_ascii=False)}"
