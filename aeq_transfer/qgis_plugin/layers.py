"""Finds a study's layers on disk, and shows them in the QGIS project."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qgis import utils
from qgis.core import (
    QgsCoordinateTransform,
    QgsDataProvider,
    QgsLayerTree,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer

from .saved_runs import DATABASE

# From the top of the map down.
RUN_LAYERS = {
    "sites": "Sites",
    "joins": "Joins to the streets",
    "opportunities": "Value of a new site at each stop",
    "catchments": "Catchments",
    "links": "Change in car flow",
    "lines": "Transit lines",
    "zones": "Benefit by zone",
}

CANDIDATES_MARK = "aeq_transfer/candidates"
RESULT_MARK = "aeq_transfer/layer"
_CANDIDATES = "transfer_candidates"


class Source(NamedTuple):
    file: Path
    table: str

    @property
    def uri(self) -> str:
        """For the `ogr` provider; the `spatialite` one finds no features in a table that lacks statistics."""
        return self.file.as_posix() + f"|layername={self.table}" * bool(self.table)


def run_source(folder: Path, run: str, layer: str) -> Source:
    if (folder / DATABASE).is_file():
        return Source(folder / DATABASE, f"transfer_{run}_{layer}")
    return Source(folder / f"transfer_{run}.gpkg", layer)


def candidates_source(folder: Path) -> Source:
    return Source(folder / DATABASE, _CANDIDATES)


def layers_from(project: Any, source: Source) -> list[Any]:
    """The project's layers that show this table, whoever added them."""
    return [layer for layer in project.mapLayers().values() if _is_from(layer, source)]


def refresh_run(project: Any, folder: Path, run: str) -> None:
    """Layers that show this run are read again in place, so they keep the user's styles and print layouts."""
    for name in RUN_LAYERS:
        for layer in layers_from(project, run_source(folder, run, name)):
            read_again(project, layer)


def hide_results(project: Any, keep: Sequence[Any] = (), candidates_too: bool = False) -> list[str]:
    """Two results on one map would double their labels. Gives the ids of the layers that were in sight."""
    marks = (RESULT_MARK, CANDIDATES_MARK) if candidates_too else (RESULT_MARK,)
    root = project.layerTreeRoot()

    def goes(node: Any) -> bool:
        layer = node.layer()
        return layer is not None and layer not in keep and any(layer.customProperty(mark) for mark in marks)

    nodes = [node for node in root.findLayers() if goes(node) and node.isVisible()]
    for node in nodes:
        group = node.parent()
        whole = group.parent() is not None and all(goes(other) for other in group.findLayers())
        (group if whole else node).setItemVisibilityChecked(False)
        (group if whole else node).setExpanded(False)
    return [node.layerId() for node in nodes]


def show_run(project: Any, folder: Path, run: str) -> None:
    """In place of any other run, and under the candidates, which leave the labels to it."""
    refresh_run(project, folder, run)
    for position, (name, title) in enumerate(RUN_LAYERS.items()):
        source = run_source(folder, run, name)
        if any(layer.customProperty(RESULT_MARK) for layer in layers_from(project, source)):
            continue
        layer = QgsVectorLayer(source.uri, title, "ogr")
        # A study without a timetable has no lines.
        if not layer.isValid() or (name == "lines" and not layer.featureCount()):
            continue
        on_points = name == "zones" and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        style(layer, "zones_points" if on_points else name)
        layer.setCustomProperty(RESULT_MARK, name)
        group = _group(project, folder, run)
        group.insertLayer(min(position, len(group.children())), project.addMapLayer(layer, False))
        if name == "sites":
            zoom_to(layer)
    own = [layer for name in RUN_LAYERS for layer in layers_from(project, run_source(folder, run, name))]
    hide_results(project, keep=own)
    for node in project.layerTreeRoot().findLayers():
        layer = node.layer()
        if layer in own and layer.customProperty(RESULT_MARK) == "sites":
            node.setItemVisibilityCheckedParentRecursive(True)
        elif layer is not None and layer.customProperty(CANDIDATES_MARK):
            layer.setLabelsEnabled(False)
            layer.triggerRepaint()


def style(layer: Any, name: str) -> None:
    layer.loadNamedStyle(str(Path(__file__).with_name("styles") / f"{name}.qml"))


def _is_from(layer: Any, source: Source) -> bool:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path")
    return (
        bool(path) and (parts.get("layerName") or "") == source.table and Path(path).resolve() == source.file.resolve()
    )


def zoom_to(layer: Any) -> None:
    """Unless the user is already looking at part of it. There is no map window in a script."""
    if utils.iface is None or layer.extent().isEmpty():
        return
    bounds, crs = layer.extent(), layer.crs()
    canvas = utils.iface.mapCanvas()
    was_blank = not canvas.layers()

    def zoom() -> None:
        extent = QgsCoordinateTransform(
            crs, canvas.mapSettings().destinationCrs(), QgsProject.instance()
        ).transformBoundingBox(bounds)
        if was_blank or not canvas.extent().intersects(extent):
            canvas.setExtent(extent.buffered(0.15 * max(extent.width(), extent.height())))
            canvas.refresh()

    # QGIS first zooms a blank map to everything, and transit lines can run far beyond the study.
    QTimer.singleShot(100, zoom)


def read_again(project: Any, layer: Any) -> None:
    """`reload` alone drops QGIS's open connections, but keeps the old fields, count and extent."""
    if layer.isEditable():
        return
    layer.reload()
    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
    if layer.isValid():
        layer.triggerRepaint()
    elif layer.customProperty(RESULT_MARK):
        project.removeMapLayer(layer.id())


def _group(project: Any, folder: Path, run: str) -> Any:
    """The group that holds the run's other layers, wherever the user has moved it, or else a new one."""
    root = project.layerTreeRoot()
    sources = [run_source(folder, run, name) for name in RUN_LAYERS]
    for node in root.findLayers():
        layer = node.layer()
        if (
            layer is not None
            and layer.customProperty(RESULT_MARK)
            and any(_is_from(layer, source) for source in sources)
        ):
            return node.parent()
    above = [
        position + 1
        for position, node in enumerate(root.children())
        if QgsLayerTree.isLayer(node) and node.layer() is not None and node.layer().customProperty(CANDIDATES_MARK)
    ]
    return root.insertGroup(max(above, default=0), f"{folder.name}: {run}")
