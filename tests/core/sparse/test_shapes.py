"""Large, awkward and ill-conditioned networks, all simulated."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from nirengi.core.sparse import analyse


def chain(count):
    return np.c_[: count - 1, 1:count]


def grid(side):
    at = np.arange(side * side).reshape(side, side)
    pairs = [(at[1:], at[:-1]), (at[:, 1:], at[:, :-1]), (at[1:, 1:], at[:-1, :-1])]
    return np.concatenate([np.c_[a.ravel(), b.ravel()] for a, b in pairs])


def hubs(count, targets):
    return np.c_[np.arange(count).repeat(targets), np.tile(count + np.arange(targets), count)]


def differences(links):
    """The design matrix of levelling along the links."""
    signs, rows = np.tile([-1.0, 1.0], len(links)), np.arange(len(links)).repeat(2)
    return sp.csr_matrix((signs, (rows, links.ravel())))


def trilateration(side, spread, seed):
    """A free distance network, with its positions. Weights span `spread` powers of ten."""
    rng, links = np.random.default_rng(seed), grid(side)
    xy = np.c_[np.divmod(np.arange(side * side), side)] + rng.uniform(-0.2, 0.2, (side * side, 2))
    along = (xy[links[:, 1]] - xy[links[:, 0]]) * 10 ** rng.uniform(0, spread / 2, (len(links), 1))
    columns = (2 * links[:, :, None] + [0, 1]).ravel()
    design = sp.csr_matrix(
        (np.c_[-along, along].ravel(), (np.arange(len(links)).repeat(4), columns))
    )
    return analyse(np.arange(xy.size) // 2, links), design.T @ design, xy


SHAPES = {
    "grid": grid(70),
    "traverse": np.r_[chain(10_000), np.c_[:9998, 2:10_000]],
    "prisms": hubs(3, 5000),
    "two of forty bases": np.c_[
        np.random.default_rng(0).integers(0, 40, 8000), 40 + np.arange(8000) // 2
    ],
    "a parameter common to all": np.r_[grid(50) + 1, hubs(1, 2500)],
    "disconnected pairs": np.arange(4000).reshape(-1, 2),
    "tree": np.c_[1:5000, np.arange(1, 5000) // 2],
    "clique": np.transpose(np.triu_indices(280, 1)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_shapes_stay_sparse_and_right(shape):
    links, rng = SHAPES[shape], np.random.default_rng(1)
    count = links.max() + 1
    links = rng.permutation(count)[links]
    design = differences(links)
    normal = sp.kron(design.T @ design + sp.identity(count), np.eye(3) + 0.5, format="coo")
    plan = analyse(np.arange(3 * count) // 3, links)
    assert len(plan.fronts) < count / 8
    assert sum(f.width * len(f.index) for f in plan.fronts) < 400 * count + normal.nnz

    factor, truth = plan.factor(normal), rng.normal(size=3 * count)
    np.testing.assert_allclose(factor.solve(normal @ truth), truth, atol=1e-9)
    products = factor.inverse().entries(normal.row, normal.col) * normal.data
    np.testing.assert_allclose(np.bincount(normal.row, products), 1, atol=1e-9)


@pytest.mark.parametrize("side, spread", [(5, 0), (15, 4), (15, 8), (60, 0), (60, 6)])
def test_a_free_network_shows_two_shifts_and_a_rotation(side, spread):
    plan, normal, xy = trilateration(side, spread, seed=side)
    vectors = plan.factor(normal).null_vectors()
    rigid = np.c_[np.tile(np.eye(2), (len(xy), 1)), (xy[:, ::-1] * [1, -1]).ravel()]
    assert vectors.shape[1] == 3
    fitted = vectors @ np.linalg.lstsq(vectors, rigid, rcond=None)[0]
    np.testing.assert_allclose(fitted, rigid, atol=1e-4 * side)


@pytest.mark.parametrize("weight", [0.1, 1 / 3, 0.7, 1e6 / 9])
def test_rounding_in_a_hubs_long_sum_does_not_hide_the_defect(weight):
    links = hubs(1, 5000)
    design = differences(links)
    factor = analyse(np.arange(5001), links).factor(design.T @ (weight * design), tolerance=0)
    assert len(factor.pinned) == 1


def test_sigmas_from_a_hundredth_of_a_millimetre_to_a_metre():
    """Along an open line, variances add up."""
    links = chain(301)
    variance = np.tile([1.0, 1e-10, 1e-6], 100)
    design = differences(links)[:, 1:]
    factor = analyse(np.arange(1, 301), links).factor(design.T @ sp.diags(1 / variance) @ design)
    found = factor.inverse().entries(np.arange(300), np.arange(300))
    np.testing.assert_allclose(found, variance.cumsum(), rtol=1e-2)


def test_heavy_anchors_hold_a_free_network():
    plan, normal, xy = trilateration(12, 2, seed=0)
    anchors = np.isin(np.arange(xy.size), [0, 1, xy.size - 1]) * 1e6 * normal.diagonal()
    normal = (normal + sp.diags(anchors)).tocoo()
    found = plan.factor(normal).inverse().entries(normal.row, normal.col)
    expected = np.linalg.inv(normal.toarray())[normal.row, normal.col]
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-12)


def test_the_memory_estimate_covers_the_peak_and_progress_rises():
    plan, normal, xy = trilateration(60, 0, seed=0)
    shares = []
    tracemalloc.start()
    factor = plan.factor(normal, progress=lambda share, step: shares.append(share))
    factor.solve(xy.ravel())
    factor.inverse()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= plan.memory() <= 2 * peak
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(shares) > 2
