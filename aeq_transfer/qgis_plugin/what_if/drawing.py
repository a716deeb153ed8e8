"""The what-if on the map: two scratch layers, in a run's own styles, while the panel is open."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer

from ..layers import RESULT_MARK, hide_results, style

_FIGURES = ("capacity", "use", "expected_use", "use_low", "use_high", "occupancy", "cost", "fee")
_KEYS = "crs=EPSG:4326&field=site_id:string&field=kind:string"
_LAYERS = {
    "sites": ("What if: sites", f"Point?{_KEYS}&field=name:string" + "".join(f"&field={n}:double" for n in _FIGURES)),
    "catchments": ("What if: catchments", f"LineString?{_KEYS}&field=travellers:double"),
}


class Drawing:
    def __init__(self, project: Any) -> None:
        self.project = project
        self.ids: dict[str, str] = {}
        self.hidden: list[str] = []

    def draw_sites(self, sites: list[dict[str, Any]]) -> Any:
        names = ("site_id", "kind", "name", *_FIGURES)
        points = [QgsGeometry.fromPointXY(QgsPointXY(site["lon"], site["lat"])) for site in sites]
        layer = self._fill("sites", [[site.get(name) for name in names] for site in sites], points)
        own = [self.project.mapLayer(layer) for layer in self.ids.values()]
        self.hidden = hide_results(self.project, own, candidates_too=True) or self.hidden
        root = self.project.layerTreeRoot()
        if not root.findLayer(layer).isVisible():
            for node in filter(None, map(root.findLayer, self.ids.values())):
                node.setItemVisibilityCheckedParentRecursive(True)
        return layer

    def draw_catchments(self, rows: list[list[Any]]) -> None:
        lines = [QgsGeometry.fromPolylineXY([QgsPointXY(*row[3:5]), QgsPointXY(*row[5:])]) for row in rows]
        self._fill("catchments", [row[:3] for row in rows], lines)

    def clear(self) -> None:
        """Takes the layers off the map, and brings back those that they stood in for."""
        self.project.removeMapLayers([layer for layer in self.ids.values() if self.project.mapLayer(layer)])
        for node in map(self.project.layerTreeRoot().findLayer, self.hidden):
            if node is not None:
                node.setItemVisibilityCheckedParentRecursive(True)
        self.ids, self.hidden = {}, []

    def _fill(self, name: str, rows: list[list[Any]], shapes: list[Any]) -> Any:
        layer = self.project.mapLayer(self.ids.get(name, "")) or self._add(name)
        features = [QgsFeature(layer.fields()) for _ in rows]
        for feature, row, shape in zip(features, rows, shapes):
            feature.setAttributes(row)
            feature.setGeometry(shape)
        layer.dataProvider().truncate()
        layer.dataProvider().addFeatures(features)
        layer.updateExtents()
        layer.triggerRepaint()
        return layer

    def _add(self, name: str) -> Any:
        title, definition = _LAYERS[name]
        mark = f"what_if_{name}"
        # A project that was saved with the panel open has these layers, empty.
        layers = self.project.mapLayers().items()
        self.project.removeMapLayers([key for key, layer in layers if layer.customProperty(RESULT_MARK) == mark])
        layer = QgsVectorLayer(definition, title, "memory")
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        layer.setReadOnly(True)
        style(layer, name)
        layer.setCustomProperty(RESULT_MARK, mark)
        self.project.layerTreeRoot().insertLayer(list(_LAYERS).index(name), self.project.addMapLayer(layer, False))
        self.ids[name] = layer.id()
        return layer
