"""Starting values for the coordinates that are not given, in a flat frame."""

from .graph import propagate
from .start import Start, starting_values

__all__ = ["Start", "propagate", "starting_values"]
