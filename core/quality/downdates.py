"""Taking observations out of a solution, by rank-one downdates or by readjusting."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..adjustment.estimator import Solution, estimate, stepped
from ..adjustment.weights import Weights
from ..geodesy.frames import SIGHTS
from ..network.arrays import Flags, Floats, Ints
from ..network.model import ANGULAR
from ..network.progress import Progress, silent
from .reliability import INSEPARABLE, influence
from .statistics import RowStatistics, observation_numbers

_MOST = 800
_STORED = 20_000_000
_AHEAD = 32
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
        self.values, self._solution, self._first = values, solution, values
        self._numbers = numbers = observation_numbers(solution.model.network.observations)
        self._watched = np.flatnonzero(np.isin(numbers, numbers[np.argsort(-priority)[:_WATCHED]]))
        self._most = int(np.clip(_STORED // max(solution.model.size, 1), 30, _MOST))
        self._rows: list[int] = []
        self._factor = np.empty((self._most + 3, len(self._watched)))
        self._blends = np.zeros((self._most + 3, self._most + 3))
        self._effects = np.empty((self._most + 3, solution.model.size))
        self._ready: dict[int, Floats] = {}
        self._moved = np.zeros(solution.model.size)
        self._reach = _linear_reach(solution)

    def serves(self, row: int) -> bool:
        """False where it is time to readjust: a gross blunder has left and moved the stations
        beyond the reach of the linearisation, or the stored columns do not do for `row`.
        """
        linear = self.is_linear(np.fmax(abs(self.values.w[row]), 1))
        return linear and len(self._rows) < self._most and row in self._watched

    def is_linear(self, w: float = 1.0) -> bool:
        """Whether the linearisation's error is small beside a test value of `w`."""
        moved = np.abs(self._moved[: self._solution.model.coordinate_count]).max(initial=0)
        return bool(moved**2 / self._reach <= _DRIFT * w)

    def prepare(self, row: int, priority: Floats) -> None:
        """Solve for `row` and for those likely to follow it: many at once cost a third each.

        These are the rows with a `priority` over 1 that have the highest at their stations.
        """
        if row in self._ready:
            return
        table, failing = self._solution.model.network.observations, np.flatnonzero(priority > 1)
        failing = failing[np.argsort(-priority[failing])[: 20 * _AHEAD]]
        stations = np.c_[table.at[failing], table.to[failing]].ravel()
        leading = np.bincount(np.unique(stations, return_index=True)[1] // 2) == 2
        ahead = np.r_[row, failing[: len(leading)][leading][:_AHEAD]]
        rows = np.flatnonzero(np.isin(self._numbers, self._numbers[ahead])).tolist()
        self._ready = {each: self._ready[each] for each in rows if each in self._ready}
        missing = [each for each in rows if each not in self._ready]
        self._ready.update(zip(missing, influence(self._solution, np.array(missing)).T.copy()))

    def remove(self, row: int) -> bool:
        """Take `row` out, unless nothing checks it any more, so that the network needs it."""
        if np.isnan(self.values.cofactor[row]):
            return False
        count, solution, rows = len(self._rows), self._solution, [*self._rows, row]
        earlier = self._factor[:count, self._watched.searchsorted(row)]
        blend = np.append(-earlier @ self._blends[:count, :count], 1)
        own = self._ready[row] if row in self._ready else influence(solution, np.array([row]))[:, 0]
        effect = own - earlier @ self._effects[:count]
        misfit = solution.design @ -effect
        misfit[rows] += blend
        column = solution.model.weights.matrix @ misfit
        if not column[row] > self.values.cofactor[row] / 2:
            return False
        self._rows, size = rows, np.sqrt(column[row])
        self._factor[count], self._effects[count] = column[self._watched] / size, effect / size
        self._blends[count, : count + 1] = blend / size
        self._moved += effect * self.values.weighted[row] / column[row]
        self.values = self.values.without(row, column)
        return True

    def advanced(self) -> Solution:
        """Where to readjust from: at the place that the downdates foresee, one factor will do."""
        solution = self._solution
        if not self.is_linear():
            return solution
        state, parameters = stepped(solution.model, solution.point, self._moved)
        return replace(solution, point=replace(solution.point, state=state, parameters=parameters))

    def offers(self) -> Iterator[tuple[Ints, RowStatistics]]:
        """Each observation that has left, with its tests if it alone came back."""
        order = np.argsort(self._rows)
        rows, blends = np.array(self._rows, int)[order], self._blends[: len(order), order]
        covariance = blends.T @ blends
        misfit = covariance @ self._first.weighted[rows]
        for number in np.unique(self._numbers[rows]):
            own = np.flatnonzero(self._numbers[rows] == number)
            matrix = np.linalg.inv(covariance[np.ix_(own, own)])
            yield rows[own], self.values.returning(misfit[own], matrix)

    def may_have_twins(self) -> bool:
        """An observation that cannot be told from one that has left is left almost unchecked."""
        lost = ~(self.values.cofactor > (1 - INSEPARABLE**2) * self._first.cofactor)
        return int((lost & self._first.controlled).sum()) > len(self._rows)


def _linear_reach(solution: Solution) -> float:
    """The square of the shift at which a sight's linearisation is off by about its sigma."""
    rows, state = solution.model.network.observations, solution.point.state
    chosen = np.flatnonzero(rows.enabled & rows.of_kind(*SIGHTS))
    sides = solution.model.frame.offsets(state[rows.to[chosen]], state[rows.at[chosen]])
    length = np.hypot(sides[:, 0], sides[:, 1])
    reach = rows.sigma[chosen] * length * np.where(rows.of_kind(*ANGULAR)[chosen], length, 1)
    return float(reach[reach > 0].min(initial=np.inf))
