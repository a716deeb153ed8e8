"""The Processing provider, with the engine's Python as its one setting."""

from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .engine import installed_python
from .fit_algorithms import Calibrate, Validate
from .open_algorithms import Compare, OpenReport, OpenRun
from .preferences import PYTHON_SETTING
from .run_algorithms import Design, Evaluate, Frontier, Opportunities
from .study_algorithms import Check, ProposeCandidates, SetUp, ShowStudy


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
        prepare, fit = (SetUp, ShowStudy, ProposeCandidates, Check), (Calibrate, Validate)
        for algorithm in (*prepare, *fit, Evaluate, Design, Frontier, Opportunities, OpenRun, OpenReport, Compare):
            self.addAlgorithm(algorithm())
