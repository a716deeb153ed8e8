"""Runs in QGIS's own Python. Each line of input is a JSON call of a function below; each answer is a line of JSON."""

import json
import os
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QObject, QSize, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices


class Log(QgsProcessingFeedback):
    """What the dialog would show. It presses Cancel when a step whose name contains `cancel_at` begins."""

    def __init__(self, cancel_at):
        super().__init__()
        self.cancel_at = cancel_at
        self.seen = {"info": [], "warnings": [], "errors": [], "steps": [], "progress": []}
        self.progressChanged.connect(self.seen["progress"].append)

    def pushInfo(self, text):
        self.seen["info"].append(text)

    pushConsoleInfo = pushInfo

    def pushWarning(self, text):
        self.seen["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.seen["errors"].append(text)

    def setProgressText(self, text):
        self.seen["steps"].append(text)
        if self.cancel_at and self.cancel_at in text.lower():
            self.cancel()


class Browser(QObject):
    opened = None

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened = url.toLocalFile()


def install(archive, name):
    """The steps of the plugin manager's `installFromZipFile`, which itself needs the main window."""
    from pyplugin_installer.unzip import unzip
    from pyplugin_installer.version_compare import isCompatible, pyQgisVersion

    plugins = Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins")
    plugins.mkdir(parents=True, exist_ok=True)
    unzip(archive, str(plugins))
    sys.path.insert(0, str(plugins))
    qgis.utils.plugin_paths = [str(plugins)]
    qgis.utils.updateAvailablePlugins()
    versions = [qgis.utils.pluginMetadata(name, f"qgis{end}Version") for end in ("Minimum", "Maximum")]
    return isCompatible(pyQgisVersion(), *versions) and qgis.utils.loadPlugin(name) and qgis.utils.startPlugin(name)


def restart(name):
    unloaded = qgis.utils.unloadPlugin(name) and not algorithms()
    return unloaded and qgis.utils.loadPlugin(name) and qgis.utils.startPlugin(name)


def algorithms():
    provider = QgsApplication.processingRegistry().providerById("aeq_transfer")
    return {
        algorithm.name(): {field.name(): field.help() for field in algorithm.parameterDefinitions()}
        for algorithm in (provider.algorithms() if provider else [])
    }


def choices(algorithm, field):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"aeq_transfer:{algorithm}")
    return len(algorithm.parameterDefinition(field).options())


def set_python(path):
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.setSettingValue("AEQ_TRANSFER_PYTHON", path)


def run(algorithm, parameters, cancel_at=None, selected_only=False):
    """As a background task, the way that the dialog does."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    algorithm = QgsApplication.processingRegistry().algorithmById(f"aeq_transfer:{algorithm}")
    context, log, loop, outcome = QgsProcessingContext(), Log(cancel_at), QEventLoop(), {}
    context.setProject(PROJECT)
    if selected_only:
        parameters["CANDIDATES"] = QgsProcessingFeatureSourceDefinition(parameters["CANDIDATES"], True)
    if "OUTPUT" in parameters:
        parameters["OUTPUT"] = QgsProcessingOutputLayerDefinition(parameters["OUTPUT"], PROJECT)
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(lambda ok, results: (outcome.update(ok=ok, results=results), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    handleAlgorithmResults(algorithm, context, log, showResults=False)
    return {**outcome, **log.seen, "opened": BROWSER.opened}


def clear():
    PROJECT.clear()
    QgsSettings().remove("aeq_transfer")


def add_layer(uri):
    return PROJECT.addMapLayer(QgsVectorLayer(uri, "added", "ogr")).id()


def edit(layer, add, select):
    """Adds features from (x, y, attributes), without saving them, and selects by expression."""
    layer = PROJECT.mapLayer(layer)
    layer.startEditing()
    for x, y, attributes in add:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
        for name, value in attributes.items():
            feature[name] = value
        layer.addFeature(feature)
    layer.selectByExpression(select)


def layers():
    return [
        {
            "id": node.layerId(),
            "name": node.name(),
            "group": node.parent().name(),
            "visible": node.isVisible(),
            "labelled": node.layer().labelsEnabled(),
            "count": node.layer().featureCount(),
            "legend": [item.label() for item in node.layer().renderer().legendSymbolItems()],
        }
        for node in PROJECT.layerTreeRoot().findLayers()
    ]


def values(layer, field):
    return [feature[field] for feature in PROJECT.mapLayer(layer).getFeatures()]


def render(path, points):
    """Draws the project. Returns its labels, and the pixel of each (x, y) point."""
    settings = QgsMapSettings()
    settings.setLayers(PROJECT.layerTreeRoot().layerOrder())
    settings.setDestinationCrs(settings.layers()[0].crs())
    settings.setOutputSize(QSize(800, 800))
    settings.setOutputDpi(96)
    extent = settings.fullExtent()
    extent.scale(1.2)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(path)
    labels = job.takeLabelingResults()
    pixels = [settings.mapToPixel().transform(x, y) for x, y in points]
    return {
        "labels": sorted({label.labelText for label in labels.labelsWithinRect(settings.visibleExtent())}),
        "pixels": [[int(pixel.x()), int(pixel.y())] for pixel in pixels],
    }


def serve():
    from processing.core.Processing import Processing

    # QGIS and GDAL also write to standard output.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    Processing.initialize()
    QDesktopServices.setUrlHandler("file", BROWSER, "open")
    for line in sys.stdin:
        function, arguments = json.loads(line)
        try:
            answer = {"value": (globals().get(function) or getattr(window, function))(**arguments)}
            assert not SLOT_ERRORS, SLOT_ERRORS.pop()
        except Exception:
            answer = {"error": traceback.format_exc()}
        print(json.dumps(answer, default=lambda _null: None), file=answers, flush=True)


if __name__ == "__main__":
    APPLICATION = QgsApplication([], True)
    APPLICATION.initQgis()
    PROJECT, BROWSER = QgsProject.instance(), Browser()
    sys.path += [str(Path(QgsApplication.pkgDataPath(), folder)) for folder in ("python", "python/plugins")]
    sys.path.append(str(Path(__file__).parent))
    import window

    qgis.utils.iface, SLOT_ERRORS = window.Window(), []
    sys.excepthook = lambda *error: SLOT_ERRORS.append("".join(traceback.format_exception(*error)))
    serve()
    os._exit(0)
