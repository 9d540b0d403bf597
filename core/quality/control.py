"""Testing the control stations: does vᵀPv fall significantly when one is let go?"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from ..adjustment.estimator import Solution
from ..adjustment.linear import design_in
from ..network.arrays import Flags, Floats, Ints
from ..network.language import tr
from ..network.model import Kind
from ..network.progress import Progress, silent
from .levels import critical_squares
from .options import SearchOptions
from .reliability import in_blocks
from .statistics import UNCONTROLLED

MOST_CONTROL = 3000
_AS_WELL = 3.84
"""The difference in vᵀPv under which two explanations are alike: χ² of 95 %."""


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


def control_count(solution: Solution) -> int:
    """The number of fixed and weighted coordinates."""
    rows = solution.model.network.observations
    return int(solution.model.held.sum() + (rows.enabled & rows.of_kind(Kind.CONTROL)).sum())


def control_tests(
    solution: Solution, options: SearchOptions, progress: Progress = silent
) -> ControlTests | None:
    """None without control, or with too much: it costs a solve for each coordinate."""
    if not 0 < control_count(solution) <= MOST_CONTROL:
        return None
    at, axis, changes = _hypotheses(solution)
    matrix, loads, scale = _normal_equations(solution, changes, progress)
    tests = _untested(solution, np.unique(at))
    own = [np.flatnonzero(at == each) for each in tests.station]
    vtpv, dof, left = solution.vtpv, solution.dof, np.arange(len(own))
    while len(left):
        progress(1, tr("Testing the control stations"))
        for k in left.tolist():
            tests.square[k], tests.size[k], bias = _gain(matrix, loads, own[k])
            tests.offset[k, axis[own[k]]] = -bias / scale[own[k]]
        limits = critical_squares(options, vtpv, dof, solution.observation_count)
        tests.critical[left] = limits[tests.size[left]]
        worst = int(left[tests.quotient[left].argmax()])
        if not tests.failed[worst]:
            break
        matrix, loads = _let_go(matrix, loads, own[worst])
        vtpv, dof = max(vtpv - tests.square[worst], 0), dof - int(tests.size[worst])
        near = _as_bad(tests, left, worst, 1 if options.test == "baarda" else vtpv / max(dof, 1))
        alike = [k for k in near if _gain(matrix, loads, own[k])[0] < tests.square[k] / 4]
        tests.group[alike] = tests.group.max() + 1 if len(alike) > 1 else 0
        left = np.setdiff1d(left, [worst, *alike])
    return tests


def _untested(solution: Solution, station: Ints) -> ControlTests:
    count, fixed = len(station), np.any(solution.model.held[station], 1)
    (square, critical), (size, group) = np.zeros((2, count)), np.zeros((2, count), int)
    return ControlTests(station, fixed, square, size, critical, np.full((count, 3), np.nan), group)


def _as_bad(tests: ControlTests, left: Ints, worst: int, variance: float) -> Ints:
    """Of the stations `left`, those that would explain as much misfit as the `worst`, or nearly."""
    least = tests.square[worst] * (1 - 1e-4) - _AS_WELL * variance
    return left[tests.failed[left] & (tests.square[left] >= least)]


def _gain(matrix: Floats, loads: Floats, own: Ints) -> tuple[float, int, Floats]:
    """The fall of vᵀPv, its degrees of freedom and the scaled biases, if `own` are let go."""
    inverse, size = _pseudo_inverse(matrix[np.ix_(own, own)])
    bias = inverse @ loads[own]
    return max(float(bias @ loads[own]), 0), size, bias if size else bias * np.nan


def _hypotheses(solution: Solution) -> tuple[Ints, Ints, sp.csc_matrix]:
    """Each control coordinate's station and axis, and what moving it does to the residuals."""
    model, rows = solution.model, solution.model.network.observations
    weighted = np.flatnonzero(rows.enabled & rows.of_kind(Kind.CONTROL))
    entries = (-np.ones(len(weighted)), (weighted, np.arange(len(weighted))))
    changes: list[sp.csc_matrix | sp.csr_matrix] = [
        sp.csc_matrix(entries, (len(rows), len(weighted)))
    ]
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
