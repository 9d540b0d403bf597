"""Files to a network. Each file's format is recognised by its content, never by its name."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..network.progress import Progress, silent
from ..network.model import Network
from .build import build_network
from .delimited import read_delimited
from .headers import holds_observations
from .limits import read_bytes
from .raw import InputOptions, RawTable


def read_tables(path: Path | str, encoding: str = "") -> list[RawTable]:
    path = Path(path)
    return [read_delimited(path.name, read_bytes(path), encoding)]


def read_network(
    paths: Sequence[Path | str], options: InputOptions = InputOptions(), progress: Progress = silent
) -> Network:
    tables = [table for path in paths for table in read_tables(path, options.encoding)]
    stations = None if holds_observations(tables[0]) else tables.pop(0)
    return build_network(stations, tables, options, progress)
