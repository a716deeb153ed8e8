"""More calls for driver.py: a window with a map, and a user's hands in it."""

import time
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProject,
    QgsRectangle,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsAttributeEditorContext, QgsAttributeForm, QgsGui, QgsMapCanvas, QgsMessageBar, QgsProcessingGui
from qgis.PyQt.QtCore import QEvent, QPoint, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QMainWindow,
    QTextBrowser,
)

PLUGIN = "aeq_transfer_qgis"
PATIENCE_SECONDS = 600
DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")


class Window(QMainWindow):
    """As much of QGIS's `iface` as the plugin uses."""

    def __init__(self):
        super().__init__()
        self.canvas, self.menu, self.bar = QgsMapCanvas(), {}, QgsMessageBar()
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        self.setCentralWidget(self.canvas)
        self.canvas.setMinimumSize(1200, 800)  # Whatever the fonts make of the panel, sites stay clicks apart.
        self.show()
        QgsGui.editorWidgetRegistry().initEditors(self.canvas)

    def mainWindow(self):
        return self

    def mapCanvas(self):
        return self.canvas

    def messageBar(self):
        return self.bar

    def addPluginToMenu(self, _menu, action):
        self.menu[action.text()] = action

    def removePluginMenu(self, _menu, action):
        del self.menu[action.text()]

    def addTabifiedDockWidget(self, area, dock, _beside, _on_top):
        self.addDockWidget(area, dock)

    def addToolBarIcon(self, _action):
        pass

    removeToolBarIcon = addToolBarIcon


def _panel():
    return qgis.utils.plugins[PLUGIN].panel


def _wait(until):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not until():
        assert time.monotonic() < deadline, "gave up waiting"
        QTest.qWait(20)


def _to_map():
    crs = qgis.utils.iface.mapCanvas().mapSettings().destinationCrs()
    return QgsCoordinateTransform(DEGREES, crs, QgsProject.instance())


def _pixel(place):
    pixel = qgis.utils.iface.mapCanvas().getCoordinateTransform().transform(_to_map().transform(*place))
    return QPoint(round(pixel.x()), round(pixel.y()))


def _rows(table):
    headings = [table.horizontalHeaderItem(column).text() for column in range(table.columnCount())]
    rows = [[table.item(row, column).text() for column in range(len(headings))] for row in range(table.rowCount())]
    return {row[0].split("  ")[0]: dict(zip(headings[1:], row[1:], strict=True)) for row in rows}


def open_panel(folder):
    qgis.utils.plugins[PLUGIN].open_panel()
    _panel().form.folder.setFilePath(folder)


def close_panel():
    _panel().close()


def look_at(bounds):
    QTest.qWait(200)
    qgis.utils.iface.mapCanvas().setExtent(_to_map().transformBoundingBox(QgsRectangle(*bounds)))


def seen(wait=True):
    """What the panel shows, by default once the engine has answered."""
    panel = _panel()
    _wait(lambda: not (wait and panel.connection.pending))
    process = panel.connection.process
    return {
        "sites": _rows(panel.form.sites),
        "totals": _rows(panel.form.totals),
        "status": panel.form.status.text(),
        "warning": panel.form.warning.text(),
        "starts": [panel.form.start.itemText(item) for item in range(panel.form.start.count())],
        "answer": panel.answer,
        "engine": process and process.processId(),
    }


def close_page():
    """Gives the text of the page that was open."""
    (page,) = [page for page in qgis.utils.iface.findChildren(QTextBrowser) if page.isVisible()]
    text = page.toPlainText()
    page.close()
    return text


def message():
    return qgis.utils.iface.messageBar().currentItem().text()


def click_map(place, right=False, millimetres_off=0):
    button = Qt.MouseButton.RightButton if right else Qt.MouseButton.LeftButton
    canvas = qgis.utils.iface.mapCanvas()
    off = QPoint(round(millimetres_off * canvas.mapSettings().outputDpi() / 25.4), 0)
    QTest.mouseClick(canvas.viewport(), button, pos=_pixel(place) + off)


def drag_map(start, end):
    view, left = qgis.utils.iface.mapCanvas().viewport(), Qt.MouseButton.LeftButton
    QTest.mousePress(view, left, pos=_pixel(start))
    move = QMouseEvent(
        QEvent.Type.MouseMove, _pixel(end), Qt.MouseButton.NoButton, left, Qt.KeyboardModifier.NoModifier
    )
    QApplication.sendEvent(view, move)
    QTest.mouseRelease(view, left, pos=_pixel(end))


def type_in_cell(site, column, text):
    table = _panel().form.sites
    item = table.item(table.ids.index(site), ["Site", "Spaces", "Fee"].index(column))
    table.scrollToItem(item)
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualItemRect(item).center())
    (box,) = [box for box in table.findChildren(QDoubleSpinBox) if box.isVisible()]
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)
    QApplication.processEvents()


def press(button, name=None):
    if name is not None:
        _panel().form.name.setText(name)
    QTest.mouseClick(getattr(_panel().form, button), Qt.MouseButton.LeftButton)


def choose(box, text):
    box = getattr(_panel().form, box)
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def edit_settings(values):
    """Gives what the form showed at first, and its message if it stayed open."""
    qgis.utils.iface.menu["Study settings…"].trigger()
    dialog = [child for child in qgis.utils.iface.findChildren(QDialog) if child.isVisible()][-1]
    _wait(dialog.body.isEnabled)
    shown = dict(dialog.shown)
    for key, value in values.items():
        field = dialog.fields[key]
        field.setCurrentText(value) if isinstance(field, QComboBox) else field.setText(value)
    dialog.buttons.button(QDialogButtonBox.StandardButton.Save).click()
    _wait(lambda: dialog.body.isEnabled() or not dialog.isVisible())
    message = dialog.status.text() if dialog.isVisible() else ""
    dialog.close()
    return {"shown": shown, "message": message}


def listed_runs(algorithm, field, folder):
    """The list of a dialog's field, once its folder is chosen."""
    from processing.gui.wrappers import WidgetWrapperFactory

    algorithm, dialog = QgsApplication.processingRegistry().algorithmById(f"aeq_transfer:{algorithm}"), QDialog()
    study = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
        algorithm.parameterDefinition("STUDY"), QgsProcessingGui.WidgetType.Standard
    )
    chooser = study.createWrappedWidget(context := qgis.core.QgsProcessingContext())
    runs = WidgetWrapperFactory.create_wrapper(algorithm.parameterDefinition(field), dialog)
    runs.postInitialize([study, runs])
    study.setParameterValue(str(Path(folder)), context)
    assert chooser.filePath()
    return [runs.widget.itemText(item) for item in range(runs.widget.count())]


def fill_in_form(layer, kind):
    """The values that a new feature's form holds once a kind is chosen from its list."""
    layer = QgsProject.instance().mapLayer(layer)
    layer.startEditing()
    form = QgsAttributeForm(layer, QgsVectorLayerUtils.createFeature(layer, context=layer.createExpressionContext()))
    form.setMode(QgsAttributeEditorContext.Mode.AddFeatureMode)
    (kinds,) = [box for box in form.findChildren(QComboBox) if box.findText(kind) >= 0 and box.isVisibleTo(form)]
    kinds.setCurrentText(kind)
    feature = form.currentFormFeature()
    layer.rollBack()
    return dict(zip(layer.fields().names(), feature.attributes(), strict=True))


def pause(until_gone):
    """Keeps the window alive until a process has ended."""
    _wait(lambda: not Path(f"/proc/{until_gone}").exists())
