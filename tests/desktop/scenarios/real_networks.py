"""A real railway survey without starting values, and a real GNSS network in a geocentric CRS."""

from pathlib import Path


def scenario(qgis, outside):
    from nirengi.core.formats.raw import InputOptions
    from nirengi.core.formats.reading import read_network

    for name in ("stations", "observations"):
        qgis.add_layer(Path(outside, "victoria-gnss", f"{name}.csv"))
    qgis.idle()
    qgis.dock.inputs.form.set_value("crs", "EPSG:4978")
    seen = {"victoria": figures(qgis, qgis.run(), "victoria-gnss")}

    qgis.iface.newProject(False)
    qgis.answer_file(qgis.folder / "railway.gpkg")
    railway = read_network([Path(outside, "gama", "railway-survey.gkf")], InputOptions())
    qgis.dock.commands.adopt(railway)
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
