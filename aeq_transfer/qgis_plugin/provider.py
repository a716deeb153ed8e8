"""The plugin as QGIS sees it: one Processing provider, with the engine's Python as its one setting."""

from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import PYTHON_SETTING
from .engine import installed_python
from .open_algorithms import OpenReport, OpenRun
from .run_algorithms import Design, Evaluate
from .study_algorithms import Check, ProposeCandidates, SetUp


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "aeq_transfer"

    def name(self) -> str:
        return "AequilibraE Transfer"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def load(self) -> bool:
        # Blank by default: QGIS stores whatever its options dialog shows, which would outlive the next install.
        label = "Python that has aeq_transfer (blank for the one that installed this plugin)"
        setting = Setting(
            self.name(), PYTHON_SETTING, label, "", valuetype=Setting.FILE, placeholder=installed_python()
        )
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(setting)
        setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.settings.pop(PYTHON_SETTING, None)

    def loadAlgorithms(self) -> None:
        for algorithm in (SetUp, ProposeCandidates, Check, Evaluate, Design, OpenRun, OpenReport):
            self.addAlgorithm(algorithm())


class Plugin:
    provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
