"""A list of coordinates on its own, such as an adjustment's stations or published control."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..network.model import AXES, Network
from .build import build_network
from .headers import holds_stations
from .limits import read_bytes
from .raw import InputOptions
from .reading import read_network, read_tables
from .safe_xml import looks_like_xml

POSITIONS_ONLY = dict.fromkeys(("fix", "datum", "role", *(f"sigma_{axis}" for axis in AXES)), "")
"""A mapping that leaves the other fields out: a held station's sigma of 0 is no fault here."""


def read_station_list(path: Path, options: InputOptions) -> Network:
    """The first table of stations in the file, or else the network that the file holds."""
    tables = [] if looks_like_xml(read_bytes(path, 4096)) else read_tables(path, options.encoding)
    for table in filter(holds_stations, tables):
        return build_network(replace(table, mapping=POSITIONS_ONLY), [], options)
    return read_network([path], options)
