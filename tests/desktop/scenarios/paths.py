"""The three tutorials, click by click. Their screenshots are the manual's."""

import shutil

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QMetaObject, Qt
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

PLACES = [(-9, -8), (1, -11), (10, -6), (9, 6), (0, 11), (-10, 4), (-3, 4)]
"""Hundreds of metres from the middle of the map."""


def scenario(qgis, tag):
    seen = {}
    for path in (design, adjust, deformation):
        seen[path.__name__] = path(qgis, lambda name, *w: qgis.screenshot(f"{tag}-{name}", *w))
        qgis.new_project()
    return seen


def columns(table, *names):
    return [list(row) for row in zip(*(table[name].tolist() for name in names))]


def choose(combo, value):
    combo.setCurrentIndex(combo.findData(value))
    combo.activated.emit(combo.currentIndex())


def adjust(qgis, shoot):
    import_field_book(qgis, shoot)
    page = qgis.dock.show_page("adjust")
    choose(page.form.editors["observed"], "ground")
    seen = {"unreduced": list(qgis.run().result.warnings)}
    choose(qgis.dock.chooser, "reduce")
    qgis.answer_file(qgis.folder / "means")
    qgis.click(qgis.run().adopt)
    qgis.idle()
    shoot("adjust-set-up")
    seen["next"] = [qgis.dock.page.analysis.name, qgis.dock.page.options().observed]
    seen["first"] = [finding.passed for finding in qgis.run().result.verdict][:2]
    shoot("adjust-first")
    result = qgis.run(snoop=True).result
    shoot("adjust-searched")
    seen["outliers"] = columns(result["outliers"], "type", "from", "to", "status", "blunder")
    axes = ("east", "north", "height")
    seen["stations"] = columns(result["stations"], "id", *axes, *(f"sigma_{a}" for a in axes))
    seen["verdict"] = qgis.verdict()
    return {**seen, "report": qgis.save_report()}


def import_field_book(qgis, shoot):
    from nirengi.plugin.compat import RESOURCES

    folder = shutil.copytree(RESOURCES / "examples" / "field-book", qgis.folder / "field-book")

    def pick(dialog):
        dialog.setDirectory(str(folder))
        dialog.focusWidget().setText('"control.csv" "survey.gsi"')
        QMetaObject.invokeMethod(dialog, "accept")
        qgis.answer(fill)

    def fill(dialog):
        dialog.form.set_value("crs", "EPSG:5254")
        qgis.wait(dialog.button.isEnabled)
        shoot("adjust-import", dialog)
        qgis.click(dialog.button)

    qgis.answer(pick, QFileDialog)
    qgis.menu.actions["import"].trigger()
    qgis.idle()


def deformation(qgis, shoot):
    qgis.open_example("dam")
    page = qgis.run()
    shoot("deformation-result")
    view, stations = page.panel.view, page.result["stations"]
    seen = {"table": columns(view.model().table, "to", "id", "status", "d_height")}
    places = dict(zip(stations["id"], stations.places.start.tolist()))
    qgis.click(page.series_tool.button())
    qgis.click_map(*places["12"])
    seen["series"] = page.plots.windowTitle()
    shoot("deformation-series", page.plots)
    qgis.click(page.profile_tool.button())
    for name in ("11", "13"):
        qgis.click_map(*places[name])
    qgis.click_map(*places["13"], Qt.MouseButton.RightButton)
    seen["profile"] = page.plots.windowTitle()
    shoot("deformation-profile", page.plots)
    page.plots.close()
    qgis.click(page.panel.print_button)
    dialog = QApplication.activeModalWidget()
    dialog.form.set_value("project", "Earth dam (simulated)")
    shoot("deformation-print", dialog)
    qgis.answer_file(qgis.folder / "map")
    qgis.click(dialog.buttons["pdf"])
    return {**seen, "verdict": qgis.verdict(), "warnings": list(page.result.warnings)}


def design(qgis, shoot):
    def choose_crs(dialog):
        dialog.setCrs(QgsCoordinateReferenceSystem("EPSG:5254"))
        dialog.accept()

    qgis.answer_file(qgis.folder / "sketch", then=choose_crs)
    qgis.menu.actions["new"].trigger()
    qgis.idle()
    choose(qgis.dock.chooser, "design")
    page, middle = qgis.dock.page, qgis.iface.mapCanvas().center()
    qgis.click(page.tools["add"].button())
    for east, north in PLACES:
        qgis.click_map(middle.x() + 100 * east, middle.y() + 100 * north)
    page.fills.actions()[2].trigger()
    qgis.idle()
    shoot("design-drawn")
    seen = {"drawn": qgis.dock.inputs.observation_layers()[0].featureCount()}
    for layer in (qgis.dock.inputs.station_layer(), *qgis.dock.inputs.observation_layers()):
        layer.commitChanges()
    choose(qgis.dock.chooser, "optimise")
    page = qgis.run(radius=2.8)
    shoot("design-optimised")
    qgis.answer_file(qgis.folder / "field_list")
    qgis.click(page.field_list)
    seen["stations"] = columns(page.result["stations"], "id", "east", "north", "ellipse_a")
    seen["lines"] = columns(page.result["field_list"], "from", "to", "repetitions")
    return {**seen, "verdict": qgis.verdict()}
