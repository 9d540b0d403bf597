"""Nirengi: geodetic networks in QGIS. The engine, which needs no QGIS, is `nirengi.core`."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. `iface` is None under qgis_process, which never builds the interface."""
    from .plugin.plugin import Plugin

    def make_interface() -> Any:
        from .ui.menu import Menu

        return Menu(iface)

    return Plugin(iface, make_interface)
