"""Forward and backward substitution in few Python steps.

For a few right-hand sides, the small fronts of each tree level act as one sparse matrix. For many,
dense products front by front are faster, and the loop's cost no longer shows.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..network.arrays import Floats, Ints
from .fronts import Front

MANY_SIDES = 6
"""Right-hand sides from which every front is applied densely."""
SMALL_PANEL = 12000
"""Entries under which a panel joins its level's sparse matrix."""


class Step(NamedTuple):
    """`panel` maps the columns `own` to the columns `index`."""

    own: slice | Ints
    index: Ints
    panel: Floats | sp.spmatrix
    transposed: Floats | sp.spmatrix


class Substitution:
    """Applies the inverse of a factored matrix. The steps are built on first use."""

    def __init__(self, fronts: list[Front], panels: list[Floats]) -> None:
        self._fronts = fronts
        self._dense = [Step(f.own, f.index, panel, panel.T) for f, panel in zip(fronts, panels)]

    def apply(self, x: Floats) -> None:
        """Overwrite right-hand sides, whose rows are in elimination order, with the solutions."""
        steps = self._dense if x.ndim > 1 and x.shape[1] >= MANY_SIDES else self._batched
        for own, index, panel, _ in steps:
            change = panel @ x[own]
            x[own] = 0.0
            x[index] += change
        for own, index, _, transposed in reversed(steps):
            x[own] = transposed @ x.take(index, 0)

    @cached_property
    def _batched(self) -> list[Step]:
        levels: dict[int, list[Step]] = {}
        for front, step in zip(self._fronts, self._dense):
            levels.setdefault(front.level, []).append(step)
        return [step for level in sorted(levels) for step in _batch(levels[level])]


def _batch(steps: list[Step]) -> list[Step]:
    small = [step for step in steps if step.panel.size < SMALL_PANEL]
    if len(small) < 8:
        return steps
    return [_joined(small), *(step for step in steps if step.panel.size >= SMALL_PANEL)]


def _joined(steps: list[Step]) -> Step:
    """Independent dense steps as one sparse step, without their zeros."""
    index = np.unique(np.concatenate([step.index for step in steps]))
    rows, values, own, counts = [], [], [], []
    for step in steps:
        filled = step.transposed != 0
        at = index.searchsorted(step.index).astype(np.int32)
        rows.append(np.broadcast_to(at, filled.shape)[filled])
        values.append(step.transposed[filled])
        own.append(step.index[: len(filled)])
        counts.append(filled.sum(1))
    starts = np.r_[0, np.concatenate(counts).cumsum()]
    shape = len(index), len(starts) - 1
    panel = sp.csc_matrix((np.concatenate(values), np.concatenate(rows), starts), shape)
    return Step(np.concatenate(own), index, panel, panel.T)
