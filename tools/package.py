"""Build the ZIP that QGIS installs: `./dev package [FOLDER]`."""

from __future__ import annotations

import runpy
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FILES = ("__init__.py", "__main__.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("core", "plugin", "ui", "resources")


def shipped() -> list[Path]:
    """The plugin's files, relative to the root, without caches, hidden files and backups."""
    found = [ROOT / name for name in FILES]
    found += [path for folder in FOLDERS for path in (ROOT / folder).rglob("*")]
    paths = sorted(path.relative_to(ROOT) for path in found if path.is_file())
    return [path for path in paths if not any(map(_is_litter, path.parts))]


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name.endswith(("__pycache__", ".pyc", "~"))


def build(folder: str | Path) -> Path:
    """Write the ZIP into `folder`. Its entries carry no date, so equal sources give equal bytes."""
    version = runpy.run_path(str(ROOT / "core" / "version.py"))["VERSION"]
    target = Path(folder) / f"nirengi-{version}.zip"
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for path in shipped():
            entry = zipfile.ZipInfo(f"nirengi/{path.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / path).read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build(sys.argv[1] if len(sys.argv) > 1 else ROOT / "dist"))
