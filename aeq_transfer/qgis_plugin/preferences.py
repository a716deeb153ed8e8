"""What QGIS remembers for the plugin."""

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsSettings

from .engine import installed_python

PYTHON_SETTING = "AEQ_TRANSFER_PYTHON"
_LAST_FOLDER = "aeq_transfer/last_folder"


def engine_python() -> str:
    return ProcessingConfig.getSetting(PYTHON_SETTING) or installed_python()


def last_folder() -> str:
    return QgsSettings().value(_LAST_FOLDER, "") or ""


def remember_folder(folder: object) -> None:
    QgsSettings().setValue(_LAST_FOLDER, str(folder))
