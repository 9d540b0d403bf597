"""Loading pyproj, which is slow, only when a CRS is used."""

from __future__ import annotations

import sys
import warnings
from functools import cache
from pathlib import Path


@cache
def load_pyproj() -> None:
    """Call before importing from pyproj.

    A system's pyproj looks for its data under the prefix of a virtual environment that borrows it,
    and finds none there.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Valid PROJ data directory not found")
        from pyproj import datadir, exceptions
    try:
        datadir.get_data_dir()
    except exceptions.DataDirError:
        datadir.set_data_dir(Path(sys.base_prefix, "share", "proj"))
