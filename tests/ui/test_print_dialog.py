from nirengi.ui.printing import PrintDialog
from qgis.core import QgsProject
from support.docks import dock, run, use  # noqa: F401
from support.layers import BENCHMARKS, LEVELLED
from support.sheets import pages_of

# ruff: noqa: F811


def opened(dock):
    dock.page.panel.print_button.click()
    return next(dialog for dialog in dock.findChildren(PrintDialog) if dialog.isVisible())


def test_the_button_prints_and_a_rerun_remakes_the_layout(dock, tmp_path, monkeypatch):
    assert dock.page.panel.print_button.isHidden()
    use(dock, BENCHMARKS, LEVELLED)
    run(dock)
    dialog = opened(dock)
    dialog.form.set_value("author", "Surveyor")
    dialog.buttons["layout"].click()
    run(dock, datum="free")
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    assert layout.itemById("Datum").text() == "Free, on all stations"

    (tmp_path / "folder.pdf").mkdir()
    names = iter(["folder.pdf", "map.pdf"])
    monkeypatch.setattr(dock.commands, "ask_file", lambda *_: tmp_path / next(names))
    dialog = opened(dock)
    dialog.buttons["pdf"].click()
    assert "Cannot write" in dialog.notice.text()
    dialog.buttons["pdf"].click()
    assert "Surveyor" in pages_of(tmp_path / "map.pdf")[0]
