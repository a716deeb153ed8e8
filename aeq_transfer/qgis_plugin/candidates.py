"""Candidate layers on their way between QGIS and the engine."""

from __future__ import annotations

import hashlib
import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsVectorFileWriter,
)

from .layers import CANDIDATES_MARK, candidates_source, layers_from

LAYER = "candidates"
_COPIES = "transfer_candidate_copies"
_ROW_IDS = ("fid", "ogc_fid")


def has_unsaved_candidates(project: Any, folder: Path) -> bool:
    marked = [layer for layer in project.mapLayers().values() if layer.customProperty(CANDIDATES_MARK) == str(folder)]
    return any(layer.isModified() for layer in marked + layers_from(project, candidates_source(folder)))


def own_fields(source: Any) -> QgsFields:
    """Without the file's row ids, which are blank or repeated in features that are not saved yet."""
    fields = QgsFields()
    for field in source.fields():
        if field.name().lower() not in _ROW_IDS:
            fields.append(field)
    return fields


def copy_features(source: Any, sink: Any) -> int:
    """Into a sink that has the source's `own_fields`. Returns how many."""
    fields, count = own_fields(source), 0
    for feature in source.getFeatures():
        copy = QgsFeature(fields)
        copy.setGeometry(feature.geometry())
        copy.setAttributes([feature[name] for name in fields.names()])
        if not sink.addFeature(copy):
            raise QgsProcessingException(
                f"Cannot copy the candidate with feature id {feature.id()}: {sink.lastError()}"
            )
        count += 1
    return count


def snapshot(source: Any, context: Any, feedback: Any) -> str:
    """Writes the features as QGIS has them now to a scratch GeoPackage, and returns its path."""
    path = QgsProcessingUtils.generateTempFilename("candidates.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", LAYER, "UTF-8"
    writer = QgsVectorFileWriter.create(
        path, own_fields(source), source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        raise QgsProcessingException(f"Cannot write the candidates to {path}: {writer.errorMessage()}")
    count = copy_features(source, writer)
    del writer  # Closes the file.
    if not count:
        raise QgsProcessingException("The candidate layer has no features, or none is selected. Choose at least one.")
    feedback.pushInfo(f"Candidates taken from {source.sourceName()}: {count}.")
    return path


def digest(source: Any) -> str:
    """The same for the same candidates, so that a search finds its study unchanged when it is resumed."""
    names = own_fields(source).names()
    rows = [([str(feature[name]) for name in names], feature.geometry().asWkt()) for feature in source.getFeatures()]
    return hashlib.sha256(repr((names, sorted(rows), source.sourceCrs().toWkt())).encode()).hexdigest()[:12]


def keep_in_study(path: str, folder: Path, stem: str, feedback: Any) -> str:
    """Copies a `snapshot` to where it outlasts QGIS, and returns the name by which the run's settings can find it."""
    name = f"{_COPIES}/{stem}.gpkg"
    try:
        (folder / _COPIES).mkdir(exist_ok=True)
        shutil.copyfile(path, folder / f"{name}.part")
        (folder / f"{name}.part").replace(folder / name)
    except OSError as error:
        feedback.pushWarning(
            f"Cannot keep a copy of the candidates in {folder} ({error.strerror}), so this run cannot be solved "
            "again once QGIS has closed."
        )
        return path
    return name
