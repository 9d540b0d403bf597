"""The global test, and the test values of single observations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtri

from ..adjustment.estimator import Solution
from ..network.arrays import Flags, Floats, ratio

UNCONTROLLED = 1e-6
"""The normalised reliability number under which nothing checks an observation."""


@dataclass(frozen=True, eq=False)
class RowStatistics:
    """`weighted` is Pv and `cofactor` the diagonal of M = P·Qv·P, NaN unless `controlled`."""

    weighted: Floats
    cofactor: Floats
    controlled: Flags
    vtpv: float
    dof: int

    @classmethod
    def of(cls, solution: Solution) -> RowStatistics:
        weights = solution.model.weights.matrix
        taken = np.ravel((weights @ solution.adjusted_cofactors).multiply(weights).sum(1))
        cofactor = weights.diagonal() - taken
        controlled = (cofactor > UNCONTROLLED * weights.diagonal()) & (solution.dof > 0)
        cofactor = np.where(controlled, cofactor, np.nan)
        return cls(weights @ solution.residuals, cofactor, controlled, solution.vtpv, solution.dof)

    @property
    def w(self) -> Floats:
        """Baarda's test value."""
        return self.weighted / np.sqrt(self.cofactor)

    @property
    def tau(self) -> Floats:
        """Pope's test value."""
        return ratio(self.w, np.sqrt(ratio(self.vtpv, self.dof)))

    @property
    def t(self) -> Floats:
        """Heck's test value."""
        return ratio(self.w, np.sqrt(ratio(np.maximum(self.vtpv - self.w**2, 0), self.dof - 1)))

    def mdb(self, delta0: float) -> Floats:
        return delta0 / np.sqrt(self.cofactor)


def critical_w(alpha0: float) -> float:
    return float(ndtri(1 - alpha0 / 2))


def noncentrality(alpha0: float, power: float) -> float:
    """δ0.

    >>> round(noncentrality(0.001, 0.8), 2)
    4.13
    """
    return critical_w(alpha0) + float(ndtri(power))


def global_limits(dof: int, alpha: float) -> tuple[float, float]:
    """Between these vᵀPv passes the two-sided global test."""
    return float(chdtri(dof, 1 - alpha / 2)), float(chdtri(dof, alpha / 2))
