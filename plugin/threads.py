"""Keeps the engine off QGIS's own worker threads."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, TypeVar

T = TypeVar("T")


def on_fresh_thread(function: Callable[..., T], *args: Any) -> T:
    """Call `function` on a new Python thread, wait, and return or raise what it does.

    pyproj keeps one PROJ context a thread. Qt reuses its pooled threads after Python has dropped
    their state, and QGIS 3.40 then crashes in the second run that touches a CRS.
    """
    with ThreadPoolExecutor(max_workers=1, thread_name_prefix="nirengi") as pool:
        return pool.submit(function, *args).result()
