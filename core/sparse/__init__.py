"""Sparse normal equations: ordering, Cholesky factor, solutions and selected inverse.

>>> import numpy as np, scipy.sparse as sp
>>> plan = analyse(node=np.array([0, 1]), links=np.array([[0, 1]]))
>>> factor = plan.factor(sp.csr_matrix([[2.0, -1.0], [-1.0, 1.0]]))
>>> factor.solve(np.array([1.0, 0.0])).round(9).tolist()
[1.0, 1.0]
>>> factor.inverse().entries(1, np.array([0, 1, -1])).round(9).tolist()
[1.0, 2.0, 0.0]
"""

from .factor import Factor
from .inverse import SelectedInverse
from .plan import Plan, analyse

__all__ = ["Factor", "Plan", "SelectedInverse", "analyse"]
