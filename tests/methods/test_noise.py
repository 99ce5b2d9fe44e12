import io

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from contaminatedmixt import datasets, load, noisemixt
from tests import naive

ARTIFICIAL = datasets.artificial()[["x1", "x2"]].to_numpy()


def log_terms(X, res):
    """(n, G + 1), noise first."""
    normals = [multivariate_normal(res.mu[g], res.Sigma[g]).logpdf(X) for g in range(res.G)]
    return np.log(res.pi) + np.column_stack([np.full(len(X), res.logicd), *normals])


def test_every_structure_has_the_naive_likelihood_flags_and_icl():
    search = noisemixt(ARTIFICIAL, 2, volume="box", effort="quick")
    for fit in search.models:
        res = search.getBestModel(model=fit.model)
        terms = log_terms(ARTIFICIAL, res)
        density = logsumexp(terms, axis=1)
        assert res.loglik == pytest.approx(density.sum(), rel=1e-10)
        assert res.logicd == pytest.approx(-np.log(np.ptp(ARTIFICIAL, axis=0).prod()))
        assert (res.getCluster() == terms.argmax(axis=1)).all()
        assert res.tau.mean(axis=0) == pytest.approx(res.pi, abs=1e-3)
        assert res.IC["ICL"] - res.IC["BIC"] == pytest.approx(
            2 * (terms.max(axis=1) - density).sum()
        )
        assert res.getSize().sum() == (res.getCluster() > 0).sum()


def test_no_iteration_lowers_the_likelihood():
    X, truth = naive.simulate(150, 3, apart=2, bad=0.1)
    start = {"start_z": naive.memberships(truth, 0.4), "threshold": 0, "n_jobs": 1}
    trace = [[fit.loglik for fit in noisemixt(X, iter_max=k, **start).models] for k in range(1, 10)]
    assert (np.diff(trace, axis=0) > 0).all()


def test_the_volume_is_that_of_mclust():
    X = datasets.banknote().iloc[:, 1:]
    options = {"G": 1, "model": "EII", "effort": "quick"}
    volumes = [np.exp(-noisemixt(X, volume=v, **options).logicd) for v in ("principal", "box", 50)]
    assert volumes == pytest.approx([865.6, 1222.0, 50], abs=0.05)


@pytest.mark.parametrize(
    ("length", "outliers", "wrong"),
    list(
        zip(
            range(-15, 21, 5),
            [1, 1, 1, 1, 2, 3, 4, 5],
            [13, 13, 13, 13, 13, 11, 10, 9],
            strict=True,
        )
    ),
)
def test_the_crabs_give_table_4_3_of_the_oclust_thesis(length, outliers, wrong):
    crabs = datasets.blue_crabs()
    crabs.loc[24, "CL"] = length
    group = noisemixt(crabs[["RW", "CL"]], 2, model="EEV").getCluster()
    differing = ((group == 1) == (crabs["sex"] == "M"))[group > 0]
    assert group[24] == 0 and (group == 0).sum() == outliers
    # The table comes from mclust, which stops early enough to leave one borderline crab elsewhere.
    assert wrong - 1 <= min(differing.sum(), (~differing).sum()) <= wrong


def test_noise_is_group_0_in_predictions_and_after_a_reload():
    res, file = noisemixt(ARTIFICIAL, 2, model="EEI", standardize=True), io.BytesIO()
    res.save(file)
    loaded = load(io.BytesIO(file.getvalue()))
    assert loaded.predict([[15, 15], [2, 2]])[0] == 0
    assert (loaded.predict(ARTIFICIAL) == res.getCluster()).all()
    assert loaded.assess(ARTIFICIAL).equals(res.assess(ARTIFICIAL))
