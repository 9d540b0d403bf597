"""A plan drawn with the mouse, a station dragged and the drag undone; then an optimisation."""

from qgis.core import QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication

LEFT, RIGHT, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.MouseButton.NoButton
EAST, NORTH = 500_000, 4_500_000
PLACES = [(200, 200), (900, 150), (1000, 750), (300, 800)]
FAR = (1150, 1000)


def scenario(qgis):
    page, canvas = begin(qgis), qgis.iface.mapCanvas()
    use(qgis, "add")
    for place in PLACES:
        click(qgis, place)
    seen = {"stations": state(qgis)}
    page.instrument.setCurrentIndex(page.instrument.findData("Total station"))
    page.instrument.activated.emit(page.instrument.currentIndex())
    use(qgis, "join")
    for station in (0, 1, 2, 0):
        click(qgis, PLACES[station])
    seen["triangle"] = state(qgis)
    qgis.screenshot("plan-half-drawn")
    for station in (3, 2):
        click(qgis, PLACES[station])
    click(qgis, FAR, RIGHT)
    seen["drawn"] = state(qgis)

    use(qgis, "move")
    QTest.mousePress(canvas.viewport(), LEFT, pos=pixel(qgis, PLACES[2]))
    move(qgis, FAR)
    seen["dragging"] = state(qgis)
    qgis.screenshot("plan-dragging")
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=pixel(qgis, FAR))
    seen["dropped"] = state(qgis)
    seen["undone"] = undo(qgis)

    use(qgis, "switch")
    click(qgis, (600, 475))
    seen["switched"] = state(qgis)
    undo(qgis)
    use(qgis, "delete")
    click(qgis, PLACES[3])
    seen["deleted"] = state(qgis)
    seen["restored"] = undo(qgis)
    seen["snapped"] = snapped(qgis)
    seen["advised"] = qgis.run().result["gains"]["from"].tolist()
    qgis.screenshot("plan-result")
    seen["optimised"] = optimise(qgis)
    return seen


def begin(qgis):
    from nirengi.plugin.input.storing import create_network, load_network, stored_options

    dock = qgis.dock
    create_network(qgis.folder / "plan.gpkg", "EPSG:5254")
    stations, observations = load_network(qgis.folder / "plan.gpkg", qgis.project)
    dock.commands.use(stations, observations, stored_options(observations))
    page = dock.show_page("design")
    qgis.idle()
    qgis.iface.mapCanvas().setExtent(QgsRectangle(EAST, NORTH - 100, EAST + 1300, NORTH + 1150))
    qgis.iface.mapCanvas().refresh()
    return page


def use(qgis, name):
    qgis.click(qgis.dock.page.tools[name].button())


def pixel(qgis, place):
    return qgis.pixel(EAST + place[0], NORTH + place[1])


def click(qgis, place, button=LEFT):
    qgis.click_map(EAST + place[0], NORTH + place[1], button)


def move(qgis, place):
    """QTest moves the real pointer, which needs a window manager."""
    point, keys = QPointF(pixel(qgis, place)), Qt.KeyboardModifier.NoModifier
    event = QMouseEvent(QEvent.Type.MouseMove, point, NONE, LEFT, keys)
    QApplication.sendEvent(qgis.iface.mapCanvas().viewport(), event)


def undo(qgis):
    qgis.iface.mainWindow().findChild(QAction, "mActionUndo").trigger()
    return state(qgis)


def state(qgis):
    """What is painted, what is said, and what the layers hold."""
    qgis.pause(0.1)
    page, stations = qgis.dock.page, qgis.dock.inputs.station_layer()
    scene, table = page.live.overlay.shown, qgis.dock.inputs.observation_layers()[0]
    features = sorted(stations.getFeatures(), key=lambda feature: feature["id"])
    order = page.live.draft.network.stations.id.argsort()
    return {
        "layer": [list(feature.geometry().asPoint()) for feature in features],
        "rows": [[f["type"], f["from"], f["to"]] for f in table.getFeatures() if f["enabled"]],
        "points": scene.points[order].tolist(),
        "ellipses": None if scene.ellipses is None else scene.ellipses.T[order].tolist(),
        "verdict": page.verdict.toPlainText(),
    }


def snapped(qgis):
    """A station that is added near a vertex lands on it."""
    from qgis.core import QgsFeature, QgsGeometry, QgsSnappingConfig

    layer, mark = qgis.add_layer("Point?crs=EPSG:5254", "marks", "memory"), QgsFeature()
    mark.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(EAST + 600.125, NORTH + 1000.375)))
    layer.dataProvider().addFeatures([mark])
    config = QgsSnappingConfig(qgis.project.snappingConfig())
    config.setEnabled(True)
    config.setMode(QgsSnappingConfig.SnappingMode.AllLayers)
    qgis.project.setSnappingConfig(config)
    qgis.iface.mapCanvas().snappingUtils().locatorForLayer(layer).init()
    use(qgis, "add")
    move(qgis, (605, 1005))
    qgis.pause(0.5)
    click(qgis, (605, 1005))
    point = state(qgis)["layer"][-1]
    undo(qgis)
    return point


def optimise(qgis):
    qgis.new_project()
    qgis.open_example("gnss-design-11")
    qgis.screenshot("optimise-set-up")
    steps = qgis.run().result["steps"]
    qgis.screenshot("optimise-result")
    return steps["entered"].tolist()
