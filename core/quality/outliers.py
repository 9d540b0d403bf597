"""What is known of one outlier: its size, the shift that it causes, and its look-alikes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from ..adjustment.estimator import Solution
from ..network.arrays import Flags, Floats, Ints
from ..network.progress import Progress, silent
from .options import SearchOptions
from .reliability import INSEPARABLE, correlations, in_blocks, influence
from .statistics import UNCONTROLLED, RowStatistics, observation_numbers


@dataclass(frozen=True, eq=False)
class Outlier:
    """One observation: a row, or the rows of a vector, of which `lead` is the worst.

    `values` are its tests with it in the adjustment, by its own rows, and `sizes` its errors.
    `shift` is east, north and up at the `station` that it moves most. `rival` is the row whose
    test value is most like its own, by `rho`; no test tells it from its `twins`.
    """

    rows: Ints
    lead: int
    values: RowStatistics
    sizes: Floats
    shift: Floats
    station: int
    rival: int
    rho: float
    twins: Ints

    def fails(self, options: SearchOptions) -> bool:
        return bool(self.values.quotients(options).max() > 1)


def left_out(
    solution: Solution, values: RowStatistics, out: Flags, progress: Progress = silent
) -> list[Outlier]:
    """Offer each observation of `out` to the solution that lacks them all: a rank-one update."""
    numbers = observation_numbers(solution.model.network.observations)
    rows = np.flatnonzero(out)
    return [
        outlier
        for block in in_blocks(solution, np.unique(numbers[rows]), progress)
        for outlier in _offered(solution, values, rows[np.isin(numbers[rows], block)], numbers)
    ]


def left_in(
    solution: Solution, values: RowStatistics, rows: Ints, progress: Progress = silent
) -> list[Outlier]:
    """Each of `rows`, which are in the solution, as if it were the only outlier."""
    numbers, found = observation_numbers(solution.model.network.observations), []
    for block in in_blocks(solution, rows, progress):
        effects = influence(solution, block)
        alike = correlations(solution, values, block, effects)
        for row, effect, rho in zip(block, effects.T, alike.T):
            own = np.array([row])
            single = _alone(values, values.weighted[own], np.diag(values.cofactor[own]))
            rho = np.where(numbers == numbers[row], 0, rho)
            moved = effect * single.blunder
            found.append(_outlier(solution, own, single, single.blunder, moved, rho))
    return found


def _offered(
    solution: Solution, values: RowStatistics, rows: Ints, numbers: Ints
) -> Iterator[Outlier]:
    misfit, design, covariance = _unforeseen(solution, rows)
    spread = solution.normals.solve(design.T.toarray())
    covariance = covariance + design @ spread
    pulls = np.ascontiguousarray((solution.model.weights.matrix @ (solution.design @ spread)).T)
    cofactor = np.nan_to_num(values.cofactor)
    for number in np.unique(numbers[rows]):
        own = np.flatnonzero(numbers[rows] == number)
        matrix = np.linalg.inv(covariance[np.ix_(own, own)])
        weighted = matrix @ misfit[own]
        single = replace(
            _alone(values, weighted, matrix),
            vtpv=values.vtpv + float(misfit[own] @ weighted),
            dof=values.dof + len(own),
            count=values.count + len(own),
        )
        lead, columns = np.abs(single.w).argmax(), matrix @ pulls[own]
        others = cofactor + (columns * pulls[own]).sum(0)
        others[others <= UNCONTROLLED * values.weight] = np.nan
        rho = columns[lead] / np.sqrt(others * matrix[lead, lead])
        yield _outlier(solution, rows[own], single, -misfit[own], -spread[:, own] @ weighted, rho)


def _unforeseen(solution: Solution, rows: Ints) -> tuple[Floats, sp.csr_matrix, Floats]:
    """Residuals, design and covariance of `rows`, less what correlated rows in use foretell."""
    table = solution.model.network.observations
    sigma = np.nan_to_num(table.sigma)
    shared = sp.csr_matrix(sp.diags(sigma[rows]) @ table.correlation[rows] @ sp.diags(sigma))
    gain = shared @ solution.model.weights.matrix
    covariance = np.diag(sigma[rows] ** 2) + (shared[:, rows] - gain @ shared.T).toarray()
    design = sp.csr_matrix(solution.design[rows] - gain @ solution.design)
    return solution.residuals[rows] - gain @ solution.residuals, design, covariance


def _alone(values: RowStatistics, weighted: Floats, matrix: Floats) -> RowStatistics:
    """The statistics of one observation, from its part of Pv and its block of M."""
    whole = int(len(weighted) == 3)
    return replace(
        values,
        weighted=weighted,
        weight=matrix.diagonal(),
        cofactor=matrix.diagonal(),
        vectors=np.arange(3 * whole).reshape(whole, 3),
        coupling=matrix[np.triu_indices(3 * whole, 1)].reshape(whole, 3),
    )


def _outlier(
    solution: Solution, rows: Ints, values: RowStatistics, sizes: Floats, moved: Floats, rho: Floats
) -> Outlier:
    shifts, alike = solution.model.by_station(moved), np.fmax(np.abs(rho), 0)
    station, rival = int(np.einsum("ij,ij->i", shifts, shifts).argmax()), int(alike.argmax())
    return Outlier(
        rows=rows,
        lead=int(rows[np.abs(values.w).argmax()]),
        values=values,
        sizes=sizes,
        shift=shifts[station].copy(),
        station=station if np.abs(shifts[station]).max() > 1e-9 else -1,
        rival=rival if alike[rival] > 1e-6 else -1,
        rho=min(float(alike[rival]), 1.0),
        twins=np.flatnonzero(alike >= INSEPARABLE),
    )
