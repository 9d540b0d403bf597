"""What the command line, Processing and the dock need to know of an analysis."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

from ..network.language import translate_fields
from ..network.model import Network
from ..network.options import Options
from ..network.progress import Progress, silent
from ..network.tables import InputFacts, Result, TableSpec
from ..reduction.unapplied import unapplied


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
    Its result is given the names of that input, and a warning of the reduction columns that it
    leaves unapplied, so that no analysis or front end can forget them.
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
    reduces: bool = False
    """It applies the reduction columns, and itself warns of any that it leaves."""

    def __post_init__(self) -> None:
        translate_fields(self, "title", "help")
        object.__setattr__(self, "run", partial(self._naming_input, self.run))

    def _naming_input(
        self,
        run: Callable[[Any, Any, Progress], Result],
        given: Any,
        options: Any,
        progress: Progress = silent,
    ) -> Result:
        networks = [given] if isinstance(given, Network) else given
        names = [listed.name for listed in self.lists] or [""] * len(networks)
        inputs = tuple(map(InputFacts.of, networks, names))
        result = run(given, options, progress)
        left = [] if self.reduces else [text for each in networks for text in unapplied(each)]
        new = [text for text in dict.fromkeys(left) if text not in result.warnings]
        return replace(result, inputs=inputs, warnings=(*new, *result.warnings))


def joint_checksum(checksums: Iterable[str]) -> str:
    """The checksum of an input that is several networks."""
    return " ".join(checksums)
