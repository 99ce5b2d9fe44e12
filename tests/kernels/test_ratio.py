import numpy as np
import pytest

from contaminatedmixt._kernels.compiler import entry
from contaminatedmixt._kernels.layout import Array1, Array2, Array3, padded
from contaminatedmixt._kernels.ratio import bound_ratio, decompose


@entry
def call_bound(values: Array2, masses: Array1, p: int, ratio: float):
    return bound_ratio(values, masses, p, ratio)


@entry
def call_decompose(symmetric: Array2, axes: Array2, values: Array1, work: Array3, p: int):
    decompose(symmetric, axes, values, work, p)


@pytest.mark.slow
def test_no_range_is_likelier_than_the_one_chosen():
    rng = np.random.default_rng(0)
    for ratio in np.tile([1.0, 3.0, 50.0, 1e4], 25):
        values, masses = np.exp(rng.normal(0, 2, (3, 4))), rng.uniform(1, 50, 3)
        values[0, 0] *= rng.integers(2)
        clipped = values.copy()
        assert call_bound(clipped, masses, 4, ratio) == (values.max() > ratio * values.min())
        assert clipped.max() <= ratio * clipped.min() * (1 + 1e-12)
        limits = np.geomspace(1e-6, 1e4, 2000)[:, None, None]
        tried = np.concatenate([[clipped], np.clip(values, limits, ratio * limits)])
        losses = (np.log(tried) + values / tried).sum(axis=2) @ masses
        assert losses[0] <= losses.min() + 1e-9


@pytest.mark.parametrize("p", [1, 2, 5, 13])
def test_decomposition_from_a_cold_and_a_warm_start(p):
    rng, q = np.random.default_rng(p), padded(p)
    axes, values, matrix = np.zeros((q, q)), np.zeros(q), np.zeros((q, q))
    axes[:p, :p] = np.eye(p)
    for rows in (3 * p, 3 * p, max(p - 2, 1)):
        root = rng.normal(size=(rows, p))
        matrix[:p, :p] = root.T @ root
        call_decompose(matrix, axes, values, np.zeros((2, q, q)), p)
        np.testing.assert_allclose(axes.T * values @ axes, matrix, atol=1e-10)
        np.testing.assert_allclose(
            np.sort(values[:p]), np.linalg.eigvalsh(root.T @ root), atol=1e-10
        )
