import io
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm
from tests import naive

DATA = Path(__file__).parents[3] / "shared" / "data"
TURN = [[np.sqrt(3) / 2, -0.5], [0.5, np.sqrt(3) / 2]]
POINTS = [[1, -1], [0, 0], [4, 2], [-6, 5], [200, -300]]


def shared(name):
    if not (DATA / name).exists():
        pytest.skip(f"{name} may not be bundled, and is not here")
    return pd.read_csv(DATA / name)


def log_terms(X, res):
    """(n, G). A contaminated group is a sum of 2^p normals."""
    terms = []
    for g in range(res.G):
        turn, spreads = res.Gamma[g], res.Lambda[g]
        if res.alpha is None:
            logs = (
                stats.t(res.df[g], scale=np.sqrt(spreads))
                .logpdf((X - res.mu[g]) @ turn)
                .sum(axis=1)
            )
        else:
            parts = []
            for bad in map(np.array, product([False, True], repeat=len(spreads))):
                covariance = turn * np.where(bad, res.eta[g], 1) * spreads @ turn.T
                odds = np.where(bad, 1 - res.alpha[g], res.alpha[g]).prod()
                parts.append(
                    np.log(odds) + stats.multivariate_normal(res.mu[g], covariance).logpdf(X)
                )
            logs = logsumexp(parts, axis=0)
        terms.append(np.log(res.prior[g]) + logs)
    return np.array(terms).T


def test_densities_have_the_reference_values():
    mscn = [-2.0442891945, -3.5440989276, -6.3329849189, -30.9939837247, -42846.8781117494]
    mst = [-1.9406368004, -3.7449610336, -5.8004309026, -20.7901457607, -75.7107013337]
    shape = {"mu": [1, -1], "L": np.diag([2, 0.5]), "G": TURN}
    assert cm.dmscn(POINTS, **shape, alpha=[0.9, 0.7], eta=[10, 3], log=True) == pytest.approx(mscn)
    assert cm.dmst(POINTS, **shape, theta=[3, 12], log=True) == pytest.approx(mst)
    Sigma = np.array(TURN) * [2, 0.5] @ np.transpose(TURN)
    assert cm.dmst(POINTS[1], [1, -1], Sigma=Sigma, theta=[3, 12]) == pytest.approx(np.exp(mst[1]))


