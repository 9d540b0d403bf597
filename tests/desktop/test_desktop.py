"""The ZIP in the real QGIS desktop."""

import json
from pathlib import Path

import pytest
from support.desktop import run_desktop

SCENARIOS = Path(__file__).parent / "scenarios"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("desktop")


@pytest.fixture(scope="module")
def session(folder):
    return run_desktop(SCENARIOS / "first_session.py", folder)


def test_two_adjustments_make_their_layers(session):
    """The example has 16 stations, three of them fixed, and one distance made too long."""
    layers = {"stations": 16, "observations": 192, "confidence_ellipses": 13, "crs": "EPSG:5254"}
    assert session["first"] == {**layers, "flagged": [["slope_distance", "N5", "N9"]]}
    assert session["second"] == {**layers, "flagged": []}
    assert session["algorithm"] == "adjust"


def test_a_row_zooms_the_map_and_an_edit_is_noticed(session):
    assert session["zoom"] > 2
    assert session["notice"] == "The input has changed since this result."


def test_exaggeration_redraws_the_ellipses(session):
    assert session["legend"]["growth"] == pytest.approx(9)
    assert "×300" in session["legend"]["name"]


def test_the_report_is_saved_and_opened(session, folder):
    assert session["report"] == str(folder / "report.html")
    assert "N11" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_refusal_selects_its_features(session):
    assert session["selected"] == [3, 8]


def test_new_network_becomes_the_input(session, folder):
    assert session["new"] == [f"{folder / 'empty.gpkg'}|layername=stations", 0, "EPSG:5254"]


def test_unloading_in_mid_run_leaves_nothing(session):
    expected = {"docks": 0, "provider": False, "layers changed": False, "runs again": True}
    assert session["left"] == expected


def test_a_restarted_qgis_reopens_the_project(session, folder):
    seen = run_desktop(SCENARIOS / "restart.py", folder, project=folder / "job.qgz")
    assert (seen["deferred"], seen["dock at start"]) == (True, False)
    assert "Global test passed" in seen["verdict"]
    assert seen["again"] == seen["verdict"]
    assert seen["stations"] == 16
    assert "changed" not in seen["notice"]
    assert seen["output"] == str(folder / "result.gpkg")


def test_real_networks_in_the_dark_theme(tmp_path, outside):
    seen = run_desktop(SCENARIOS / "real_networks.py", tmp_path, dark=True, outside=outside)
    gama = json.loads((outside / "gama" / "expected.json").read_text())["railway-survey.gkf"]
    assert seen["victoria"] == {"dof": 261, "defect": 3, "vtpv": pytest.approx(315.298, abs=1e-3)}
    expected = {key: gama["summary"][key] for key in seen["railway"]}
    assert seen["railway"] == pytest.approx(expected, rel=1e-4)
