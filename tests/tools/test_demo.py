import subprocess
import sys

from qgis.PyQt.QtGui import QColor, QImage


def test_without_a_display_the_demo_writes_its_three_files(reference, tmp_path):
    command = [sys.executable, str(reference.parents[1] / "tools" / "demo.py"), str(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "N5 → N9" in done.stdout
    assert {"adjustment.gpkg", "map.png", "report.html"} <= {p.name for p in tmp_path.iterdir()}
    picture = QImage(str(tmp_path / "map.png"))
    across_the_map = range(0, picture.width() * 2 // 3, 3)
    pixels = {picture.pixel(x, y) for x in across_the_map for y in range(0, picture.height(), 3)}
    assert QColor("#d55e00").rgb() in pixels  # The outlier's vermilion.
