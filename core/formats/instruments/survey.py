"""What a reader collects from one file: points, measurements, remarks and faults."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ...network.arrays import Floats
from ...network.errors import Problem, listing
from ...network.language import tr
from ...network.model import Kind
from ...network.origins import Origin, Source
from ...network.progress import Progress, part, silent
from ...network.units import LENGTH_UNITS
from ..cells import LARGEST, number_of
from ..limits import LONGEST_NAME
from .options import ImportOptions

NAN = math.nan
Triple = tuple[float, float, float]
Held = tuple[bool, bool, bool]
UNKNOWN: Triple = (NAN, NAN, NAN)
FREE: Held = (False, False, False)
_MOST_FAULTS = 500
_RECORDS_A_REPORT = 5000


class RecordError(ValueError):
    """One record is unreadable. `Survey.reading` notes it and lets the reader go on."""


class Place(NamedTuple):
    """A record's number among the lines that are not blank, and its line."""

    row: int
    line: int


class Trust(IntEnum):
    """Where a position comes from. The most trusted one of a station is used."""

    SIGHTED = 0
    OCCUPIED = 1
    LISTED = 2


class Point(NamedTuple):
    """A station's position. `form` is 'grid', 'geocentric', 'geodetic' or 'utm' (of `zone`)."""

    name: str
    place: Place
    coordinates: Triple
    trust: Trust = Trust.LISTED
    fixed: Held = FREE
    sigma: Triple = UNKNOWN
    form: str = "grid"
    zone: int = 0


class Measure(NamedTuple):
    """One scalar observation, in metres and radians."""

    place: Place
    kind: Kind
    at: str
    to: str
    value: float
    sigma: float = NAN
    length: float = NAN
    setups: float = NAN
    from_height: float = 0.0
    to_height: float = 0.0
    face: float = NAN
    setup: int = 0
    component: int = 0
    group: str = ""
    enabled: bool = True


class Vector(NamedTuple):
    """A geocentric vector. `factors` multiply its sigmas along east, north and up."""

    place: Place
    at: str
    to: str
    components: Triple
    factors: Triple = (1.0, 1.0, 1.0)
    enabled: bool = True


class Cluster(NamedTuple):
    """Vectors that share one covariance matrix; often a single one. None: it is not given."""

    vectors: Sequence[Vector]
    covariance: Floats | None


class Staff(NamedTuple):
    """A staff reading; `step` is the size of its last digit."""

    place: Place
    name: str
    value: float
    distance: float
    step: float


@dataclass
class Setup:
    """One set-up of a level. `height` is what the instrument stored for its foresight."""

    back: list[Staff] = field(default_factory=list)
    fore: list[Staff] = field(default_factory=list)
    sides: list[Staff] = field(default_factory=list)
    height: Staff | None = None


@dataclass
class Run:
    """A line of levels. `start` is its typed first height, `total` the instrument's own sum.

    `closure` is the height typed for its end, minus the measured one.
    """

    place: Place
    readings_a_side: int
    setups: list[Setup] = field(default_factory=list)
    start: Staff | None = None
    total: Staff | None = None
    closure: Staff | None = None


@dataclass
class Survey:
    """One file. A reader takes its `records` and fills the lists."""

    name: str
    lines: Sequence[str]
    options: ImportOptions
    progress: Progress = silent
    points: list[Point] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    clusters: list[Cluster] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    starts: list[Point] = field(default_factory=list)
    """The first mark of each run, with the height typed for it."""
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    remarks: dict[str, list[int]] = field(default_factory=dict)
    angles: str = ""
    """The unit of the file's first angle."""
    frame: str = ""
    """The reference frame that the file names."""

    def records(self, share: float = 1.0) -> Iterator[tuple[Place, str]]:
        filled = ((line, text) for line, text in enumerate(self.lines, 1) if text.strip())
        for row, (line, text) in enumerate(filled, 1):
            if len(self.problems) >= _MOST_FAULTS:
                return
            self.report(Place(row, line), 0, share)
            yield Place(row, line), text

    def report(self, place: Place, start: float, end: float = 1.0) -> None:
        """Progress in a pass over the file that covers `start` to `end` of its reading."""
        if place.row % _RECORDS_A_REPORT == 0:
            step = tr("Reading {name}", name=self.name)
            part(self.progress, start, end)(place.line / len(self.lines), step)

    def each(self, read: Callable[[Place, str], None], share: float = 1.0) -> None:
        """Pass every record to `read`, so that one refusal can list all that are unreadable."""
        for place, text in self.records(share):
            with self.reading(place):
                read(place, text)

    @contextmanager
    def reading(self, place: Place) -> Iterator[None]:
        try:
            yield
        except RecordError as error:
            self.fault(place, str(error))

    def origin(self, place: Place) -> Origin:
        return Origin(Source(self.name), *place)

    def fault(self, place: Place, text: str) -> None:
        self.problems.append(Problem(text, (self.origin(place),)))

    def remark(self, place: Place, text: str) -> None:
        """Warn about a record. Records with the same `text` share one warning."""
        self.remarks.setdefault(text, []).append(place.line)

    def unsupported(self, place: Place, kind: str) -> None:
        text = tr("Records of kind {kind} are not supported and are left out.", kind=kind[:30])
        self.remark(place, text)

    def foot(self) -> float:
        """Metres in the foot of a file that does not say which foot it means."""
        if self.options.length_unit != "m":
            return LENGTH_UNITS[self.options.length_unit]
        warning = tr(
            "{name} is in feet, which are taken as international feet. For US survey feet, set "
            "the unit (--length-unit us-ft).",
            name=self.name,
        )
        if warning not in self.warnings:
            self.warnings.append(warning)
        return LENGTH_UNITS["ft"]

    def all_warnings(self) -> list[str]:
        remarks = sorted(self.remarks.items(), key=lambda remark: min(remark[1]))
        return [*self.warnings, *(self._located(text, lines) for text, lines in remarks)]

    def _located(self, text: str, lines: Sequence[int]) -> str:
        spans = listing(_spans(sorted(set(lines))), most=100)
        if len(set(lines)) == 1:
            return tr("{name}, line {line}: {text}", name=self.name, line=spans, text=text)
        return tr("{name}, lines {lines}: {text}", name=self.name, lines=spans, text=text)


def _spans(lines: Sequence[int]) -> list[str]:
    """
    >>> _spans([1, 2, 3, 7])
    ['1–3', '7']
    """
    present = set(lines)
    starts = [line for line in lines if line - 1 not in present]
    ends = [line for line in lines if line + 1 not in present]
    return [f"{start}–{end}" if end > start else str(start) for start, end in zip(starts, ends)]


def number(text: str) -> float:
    value = number_of(text)
    if not abs(value) < LARGEST:
        raise RecordError(tr("'{text}' is not a number.", text=text.strip()[:40]))
    return value


def triple(texts: Sequence[str]) -> Triple:
    if len(texts) < 3:
        raise RecordError(tr("The record needs three numbers."))
    return number(texts[0]), number(texts[1]), number(texts[2])


def station_id(text: str) -> str:
    name = text.strip()
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise RecordError(tr("A station id is missing or unreadable."))
    return name


def ends(at: str, to: str) -> tuple[str, str]:
    """The two ids of an observation."""
    if station_id(at) == station_id(to):
        raise RecordError(tr("The observation runs from {name} to itself.", name=at.strip()))
    return at.strip(), to.strip()
