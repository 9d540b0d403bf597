"""A layer as a list of coordinates."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsVectorLayer

from ...core.formats.raw import InputOptions
from ...core.formats.station_lists import POSITIONS_ONLY
from .reading import read_layers
from .source import LayerSource
from .watching import Reader


def list_reader(layer: QgsVectorLayer, mapping: Mapping[str, str], options: InputOptions) -> Reader:
    """A function for a worker that reads the layer as it is now."""
    source = LayerSource.of(layer, {**mapping, **POSITIONS_ONLY})
    return lambda progress: read_layers(source, [], options, progress)
