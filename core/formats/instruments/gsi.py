"""Leica GSI 8 and 16, from total stations and from digital levels."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...network.errors import OptionError, Problem
from ...network.language import tr
from .gsi_words import RECORD, Record, words_of
from .level_book import LevelBook
from .sights import Sight, Tripod, check_positions
from .survey import Place, Point, Staff, Survey, Trust

_METHOD = re.compile(r"\?\.*(\d*)")
_READINGS_A_SIDE = {"1": 1, "2": 2, "3": 1, "4": 2}
_COLLIMATION_CHECK = "10"
_BACK, _FORE, _SIDE = (331, 335), (332, 336), (333, 334)
_NEW_TARGET_HEIGHT = "3"


def is_gsi(lines: Sequence[str]) -> bool:
    return any(RECORD.match(line.strip()) for line in lines[:10])


def read_gsi(survey: Survey) -> None:
    records: list[Record] = []
    survey.each(lambda place, text: records.append(Record(survey, place, words_of(text))), 0.5)
    levelled = any(record.has(330, *_BACK, *_FORE, *_SIDE) for record in records)
    station = _TotalStation(survey, any(record.in_feet() for record in records))
    level = _Level(survey, LevelBook(survey), station)
    for record in records:
        survey.report(record.place, 0.5)
        with survey.reading(record.place):
            (level.read if levelled else station.read)(record)
    check_positions(survey)
    station.require_name()
    station.warn_of_heights()


@dataclass
class _TotalStation:
    """Follows the station and the heights, which stay in force from record to record."""

    survey: Survey
    in_feet: bool
    tripod: Tripod | None = None
    position: tuple[float, ...] = ()
    target_height: float = 0.0
    unnamed: list[Place] = field(default_factory=list)
    heightless: list[Place] = field(default_factory=list)
    """The first sight of each set-up that has no instrument height."""

    def read(self, record: Record) -> None:
        if record.has(41) and not record.has(11):
            self._code(record)
            return
        self._target_height(record.length(87))
        if record.has(11) and record.has(21, 22, 31, 32) and not _is_station(record):
            self._sight(record)
        elif record.has(11, 16) and (_is_station(record) or not record.has(81, 82, 83, 87)):
            self._station(record)
        elif record.has(11) and record.has(81, 82, 83):
            self._point(record, record.name(), (81, 82, 83), Trust.LISTED)
        elif not record.has(87):
            self.survey.unsupported(record.place, str(next(iter(record.words))))

    def require_name(self) -> None:
        if self.unnamed and not self.survey.problems:
            text = tr(
                "No station record comes before this sight; {count} sights lack one.",
                count=len(self.unnamed),
            )
            raise OptionError(
                tr("{name} does not say where the instrument stood.", name=self.survey.name),
                [Problem(text, (self.survey.origin(self.unnamed[0]),))],
                tr(
                    "Give the station's name (--station), or the code of the file's station "
                    "records (--station-codes)."
                ),
            )

    def warn_of_heights(self) -> None:
        if any(row.from_height or row.to_height for row in self.survey.measures):
            for place in self.heightless:
                self.survey.remark(place, tr("The set-up has no instrument height; 0 m is used."))

    def _code(self, record: Record) -> None:
        code = record.text(41)
        if code in self.survey.options.station_codes and record.has(42):
            self._set_up(record.name(42), record.typed_length(43, self.in_feet))
            self._target_height(record.typed_length(44, self.in_feet))
        elif code == _NEW_TARGET_HEIGHT and record.words.keys() == {41, 42}:
            self._target_height(record.typed_length(42, self.in_feet))
            self.survey.remark(record.place, tr("Code 3 is taken as a new target height."))
        else:
            text = tr("Code {code} is not a station code and is passed over.", code=code)
            self.survey.remark(record.place, text)

    def _station(self, record: Record) -> None:
        if not _is_station(record):
            self.survey.remark(record.place, tr("A record without measurements is left out."))
            return
        name = record.name(16 if record.has(16) else 11)
        self._set_up(name, record.length(88))
        self.position = _station_position(record)
        self._point(record, name, (84, 85, 86), Trust.OCCUPIED)

    def _set_up(self, name: str, height: float) -> None:
        same = self.tripod is not None and self.tripod.name == name and not self.tripod.sighted
        if math.isnan(height) and self.tripod and same:
            height = self.tripod.height
        self.tripod = Tripod(
            self.survey, name, self.tripod.number + 1 if self.tripod else 1, height
        )
        self.position = ()

    def _target_height(self, height: float) -> None:
        self.target_height = self.target_height if math.isnan(height) else height

    def _sight(self, record: Record) -> None:
        angles = record.angle(21), record.angle(22)
        lengths = record.length(31), record.length(32), record.length(33)
        sight = Sight(record.place, record.name(), *angles, *lengths, self.target_height)
        self._follow_station(record)
        if self.tripod is None:
            self.unnamed.append(record.place)
            return
        self.tripod.change_height(record.place, record.length(88))
        if math.isnan(self.tripod.height) and not self.tripod.sighted:
            self.heightless.append(record.place)
        self.tripod.add(sight)
        if sight.slope > 0 or sight.horizontal > 0:
            self._point(record, sight.target, (81, 82, 83), Trust.SIGHTED)

    def _follow_station(self, record: Record) -> None:
        """Some recording masks repeat the station's name or position on every sight."""
        position, name = _station_position(record), self.tripod.name if self.tripod else ""
        moved = bool(position and self.position and position != self.position)
        if record.has(16):
            name = record.name(16)
        elif moved:
            name = self._station_at(record.place, position)
        name = name or self.survey.options.station.strip()
        if name and (moved or self.tripod is None or name != self.tripod.name):
            self._set_up(name, record.length(88))
        if name and position and position != self.position:
            self._point(record, name, (84, 85, 86), Trust.OCCUPIED)
        self.position = position or self.position

    def _station_at(self, place: Place, position: tuple[float, ...]) -> str:
        near = (
            p.name for p in self.survey.points if math.dist(p.coordinates[:2], position) < 0.002
        )
        name = next(near, f"station@{place.line}")
        text = tr("The station's position changes; the new station is called {name}.", name=name)
        self.survey.remark(place, text)
        return name

    def _point(self, record: Record, name: str, words: Sequence[int], trust: Trust) -> None:
        east, north, height = (record.length(index) for index in words)
        if record.has(*words):
            self.survey.points.append(Point(name, record.place, (east, north, height), trust))