def test_large_random_samples_give_their_parameters_back():
    shape = {"mu": [1, -1], "L": [4, 0.5], "G": TURN, "seed": 0}
    res = cm.mscn(cm.rmscn(40_000, **shape, alpha=[0.9, 0.7], eta=[10, 20]), 1)
    assert res.alpha[0] == pytest.approx([0.9, 0.7], abs=0.02)
    assert res.eta[0] == pytest.approx([10, 20], rel=0.1)
    assert np.abs(res.Gamma[0]) == pytest.approx(np.abs(TURN), abs=0.01)
    assert cm.mst(cm.rmst(40_000, **shape, theta=[3, 8]), 1).df[0] == pytest.approx([3, 8], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("method", [cm.mscn, cm.mst])
@pytest.mark.parametrize(("n", "p"), [(101, 1), (203, 3), (150, 5), (20_000, 4)])
def test_the_likelihood_is_the_naive_one(method, n, p):
    X, _ = naive.simulate(n, p)
    res = method(X, 2, effort="quick")
    terms = log_terms(X, res)
    assert res.loglik == pytest.approx(logsumexp(terms, axis=1).sum(), rel=1e-10)
    assert res.z == pytest.approx(np.exp(terms - logsumexp(terms, axis=1, keepdims=True)), abs=1e-9)
    assert res.npar == 1 + 2 * ((4 if method is cm.mscn else 3) * p + p * (p - 1) // 2)
    assert (np.diff(res.Lambda) <= 0).all()


@pytest.mark.parametrize("method", [cm.mscn, cm.mst])
def test_no_iteration_lowers_it_and_weights_equal_repeats(method):
    X, truth = naive.simulate(150, 3, apart=2)
    start, weights = naive.memberships(truth, 0.4), 1 + np.arange(150) % 3
    trace = [method(X, sz=start, weights=weights, stop=(0, k)).loglik for k in range(1, 25)]
    assert (np.diff(trace) >= 0).all() and trace[-1] > trace[0] + 10
    repeated = method(X.repeat(weights, axis=0), sz=start.repeat(weights, axis=0), stop=(0, 24))
    assert repeated.loglik == pytest.approx(trace[-1], abs=1e-7)


def test_wholesale_from_the_papers_start():
    table = shared("wholesale.csv")
    X, options = table.drop(columns=["Region", "Channel"]), {"k": 2, "standardize": True}
    res = cm.mscn(X, ini="pam", **options)
    wrong = (res.cluster != table["Channel"]).mean()
    assert res.loglik >= -1464.40 and res.npar == 79
    assert (
        min(wrong, 1 - wrong) <= 0.19 and adjusted_rand_score(table["Channel"], res.cluster) >= 0.39
    )
    assert cm.mscn(X, **options).loglik >= res.loglik
    assert cm.mst(X, ini="pam", **options).loglik >= -1452.32


def test_msclusts_simulated_data():
    X = shared("mscn_sim.csv")[["x1", "x2"]]
    # The reference figures belong to this start. The search may find a higher maximum.
    res = cm.mscn(X, 2, ini="km")
    assert cm.mscn(X, 2).loglik >= res.loglik - 0.01
    assert res.loglik >= -2146.15 and len(naive.bad_rows(res)) == 18
    assert (res.cluster != np.repeat([1, 2], [420, 180])).mean() <= 0.04
    assert cm.mst(X, 2).loglik >= -2162.73


def test_the_screen_keeps_the_planted_outliers_and_little_else():
    data = cm.datasets.make_directional_outliers()
    X, truth = data[["x1", "x2"]], data["group"]
    res = cm.mscn(X, 3, ini="pam")
    bad = (res.detect == "bad").any(axis=1)
    assert res.loglik >= -6502.50 and adjusted_rand_score(truth, res.cluster) >= 0.98
    assert bad[400:411].all() and bad.sum() == 12
    assert (bad == (res.detection["innergroup"] == "bad")).all()
    raw = cm.mscn(X, 3, ini="pam", screen=False)
    assert (
        (raw.detect == "bad").to_numpy() == (raw.v[np.arange(1600), raw.group - 1] <= 0.5)
    ).all()
    assert len(naive.bad_rows(raw)) > 30


@pytest.mark.parametrize("ini", ["km", "pam", "mclust", "random.soft", "random.hard"])
def test_every_start_finds_clear_groups(ini):
    X, truth = naive.simulate(200, 2, apart=10, bad=0)
    assert adjusted_rand_score(truth, cm.mscn(X, "1:2", ini=ini, seed=1).cluster) == 1


def test_limits_bind():
    X, _ = naive.simulate(300, 2, apart=10, bad=0.1)
    res = cm.mscn(X, 2, al=(0.96, 0.97), eta_min=2, eta_max=3)
    assert res.alpha.min() >= 0.96 and res.alpha.max() <= 0.97
    assert res.eta.min() >= 2 and res.eta.max() == 3
    assert cm.mst(X, 2, df_min=30).df.min() == 30


@pytest.mark.parametrize("method", ["mscn", "mst"])
def test_a_standardised_fit_survives_saving_and_has_a_density_in_its_own_units(method):
    X = naive.simulate(200, 2)[0] * [1, 50]
    res, file = cm.cluster(X, 2, method=method, standardize=True), io.BytesIO()
    res.save(file)
    loaded = cm.load(io.BytesIO(file.getvalue()))
    assert loaded.assess(X).equals(res.assess(X)) and (loaded.Gamma == res.Gamma).all()
    stretch = np.log(X.std(axis=0, ddof=1)).sum()
    assert res.assess(X)["log_density"].sum() == pytest.approx(res.loglik - 200 * stretch)
    assert res.sample(20_000, seed=0)["x2"].median() == pytest.approx(np.median(X[:, 1]), abs=25)


def test_missing_cells_can_only_be_dropped():
    X, _ = naive.simulate(100, 2)
    X[3, 0] = np.nan
    for policy in ("error", "use"):
        with pytest.raises(cm.InputError, match='missing="drop"'):
            cm.mscn(X, 2, missing=policy)
    dropped = cm.mscn(X, 2, missing="drop")
    assert dropped.loglik == pytest.approx(cm.mscn(np.delete(X, 3, axis=0), 2).loglik)
    assert len(dropped.detect) == 100
    with pytest.raises(cm.InputError, match="model= can only be VVV"):
        cm.cluster(X, 2, method="mscn", model="EEE")
