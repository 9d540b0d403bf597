"""The solver against dense numpy, on random graphs."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from nirengi.core.sparse import analyse


def random_problem(seed, nodes, density, most=4):
    """Shuffled columns, repeated links, self-links, empty nodes, and links that N does not use."""
    rng = np.random.default_rng(seed)
    node = rng.permutation(np.repeat(np.arange(nodes), rng.integers(0, most + 1, nodes)))
    links = rng.integers(0, nodes, (int(density * nodes), 2))
    linked = np.eye(nodes, dtype=bool)
    linked[links[:, 0], links[:, 1]] = linked[links[:, 1], links[:, 0]] = True
    observed = np.repeat(links[rng.random(len(links)) < 0.8], 2, axis=0)
    design = (node == observed[:, :1]) | (node == observed[:, 1:])
    design = sp.csr_matrix(design * rng.normal(size=design.shape))
    normal = (design.T @ design).toarray() + np.eye(len(node))
    return node, links, normal, linked[node][:, node]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**31), st.integers(1, 250), st.floats(0, 4), st.integers(0, 5))
def test_random_graphs_agree_with_dense_algebra(seed, nodes, density, most):
    node, links, normal, linked = random_problem(seed, nodes, density, most)
    factor = analyse(node, links).factor(sp.csr_matrix(normal))
    expected = np.linalg.inv(normal)
    assert len(factor.pinned) == 0
    for shape in [(), (0,), (1,), (3,), (20,)]:
        b = np.random.default_rng(seed).normal(size=(len(node), *shape))
        np.testing.assert_allclose(factor.solve(b), expected @ b, atol=1e-10)
    found = factor.inverse().entries(*np.nonzero(linked))
    np.testing.assert_allclose(found, expected[linked], atol=1e-11)


def test_a_free_levelling_line_pins_one_height():
    normal = np.array([[1.0, -1, 0], [-1, 2, -1], [0, -1, 1]])
    factor = analyse(np.arange(3), np.array([[0, 1], [1, 2]])).factor(sp.csr_matrix(normal))
    assert len(factor.pinned) == 1
    assert factor.null_vectors() == pytest.approx(np.ones((3, 1)))
