"""A real railway survey without starting values, and a real GNSS network in a geocentric CRS."""

from pathlib import Path


def scenario(qgis, outside):
    for name in ("stations", "observations"):
        qgis.add_layer(Path(outside, "victoria-gnss", f"{name}.csv"))
    qgis.idle()
    qgis.dock.inputs.form.set_value("crs", "EPSG:4978")
    seen = {"victoria": figures(qgis, qgis.run(), "victoria-gnss")}

    qgis.iface.newProject(False)
    railway = Path(outside, "gama", "railway-survey.gkf")
    qgis.answer_file(railway, then=lambda dialog: bring_in(qgis, dialog))
    qgis.dock.commands.actions["import"].trigger()
    qgis.idle()
    seen["railway"] = figures(qgis, qgis.run(), "railway-survey")
    qgis.dock.page.panel.show_table("stations")
    qgis.click_row(400)
    qgis.pause(2)
    qgis.screenshot("railway-survey-detail")
    return seen


def figures(qgis, page, name):
    qgis.screenshot(name)
    if page.result is None:
        raise RuntimeError(qgis.verdict())
    return {key: page.result.figure(key) for key in ("dof", "defect", "vtpv")}


def bring_in(qgis, dialog):
    dialog.target.setFilePath(str(qgis.folder / "railway.gpkg"))
    qgis.wait(dialog.button.isEnabled)
    qgis.click(dialog.button)
