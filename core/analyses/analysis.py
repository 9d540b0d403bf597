"""What the command line, Processing and the dock need to know of an analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from ..network.language import translate_fields
from ..network.model import Network
from ..network.options import Options
from ..network.progress import Progress
from ..network.tables import Result, TableSpec


@dataclass(frozen=True)
class Analysis:
    """`name` is the command and the Processing id. `tables` starts with the summary."""

    name: str
    title: str
    help: str
    options: type[Options]
    run: Callable[[Network, Any, Progress], Result]
    tables: tuple[TableSpec, ...]

    def __post_init__(self) -> None:
        translate_fields(self, "title", "help")
