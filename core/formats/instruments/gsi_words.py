"""The words of a Leica GSI record: fixed-width fields, each with its own index and unit."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...network.language import tr
from ...network.units import DEGREE, GON, MM
from ..cells import packed_of
from .survey import NAN, Place, RecordError, Survey, number, station_id

RECORD = re.compile(r"\*?\d\d[\d.]{4}[+-](?:.{8}|.{16})(?: \d\d[\d.]{4}[+-]|\s*$)")
_HEAD = re.compile(r"\d\d[\d.]{4}[+-]", re.ASCII)
_DIGITS = re.compile(r" *\d+", re.ASCII)
_NO_VALUE = re.compile(r"[0 .]*-+|\.+| +")
_THREE_DIGITS = re.compile(r"33\d|37\d|39\d|5[0-9]\d|29\d|9[01]\d")
_READ = {11, 16, 21, 22, 31, 32, 33, 41, 42, 43, 44, *range(81, 89), *range(330, 337)}
_METRES = {"0": 1e-3, "6": 1e-4, "8": 1e-5, ".": MM}
_FEET = {"1": 1e-3, "7": 1e-4}
_RADIANS = {"2": GON / 1e5, "3": DEGREE / 1e5, "5": math.pi / 3200 / 1e4}
_JOB_UNITS = {"2": "gon", "3": "deg", "4": "dms", "5": "gon"}


class Word(NamedTuple):
    unit: str
    sign: str
    data: str


@dataclass(frozen=True)
class Record:
    """One line. Its values are NaN where the word is absent or filled with dashes."""

    survey: Survey
    place: Place
    words: Mapping[int, Word]

    def has(self, *indices: int) -> bool:
        return any(index in self.words for index in indices)

    def text(self, index: int) -> str:
        """A word without its padding zeros."""
        data = self.words[index].data.strip() if index in self.words else ""
        return data.lstrip("0").strip() or data[:1]

    def name(self, index: int = 11) -> str:
        return station_id(self.text(index))

    def step(self, index: int) -> float:
        """Metres in the last digit of a length."""
        unit = self.words[index].unit
        if unit in _FEET:
            return _FEET[unit] * self.survey.foot()
        if unit not in _METRES:
            raise RecordError(tr("Word {index} does not have a unit of length.", index=index))
        return _METRES[unit]

    def length(self, index: int) -> float:
        count = self._count(index)
        return count if math.isnan(count) else count * self.step(index)

    def typed_length(self, index: int, in_feet: bool) -> float:
        """A length typed into a code record: thousandths, unless it has a unit or a point."""
        if index not in self.words or self.words[index].unit != ".":
            return self.length(index)
        word, unit = self.words[index], self.survey.foot() if in_feet else 1.0
        if "." in word.data.strip("."):
            return number(word.sign + word.data.strip()) * unit
        return self.length(index) * unit

    def angle(self, index: int) -> float:
        count = self._count(index)
        if math.isnan(count):
            return count
        unit = self.words[index].unit
        if unit not in _JOB_UNITS:
            raise RecordError(tr("Word {index} does not have a unit of angle.", index=index))
        self.survey.angles = self.survey.angles or _JOB_UNITS[unit]
        angle = count * _RADIANS[unit] if unit in _RADIANS else packed_of(count / 1e5) * DEGREE
        if not abs(angle) <= 2 * math.pi * (1 + 1e-12):
            raise RecordError(tr("Word {index} is not a possible angle.", index=index))
        return angle

    def in_feet(self) -> bool:
        return any(self.words[index].unit in _FEET for index in (31, 32, 87) if self.has(index))

    def _count(self, index: int) -> float:
        word = self.words.get(index)
        if word is None or _NO_VALUE.fullmatch(word.data):
            return NAN
        if not _DIGITS.fullmatch(word.data):
            raise RecordError(
                tr("Word {index} holds '{data}', not a number.", index=index, data=word.data)
            )
        return float(word.sign + word.data.strip())


def words_of(line: str) -> dict[int, Word]:
    """Cut by width, since a text can hold blanks.

    >>> words_of("110001+000000A1 331.06-00012554 ")
    {11: Word(unit='1', sign='+', data='000000A1'), 331: Word(unit='6', sign='-', data='00012554')}
    """
    text = line.strip()
    width = 24 if text.startswith("*") or _wide_without_star(text) else 16
    text = text.removeprefix("*")
    words: dict[int, Word] = {}
    for start in range(0, len(text), width):
        word = text[start : start + width]
        if not _HEAD.match(word) or len(word) < width - 1 or word[width - 1 :].strip():
            raise RecordError(tr("'{word}' is not a whole GSI word.", word=word.strip()))
        # Elsewhere the third column is a counter or a flag, not a part of the index.
        index = int(word[: 3 if _THREE_DIGITS.match(word) else 2])
        found = Word(word[5], word[6], word[7 : width - 1])
        if words.setdefault(index, found) != found and index in _READ:
            text = tr("Word {index} occurs twice. Is a line break missing?", index=index)
            raise RecordError(text)
    return words


def _wide_without_star(text: str) -> bool:
    return len(text) > 23 and not _HEAD.match(text, 16) and bool(_HEAD.match(text, 24))
