"""Multifrontal Cholesky factorisation, which pins the unknowns that the matrix leaves free.

With L the factor of a front's own block and B the factor's rows on its border, the front is kept
as the panel [L⁻¹; −B L⁻¹], so that solving and inverting need only matrix products. A pinned
unknown's column of the panel is zero.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack

from ..network.arrays import Flags, Floats, Ints
from ..network.language import tr
from ..network.progress import Progress, silent
from .fronts import Front, reporting
from .inverse import SelectedInverse, invert
from .pattern import Pattern
from .substitution import Substitution


class Factor:
    """A factored matrix. `pinned` lists the columns that are held at zero, in rising order."""

    def __init__(
        self,
        pattern: Pattern,
        fronts: list[Front],
        panels: list[Floats],
        pinned: Ints,
        pinned_rows: sp.csr_matrix,
    ) -> None:
        self.pinned = pinned
        self._pattern, self._fronts, self._panels = pattern, fronts, panels
        self._pinned_rows = pinned_rows
        self._substitution = Substitution(fronts, panels)

    def solve(self, b: Floats) -> Floats:
        """The solution for a right-hand side of shape (n,), or for several as (n, k)."""
        b = np.asarray(b, float)
        if len(b) != len(self._pattern.order):
            raise ValueError("the right-hand side needs one row for each column")
        x = b.take(self._pattern.order, 0)
        self._substitution.apply(x)
        return x.take(self._pattern.rank, 0)

    def null_vectors(self, which: Ints | None = None) -> Floats:
        """The free motions, as columns: 1 at one pinned column and 0 at the other pinned ones.

        `which` chooses among `pinned` by column, not by position. The result is dense, so ask for
        a few at a time where thousands are pinned.
        """
        which = self.pinned if which is None else np.asarray(which, int)
        if not np.isin(which, self.pinned).all():
            raise ValueError("only a pinned column has a null vector")
        vectors = self.solve(-self._pinned_rows[self.pinned.searchsorted(which)].toarray().T)
        vectors[which, np.arange(len(which))] = 1.0
        return vectors

    def inverse(self, progress: Progress = silent) -> SelectedInverse:
        """The inverse's entries between columns whose nodes are equal or linked."""
        values = invert(self._fronts, self._panels, self._pattern.slots.nnz, progress)
        return SelectedInverse(self._pattern, values, self.pinned)


def factorise(
    pattern: Pattern, fronts: list[Front], normal: sp.spmatrix, tolerance: float, progress: Progress
) -> Factor:
    """Eliminate the fronts from the leaves up. Each hands its parent an update on its border."""
    normal = sp.csr_matrix(normal)
    values = _slot_values(pattern, normal)
    least = tolerance * np.abs(normal.diagonal()[pattern.order])
    is_pinned = np.zeros(len(least), bool)
    panels: list[Floats] = []
    updates: dict[int, Floats] = {}
    step = tr("Solving the normal equations")
    for number, front in reporting(fronts, range(len(fronts)), progress, step):
        square = np.zeros((len(front.index), len(front.index)))
        square.ravel()[front.place] = values[front.stored]
        for child in front.children:
            fronts[child].add_update(updates.pop(child), square)
        panel, update, is_pinned[front.own] = _eliminate(square.T, least[front.own])
        panels.append(panel)
        updates[number] = update.T
    pinned = np.sort(pattern.order[is_pinned])
    return Factor(pattern, fronts, panels, pinned, normal[pinned])


def _slot_values(pattern: Pattern, normal: sp.csr_matrix) -> Floats:
    if normal.shape != pattern.slots.shape or not np.isfinite(normal.data).all():
        raise ValueError("the matrix must be finite, with one row and column for each unknown")
    rows, columns = pattern.rank.repeat(np.diff(normal.indptr)), pattern.rank[normal.indices]
    used = (rows <= columns) & (normal.data != 0)
    slots = pattern.find(rows[used], columns[used])
    return np.bincount(slots, normal.data[used], pattern.slots.nnz)


def _eliminate(square: Floats, least: Floats) -> tuple[Floats, Floats, Flags]:
    """The panel, the update and the pinned columns of a front, from its lower triangle."""
    width = len(least)
    root, pinned = _cholesky(square[:width, :width], least)
    panel = np.empty((len(square), width), order="F")
    panel[:width] = inverse = lapack.dtrtri(root, lower=1)[0]
    update = np.zeros((0, 0))
    if width < len(square):
        below = blas.dtrsm(1.0, root, square[width:, :width], side=1, lower=1, trans_a=1)
        below[:, pinned] = 0.0
        update = blas.dsyrk(-1.0, below, 1.0, square[width:, width:], lower=1)
        panel[width:] = blas.dtrmm(-1.0, inverse, below, side=1, lower=1, overwrite_b=1)
    panel[:, pinned] = 0.0
    return panel, update, pinned


def _cholesky(block: Floats, least: Floats) -> tuple[Floats, Flags]:
    """The lower factor, in which a pinned unknown has the row and column of the identity."""
    root, failed = lapack.dpotrf(block, lower=1)
    if failed or not (root.diagonal() ** 2 > least).all():
        return _pinning_cholesky(block, least)
    return root, np.zeros(len(least), bool)


def _pinning_cholesky(block: Floats, least: Floats) -> tuple[Floats, Flags]:
    """Column by column, because LAPACK cannot step over a pivot."""
    root, pinned = np.zeros(block.shape, order="F"), np.zeros(len(least), bool)
    for k in range(len(least)):
        column = block[k:, k] - root[k:, :k] @ root[k, :k]
        if column[0] > least[k]:
            root[k:, k] = column / np.sqrt(column[0])
        else:
            pinned[k], root[k, :k], root[k, k] = True, 0.0, 1.0
    return root, pinned
