"""The `nirengi` command as a process of its own, whatever the checkout's folder is called."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def python_beside_package(folder, *arguments, **more):
    """Run Python in `folder`, where `nirengi` can be imported."""
    link = folder / "nirengi"
    if not link.exists():
        link.symlink_to(ROOT)
    more = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", **more}
    return subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, **more)
