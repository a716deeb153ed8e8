"""Algorithms that take up saved runs: their layers, their reports, and a comparison."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterString,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from .algorithm import Algorithm
from .layers import RUN_LAYERS, run_source, show_run

_SECTION = "4. Results"
_SAVED_NAME = "One of the study's saved runs."
_OUTPUT_LAYERS = ("sites", "catchments", "links", "zones")


class RunAlgorithm(Algorithm):
    """An algorithm about one named run, which it ends by showing."""

    def add_name(self, default: str, help_text: str, is_new: bool = False) -> None:
        name = QgsProcessingParameterString("NAME", "Run name", default)
        name.setMetadata({"widget_wrapper": {"class": f"{__package__}.run_widgets.OneRun", "is_new": is_new}})
        self.add(name, help_text)

    def add_report_output(self) -> None:
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def add_layer_outputs(self) -> None:
        for layer in _OUTPUT_LAYERS:
            self.addOutput(QgsProcessingOutputVectorLayer(layer.upper(), RUN_LAYERS[layer]))

    def run_name(self) -> str:
        return self.checked(self.text("NAME"))

    def checked(self, name: str) -> str:
        """The engine has the last word on names. This only keeps one from reaching outside a path or a layer's URI."""
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", name):
            raise QgsProcessingException(
                f"A run cannot be named {name!r}. Use letters (a-z), digits, _ and -, starting with a letter or digit."
            )
        return name.lower()

    def report(self) -> dict[str, str]:
        """Written first if it is missing. For a run that is missing too, the engine names those that exist."""
        path = self.folder / "transfer_reports" / f"{self.run_name()}.html"
        if not path.is_file():
            self.engine("report", f"--name={self.run_name()}")
        return {"REPORT": str(path)}

    def layers(self) -> dict[str, str]:
        self.saved_as = self.run_name()
        layers = {layer.upper(): run_source(self.folder, self.saved_as, layer).uri for layer in _OUTPUT_LAYERS}
        if not QgsVectorLayer(layers["LINKS"], "links", "ogr").isValid():
            self.report()  # Most likely it fails, and says why.
            raise QgsProcessingException(f"QGIS cannot open {layers['LINKS']}. Make the run again.")
        return layers

    def show(self, project: Any) -> None:
        show_run(project, self.folder, self.saved_as)


class OpenRun(RunAlgorithm):
    key, title, section = "open_run", "Open a saved run", _SECTION
    about = (
        "Adds the layers of a run to the map as a styled group, whether it was made here, in Python or in a terminal."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_name("design", _SAVED_NAME)
        self.add_layer_outputs()

    def work(self) -> dict[str, Any]:
        return self.layers()


class OpenReport(RunAlgorithm):
    key, title, section = "open_report", "Open a run's report", _SECTION
    about = (
        "Opens the report of a saved run in your web browser. It is one file that works offline, to send or to print."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_name("design", _SAVED_NAME)
        self.add_report_output()

    def work(self) -> dict[str, Any]:
        return self.report()

    def show(self, project: Any) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self.results["REPORT"]))


class Compare(RunAlgorithm):
    key, title, section = "compare", "Compare runs", _SECTION
    about = (
        "Sets saved runs side by side: their sites, trips, costs and benefits. It warns if they are not like for "
        "like. The table opens in a window, and stays in the Results Viewer."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        runs = QgsProcessingParameterString("RUNS", "Runs", optional=True)
        runs.setMetadata({"widget_wrapper": {"class": f"{__package__}.run_widgets.ManyRuns"}})
        self.add(runs, "Two or more. In a script, put commas between their names.")
        self.addOutput(QgsProcessingOutputHtml("COMPARISON", "Comparison"))

    def work(self) -> dict[str, Any]:
        self.engine("compare", *map(self.checked, self.text("RUNS").replace(",", " ").split()))
        return {"COMPARISON": self.printed_page()}

    def show(self, project: Any) -> None:
        self.show_page("COMPARISON")
