import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from contaminatedmixt import CNmixt, InputError
from tests import naive


def with_gaps(n, p, share=0.15, **options):
    X, truth = naive.simulate(n, p, **options)
    X[np.random.default_rng(1).random(X.shape) < share] = np.nan
    return X, truth


def observed_terms(X, fit):
    """(2, n, G): the logs of each group's good and bad part, on each row's observed cells."""
    terms = np.full((2, len(X), fit.G), -np.inf)
    prior, mu, sigma = fit.prior, fit.mu, fit.Sigma
    parts = (
        [(fit.alpha, np.ones(fit.G)), (1 - fit.alpha, fit.eta)]
        if fit.contamination
        else [np.ones((2, fit.G))]
    )
    patterns, which = np.unique(~np.isnan(X), axis=0, return_inverse=True)
    for k, seen in enumerate(patterns):
        rows = which.ravel() == k
        for part, (share, factor) in enumerate(parts):
            for g in range(fit.G):
                terms[part, rows, g] = np.log(prior[g] * share[g])
                if seen.any():
                    normal = multivariate_normal(mu[g, seen], factor[g] * sigma[g][seen][:, seen])
                    terms[part, rows, g] += normal.logpdf(X[rows][:, seen])
    return terms


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "p", "model"), [(203, 3, None), (150, 9, "VVV,VEI"), (30_000, 4, "EVE")]
)
def test_the_likelihood_is_that_of_the_observed_cells(n, p, model):
    X, _ = with_gaps(n, p)
    X[5] = np.nan
    for fit in naive.fitted(CNmixt(X, 2, model=model, effort="quick")):
        terms = observed_terms(X, fit)
        density = logsumexp(terms, axis=(0, 2))
        assert fit.loglik == pytest.approx(density.sum(), rel=1e-10)
        assert fit.posterior == pytest.approx(
            np.exp(terms - density[:, None]).sum(axis=0), abs=1e-8
        )
        assert fit.v == pytest.approx(np.exp(terms[0] - np.logaddexp(*terms)), abs=1e-8)
        seen = (~np.isnan(X).all(axis=1)).sum()
        assert fit.IC["BIC"] == pytest.approx(2 * fit.loglik - fit.npar * np.log(seen))


def test_no_iteration_lowers_the_observed_likelihood():
    X, truth = with_gaps(120, 3, share=0.25, apart=2)
    start = {"start_z": naive.memberships(truth, 0.4), "threshold": 0, "n_jobs": 1}
    trace = [[fit.loglik for fit in CNmixt(X, iter_max=k, **start).models] for k in range(1, 14)]
    assert (np.diff(trace, axis=0) > 0).all()


def test_one_normal_with_a_monotone_pattern_has_andersons_estimates():
    X, _ = naive.simulate(200, 2, groups=1, bad=0)
    X[X[:, 0] > np.quantile(X[:, 0], 0.6), 1] = np.nan
    both = X[~np.isnan(X[:, 1])]
    slope, intercept = np.polyfit(*both.T, 1)
    residual, variance = np.var(both[:, 1] - slope * both[:, 0]), X[:, 0].var()
    res = CNmixt(X, 1, model="VVV", contamination=False, threshold=1e-12)
    assert res.mu[0] == pytest.approx(
        [X[:, 0].mean(), intercept + slope * X[:, 0].mean()], abs=1e-5
    )
    assert res.Sigma[0, 1] == pytest.approx(
        [slope * variance, residual + slope**2 * variance], abs=1e-5
    )


def test_a_contaminated_fit_with_gaps_is_a_maximum():
    X, _ = with_gaps(300, 3, bad=0.15, apart=8)
    res = CNmixt(X, 2, model="VVV", contamination=True, threshold=1e-10)
    fields = {
        name: getattr(res, name) for name in "G contamination prior mu Sigma alpha eta".split()
    }
    for name in ("mu", "Sigma", "alpha", "eta"):
        for factor in (0.998, 1.002):
            moved = type("Moved", (), fields | {name: fields[name] * factor})
            assert logsumexp(observed_terms(X, moved), axis=(0, 2)).sum() < res.loglik


def test_dropped_rows_leave_the_fit_but_keep_their_place():
    X, _ = with_gaps(200, 3, share=0.05, apart=8)
    complete = ~np.isnan(X).any(axis=1)
    options = {"G": 2, "model": "EEE", "standardize": True}
    dropped, clean = CNmixt(X, missing="drop", **options), CNmixt(X[complete], **options)
    assert pytest.approx(clean.IC) == dropped.IC
    assert (dropped.getCluster()[complete] == clean.getCluster()).all()


@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize("standardize", [False, True])
def test_weights_equal_repeated_rows(gaps, standardize):
    X, truth = with_gaps(100, 3, share=gaps)
    weights, start = np.random.default_rng(0).integers(0, 4, 100), naive.memberships(truth)
    options = {"threshold": 0, "iter_max": 15, "standardize": standardize}
    weighted = CNmixt(X, start_z=start, weights=weights, **options)
    repeated = CNmixt(X.repeat(weights, axis=0), start_z=start.repeat(weights, axis=0), **options)
    for one, other in zip(weighted.models, repeated.models, strict=True):
        assert pytest.approx(other.IC, abs=1e-8) == one.IC
        assert one.Sigma == pytest.approx(other.Sigma, abs=1e-8)


def test_a_few_heavy_rows_are_not_lost_among_many():
    X, _ = naive.simulate(20_000, 2, bad=0, apart=10)
    X[:40], weights = np.random.default_rng(0).normal((5, 12), 1, (40, 2)), np.ones(20_000)
    weights[:40] = 500
    res = CNmixt(X, 3, model="EII", contamination=False, weights=weights)
    assert res.prior[0] == pytest.approx(0.5, abs=0.01)
    assert res.mu[0] == pytest.approx(X[:40].mean(axis=0), abs=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"missing": "error"}, "column 'b' in row 1 is missing"),
        ({"missing": "fill"}, "Choose from use, drop, error"),
        ({"weights": [1, 1, -1, 1]}, "weight of row 2 is -1"),
        ({"weights": [1, 1, None, 1]}, "weight of row 2 is nan"),
        ({"weights": [1, 1]}, "has length 2"),
        ({"weights": list("abcd")}, "not all numbers"),
        ({"weights": [0.25] * 4}, "Fewer than 2 rows"),
        ({"weights": [0, 2, 0, 2]}, "'b' has no values"),
    ],
)
def test_bad_weights_and_refused_gaps_name_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        CNmixt(pd.DataFrame({"a": [1, 2, 4, 8], "b": [1, None, 2, None]}), 1, **options)
