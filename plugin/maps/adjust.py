"""The map of an adjustment: what is held, what is suspect, and how precise each station is."""

from __future__ import annotations

from ...core.network.tables import Result
from . import network
from .layer import MapLayer


def layers(result: Result) -> list[MapLayer]:
    return [
        network.stations(result["stations"]),
        network.outliers(result["observations"]),
        *network.precision(result),
        *network.weakest_motion(result),
        network.observations(result["observations"]),
    ]
