import pytest
from nirengi.plugin.output import find_layer
from support.docks import dock, run, use, wait  # noqa: F401
from support.layers import column_of, layer_of

# ruff: noqa: F811

SOURCE = "id,east,north\nA,0,0\nB,100,0\nC,0,100\nD,100,100\nE,50,50"
TARGET = "id,east,north\nA,1000,0\nB,1100,0\nC,1000,100\nD,1100,100.5"


def choose(dock):
    page = dock.show_page("helmert")
    layers = {"source": layer_of("free", SOURCE), "target": layer_of("control", TARGET)}
    for name, layer in layers.items():
        page.choosers[name].layers.choose(layer.id())
        page.choosers[name].layers.edited.emit()
    return page, layers


def test_two_layers_are_transformed_and_a_station_is_left_out_from_the_table(dock):
    page, _ = choose(dock)
    run(dock)
    page.panel.show_table("residuals")
    page.panel.view.selectRow(0)  # The suspect station leads.
    page._switch(False)
    wait(lambda: dock.bar.task is None)
    assert page.result.options.exclude == ("D",)
    transformed = find_layer(page.panel.group(), "transformed")
    assert column_of(transformed, "north") == pytest.approx([0, 0, 100, 100, 50], abs=1e-9)


def test_the_page_follows_its_own_layers_and_the_project_keeps_them(dock):
    page, layers = choose(dock)
    run(dock)
    wait(lambda: all(chooser.watcher.state for chooser in page.choosers.values()))
    assert (dock.inputs.isHidden(), page.panel.notice.text()) == (True, "")
    layers["target"].setSubsetString("\"id\" <> 'D'")
    wait(lambda: "input has changed" in page.panel.notice.text())
    dock._load()
    assert dock.page.choosers["target"].layers.layer() is layers["target"]
    dock.show_page("adjust")
    assert not dock.inputs.isHidden()


@pytest.mark.parametrize(("name", "layer"), [("checks", "runs"), ("reduce", "reductions")])
def test_checks_and_reductions_reach_the_map(dock, name, layer):
    use(dock, SOURCE, "type,from,to,value,length\ndh,A,B,1,1\ndh,B,A,-1.01,1")
    dock.show_page(name)
    assert column_of(find_layer(run(dock).panel.group(), layer), "from")[0] == "A"
