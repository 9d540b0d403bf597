import pytest
from nirengi.plugin.output import find_layer
from qgis.core import QgsPointXY, QgsRectangle
from support.docks import dock, run, use, wait  # noqa: F401
from support.layers import column_of

# ruff: noqa: F811

TWO, N3 = (3281.393, 3954.650), (2898.394, 3609.707)


@pytest.fixture
def page(dock, reference):
    texts = [
        (reference / "spatial-4" / f"{n}.csv").read_text() for n in ("stations", "observations")
    ]
    use(dock, *(text.strip() for text in texts))
    dock.show_page("robustness")
    return run(dock, delta0=4.135)


def test_the_strains_are_graduated_layers_that_say_which_values_are_in_plan(page):
    scale, verdicts = (find_layer(page.panel.group(), name) for name in ("scale", "stations"))
    assert column_of(scale, "dimension") == [2, 3, 2, 3]
    assert column_of(scale, "dilatation")[1] == pytest.approx(85.58, abs=0.01)
    assert column_of(verdicts, "status")[2:] == ["held", "held"]
    for name in ("scale", "shape", "orientation"):
        assert find_layer(page.panel.group(), name).renderer().type() == "graduatedSymbol"
    assert column_of(find_layer(page.panel.group(), "additions"), "add_to") == ["1"]


def test_a_click_on_a_station_highlights_its_cause(page):
    page.iface.mapCanvas().setExtent(QgsRectangle(2500, 3000, 3500, 4500))
    page.pick(QgsPointXY(TWO[0] + 1, TWO[1]))
    assert page.result["stations"]["usage_by"][1].startswith("direction N3 → 2")
    line = page.bands[0].asGeometry()
    vertices = [(v.x(), v.y()) for v in line.vertices()]
    assert vertices == [pytest.approx(N3), pytest.approx(TWO)]
    page.pick(QgsPointXY(9000, 9000))
    assert not page.bands


def test_a_selected_station_shows_its_cause_and_that_causes_effects(dock, page):
    page.panel.view.selectRow(0)
    assert page.bands
    page.show_effects()
    wait(lambda: dock.bar.task is None)
    assert not page.bands
    assert set(page.panel.table()["observation"]) == {"direction N3 → 2 (#9)"}
    assert page.panel.table().spec.name == "effects"


def test_robustness_is_a_target_in_the_design_dock(dock, page):
    dock.show_page("design")
    targets = run(dock, max_usage=1.0, advice=False).result["targets"]
    assert dict(zip(targets["target"], targets.values("passed")))["max_usage"] is False
