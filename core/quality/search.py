"""The search in one solution: out with the worst, again and again, then offer each one back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment.estimator import Solution
from ..network.arrays import Flags, Floats, Ints
from ..network.errors import ConvergenceError, DatumError, OptionError, WeakStationError
from ..network.language import tr
from ..network.progress import Progress, part
from .downdates import Downdates, using
from .levels import critical_value
from .options import SearchOptions
from .outliers import Outlier, left_out
from .statistics import RowStatistics, observation_numbers

_UNSOLVABLE = (WeakStationError, DatumError, OptionError, ConvergenceError)


@dataclass(frozen=True)
class Step:
    """A line of the log. The figures are those with `row` in the adjustment."""

    stage: str
    row: int
    returned: bool
    value: float
    critical: float
    quotient: float
    vtpv: float
    dof: int


class Search:
    """`solution` lacks the rows `out`, and `values` are its tests. `stuck` rows fail, but the
    network cannot be solved without them. A vector leaves and returns as a whole.
    """

    def __init__(
        self, solution: Solution, options: SearchOptions, stage: str, progress: Progress
    ) -> None:
        rows = solution.model.network.observations
        self.solution, self.values = solution, RowStatistics.of(solution)
        self.out, self.stuck = np.zeros((2, len(rows)), bool)
        self.steps: list[Step] = []
        self._options, self._stage, self._progress = options, stage, progress
        self._enabled, self._numbers = rows.enabled, observation_numbers(rows)
        self._outliers: list[Outlier] | None = None

    @property
    def outliers(self) -> list[Outlier]:
        """The observations that are out, each tested against all that are in."""
        if self._outliers is None:
            self._outliers = left_out(self.solution, self.values, self.out, self._waiting)
        return self._outliers

    def take_out(self, rows: Ints, stage: str = "") -> None:
        """Take `rows` out in this order, untested. Those that the network needs stay."""
        while len(rows):
            priority = np.zeros(len(self.out))
            priority[rows] = np.arange(len(rows), 0, -1)
            state, out, done = Downdates(self.solution, self.values, priority), self.out.copy(), 0
            while done < len(rows) and (not done or state.serves(rows[done])):
                self._remove(state, int(rows[done]), out, stage)
                done += 1
            self._readjust(out)
            rows = rows[done:]

    def run(self, settled: Flags) -> None:
        """Search until nothing fails. All but the `settled` rows are offered back, once each."""
        settled = settled.copy()
        while True:
            while self._sweep():
                self._waiting(0, "")
            back = [
                outlier
                for outlier in self.outliers
                if not settled[outlier.lead] and not outlier.fails(self._options)
            ]
            if not back:
                return
            out = self.out.copy()
            for outlier in back:
                out[outlier.rows], settled[outlier.rows] = False, True
                own = int(outlier.rows.searchsorted(outlier.lead))
                self._log(self._stage, outlier.lead, outlier.values, own, returned=True)
            self._readjust(out)

    def _sweep(self) -> bool:
        """Downdate for as long as that is exact, then readjust. False if nothing failed."""
        quotients = self._quotients(self.values)
        if quotients.max() <= 1:
            return False
        state, out = Downdates(self.solution, self.values, quotients), self.out.copy()
        while quotients.max() > 1 and state.serves(row := int(quotients.argmax())):
            self._remove(state, row, out, self._stage)
            self.stuck[row] = not out[row]
            quotients = self._quotients(state.values)
        self._readjust(out)
        return True

    def _quotients(self, values: RowStatistics) -> Floats:
        return values.quotients(self._options) * ~self.stuck

    def _remove(self, state: Downdates, row: int, out: Flags, stage: str) -> None:
        self._waiting(0, "")
        before = state.values
        if out[row] or not state.remove(row):
            return
        out[row], first = True, self._numbers[row]
        for other in first + np.flatnonzero(self._numbers[first : first + 3] == first):
            out[other] = out[other] or state.remove(int(other))
        if stage:
            self._log(stage, row, before, row, returned=False)

    def _log(self, stage: str, row: int, values: RowStatistics, own: int, returned: bool) -> None:
        options = self._options
        value, quotient = values.values(options.test)[own], values.quotients(options)[own]
        critical = critical_value(options, values.count, values.dof)
        self.steps.append(
            Step(stage, row, returned, value, critical, quotient, values.vtpv, values.dof)
        )

    def _readjust(self, out: Flags) -> None:
        if np.array_equal(out, self.out):
            return
        try:
            self.solution = using(self.solution, self._enabled & ~out, self._waiting)
        except _UNSOLVABLE:
            self.stuck |= out & ~self.out
            return
        self.out, self.values, self._outliers = out, RowStatistics.of(self.solution), None

    def _waiting(self, share: float, step: str) -> None:
        """The end is not known beforehand, so the bar only creeps towards it."""
        done = len(self.steps) / (len(self.steps) + 20)
        part(self._progress, done, done)(0, tr("Searching for outliers"))
