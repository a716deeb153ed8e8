"""Algorithms that prepare a study: set it up, show it, propose candidates and check it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputFile,
    QgsProcessingParameterFeatureSink,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from .algorithm import Algorithm
from .base_map import dress_candidates, map_file, show_base_map, show_candidates
from .candidates import copy_features, own_fields
from .engine import EngineError

_SECTION = "1. Prepare"


class ShowStudy(Algorithm):
    key, title, section = "show", "Show a study", _SECTION
    about = (
        "Adds the streets, transit routes, stops and candidate sites of a study that is set up to the map. "
        "The candidates are the study's own, to edit. The other layers are copies: run this again to refresh them."
    )

    def work(self) -> dict[str, Any]:
        self.engine("export", f"--out={map_file(self.folder)}")
        return {"MAP": str(map_file(self.folder))}

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.addOutput(QgsProcessingOutputFile("MAP", "Layers"))

    def show(self, project: Any) -> None:
        if "MAP" in self.results:
            show_candidates(project, self.folder)
            show_base_map(project, self.folder)


class SetUp(ShowStudy):
    key, title, section = "init", "Set up a study", _SECTION
    about = (
        "Looks at an AequilibraE project, or a folder of GIS files, and writes transfer.toml, a short file of settings "
        "that runs as it is. Read that file, since its comments say which values are assumed.\n"
        "It also proposes candidate sites and shows them with the streets and stops, for you to move, add and delete. "
        "Settings and candidates that are already there are never overwritten."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_number("PERIOD", "Period", "Id of the project's period to study. Leave blank to have one chosen.")
        self.addOutput(QgsProcessingOutputFile("STUDY_FILE", "Settings"))

    def work(self) -> dict[str, Any]:
        self.engine("init", *self.number_option("PERIOD", "--period"))
        results = {"STUDY_FILE": str(self.folder / "transfer.toml")}
        try:
            return {**results, **super().work()}
        except EngineError as error:
            self.feedback.pushWarning(f"The study is set up, but cannot be shown until this is corrected. {error}")
            return results


class _CandidateStyle(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        dress_candidates(layer)


class ProposeCandidates(Algorithm):
    key, title, section = "candidates", "Propose candidates", _SECTION
    about = (
        "Proposes well-spaced sites at well-served stops, for a study that is already set up. They come as a new "
        "layer, and the study's own candidates are left alone. Their sizes and costs are assumed: edit them, then "
        "choose the layer under Candidate sites when you evaluate or design."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_number("COUNT", "Most candidates", "Leave blank for up to 60.")
        self.add_number("PERIOD", "Period", "Id of the period whose service counts. Leave blank for the study's own.")
        sink = QgsProcessingParameterFeatureSink(
            "OUTPUT", "Proposed candidates", QgsProcessing.SourceType.TypeVectorPoint
        )
        self.add(sink, "Where to keep them.")

    def work(self) -> dict[str, Any]:
        path = QgsProcessingUtils.generateTempFilename("proposed.gpkg")
        options = [*self.number_option("COUNT", "--count"), *self.number_option("PERIOD", "--period")]
        self.engine("candidates", f"--out={path}", *options)
        proposed = QgsVectorLayer(path, "proposed", "ogr")
        sink, output = self.parameterAsSink(
            self.values, "OUTPUT", self.context, own_fields(proposed), proposed.wkbType(), proposed.crs()
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(self.values, "OUTPUT"))
        copy_features(proposed, sink)
        if self.context.willLoadLayerOnCompletion(output):
            # QGIS calls it after this instance is gone, so the class keeps it alive.
            ProposeCandidates.styler = _CandidateStyle()
            self.context.layerToLoadOnCompletionDetails(output).setPostProcessor(self.styler)
        return {"OUTPUT": output}


class Check(Algorithm):
    key, title, section = "check", "Check a study", _SECTION
    about = (
        "Lists every fault, warning and assumption of the study in the log, with the ids concerned and the remedy. "
        "It changes nothing, and fails if there is a fault."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.add_overrides()

    def work(self) -> dict[str, Any]:
        self.engine("check", *self.overrides())
        return {}
