"""Single iterations, against the ECM formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from contaminatedmixt import CNmixt
from tests import naive

CLOSED_FORMS = "EII VII EEI EVI VVI EEE EVV VVV".split()


def after(iterations, X, truth, **options):
    start = naive.memberships(truth, doubt=0.4)
    plain = {"initialization": "manual", "threshold": 0, "n_jobs": 1}
    return CNmixt(X, start_z=start, iter_max=iterations, **plain, **options).models


@pytest.mark.parametrize("p", [1, 2, 3, 6, 13])
def test_the_first_iteration_fits_the_given_memberships(p):
    X, truth = naive.simulate(203, p, groups=3)
    z = naive.memberships(truth, doubt=0.4)
    means, scatters = naive.moments(X, z)
    for fit in after(1, X, truth, contamination=False, model=CLOSED_FORMS if p > 1 else None):
        assert_allclose(fit.prior, z.mean(axis=0))
        assert_allclose(fit.mu, means)
        assert_allclose(fit.Sigma, naive.covariances(fit.model, scatters, z.sum(axis=0)))


@pytest.mark.parametrize("p", [1, 2, 3, 6, 13])
def test_a_plain_iteration_follows_the_formulas(p):
    X, truth = naive.simulate(303, p, groups=3)
    for old, new in zip(after(3, X, truth), after(4, X, truth), strict=True):
        _, z, v = naive.e_step(X, old)
        sizes, weights = z.sum(axis=0), z
        if old.contamination:
            bad = z * (1 - v)
            weights = z * v + bad / old.eta
            eta = (bad * naive.distances(X, old)).sum(axis=0) / (p * bad.sum(axis=0))
            assert_allclose(new.eta, np.maximum(eta, 1.001))
            assert_allclose(new.alpha, np.maximum((z * v).sum(axis=0) / sizes, 0.5))
        means, scatters = naive.moments(X, weights)
        assert_allclose(new.prior, sizes / len(X))
        assert_allclose(new.mu, means)
        if p == 1 or new.model in CLOSED_FORMS:
            assert_allclose(new.Sigma, naive.covariances(new.model, scatters, sizes))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"eps": 0.7}, {"alphamin": 0.97, "etamax": 3}])
@pytest.mark.parametrize("p", [1, 2, 5])
def test_no_iteration_lowers_the_likelihood(p, options):
    X, truth = naive.simulate(150, p, groups=3)
    steps = [after(k, X, truth, **options) for k in range(1, 13)]
    path = np.array([[fit.loglik for fit in fits] for fits in steps])
    assert (np.diff(path, axis=0) >= -1e-8).all()
    assert (path[-1] > path[1]).all()
    for fit in steps[-1]:
        naive.check_fit(X, fit)


def test_a_converged_fit_is_a_stationary_point():
    """This holds the structures with no closed form to the conditions for a maximum."""
    X, truth = naive.simulate(400, 3, groups=3, bad=0.1)
    for fit in CNmixt(X, start_z=naive.memberships(truth), threshold=1e-10).models:
        _, z, v = naive.e_step(X, fit)
        means, scatters = naive.moments(X, z * (v + (1 - v) / fit.eta) if fit.contamination else z)
        assert_allclose(fit.mu, means, atol=1e-4)
        sizes = z.sum(axis=0)
        if fit.model in [*CLOSED_FORMS, "EEV"]:
            assert_allclose(fit.Sigma, naive.covariances(fit.model, scatters, sizes), atol=1e-4)
        slopes = np.linalg.solve(fit.Sigma, scatters) - sizes[:, None, None] * np.eye(3)
        by_volume = np.trace(slopes, axis1=1, axis2=2)
        by_turn = slopes - slopes.transpose(0, 2, 1)
        assert_allclose(by_volume if fit.model[0] == "V" else by_volume.sum(), 0, atol=0.02)
        if fit.model[2] != "I":
            assert_allclose(by_turn if fit.model[2] == "V" else by_turn.sum(0), 0, atol=0.02)


@pytest.mark.parametrize("initialization", ["mixt", "kmeans", "random.post"])
@pytest.mark.parametrize("iter_max", [1, 7, 260])
def test_threshold_zero_runs_exactly_iter_max(initialization, iter_max):
    X, _ = naive.simulate(120, 2)
    options = {"initialization": initialization, "iter_max": iter_max, "threshold": 0}
    result = CNmixt(X, G="1:2", model=["EII", "VVE", "VVV"], **options)
    assert {fit.iter_stop for fit in result.models} == {iter_max}
