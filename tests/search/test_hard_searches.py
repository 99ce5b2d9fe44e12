"""Searches that go wrong in ways of their own: rare groups, floors, and limits by group."""

import warnings
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import minimize

from contaminatedmixt import CNmixt, InputError, datasets
from tests import naive

VVV = {"model": "VVV", "contamination": False}


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_far_group_is_found_among_many_rows(seed):
    X, truth = naive.simulate(10_000, 3, bad=0, apart=8)
    X = np.vstack([X, np.random.default_rng(0).normal(60, 1, (20, 3))])
    known = CNmixt(X, start_z=np.eye(3)[np.r_[truth, [2] * 20]], **VVV)
    assert CNmixt(X, G=3, seed=seed, **VVV).loglik > known.loglik - 1


def test_a_column_that_is_constant_in_the_subsample_is_fitted():
    X, _ = naive.simulate(50_000, 3, bad=0, apart=8)
    rng, rare = np.random.default_rng(0), np.zeros(len(X))
    rare[rng.choice(len(X), 20)] = rng.standard_normal(20)
    X, options = np.c_[X, rare], {"G": 2, "model": "EEE", "contamination": False}
    single = CNmixt(X, initialization="kmeans", **options)
    assert single.status == "converged"
    assert CNmixt(X, **options).loglik > single.loglik - 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["banknote", "faithful"])
def test_no_fit_is_below_its_gaussian_twin_with_four_groups(name):
    fits = CNmixt(getattr(datasets, name)().select_dtypes("number"), G="1:4").models
    found = {(f.model, f.G, f.contamination): f.loglik for f in fits if naive.is_sound(f)}
    for (code, G, _), loglik in found.items():
        assert loglik >= found.get((code, G, False), -np.inf) - 1e-3, (code, G)


@pytest.mark.slow
def test_a_sound_twin_keeps_a_contaminated_candidate_sound():
    fits = CNmixt(datasets.wine().drop(columns="Type"), G="1:4", effort="quick").models
    sound = {(fit.model, fit.G, fit.contamination) for fit in fits if naive.is_sound(fit)}
    assert len(sound) > 80
    assert {(code, G, True) for code, G, _ in sound} <= sound


def test_nesting_holds_under_a_floor():
    fits = CNmixt(naive.simulate(300, 3, groups=3)[0], G=3, eps=1.5).models
    gaussian = [fit for fit in fits if naive.is_sound(fit) and not fit.contamination]
    for outer, inner in permutations(gaussian, 2):
        if naive.nests(outer, inner):
            assert outer.loglik >= inner.loglik - 0.01, (outer, inner)


def test_a_floor_gives_the_constrained_maximum():
    X, truth = naive.simulate(300, 2, groups=3, bad=0, apart=30)
    X *= [1, 0.3]
    variances = np.array([X[truth == g].var(axis=0) for g in range(3)])

    def logs(x):  # one log volume, and a log shape for each group
        return np.c_[x[0] + x[1:], x[0] - x[1:]]

    def loss(x):
        terms = logs(x) + variances / np.exp(logs(x)) + np.log(2 * np.pi)
        return 50 * terms.sum() + 300 * np.log(3)

    floor = {"type": "ineq", "fun": lambda x: logs(x).ravel() - np.log(0.1)}
    best = -minimize(loss, np.zeros(4), constraints=floor).fun
    fit = CNmixt(X, start_z=np.eye(3)[truth], model="EVI", contamination=False, eps=0.1)
    assert fit.loglik == pytest.approx(best, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "values"),
    [("alphafix", [0.6, 0.9, 0.99]), ("etafix", [2, 15, 100]), ("alphamin", [0.5, 0.95, 0.999])],
)
def test_the_order_of_three_limits_does_not_change_the_maximum(option, values):
    X, _ = naive.simulate(300, 2, groups=3, bad=0.1, apart=8)
    options = {"G": 3, "model": "VVV", "contamination": True}
    found = [CNmixt(X, **options, **{option: order}).loglik for order in permutations(values)]
    assert np.ptp(found) <= 1


def wild_units():
    rng = np.random.default_rng(107)
    n, p = rng.integers(2, 25), rng.integers(1, 5)
    rng.integers(0, 3, (n, p)), rng.choice(6, (n, p)), rng.standard_cauchy((n, p))
    return rng.normal(size=(n, p)) * 10.0 ** rng.integers(-40, 40, p)


def test_wild_units_under_a_floor_raise_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert np.isfinite(CNmixt(wild_units(), G=2, n_jobs=1, eps=0.1).loglik)


def test_numbers_beyond_the_range_of_floats_are_refused():
    X = naive.simulate(200, 2)[0]
    with pytest.raises(InputError, match="varies by less than"):
        CNmixt(X * 1e-170, standardize=True)
    with pytest.raises(InputError, match="eps must be"):
        CNmixt(X, eps=10**400)
