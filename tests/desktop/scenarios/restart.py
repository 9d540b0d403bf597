"""QGIS starts with the plugin enabled, and reopens a project."""

from qgis.core import QgsApplication


def scenario(qgis, project):
    qgis.wait(lambda: QgsApplication.processingRegistry().algorithmById("nirengi:adjust"))
    seen = {"deferred": qgis.plugin._preload is not None, "dock at start": bool(qgis.menu.dock)}
    qgis.idle()
    qgis.iface.addProject(project)
    qgis.idle()
    page = qgis.dock.page
    qgis.wait(lambda: page.result is not None)
    seen["stations"] = len(page.result["stations"])
    seen.update(verdict=qgis.verdict(), notice=page.panel.notice.text(), output=page.output_path())
    qgis.run()
    return {**seen, "again": qgis.verdict()}
