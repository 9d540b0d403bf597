import pytest
from nirengi.plugin.output import find_layer
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import Qt
from support.docks import dock, reread, run, use  # noqa: F401
from support.layers import column_of

# ruff: noqa: F811

STATIONS = "id,east,north,height,fix\nA,0,0,0,h\nB,100,0,0,\nC,0,100,0,"
LINES = "type,from,to,value,sigma\ndh,A,B,0,1\ndh,B,C,0,1\ndh,C,A,0,1\ndh,B,A,0,1"


def click(page, x, y):
    canvas = page.iface.mapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem())
    canvas.setExtent(QgsRectangle(0, 0, 100, 100))
    page.tool.canvasClicked.emit(QgsPointXY(x, y), Qt.MouseButton.LeftButton)
    return [key.partition("@")[0] for key in page.options().rows]


def test_observations_are_picked_on_the_map_and_their_shifts_drawn(dock):
    use(dock, STATIONS, LINES)
    page = dock.show_page("experiment")
    reread(dock)
    assert click(page, 5000, 5000) == []
    assert click(page, 50, 50) == ["2/height_diff/B/C"]
    click(page, 80, 0)
    offered = page.tool.menu.actions()
    assert [action.text()[:5] for action in offered] == ["Row 4", "Row 1"]
    offered[1].trigger()
    page.tool.menu.hide()
    assert click(page, 0, 50) == ["1/height_diff/A/B", "3/height_diff/C/A"]
    run(dock, rows=page.options().rows[:1], size=10, trials=20)
    # B hangs on this line, its repetition and a path of two: weights 1, 1 and 0.5.
    shifts = find_layer(page.panel.group(), "given_height")
    assert column_of(shifts, "d_height") == pytest.approx([4, 2])


def test_a_comparison_draws_each_model(dock):
    use(dock, STATIONS, LINES)
    dock.show_page("compare")
    group = run(dock, apriori=True, datums=("free", "partial", "fixed")).panel.group()
    assert column_of(find_layer(group, "heights_3"), "sigma_height") == pytest.approx(
        [0.4**0.5, 0.6**0.5]
    )
    assert "no observed station" in column_of(find_layer(group, "models"), "refusal")[1]
