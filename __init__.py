"""Nirengi: geodetic networks in QGIS. The engine, which needs no QGIS, is `nirengi.core`."""

from __future__ import annotations

import sys
from typing import Any

# On unloading, QGIS forgets only modules that an import statement brought in. Those found by name
# would outlive an upgrade, and mix their old classes with the new ones.
for _stale in [name for name in list(sys.modules) if name.startswith(f"{__name__}.")]:
    del sys.modules[_stale]


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. `iface` is None under qgis_process, which never builds the interface."""
    from .plugin.plugin import Plugin

    def make_interface() -> Any:
        from .ui.menu import Menu

        return Menu(iface)

    return Plugin(iface, make_interface)
