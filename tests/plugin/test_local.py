"""Local coordinates are metres to QGIS's scale and tape, unless the project is somewhere else."""

import pytest
from nirengi.plugin.input import crs_text
from nirengi.plugin.output import find_layer, show_result, styling, write_result
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from support.drawn import drawn_result


@pytest.fixture
def project(qgis_app, monkeypatch):
    monkeypatch.setattr(styling, "MOST_DRAWN", 5)
    project = QgsProject()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"), True)
    yield project
    project.clear()


def observations(project, crs=""):
    group = show_result(write_result(drawn_result(crs=crs), None), project)
    return find_layer(group, "observations")


def test_a_project_of_local_layers_has_a_true_scale_until_a_real_crs_comes(project):
    layer, view = observations(project), QgsMapSettings()
    view.setDestinationCrs(project.crs())
    view.setOutputDpi(254)
    view.setOutputSize(QSize(1000, 1000))
    view.setExtent(QgsRectangle(0, 0, 200, 200))
    assert view.scale() == pytest.approx(2000, rel=1e-4)
    assert (project.ellipsoid(), crs_text(project.crs())) == ("NONE", "")
    assert layer.isInScaleRange(100) and not layer.isInScaleRange(20_000)

    observations(project, "EPSG:5254")
    assert project.crs().authid() == "EPSG:5254"


def test_a_project_with_other_layers_is_left_alone_and_nothing_is_hidden(project):
    project.addMapLayer(QgsVectorLayer("Point?crs=EPSG:4326", "towns", "memory"))
    assert not observations(project).hasScaleBasedVisibility()
    assert project.crs().authid() == "EPSG:4326"
