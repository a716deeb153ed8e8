"""The plugin as QGIS sees it: a Processing provider and, where there is a window, a menu and the what-if panel."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .provider import Provider

_MENU = "&AequilibraE Transfer"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.panel: Any = None
        self.actions: list[QAction] = []
        self.dialogs: dict[str, Any] = {}

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.iface is None:
            return
        entries = {
            "Set up a study…": lambda: self.open_algorithm("init"),
            "Show a study…": lambda: self.open_algorithm("show"),
            "Study settings…": self.open_settings,
            "Design sites and sizes…": lambda: self.open_algorithm("design"),
            "What if…": self.open_panel,
            "Open a saved run…": lambda: self.open_algorithm("open_run"),
            "Compare runs…": lambda: self.open_algorithm("compare"),
        }
        for title, opener in entries.items():
            action = QAction(title, self.iface.mainWindow())
            action.triggered.connect(lambda _checked=False, opener=opener: opener())
            self.iface.addPluginToMenu(_MENU, action)
            self.actions.append(action)
            if opener == self.open_panel:
                action.setIcon(QIcon(str(Path(__file__).with_name("icon.svg"))))
                self.iface.addToolBarIcon(action)
        QgsProject.instance().cleared.connect(self.close_panel)

    def open_algorithm(self, name: str) -> None:
        import processing

        # Python's half of the dialog lives only as long as something refers to it.
        self.dialogs[name] = processing.createAlgorithmDialog(f"aeq_transfer:{name}")
        self.dialogs[name].show()

    def open_panel(self) -> None:
        from .what_if.panel import Panel

        if self.panel is None:
            self.panel = Panel(self.iface.mapCanvas(), self.iface.mainWindow())
            self.iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel, [], True)
            self.iface.mainWindow().resizeDocks(
                [self.panel], [72 * self.panel.fontMetrics().averageCharWidth()], Qt.Orientation.Horizontal
            )
        self.panel.resume()

    def close_panel(self) -> None:
        if self.panel is not None:
            self.panel.stop()
            self.panel.hide()

    def open_settings(self) -> None:
        from .settings_dialog import SettingsDialog

        dialog = SettingsDialog(self.iface.mainWindow())
        dialog.accepted.connect(lambda: self.panel is not None and self.panel.isVisible() and self.panel.solve())
        dialog.open()

    def unload(self) -> None:
        if self.actions:
            QgsProject.instance().cleared.disconnect(self.close_panel)
        for action in self.actions:
            self.iface.removePluginMenu(_MENU, action)
            self.iface.removeToolBarIcon(action)
        if self.panel is not None:
            self.close_panel()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider, self.panel, self.actions = None, None, []
