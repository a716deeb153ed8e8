"""Clicking and dragging sites on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapTool, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

_REACH_PIXELS = 10


class SiteTool(QgsMapTool):
    """Places are longitude and latitude. Dragging on open ground pans the map, as it does with QGIS's own hand."""

    clicked_ground = pyqtSignal(float, float)
    clicked_site = pyqtSignal(str)
    dragged = pyqtSignal(str, float, float)
    dismissed = pyqtSignal(str)

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.sites: list[dict[str, Any]] = []
        self.kind = ""
        """Of two sites at one stop, that of this kind is meant."""
        self.pressed: Any = None
        self.held: str | None = None
        self.marker: Any = None
        self.is_dragging = False
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasPressEvent(self, event: Any) -> None:
        self.pressed, self.held, self.is_dragging = event.pos(), self._site_at(event.pos()), False

    def canvasMoveEvent(self, event: Any) -> None:
        if self.pressed is None or not event.buttons() & Qt.MouseButton.LeftButton:
            return
        self.is_dragging |= (event.pos() - self.pressed).manhattanLength() >= QApplication.startDragDistance()
        if self.is_dragging and self.held is None:
            self.canvas().panAction(event)
        elif self.is_dragging:
            if self.marker is None:
                self.marker = QgsVertexMarker(self.canvas())
                self.marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
                self.marker.setColor(QColor("#1f2933"))
                self.marker.setIconSize(16)
                self.marker.setPenWidth(2)
            self.marker.setCenter(self.toMapCoordinates(event.pos()))

    def canvasReleaseEvent(self, event: Any) -> None:
        was_pressed, held, place = self.pressed is not None, self.held, self._degrees(event.pos())
        self._let_go()
        if self.is_dragging and held is None:
            self.canvas().panActionEnd(event.pos())
        elif not was_pressed or place is None:
            return
        elif event.button() == Qt.MouseButton.RightButton:
            if held is not None:
                self.dismissed.emit(held)
        elif held is None:
            self.clicked_ground.emit(*place)
        elif self.is_dragging:
            self.dragged.emit(held, *place)
        else:
            self.clicked_site.emit(held)

    def deactivate(self) -> None:
        self._let_go()
        super().deactivate()

    def _let_go(self) -> None:
        if self.marker is not None:
            self.canvas().scene().removeItem(self.marker)
        self.pressed = self.held = self.marker = None

    def _site_at(self, pixel: Any) -> str | None:
        near, to_map = [], self._to_map()
        largest = max((site["capacity"] for site in self.sites), default=0)
        for site in self.sites:
            try:
                there = self.toCanvasCoordinates(to_map.transform(QgsPointXY(site["lon"], site["lat"]))) - pixel
            except QgsCsException:
                continue
            distance = max(abs(there.x()), abs(there.y()))
            if distance <= self._reach(site, largest):
                near.append((site["kind"] != self.kind, not site["capacity"], distance, site["site_id"]))
        return min(near)[-1] if near else None

    def _reach(self, site: dict[str, Any], largest: float) -> float:
        """In pixels: to just beyond the edge of the site's symbol, as `sites.qml` sizes it."""
        millimetres = 3 + 5 * (site["capacity"] / largest) ** 0.5 if site["capacity"] else 0
        return max(_REACH_PIXELS, millimetres / 2 * self.canvas().mapSettings().outputDpi() / 25.4 + 3)

    def _degrees(self, pixel: Any) -> tuple[float, float] | None:
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        back = QgsCoordinateTransform(self.canvas().mapSettings().destinationCrs(), degrees, QgsProject.instance())
        try:
            point = back.transform(self.toMapCoordinates(pixel))
        except QgsCsException:
            return None
        return round(point.x(), 6), round(point.y(), 6)

    def _to_map(self) -> Any:
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        return QgsCoordinateTransform(degrees, self.canvas().mapSettings().destinationCrs(), QgsProject.instance())
