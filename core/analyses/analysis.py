"""What the command line, Processing and the dock need to know of an analysis."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Callable

from ..network.language import translate_fields
from ..network.options import Options
from ..network.progress import Progress
from ..network.tables import Result, TableSpec


@dataclass(frozen=True)
class StationList:
    """An input that is a list of coordinates in a CRS of its own. `name` is its parameter's."""

    name: str
    label: str
    help: str

    def __post_init__(self) -> None:
        translate_fields(self, "label", "help")


@dataclass(frozen=True)
class Analysis:
    """`name` is the command and the Processing id. `tables` starts with the summary.

    `run` takes a Network; or, where `lists` are declared, a sequence of one Network for each.
    """

    name: str
    title: str
    help: str
    options: type[Options]
    run: Callable[[Any, Any, Progress], Result]
    tables: tuple[TableSpec, ...]
    lists: tuple[StationList, ...] = ()
    makes_network: bool = False
    """Its result always has a network, which Processing then offers as an output."""

    def __post_init__(self) -> None:
        translate_fields(self, "title", "help")


def joint_checksum(checksums: Iterable[str]) -> str:
    """The checksum of an input that is several networks."""
    return " ".join(checksums)
