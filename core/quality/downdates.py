"""Taking observations out of a solution, by rank-one downdates or by readjusting."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..adjustment.estimator import Solution, estimate
from ..adjustment.weights import Weights
from ..geodesy.frames import SIGHTS
from ..network.arrays import Flags, Floats
from ..network.model import ANGULAR
from ..network.progress import Progress, silent
from .statistics import RowStatistics, observation_numbers

_MOST = 400
_WATCHED = 12_000
_DRIFT = 0.02


def using(solution: Solution, enabled: Flags, progress: Progress = silent) -> Solution:
    """Readjust with only these rows, which the model that was first solved must have had."""
    model = solution.model
    if np.array_equal(enabled, model.network.observations.enabled):
        return solution
    network = model.network.with_observations(enabled=enabled)
    model = replace(model, network=network, weights=Weights.of(network.observations))
    return estimate(model, progress, after=solution)


class Downdates:
    """The test `values` of a solution as rows leave it, for one solve a row.

    Leaving a row out is the same as giving it a bias parameter, so M loses one outer product, also
    under correlation. The earlier columns of that Cholesky factor are kept only at the rows with
    the highest `priority`, and the next column is M times a blend of the rows that have left.
    """

    def __init__(self, solution: Solution, values: RowStatistics, priority: Floats) -> None:
        self.values, self._solution = values, solution
        numbers = observation_numbers(solution.model.network.observations)
        self._watched = np.flatnonzero(np.isin(numbers, numbers[np.argsort(-priority)[:_WATCHED]]))
        self._rows: list[int] = []
        self._factor = np.empty((_MOST + 3, len(self._watched)))
        self._blends = np.zeros((_MOST + 3, _MOST + 3))
        self._moved = np.zeros(solution.model.size)
        self._reach = _linear_reach(solution)

    def serves(self, row: int) -> bool:
        """False where it is time to readjust: a gross blunder has left and moved the stations
        beyond the reach of the linearisation, or the stored columns do not do for `row`.
        """
        moved = np.abs(self._moved[: self._solution.model.coordinate_count]).max(initial=0)
        drifted = moved**2 / self._reach > _DRIFT * np.fmax(abs(self.values.w[row]), 1)
        return not drifted and len(self._rows) < _MOST and row in self._watched

    def remove(self, row: int) -> bool:
        """Take `row` out, unless nothing checks it any more, so that the network needs it."""
        if np.isnan(self.values.cofactor[row]):
            return False
        count, solution = len(self._rows), self._solution
        earlier = self._factor[:count, self._watched.searchsorted(row)]
        blend = np.append(-earlier @ self._blends[:count, :count], 1)
        self._rows.append(row)
        weights, errors = solution.model.weights.matrix, np.zeros(len(self.values.weight))
        errors[self._rows] = blend
        effect = solution.normals.solve((blend @ weights[self._rows]) @ solution.design)
        column = weights @ (errors - solution.design @ effect)
        if not column[row] > self.values.cofactor[row] / 2:
            self._rows.pop()
            return False
        self._factor[count] = column[self._watched] / np.sqrt(column[row])
        self._blends[count, : count + 1] = blend / np.sqrt(column[row])
        self._moved -= effect * self.values.blunder[row]
        self.values = self.values.without(row, column)
        return True


def _linear_reach(solution: Solution) -> float:
    """The square of the shift at which a sight's linearisation is off by about its sigma."""
    rows, state = solution.model.network.observations, solution.point.state
    chosen = np.flatnonzero(rows.enabled & rows.of_kind(*SIGHTS))
    sides = solution.model.frame.offsets(state[rows.to[chosen]], state[rows.at[chosen]])
    length = np.hypot(sides[:, 0], sides[:, 1])
    reach = rows.sigma[chosen] * length * np.where(rows.of_kind(*ANGULAR)[chosen], length, 1)
    return float(reach[reach > 0].min(initial=np.inf))
