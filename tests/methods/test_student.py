import io
from itertools import permutations

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import chi2, multivariate_t

from contaminatedmixt import CNmixt, InputError, cluster, datasets, load, teigen
from tests import naive

IRIS = datasets.iris()
FEATURES = IRIS.iloc[:, :4]


def log_terms(X, prior, mu, Sigma, df):
    """(n, G), on each row's observed cells."""
    terms = np.empty((len(X), len(prior)))
    patterns, which = np.unique(~np.isnan(X), axis=0, return_inverse=True)
    for k, seen in enumerate(patterns):
        rows = which.ravel() == k
        for g in range(len(prior)):
            t = multivariate_t(mu[g, seen], Sigma[g][seen][:, seen], df[g])
            terms[rows, g] = np.log(prior[g]) + t.logpdf(X[rows][:, seen])
    return terms


def parameters(res, **filters):
    found = res.getPar(**filters)
    return {name: found[name] for name in ("prior", "mu", "Sigma", "df")}


def heavy(n=240, p=3, gaps=0.0, df=4):
    rng, truth = np.random.default_rng(0), np.arange(n) % 2
    X = (
        multivariate_t(np.zeros(p), np.eye(p) + 0.5, df, seed=1).rvs(n).reshape(n, p)
        + 8 * truth[:, None]
    )
    X[:, 1:][rng.random((n, p - 1)) < gaps] = np.nan
    return X, truth


@pytest.mark.parametrize(
    ("p", "gaps", "df"), [(1, 0, "free"), (3, 0, "common"), (4, 0.2, "free"), (2, 0, 3.5)]
)
def test_every_structure_has_the_naive_likelihood(p, gaps, df):
    X, _ = heavy(p=p, gaps=gaps)
    res = teigen(X, 2, df=df, scale=False, effort="quick")
    normal = {
        fit.model: fit.npar for fit in CNmixt(X, 2, contamination=False, effort="quick").models
    }
    for fit in res.models:
        terms = log_terms(X, **parameters(res, model=fit.model))
        assert fit.loglik == pytest.approx(logsumexp(terms, axis=1).sum(), rel=1e-10)
        assert fit.npar - normal[fit.model] == {"free": 2, "common": 1}.get(df, 0)
    assert (np.ptp(res.df) > 0) == (df == "free")


@pytest.mark.parametrize(("gaps", "df"), [(0, "free"), (0.25, "free"), (0.25, "common")])
def test_the_fit_is_a_maximum(gaps, df):
    X, _ = heavy(gaps=gaps)
    res = teigen(X, 2, models="VVV", df=df, scale=False, eps=1e-10)
    found = parameters(res)
    for name in ("mu", "Sigma", "df"):
        for factor in (0.997, 1.003):
            moved = log_terms(X, **found | {name: found[name] * factor})
            assert logsumexp(moved, axis=1).sum() < res.loglik


def test_no_iteration_lowers_the_likelihood():
    X, truth = heavy(gaps=0.1, df=2.5)
    start = {"init": naive.memberships(truth, 0.4), "eps": 0, "n_jobs": 1}
    trace = np.array(
        [[fit.loglik for fit in teigen(X, maxit=k, **start).models] for k in range(1, 16)]
    )
    assert (np.diff(trace, axis=0) >= 0).all() and (trace[-1] > trace[0] + 10).all()


def test_iris_reaches_teigen_and_keeps_the_order_of_nested_models():
    res = teigen(FEATURES, 3, df="free", scale=False)
    assert res.getBestModel(model="EII").loglik >= -377.449 - 1e-3  # R's teigen 2.2.2
    for outer, inner in permutations(res.models, 2):
        if naive.nests(outer, inner):
            assert outer.loglik >= inner.loglik - 1e-6


@pytest.mark.parametrize(("name", "code", "free"), [("UUCU", "VEV", True), ("ciuc", "EVI", False)])
def test_teigens_names_run_volume_orientation_shape(name, code, free):
    res = teigen(FEATURES, 2, models=name)
    assert (res.model, res.modelname, np.ptp(res.df) > 0) == (code, name.upper(), free)


