"""From layers to a network, and input layers made and edited on the user's word."""

from .reading import read_layers
from .source import LayerSource, crs_text

__all__ = ["LayerSource", "crs_text", "read_layers"]
