"""Seeded simulations: false alarms come at the stated level, and one MDB at the stated power."""

from dataclasses import replace

import numpy as np
import pytest
from nirengi.core.adjustment.solving import solve_network
from nirengi.core.quality.levels import b_method, global_limits, noncentrality
from nirengi.core.quality.options import SearchOptions
from nirengi.core.quality.statistics import RowStatistics
from support.blunders import correlated
from support.dense import dense_adjustment
from support.networks import GNSS, PLANE, simulated

RUNS = 3000


@pytest.fixture(scope="module", params=["plane", "correlated vectors"])
def trials(request):
    """The product's statistics, and a maker of them for the errors of RUNS simulated surveys."""
    plane = request.param == "plane"
    network = simulated(9, PLANE)[0] if plane else correlated(9, GNSS)[0]
    dense = dense_adjustment(network, [0, 1] if plane else [0, 1, 2])
    values = RowStatistics.of(solve_network(network, SearchOptions()))
    noise = np.random.default_rng(5).standard_normal((RUNS, len(dense.m)))
    noise = noise @ np.linalg.cholesky(np.linalg.inv(dense.weights)).T

    def surveys(blunders=0.0, scale=1.0, runs=RUNS):
        errors = (scale * noise + blunders)[:runs]
        return [
            replace(values, weighted=-pv, vtpv=pv @ e) for e, pv in zip(errors, errors @ dense.m)
        ]

    return values, surveys


def about(rate, runs=RUNS):
    return pytest.approx(rate, abs=3 * (rate * (1 - rate) / runs) ** 0.5)


def test_baarda_and_the_global_test_raise_false_alarms_at_their_levels(trials):
    values, surveys = trials
    runs, (lower, upper) = surveys(), global_limits(values.dof, 0.05)
    limits = values.limits(SearchOptions(alpha0=0.01))
    assert np.mean([run.w**2 > limits[1] for run in runs]) == pytest.approx(0.01, rel=0.1)
    assert np.mean([not lower < run.vtpv < upper for run in runs]) == about(0.05)
    if len(values.vectors):
        alarms = [run.vector_squares[0] > limits[3] for run in runs]
        assert np.mean(alarms) == pytest.approx(0.01, rel=0.15)


def test_tau_keeps_its_level_whatever_the_true_scale(trials):
    values, surveys = trials
    share = values.limits(SearchOptions(test="tau"))[1] / values.vtpv
    alarms = [(run.w**2).max() > share * run.vtpv for run in surveys(scale=7)]
    assert np.mean(alarms) == about(0.05)


def test_a_blunder_of_one_mdb_is_found_with_the_stated_power(trials):
    values, surveys = trials
    rows = np.arange(RUNS) % len(values.w)
    runs = surveys(np.diag(values.mdb(noncentrality(0.001, 0.8)))[rows])
    limit = values.limits(SearchOptions())[1]
    assert np.mean([run.w[row] ** 2 > limit for run, row in zip(runs, rows)]) == about(0.8)
    limit = b_method(values.dof, 0.001, 0.8)[1]
    assert np.mean([run.vtpv > limit for run in runs]) == about(0.8)