def test_flags_follow_the_chi_squared_rule():
    X, _ = heavy()
    res = teigen(X, 2, models="EEE", scale=False)
    own = naive.distances(X, res)[np.arange(len(X)), res.group - 1]
    assert ((res.detection["innergroup"] == "bad") == (own > chi2.ppf(0.95, 3))).all()


def test_known_classes_are_used_for_the_training_rows_only():
    res = teigen(FEATURES, models="CCCC", known=IRIS["Species"], training=range(0, 150, 3))
    assert res.agree(IRIS["Species"]).to_numpy().sum() == 100
    assert (res.classification == IRIS["Species"]).mean() > 0.95


def test_a_large_sample_from_a_fit_gives_it_back():
    res = teigen(heavy()[0], 2, models="EEE", df="common", scale=False)
    again = teigen(res.sample(40_000, seed=0).iloc[:, :3], 2, models="CCCC", scale=False)
    assert again.df == pytest.approx(res.df, rel=0.06)
    assert again.Sigma == pytest.approx(res.Sigma, rel=0.08)


def test_a_saved_fit_keeps_its_class_and_predictions():
    res, file = teigen(FEATURES, "1:2", models="UUUU,UUUC"), io.BytesIO()
    res.save(file)
    loaded = load(io.BytesIO(file.getvalue()))
    assert loaded.getIC().equals(res.getIC()) and (loaded.df == res.df).all()
    assert loaded.assess(FEATURES).equals(res.assess(FEATURES))
    assert "Degrees of freedom" in str(loaded.summary())


def test_options_have_their_effects():
    assert (teigen(FEATURES, 2, models="VVV", dfupdate=False, dfstart=7).df == 7).all()
    normal = CNmixt(FEATURES, 2, model="VVV", contamination=False, standardize=True)
    assert teigen(FEATURES, 2, models="UUUU", gauss=True).loglik == pytest.approx(normal.loglik)
    unscaled = teigen(FEATURES, 2, models="VVV", scale=False)
    assert cluster(FEATURES, 2, method="t", model="VVV").loglik == unscaled.loglik


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "UUUC", "df": "free"}, "does not have free df"),
        ({"models": "UUIU"}, "Unknown model"),
        ({"training": [0]}, "Give known too"),
        ({"gauss": True, "df": 4}, "no degrees of freedom"),
    ],
)
def test_contradictions_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        teigen(FEATURES, 2, **options)


@pytest.mark.parametrize("name", ["alphamin", "eps"])
def test_an_option_of_another_method_is_refused(name):
    with pytest.raises(InputError, match=f"{name}= does not apply"):
        cluster(FEATURES, 2, method="t", **{name: 0.6})


# R's teigen 2.2.2 on iris from the k-medoids start, with free degrees of freedom. Its EVE, VVE and
# VEV (-315.98, -300.88, -189.29) are no maxima: those three come from a plain NumPy EM.
PEER_LOGLIKS = {
    "EII": -377.449,
    "VII": -365.7745,
    "EEI": -344.0612,
    "VEI": -329.3347,
    "EVI": -315.9812,
    "VVI": -300.8793,
    "EEE": -246.5641,
    "VEE": -232.3798,
    "EVE": -224.0675,
    "EEV": -202.9971,
    "VVE": -211.4802,
    "VEV": -184.588,
    "EVV": -196.8247,
    "VVV": -178.9856,
}


def test_every_structure_matches_or_beats_teigen():
    res = teigen(FEATURES, 3, df="free", scale=False)
    reached = {fit.model: fit.loglik for fit in res.models}
    assert reached.keys() == PEER_LOGLIKS.keys()
    assert [code for code, peer in PEER_LOGLIKS.items() if not reached[code] >= peer - 1e-3] == []
    assert res.allbic.shape == (14, 1) and res.allbic.loc[res.modelname, 3] == res.bic
