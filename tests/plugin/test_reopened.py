"""What earlier sessions left: a saved project, and exported tables."""

from unittest.mock import MagicMock

import pytest
from nirengi.plugin.input import LayerSource
from nirengi.plugin.output import (
    find_group,
    find_layer,
    set_exaggeration,
    show_result,
    write_result,
)
from nirengi.plugin.plugin import Plugin
from qgis.core import QgsProject, QgsVectorLayer
from support.drawn import drawn_result
from support.layers import layer_of


def test_a_reopened_legend_has_the_files_factor_without_the_dock(qgis_app, tmp_path):
    project, path, iface = QgsProject.instance(), str(tmp_path / "job.qgs"), MagicMock()
    group = show_result(write_result(drawn_result(), tmp_path / "r.gpkg"), project)
    project.write(path)
    set_exaggeration(group, 700)
    project.clear()
    iface.mainWindow().isVisible.return_value = False
    plugin = Plugin(iface, MagicMock)
    plugin.initGui()
    project.read(path)
    name = find_layer(find_group(project, "adjust"), "standard_ellipses").name()
    plugin.unload()
    project.clear()
    assert name.startswith("×700 ")


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext", "memory"])
def test_only_text_tables_lose_the_guarding_apostrophe(qgis_app, tmp_path, provider):
    path, text = tmp_path / "stations.csv", "id,height\n'=B,1\n'C,2"
    path.write_text(text)
    uri = str(path) if provider == "ogr" else f"{path.as_uri()}?type=csv&geomType=none"
    stored = provider == "memory"
    layer = layer_of("s", text, add=False) if stored else QgsVectorLayer(uri, "s", provider)
    ids = list(LayerSource.of(layer).table().columns["id"])
    assert ids == ["'=B" if stored else "=B", "'C"]