def _is_station(record: Record) -> bool:
    """Word 88 alone does not tell, because some files have it on every sight."""
    if record.has(22, 31, 32):
        return False
    return record.has(84, 85, 86) or (record.has(16, 88) and not record.has(21, 81, 82, 83))


def _station_position(record: Record) -> tuple[float, ...]:
    position = record.length(84), record.length(85)
    return () if math.isnan(sum(position)) else position


@dataclass
class _Level:
    survey: Survey
    book: LevelBook
    station: _TotalStation
    checking: bool = False

    def read(self, record: Record) -> None:
        method = _METHOD.fullmatch(record.text(41))
        if method:
            self.checking = method[1] == _COLLIMATION_CHECK
            self.book.open(record.place, _READINGS_A_SIDE.get(method[1], 2))
        elif self.checking:
            self.survey.remark(record.place, tr("A check of the collimation is left out."))
        elif record.has(21, 22, 31, 81, 84) or not record.has(11):
            self.station.read(record)
        else:
            self._staff(record)

    def _staff(self, record: Record) -> None:
        takers = {_BACK: self.book.back, _FORE: self.book.fore, _SIDE: self.book.side}
        found = [(i, take) for words, take in takers.items() for i in words if record.has(i)]
        for index, take in found:
            take(_staff(record, index))
        if record.has(330):
            self.survey.remark(record.place, tr("A reading outside any run is left out."))
        elif record.has(83):
            self.book.height(_staff(record, 83))
        elif not found and not record.has(571, 572, 573, 574, 374, 35):
            self.survey.remark(record.place, tr("A record without measurements is left out."))


def _staff(record: Record, index: int) -> Staff:
    values = record.length(index), record.length(32), record.step(index)
    return Staff(record.place, record.text(11), *values)
