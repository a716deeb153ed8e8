"""A study's inputs on the map: its candidates on top, and streets, routes and stops under everything."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from .candidate_form import set_form
from .layers import CANDIDATES_MARK, Source, hide_results, layers_from, read_again, style, zoom_to

_BACKGROUND = {"stops": "Stops", "routes": "Transit routes", "streets": "Streets"}


def map_file(folder: Path) -> Path:
    """Where the engine is asked to export the inputs. Being a copy, it cannot be used to harm the network."""
    return folder / "transfer_reports" / "inputs.gpkg"


def shows_base_map(project: Any, folder: Path) -> bool:
    return bool(layers_from(project, Source(map_file(folder), "streets")))


def show_base_map(project: Any, folder: Path) -> None:
    """Below the other vector layers, and above any imagery or web map."""
    root, group = project.layerTreeRoot(), None
    for name, title in _BACKGROUND.items():
        source = Source(map_file(folder), name)
        shown, layer = layers_from(project, source), QgsVectorLayer(source.uri, title, "ogr")
        for old in shown:
            read_again(project, old)
        if not shown and layer.isValid():
            layer.setReadOnly(True)
            style(layer, "lines" if name == "routes" else name)
            group = group or root.insertGroup(_below_vectors(root), f"{folder.name}: network")
            group.addLayer(project.addMapLayer(layer, False))
            group.setExpanded(False)


def show_candidates(project: Any, folder: Path) -> None:
    """The study's own table where QGIS can edit it as a map, and otherwise the copy, to look at."""
    copy = Source(map_file(folder), "candidates")
    rows = QgsVectorLayer(Source(map_file(folder), "sources").uri, "sources", "ogr").getFeatures()
    for source in [*(Source(Path(row["file"]), row["layer"] or "") for row in rows), copy]:
        shown = layers_from(project, source)
        layer = shown[0] if shown else QgsVectorLayer(source.uri, f"{folder.name}: candidates", "ogr")
        if layer.isValid() and layer.isSpatial():
            break
    else:
        return
    hide_results(project)
    if shown:
        read_again(project, layer)
        project.layerTreeRoot().findLayer(layer).setItemVisibilityCheckedParentRecursive(True)
    else:
        layer.setReadOnly(source == copy)
        dress_candidates(layer, folder)
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False))
    layer.setLabelsEnabled(True)
    layer.triggerRepaint()
    zoom_to(layer)


def dress_candidates(layer: Any, folder: Path | None = None) -> None:
    """`folder` is the study whose own candidates they are."""
    style(layer, "candidates")
    set_form(layer)
    layer.setCustomProperty(CANDIDATES_MARK, str(folder or "proposed"))


def _below_vectors(root: Any) -> int:
    for position, node in reversed(list(enumerate(root.children()))):
        nodes = node.findLayers() if hasattr(node, "findLayers") else [node]
        if any(isinstance(one.layer(), QgsVectorLayer) for one in nodes):
            return position + 1
    return 0
