"""A total station's sights as observations, one set of directions a set-up."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ...network.errors import listing
from ...network.language import tr
from ...network.model import LENGTHS, Kind
from .survey import Measure, Place, RecordError, Survey, Trust

_SAME_DIRECTION = 0.02
"""Radians, and metres below, within which two sights can be of one target."""
_SAME_DISTANCE = 0.5


class Sight(NamedTuple):
    """One pointing as recorded; NaN for what it lacks. `rise` is from mark to mark."""

    place: Place
    target: str
    direction: float
    zenith: float
    slope: float
    horizontal: float
    rise: float
    target_height: float


@dataclass
class Tripod:
    """One set-up. Face two is turned over, so that both faces share its orientation."""

    survey: Survey
    name: str
    number: int
    height: float
    """NaN where none is recorded."""
    sighted: dict[str, Sight] = field(default_factory=dict)

    def change_height(self, place: Place, height: float) -> None:
        if math.isnan(height) or height == self.height:
            return
        if self.sighted and (height or not math.isnan(self.height)):
            text = tr(
                "The instrument height changes without a station record. If the instrument was "
                "moved here, the sights that follow are given to the wrong station."
            )
            self.survey.remark(place, text)
        self.height = height

    def add(self, sight: Sight) -> None:
        if sight.slope < 0 or sight.horizontal < 0:
            raise RecordError(tr("A distance cannot be negative."))
        if sight.zenith < 0:
            raise RecordError(tr("A zenith angle is never negative. Is it from the horizon?"))
        if sight.target == self.name:
            text = tr("A sight to the station's own id is left out.")
            self.survey.remark(sight.place, text)
            return
        face = 2 if self._in_face_two(sight) else 1
        sight = _turned_over(sight) if face == 2 else sight
        self._compare(sight, self.sighted.setdefault(sight.target, sight))
        values = _values(sight)
        if not values:
            self.survey.remark(sight.place, tr("A record without measurements is left out."))
        self.survey.measures += [self._measure(sight, *value, face) for value in values.items()]

    def _in_face_two(self, sight: Sight) -> bool:
        if not math.isnan(sight.zenith):
            return sight.zenith % math.tau > math.pi
        first = self.sighted.get(sight.target, sight)
        return _between(sight.direction, first.direction) > math.pi - _SAME_DIRECTION

    def _compare(self, sight: Sight, first: Sight) -> None:
        apart = (
            min(sight.slope, first.slope) > 0 and abs(sight.slope - first.slope) > _SAME_DISTANCE
        )
        if apart or _between(sight.direction, first.direction) > _SAME_DIRECTION:
            text = tr(
                "The id was sighted somewhere else earlier in the same set-up. Either two points "
                "share an id, or a station record is missing: correct this before adjusting."
            )
            self.survey.remark(sight.place, text)

    def _measure(self, sight: Sight, kind: Kind, value: float, face: int) -> Measure:
        row = Measure(sight.place, kind, self.name, sight.target, value, setup=self.number)
        if kind is Kind.HEIGHT_DIFF:
            return row._replace(length=sight.horizontal or math.nan, group="trigonometric")
        height = 0.0 if math.isnan(self.height) else self.height
        return row._replace(from_height=height, to_height=sight.target_height, face=face)


def _between(one: float, other: float) -> float:
    return abs((one - other + math.pi) % math.tau - math.pi)


def _turned_over(sight: Sight) -> Sight:
    return sight._replace(direction=sight.direction + math.pi, zenith=-sight.zenith % math.tau)


def _values(sight: Sight) -> dict[Kind, float]:
    """What was measured. What the instrument derived is used only in place of what is absent."""
    values = {Kind.DIRECTION: sight.direction % math.tau, Kind.ZENITH: sight.zenith}
    no_zenith = math.isnan(sight.zenith)
    if sight.horizontal > 0 and (no_zenith or not sight.slope > 0):
        values[Kind.DISTANCE] = sight.horizontal
    elif sight.slope > 0:
        values[Kind.SLOPE_DISTANCE] = sight.slope
    if no_zenith and (sight.horizontal > 0 or sight.slope > 0):
        values[Kind.HEIGHT_DIFF] = sight.rise
    return {kind: value for kind, value in values.items() if not math.isnan(value)}


def check_positions(survey: Survey) -> None:
    """Drop the instrument's coordinates where its stations had dummy positions."""
    occupied = {p.name: p.coordinates for p in survey.points if p.trust is Trust.OCCUPIED}
    first: dict[tuple[float, ...], str] = {}
    doubted = {name for name, at in occupied.items() if first.setdefault(at[:2], name) != name}
    doubted |= {
        row.to
        for row in survey.measures
        if row.kind in LENGTHS and {row.at, row.to} <= occupied.keys()
        if math.dist(occupied[row.at][:2], occupied[row.to][:2]) > row.value + _SAME_DISTANCE
    }
    doubted = {name for name in doubted if not math.isnan(sum(occupied[name][:2]))}
    if doubted:
        survey.points[:] = [point for point in survey.points if point.trust is Trust.LISTED]
        survey.warnings.append(
            tr(
                "{name}: the positions stored for {stations} cannot be true, so none of the "
                "coordinates that the instrument computed is used.",
                name=survey.name,
                stations=listing(sorted(doubted)),
            )
        )
