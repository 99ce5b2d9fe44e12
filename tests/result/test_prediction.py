import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

import contaminatedmixt as cn

DATA = cn.datasets.artificial()[["x1", "x2"]] * [1, 30]
MU, SIGMA = np.array([1.0, -2.0]), np.array([[2.0, 0.8], [0.8, 1.0]])
IRIS = cn.datasets.iris().select_dtypes("number").to_numpy()
Z = np.eye(3).repeat(50, axis=0)


def density(x, mu, sigma, alpha, eta):
    good, bad = (multivariate_normal(mu, factor * sigma).pdf(x) for factor in (1, eta))
    return alpha * good + (1 - alpha) * bad


@pytest.fixture(scope="module")
def res():
    return cn.CNmixt(DATA, G=2, model="EEI", contamination=True, standardize=True)


def test_assess_matches_scipy_in_the_data_units(res):
    parameters = zip(res.mu, res.Sigma, res.alpha, res.eta, strict=True)
    joint = res.prior * np.column_stack([density(DATA, *each) for each in parameters])
    rows = cn.assess(res, DATA)
    assert np.allclose(rows["log_density"], np.log(joint.sum(axis=1)))
    assert np.allclose(rows[["posterior_1", "posterior_2"]], joint / joint.sum(axis=1)[:, None])
    assert rows[["group", "innergroup"]].equals(res.getDetection())


def test_every_form_of_rows(res):
    expected = res.assess(DATA)["log_density"].to_numpy()
    for table in DATA[["x2", "x1"]].assign(note="a"), DATA.to_numpy(), pd.DataFrame(DATA.values):
        assert np.array_equal(res.assess(table)["log_density"], expected)
    row = DATA.iloc[7]
    for one in row, row[::-1], row.to_dict(), row.tolist(), DATA[7:8]:
        assert res.assess(one)["log_density"].tolist() == pytest.approx([expected[7]])
    assert res.assess(DATA[7:9]).index.tolist() == [7, 8]
    assert res.assess(DATA[:0]).shape == (0, 7)


@pytest.mark.parametrize(
    ("rows", "message"),
    [({"x1": [1], "y": [2]}, "column 'x2'"), ([1, 2, 3], "3 values"), ([1, np.inf], "infinite")],
)
def test_unusable_rows(res, rows, message):
    with pytest.raises(cn.InputError, match=message):
        res.predict(rows)


def test_cnpredict_forms(res):
    given = res.prior, res.mu, np.linalg.inv(res.Sigma), res.eta, res.alpha
    for arguments in (DATA, res), (res, DATA), (DATA, *given):
        assert np.array_equal(cn.CNpredict(*arguments), res.getCluster())
    line = [0.5, 0.5], [0, 5], [1, 1]
    assert cn.CNpredict(20, *line) == [2]
    assert cn.CNpredict(20, *line, eta=[100, 1], alpha=0.9) == [1]
    with pytest.raises(cn.InputError, match="go together"):
        cn.CNpredict(20, *line, eta=3)


@pytest.mark.parametrize(("alpha", "eta"), [(0.8, 9), (1, 9), (0, 9), (0.3, 1)])
def test_dcn_matches_scipy(alpha, eta):
    x = np.random.default_rng(0).normal(size=(30, 2)) * 4
    expected = density(x, MU, SIGMA, alpha, eta)
    assert np.allclose(cn.dCN(x, MU, SIGMA, alpha, eta), expected, rtol=1e-10, atol=0)


def test_dcn_of_scalars_far_away():
    expected = np.log(0.1) + norm(0, 6).logpdf(1e4)
    assert cn.dCN(1e4, 0, 4, 0.9, 9, log=True) == pytest.approx([expected])


@pytest.mark.parametrize(
    "wrong", [{"Sigma": [[1, 2], [2, 1]]}, {"Sigma": 1}, {"alpha": 2}, {"eta": 0.5}, {"mu": "a"}]
)
def test_impossible_parameters(wrong):
    with pytest.raises(cn.InputError, match=next(iter(wrong))):
        cn.rCN(3, **{"mu": MU, "Sigma": SIGMA, **wrong})


def test_a_fit_recovers_what_rcn_drew():
    rows = cn.rCN(40_000, MU, SIGMA, 0.85, 12, seed=1)
    fit = cn.CNmixt(rows, G=1, model="VVV", contamination=True)
    for found, true in (fit.mu, MU), (fit.Sigma, SIGMA), (fit.alpha, 0.85), (fit.eta, 12):
        assert np.allclose(found[0], true, rtol=0.05)


def test_sample_follows_the_fit(res):
    rows = res.sample(40_000, seed=2)
    assert rows.equals(res.sample(40_000, seed=2)) and not res.sample(3).equals(res.sample(3))
    first = rows[rows["group"] == 1]
    good = first[first["innergroup"] == "good"][["x1", "x2"]]
    assert len(first) / len(rows) == pytest.approx(res.prior[0], abs=0.01)
    assert len(good) / len(first) == pytest.approx(res.alpha[0], abs=0.01)
    assert np.allclose(good.var(), res.Sigma[0].diagonal(), rtol=0.05)


def test_m_step_closed_forms():
    own = np.array([np.cov(part.T, bias=True) for part in np.split(IRIS, 3)])
    step = cn.m_step(IRIS, "VVV", Z)
    assert np.allclose(step["Sigma"], own) and np.allclose(step["invSigma"] @ own, np.eye(4))
    assert np.allclose(step["px"][:, 0], multivariate_normal(IRIS[:50].mean(0), own[0]).pdf(IRIS))
    assert np.allclose(cn.m_step(IRIS, "EEE", Z)["Sigma"], own.mean(axis=0))


def test_m_step_reaches_the_maximum_that_r_nears():
    rows = IRIS[np.r_[0:4, 50:54, 100:104], :2]
    z = np.array([[0.9, 0.1], [0.2, 0.8]] * 6)
    step = cn.m_step(rows, "VEE", z)
    own = np.array([np.cov(rows.T, aweights=weights, bias=True) for weights in z.T])
    volume = np.ones(2)
    for _ in range(200):  # Celeux and Govaert's fixed point
        shared = np.tensordot(z.mean(axis=0) / volume, own, 1)
        volume = np.trace(own @ np.linalg.inv(shared), axis1=1, axis2=2) / 2
    assert np.allclose(step["Sigma"], volume[:, None, None] * shared, rtol=1e-9, atol=0)
    from_r = [[0.70361548, 0.06975290], [0.74897450, 0.07424956]]  # ContaminatedMixt 1.3.8
    assert np.allclose(step["Sigma"].diagonal(axis1=1, axis2=2), from_r, rtol=2e-3)


@pytest.mark.parametrize("model", ["VEI", "VEE", "EVE", "VVE", "VEV"])
def test_more_rounds_raise_the_likelihood(model):
    def loglik(**options):
        return np.log(cn.m_step(IRIS, model, Z, **options)["px"][Z > 0]).sum()

    assert loglik(mmax=1) < loglik(mtol=0.5) < loglik(mmax=200)
