"""Adjust the example network: `./dev demo [FOLDER]`.

With a display it opens in QGIS, in a profile of its own. Without one, or given a FOLDER, the
GeoPackage, a picture of the map and the report are written to build/demo or that folder.
"""

from __future__ import annotations

import importlib.util
import os
import shutil
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "demo"
EXAMPLE = "control-network"
PAGE_MM, LEGEND_MM = (297, 170), 72
SETTINGS = """\
[PythonPlugins]
nirengi=true

[qgis]
checkVersion=false

[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true

[app]
plugin_installer\\checkOnStart=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true

[plugins]
automatically-check-for-updates=false

[fonts]
downloadMissingFonts=false
"""
START = f"""\
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface, plugins


def adjust_example():
    from nirengi.plugin.examples import EXAMPLES

    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    dock = plugins["nirengi"].interface.open_dock()
    dock.commands.open_example(next(e for e in EXAMPLES if e.name == {EXAMPLE!r}))
    dock.page.run()


QTimer.singleShot(0, adjust_example)
"""


def desktop_command(folder: Path) -> list[str]:
    """Install a copy of the plugin in a profile under `folder`, and say how to start QGIS on it."""
    profile = folder / "profiles" / "default"
    plugins = profile / "python" / "plugins"
    shutil.rmtree(plugins / "nirengi", ignore_errors=True)
    shutil.unpack_archive(_module("package", ROOT / "tools" / "package.py").build(folder), plugins)
    (profile / "QGIS").mkdir(exist_ok=True)
    (profile / "QGIS" / "QGIS3.ini").write_text(SETTINGS, encoding="utf-8")
    (folder / "start.py").write_text(START, encoding="utf-8")
    options = ["--profiles-path", str(folder), "--code", str(folder / "start.py")]
    return ["qgis", "--nologo", "--noversioncheck", *options]


def write_files(folder: Path) -> list[str]:
    """Adjust the example into `folder`, and give the verdict. QGIS must be initialised."""
    from nirengi.core.analyses import ANALYSES
    from nirengi.core.network.progress import silent
    from nirengi.core.report.files import write_text
    from nirengi.core.report.html_report import html_report
    from nirengi.plugin.examples import EXAMPLES
    from nirengi.plugin.output import show_result, write_result
    from nirengi.plugin.settings import options_from
    from qgis.core import QgsProject

    example = next(example for example in EXAMPLES if example.name == EXAMPLE)
    analysis, project = ANALYSES[example.analysis], QgsProject()
    result = analysis.run(
        example.network(), options_from(analysis.options, example.options), silent
    )
    write_text(folder / "report.html", html_report(result))
    group = show_result(write_result(result, folder / "adjustment.gpkg"), project)
    draw(group, project, example.title, folder / "map.png")
    project.clear()
    return [example.about, *(finding.text for finding in result.verdict)]


def draw(group: Any, project: Any, title: str, path: Path) -> None:
    """The group's visible layers beside their legend, as a PNG."""
    from qgis.core import QgsLayout, QgsLayoutExporter, QgsLayoutSize

    layout = QgsLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*PAGE_MM))
    layers = [layer for layer in group.checkedLayers() if layer.isSpatial()]
    _add_map(layout, layers)
    _add_legend(layout, layers, title)
    if not QgsLayoutExporter(layout).renderPageToImage(0, dpi=130).save(str(path)):
        raise SystemExit(f"Cannot write {path}")


def _add_map(layout: Any, layers: list[Any]) -> None:
    from qgis.core import QgsLayoutItemMap
    from qgis.PyQt.QtCore import QRectF

    extent = layers[0].extent()
    for layer in layers:
        if layer.featureCount():
            extent.combineExtentWith(layer.extent())
    item = QgsLayoutItemMap(layout)
    item.attemptSetSceneRect(QRectF(0, 0, PAGE_MM[0] - LEGEND_MM, PAGE_MM[1]))
    item.setCrs(layers[0].crs())
    item.setLayers(layers)
    item.zoomToExtent(extent.scaled(1.1))
    layout.addLayoutItem(item)


def _add_legend(layout: Any, layers: list[Any], title: str) -> None:
    from qgis.core import QgsLayoutItemLegend, QgsLayoutPoint, QgsLegendStyle

    legend = QgsLayoutItemLegend(layout)
    legend.setTitle(title)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    for layer in layers:
        legend.model().rootGroup().addLayer(layer)
    styles = QgsLegendStyle.Style
    for style, size in ((styles.Title, 10), (styles.Subgroup, 9), (styles.SymbolLabel, 8)):
        font = legend.styleFont(style)
        font.setPointSize(size)
        legend.setStyleFont(style, font)
    layout.addLayoutItem(legend)
    legend.attemptMove(QgsLayoutPoint(PAGE_MM[0] - LEGEND_MM, 8))


def _module(name: str, path: Path) -> Any:
    """Import by path, because the checkout's folder may have any name."""
    spec = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _without_display(folder: Path) -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    _module("nirengi", ROOT / "__init__.py")
    print(*write_files(folder), sep="\n")
    print(f"\nWrote adjustment.gpkg, map.png and report.html to {folder}")
    application.exitQgis()


if __name__ == "__main__":
    if sys.argv[1:] or not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        _without_display(Path(sys.argv[1]).absolute() if sys.argv[1:] else BUILD)
    else:
        os.execvp("qgis", desktop_command(BUILD))
