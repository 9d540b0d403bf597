import pytest
from nirengi.plugin.output import show_result, write_result
from qgis.core import QgsProject


@pytest.fixture
def project(qgis_app):
    project = QgsProject()
    yield project
    project.clear()


@pytest.fixture
def pdf(tmp_path):
    return tmp_path / "map.pdf"


@pytest.fixture
def show(project, tmp_path):
    return lambda result: show_result(write_result(result, tmp_path / "dam.gpkg"), project)
