"""Testing the control stations: does vᵀPv fall significantly when one is let go?"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from ..adjustment.estimator import Solution
from ..adjustment.linear import design_in
from ..network.arrays import Flags, Floats, Ints
from ..network.language import tr
from ..network.memory import require_memory
from ..network.model import Kind
from ..network.progress import Progress, silent
from .levels import critical_squares
from .options import SearchOptions
from .reliability import in_blocks
from .statistics import UNCONTROLLED

_ALIKE = 1e-3


@dataclass(frozen=True, eq=False)
class ControlTests:
    """One row a control station. `square` is the fall of vᵀPv, on `size` degrees of freedom, and
    `offset` where the observations put the station, from its given place. Stations that fail are
    let go one by one, the worst first, and the others are tested without them. `group` numbers
    those that cannot be told apart, from 1.
    """

    station: Ints
    fixed: Flags
    square: Floats
    size: Ints
    critical: Floats
    offset: Floats
    group: Ints

    @property
    def quotient(self) -> Floats:
        return np.sqrt(self.square / self.critical)

    @property
    def failed(self) -> Flags:
        return self.quotient > 1


def control_tests(
    solution: Solution, options: SearchOptions, progress: Progress = silent
) -> ControlTests | None:
    """None without control. It costs a solve for each fixed or weighted coordinate."""
    at, axis, changes = _hypotheses(solution)
    if not len(at):
        return None
    matrix, loads, scale = _normal_equations(solution, changes, progress)
    station = np.unique(at)
    own = [np.flatnonzero(at == each) for each in station]
    count, fixed = len(station), solution.model.held[station].any(1)
    square, critical, offset = np.zeros(count), np.full(count, np.inf), np.full((count, 3), np.nan)
    tests = ControlTests(
        station, fixed, square, np.zeros(count, int), critical, offset, 0 * station
    )
    vtpv, dof, left = solution.vtpv, solution.dof, np.arange(count)
    while len(left):
        progress(1, tr("Testing the control stations"))
        limits = critical_squares(options, vtpv, dof, solution.observation_count)
        for k in left:
            inverse, tests.size[k] = _pseudo_inverse(matrix[np.ix_(own[k], own[k])])
            bias = inverse @ loads[own[k]]
            square[k], critical[k] = max(bias @ loads[own[k]], 0), limits[tests.size[k]]
            offset[k, axis[own[k]]] = -bias / scale[own[k]] if tests.size[k] else np.nan
        worst = left[tests.quotient[left].argmax()]
        if not tests.failed[worst]:
            break
        matrix, loads = _let_go(matrix, loads, own[worst])
        explained = np.array([np.abs(loads[own[k]]).max() ** 2 for k in left]) < _ALIKE
        alike = left[explained & (square[left] > square[worst] * (1 - _ALIKE)) | (left == worst)]
        tests.group[alike] = tests.group.max() + 1 if len(alike) > 1 else 0
        vtpv, dof = max(vtpv - square[worst], 0), dof - int(tests.size[worst])
        left = np.setdiff1d(left, alike)
    return tests


def _hypotheses(solution: Solution) -> tuple[Ints, Ints, sp.csc_matrix]:
    """Each control coordinate's station and axis, and what moving it does to the residuals."""
    model, rows = solution.model, solution.model.network.observations
    weighted = np.flatnonzero(rows.enabled & rows.of_kind(Kind.CONTROL))
    entries = (-np.ones(len(weighted)), (weighted, np.arange(len(weighted))))
    changes = [sp.csc_matrix(entries, (len(rows), len(weighted)))]
    at, axis = np.nonzero(model.held)
    if len(at):
        column = model.column.copy()
        column[at, axis] = model.size + np.arange(len(at))
        geometry = model.geometry(solution.point.state, solution.point.parameters)
        changes.append(design_in(replace(model, column=column), rows, geometry)[:, model.size :])
    at, axis = np.r_[rows.at[weighted], at], np.r_[rows.component[weighted], axis]
    return at, axis, sp.csc_matrix(sp.hstack(changes))


def _normal_equations(
    solution: Solution, changes: sp.csc_matrix, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """CᵀMC and CᵀPv, both divided by the `scale` that makes the diagonal of CᵀPC one."""
    count = changes.shape[1]
    require_memory(32 * count**2, tr("Hold fewer control stations."))
    weighted = solution.model.weights.matrix @ changes
    matrix, mixed = (changes.T @ weighted).toarray(), sp.csc_matrix(solution.design.T @ weighted)
    scale = np.sqrt(np.maximum(matrix.diagonal(), 1e-300))
    for block in in_blocks(solution, np.arange(count), progress):
        matrix[:, block] -= mixed.T @ solution.normals.solve(mixed[:, block].toarray())
    return matrix / scale / scale[:, None], weighted.T @ solution.residuals / scale, scale


def _pseudo_inverse(block: Floats) -> tuple[Floats, int]:
    values, vectors = np.linalg.eigh(block)
    kept = values > UNCONTROLLED
    return vectors[:, kept] / values[kept] @ vectors[:, kept].T, int(kept.sum())


def _let_go(matrix: Floats, loads: Floats, own: Ints) -> tuple[Floats, Floats]:
    gain = matrix[:, own] @ _pseudo_inverse(matrix[np.ix_(own, own)])[0]
    return matrix - gain @ matrix[own], loads - gain @ loads[own]
