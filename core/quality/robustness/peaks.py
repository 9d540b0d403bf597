"""The largest value of every measure at every station, kept while blunders go by in blocks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...network.arrays import Floats, Ints
from .gradients import Fit
from .measures import displacements, dot, greatest_shear, square, strain_parts

SHIFT = (0, "shift")
_MAIN = ("displacement", "dilatation", "total_shear", "rotation")
_TURNS = 24
"""Points on half the ellipse of a pair's errors. They miss a length's peak by 0.2 % at most."""
_TIE = 1 + 1e-9
"""Of equal causes the first is named, whatever the rounding."""
_CACHED = 40_000


@dataclass(frozen=True, eq=False)
class Peak:
    """The largest squares so far, and the one or two `rows` that cause each; -1 for none."""

    squares: Floats
    rows: Ints

    def update(self, squares: Floats, rows: Ints) -> None:
        """`squares` has a column for each of the blunders `rows`."""
        higher = np.zeros(len(squares), bool)
        higher[np.flatnonzero(squares > _TIE * self.squares[:, None]) // len(rows)] = True
        raised = squares[higher]
        top = raised.max(1)
        self.squares[higher] = top
        self.rows[higher] = rows[(_TIE * raised >= top[:, None]).argmax(1)]


class Peaks:
    """A Peak for each dimension and measure, and for SHIFT. `centred` is as in `Fit.gradients`."""

    def __init__(self, fits: dict[int, Fit], stations: int, centred: bool) -> None:
        self._fits = [fit for fit in fits.values() if len(fit.stations)]
        self._centred = centred
        self.of = {SHIFT: _empty(stations)}
        for size, fit in fits.items():
            names = [*strain_parts(np.zeros((size, size))), "displacement"]
            names += ["total_shear"] * (size == 3)
            self.of.update({(size, name): _empty(len(fit.stations)) for name in names})
            self.of[size, "relative"] = _empty(len(fit.sides))

    def add(self, shifts: Floats, rows: Ints) -> None:
        """Take in fields of shifts. `rows` has two columns, and a row for each field."""
        for piece in _pieces(shifts):
            fields, causes = np.ascontiguousarray(shifts[:, :, piece]), rows[piece]
            self.of[SHIFT].update(square(fields.swapaxes(0, 1)), causes)
            for fit in self._fits:
                gradient = fit.gradients(fields, self._centred)
                for name, parts in strain_parts(gradient).items():
                    self.of[fit.dimension, name].update(square(parts), causes)
                self._add_nonlinear(fit, gradient, causes)

    def add_ellipses(self, first: Floats, second: Floats, rows: Ints) -> None:
        """Take in the worst of first·cos θ + second·sin θ, for each field of the two."""
        for piece in _pieces(first):
            fields, causes = (first[:, :, piece], second[:, :, piece]), rows[piece]
            self.of[SHIFT].update(_longest(*(f.swapaxes(0, 1) for f in fields)), causes)
            for fit in self._fits:
                one, other = (fit.gradients(f, self._centred) for f in fields)
                others = strain_parts(other)
                for name, parts in strain_parts(one).items():
                    self.of[fit.dimension, name].update(_longest(parts, others[name]), causes)
                for angle in np.arange(1, _TURNS) * np.pi / _TURNS:
                    self._add_nonlinear(fit, np.cos(angle) * one + np.sin(angle) * other, causes)

    def causes_by_station(self) -> Ints:
        """For each station, the rows behind its shift and its main measures; -1 for none."""
        columns = [self.of[SHIFT].rows[:, 0]]
        for fit in self._fits:
            for name in _MAIN[: 2 if fit.dimension == 1 else None]:
                columns.append(np.full(len(columns[0]), -1))
                columns[-1][fit.stations] = self.of[fit.dimension, name].rows[:, 0]
        return np.stack(columns, 1)

    def _add_nonlinear(self, fit: Fit, gradient: Floats, rows: Ints) -> None:
        moved, size = displacements(fit, gradient), fit.dimension
        self.of[size, "displacement"].update(square(moved), rows)
        relative = moved.take(fit.links[1], 1)
        relative -= moved.take(fit.links[0], 1)
        self.of[size, "relative"].update(square(relative), rows)
        if size == 3:
            peak = self.of[size, "total_shear"]
            peak.update(_shear_squares(gradient, peak.squares), rows)


def alone(rows: Ints) -> Ints:
    """Rows as blunders without a partner."""
    return np.stack([rows, np.full(len(rows), -1)], 1)


def _empty(count: int) -> Peak:
    return Peak(np.zeros(count), np.full((count, 2), -1))


def _pieces(shifts: Floats) -> list[slice]:
    """So few fields at a time that the many passes over them stay in the processor's cache."""
    width = max(_CACHED // len(shifts), 8)
    return [slice(start, start + width) for start in range(0, shifts.shape[2], width)]


def _longest(first: tuple[Floats, ...] | Floats, second: tuple[Floats, ...] | Floats) -> Floats:
    """The squared major semi-axis of the ellipse with these conjugate radii."""
    a, b, both = square(first), square(second), dot(first, second)
    return np.asarray((a + b) / 2 + np.sqrt((a - b) ** 2 / 4 + both**2))


def _shear_squares(gradient: Floats, reached: Floats) -> Floats:
    """Squares of the greatest shear; 0 where half of │E│², which bounds them, is no new peak."""
    bound = square(gradient.reshape(9, *gradient.shape[2:])) / 2
    chosen = bound > reached[:, None]
    squares = np.zeros_like(bound)
    squares[chosen] = greatest_shear(gradient[:, :, chosen]) ** 2
    return squares
