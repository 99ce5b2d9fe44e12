"""The pass over rows, against SciPy's densities."""

import numpy as np
import pytest

from contaminatedmixt import CNmixt, datasets
from tests import naive


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "p", "G"), [(101, 1, "1:3"), (257, 2, "1:3"), (90, 3, "1:3"), (531, 5, 2), (333, 41, 2)]
)
def test_every_candidate_reports_what_its_parameters_imply(n, p, G):
    X, _ = naive.simulate(n, p, seed=p)
    how = {"effort": "quick"} if p < 20 else {"initialization": "kmeans", "iter_max": 20}
    for fit in CNmixt(X, G=G, **how).models:
        naive.check_fit(X, fit)
        assert fit.npar == naive.count_parameters(fit.model, fit.G, p, fit.contamination)


def test_columns_in_very_different_units():
    X = datasets.wine().drop(columns="Type")
    for fit in CNmixt(X, G=3, effort="quick").models:
        naive.check_fit(X, fit)


@pytest.mark.parametrize("n", [15, 16, 17, 255, 256, 257, 513])
def test_rows_at_the_edge_of_a_vector_or_block_count_once(n):
    X, _ = naive.simulate(n, 3, groups=1)
    fit = CNmixt(X, G=1, model="VVV", contamination=False)
    np.testing.assert_allclose(fit.mu[0], X.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(fit.Sigma[0], np.cov(X.T, ddof=0), rtol=1e-10)
    naive.check_fit(X, fit)


@pytest.mark.slow
def test_many_rows_go_through_subsamples_and_partitions():
    X, truth = naive.simulate(70_003, 5, groups=3)
    result = CNmixt(X, G=3, model=["VVI", "VVE", "VVV"], effort="quick")
    for fit in result.models:
        naive.check_fit(X, fit)
    known = CNmixt(X, model="VVV", contamination=True, start_z=naive.memberships(truth))
    assert (result.model, result.contamination) == ("VVV", True)
    assert result.loglik == pytest.approx(known.loglik, abs=0.05)
    np.testing.assert_allclose(result.alpha, 0.95, atol=0.01)
    np.testing.assert_allclose(result.eta, 16, rtol=0.1)


def test_the_check_of_structures_tells_them_apart():
    X, truth = naive.simulate(200, 3)
    fits = CNmixt(X, start_z=naive.memberships(truth), contamination=False).models
    for outer in fits:
        for inner in fits:
            assert naive.obeys(outer.model, inner.Sigma) == naive.nests(outer, inner)
