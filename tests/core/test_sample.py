import numpy as np

from contaminatedmixt._input.data import make_sample


def test_resolution_is_the_least_real_gap():
    X = np.array([[0.1 + 0.2, 7, 10], [0.3, 7, -5], [0.8, 7, 10], [2.0, 7, 12]])
    np.testing.assert_allclose(make_sample(X).resolution, [0.5, 0, 2])
    spread = X.std(axis=0, ddof=1)
    expected = [0.5 / spread[0], 0, 2 / spread[2]]
    np.testing.assert_allclose(make_sample(X, standardize=True).resolution, expected)
