"""The pass over rows, against SciPy's densities."""

import numpy as np
import pytest

from contaminatedmixt import CNmixt, datasets
from contaminatedmixt._input.data import make_sample
from contaminatedmixt._search.rows import Rows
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


def test_like_rows_go_side_by_side_and_none_is_lost():
    X, group = naive.simulate(1001, 3, groups=4)
    rows = Rows.of(make_sample(X + 100 * group[:, None], False, np.arange(1001) % 3 + 1))
    given, ordered = rows.tiles, rows.tiles_for_passes
    assert sorted(map(tuple, ordered.T)) == sorted(map(tuple, given.T))
    assert (np.abs(np.diff(ordered[0, :1001])) > 50).sum() == 3


@pytest.mark.parametrize("apart", [2, 30, 1e7])
@pytest.mark.parametrize("model", ["EEE", "VEE", "VVV", "VVI"])
def test_shortcuts_for_far_rows_and_shared_covariances_keep_the_maximum(model, apart):
    X, group = naive.simulate(700, 7, groups=3)
    X[:, 0] += apart * group
    fit = CNmixt(X, model=model, contamination=False, start_z=naive.memberships(group))
    naive.check_fit(X, fit)
    posterior = np.asarray(fit.getPosterior())
    np.testing.assert_allclose(fit.mu, posterior.T @ X / posterior.sum(axis=0)[:, None], atol=1e-3)
