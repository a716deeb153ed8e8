"""Finds a study's layers on disk, and shows them in the QGIS project."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis import utils
from qgis.core import QgsDataProvider, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QTimer

# From the top of the map down.
RUN_LAYERS = {
    "sites": "Sites",
    "joins": "Joins to the streets",
    "catchments": "Catchments",
    "links": "Change in car flow",
    "lines": "Transit lines",
    "zones": "Benefit by zone",
}

_DATABASE = "project_database.sqlite"
_CANDIDATES = "transfer_candidates"
_MARK = "aeq_transfer/layer"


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
    return Source(folder / _DATABASE, _CANDIDATES)


def layers_from(project: Any, source: Source) -> list[Any]:
    """The project's layers that show this table, whoever added them."""
    return [layer for layer in project.mapLayers().values() if _is_from(layer, source)]


def show_candidates(project: Any, folder: Path) -> None:
    source = candidates_source(folder)
    layer = QgsVectorLayer(source.uri, f"{folder.name}: candidates", "ogr")
    if layer.isValid() and not layers_from(project, source):
        style(layer, "candidates")
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
        _zoom_to(layer)


def show_run(project: Any, folder: Path, run: str) -> None:
    """Layers that already show this run are read again in place, so they keep the user's styles and print layouts."""
    for position, (name, title) in enumerate(RUN_LAYERS.items()):
        source = run_source(folder, run, name)
        for layer in layers_from(project, source):
            _read_again(project, layer)
        if any(layer.customProperty(_MARK) for layer in layers_from(project, source)):
            continue
        layer = QgsVectorLayer(source.uri, title, "ogr")
        # A study without a timetable has no lines.
        if not layer.isValid() or (name == "lines" and not layer.featureCount()):
            continue
        on_points = name == "zones" and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        style(layer, "zones_points" if on_points else name)
        layer.setCustomProperty(_MARK, name)
        group = _group(project, folder, run)
        group.insertLayer(min(position, len(group.children())), project.addMapLayer(layer, False))
        if name == "sites":
            _zoom_to(layer)


def style(layer: Any, name: str) -> None:
    layer.loadNamedStyle(str(Path(__file__).with_name("styles") / f"{name}.qml"))


def _is_from(layer: Any, source: Source) -> bool:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path")
    return bool(path) and parts.get("layerName") == source.table and Path(path).resolve() == source.file.resolve()


def _zoom_to(layer: Any) -> None:
    """Unless the user is already looking at part of it. There is no map window in a script."""
    if utils.iface is None or layer.extent().isEmpty():
        return
    canvas = utils.iface.mapCanvas()
    was_blank = not canvas.layers()

    def zoom() -> None:
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        if was_blank or not canvas.extent().intersects(extent):
            canvas.setExtent(extent.buffered(0.15 * max(extent.width(), extent.height())))
            canvas.refresh()

    # QGIS first zooms a blank map to everything, and transit lines can run far beyond the study.
    QTimer.singleShot(100, zoom)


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
        if layer is not None and layer.customProperty(_MARK) and any(_is_from(layer, source) for source in sources):
            return node.parent()
    return root.insertGroup(0, f"{folder.name}: {run}")
