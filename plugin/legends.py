"""Keeps the legends of a reopened project true, also while the dock stays closed."""

from __future__ import annotations

from qgis.core import QgsProject

LAYER_NAME = "nirengi/layer"
"""The property that marks a result layer, and holds its name within its analysis."""


def follow_files() -> None:
    """Name shapes by the factor in their files. A project without results loads no numpy."""
    project = QgsProject.instance()
    if any(layer.customProperty(LAYER_NAME) for layer in project.mapLayers().values()):
        from .output import restore_legends

        restore_legends(project)
