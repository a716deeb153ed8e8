"""Finds a study's layers on disk, and shows them in the QGIS project."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsDataProvider, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

# From the top of the map down.
RUN_LAYERS = {
    "sites": "Sites",
    "catchments": "Catchments",
    "links": "Change in car flow",
    "lines": "Transit lines",
    "zones": "Benefit by zone",
}

_DATABASE = "project_database.sqlite"
_CANDIDATES = "transfer_candidates"
_MARK = "aeq_transfer/source"


class Source(NamedTuple):
    file: Path
    table: str

    @property
    def uri(self) -> str:
        """For the `ogr` provider; the `spatialite` one finds no features in a table that lacks statistics."""
        return f"{self.file.as_posix()}|layername={self.table}"


def run_source(folder: Path, run: str, layer: str) -> Source:
    if (folder / _DATABASE).is_file():
        return Source(folder / _DATABASE, f"transfer_{run}_{layer}")
    return Source(folder / f"transfer_{run}.gpkg", layer)


def candidates_source(folder: Path) -> Source:
    return Source(folder / (_DATABASE if (folder / _DATABASE).is_file() else f"{_CANDIDATES}.gpkg"), _CANDIDATES)


def is_from(layer: Any, source: Source) -> bool:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path")
    return bool(path) and parts.get("layerName") == source.table and Path(path).resolve() == source.file.resolve()


def show_candidates(project: Any, folder: Path) -> None:
    source = candidates_source(folder)
    if not any(is_from(layer, source) for layer in project.mapLayers().values()):
        layer = QgsVectorLayer(source.uri, f"{folder.name}: candidates", "ogr")
        if layer.isValid():
            style(layer, "candidates")
            project.addMapLayer(layer, False)
            project.layerTreeRoot().insertLayer(0, layer)


def show_run(project: Any, folder: Path, run: str) -> None:
    """Layers that already show this run are read again in place, so they keep the user's styles and print layouts."""
    for position, (name, title) in enumerate(RUN_LAYERS.items()):
        source = run_source(folder, run, name)
        shown = [layer for layer in project.mapLayers().values() if is_from(layer, source)]
        for layer in shown:
            _read_again(project, layer)
        if not any(layer.customProperty(_MARK) for layer in project.mapLayers().values() if is_from(layer, source)):
            layer = QgsVectorLayer(source.uri, title, "ogr")
            # A study without a timetable has no lines.
            if layer.isValid() and (name != "lines" or layer.featureCount()):
                on_points = name == "zones" and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
                style(layer, "zones_points" if on_points else name)
                layer.setCustomProperty(_MARK, name)
                project.addMapLayer(layer, False)
                group = _group(project, folder, run)
                group.insertLayer(min(position, len(group.children())), layer)


def style(layer: Any, name: str) -> None:
    layer.loadNamedStyle(str(Path(__file__).with_name("styles") / f"{name}.qml"))


def _read_again(project: Any, layer: Any) -> None:
    """`reload` alone drops QGIS's open connections, but keeps the old fields, count and extent."""
    if layer.isEditable():
        return
    layer.reload()
    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
    if layer.isValid():
        layer.triggerRepaint()
    elif layer.customProperty(_MARK):
        project.removeMapLayer(layer.id())


def _group(project: Any, folder: Path, run: str) -> Any:
    """The group that holds the run's other layers, wherever the user has moved it, or else a new one."""
    root = project.layerTreeRoot()
    sources = [run_source(folder, run, name) for name in RUN_LAYERS]
    for node in root.findLayers():
        layer = node.layer()
        if layer is not None and layer.customProperty(_MARK) and any(is_from(layer, source) for source in sources):
            return node.parent()
    return root.insertGroup(0, f"{folder.name}: {run}")
