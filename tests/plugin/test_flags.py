import ast
import re
from pathlib import Path

import pytest
from nirengi.plugin.flags import without_flags

CORE = Path(__file__).resolve().parents[2] / "core"
FLAG = re.compile(r"(?<![\w-])--[a-z]")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Check the angle unit (--angles gon, deg).", "Check the angle unit."),
        ("Say so (--axes en).", "Say so (“Columns x and y: x is east, y is north”)."),
        ("Give --crs EPSG:4978.", "Give “CRS” EPSG:4978."),
        ("Station a--crs (--unknown).", "Station a--crs (--unknown)."),
        ("Name it (--station).", "Name it (“Station name”)."),
    ],
)
def test_flags_are_named_as_the_dock_labels_them(text, shown):
    assert without_flags(text) == shown


def test_no_message_of_the_engine_keeps_a_flag():
    files = [p for p in CORE.rglob("*.py") if "cli" not in p.parts and p.name != "text_report.py"]
    sources = [text for text in (p.read_text(encoding="utf-8") for p in files) if FLAG.search(text)]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    calls = [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "tr"]
    texts = [call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)]
    flagged = [text for text in texts if FLAG.search(text)]
    assert len(flagged) > 20
    left = [shown for shown in map(without_flags, flagged) if FLAG.search(shown)]
    assert all(shown in flagged and "nirengi adjust INPUT" in shown for shown in left), left
