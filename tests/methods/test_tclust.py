"""Figures are those of R's tclust 2.1-2, unless the test works them out."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

import contaminatedmixt as cm
from contaminatedmixt import ctlcurves, datasets, ot_tclust, tclust

NOTES = datasets.banknote().select_dtypes("number")
PLANE = datasets.artificial()[["x1", "x2"]]


@pytest.mark.parametrize(
    ("data", "alpha", "options", "objective", "sizes"),
    [
        (NOTES, 0.1, {"restr_fact": 50}, -496.940557, [95, 85]),
        (NOTES, 0.08, {}, -562.16363, [99, 85]),
        (PLANE, 0.05, {}, -1590.586416, [201, 198]),
    ],
)
def test_reaches_the_peers_objective(data, alpha, options, objective, sizes):
    res = tclust(data, 2, alpha, **options)
    assert res.obj == pytest.approx(objective, abs=1e-5)
    assert res.size.tolist() == sizes


@pytest.mark.parametrize(
    ("options", "deviance", "penalised", "distance"),
    [
        ({"restr_fact": 50}, 993.881114, 1278.351290, 4.128915),
        ({"restr": "deter", "restr_fact": 1}, 1001.920146, 1282.339816, 4.601531),
        ({"restr": "deter", "restr_fact": 2, "cshape": 5}, 1143.540145, 1414.140459, 3.776488),
    ],
)
def test_has_the_peers_fields(options, deviance, penalised, distance):
    res = tclust(NOTES, 2, 0.1, **options)
    assert (res.NlogL, res.CLACLA, res.mah[1]) == pytest.approx((deviance, penalised, distance))


@pytest.mark.parametrize("length", range(-15, 25, 5))
def test_table_4_3_of_the_oclust_thesis(length):
    crabs = datasets.blue_crabs()
    crabs.loc[crabs.index[24], "CL"] = length
    group = tclust(crabs[["RW", "CL"]], 2, 0.01, restr_fact=50).cluster
    assert np.flatnonzero(group == 0).tolist() == [24]
    wrong = ((group == 1) != (crabs["sex"] == "M"))[group > 0].sum()
    assert min(wrong, 99 - wrong) == 20


@pytest.mark.parametrize("equal", [False, True])
@pytest.mark.parametrize("opt", ["HARD", "MIXT"])
def test_a_fit_is_a_fixed_point_of_plain_arithmetic(opt, equal):
    rows = datasets.faithful().to_numpy()
    res = tclust(rows, 2, 0.1, opt=opt, equal_weights=equal, restr_fact=1e6, nstart=50)
    densities = [multivariate_normal(m, c) for m, c in zip(res.centers, res.cov, strict=True)]
    terms = np.log(res.weights) + np.transpose([each.logpdf(rows) for each in densities])
    scores = terms.max(axis=1) if opt == "HARD" else logsumexp(terms, axis=1)
    kept = res.cluster > 0
    assert res.obj == pytest.approx(np.sort(scores)[-244:].sum())
    assert res.obj == pytest.approx(scores[kept].sum())
    shares = (terms == scores[:, None] if opt == "HARD" else np.exp(terms - scores[:, None]))[kept]
    np.testing.assert_allclose(res.weights, 0.5 if equal else shares.mean(axis=0), rtol=1e-4)
    for share, covariance in zip(shares.T, res.cov, strict=True):
        own = np.cov(rows[kept].T, aweights=share, ddof=0)
        np.testing.assert_allclose(covariance, own, rtol=1e-3)


def test_weights_act_as_repeated_rows():
    counts = np.random.default_rng(0).integers(4, size=len(PLANE))
    weighted, repeated = (
        tclust(PLANE, 2, weights=counts),
        tclust(PLANE.to_numpy().repeat(counts, 0), 2),
    )
    assert weighted.obj == pytest.approx(repeated.obj)
    np.testing.assert_allclose(weighted.cov, repeated.cov)


def test_dropped_rows_take_no_part():
    holed = PLANE.copy()
    holed.iloc[:7, 0] = np.nan
    assert tclust(holed, 2, missing="drop").obj == pytest.approx(tclust(PLANE[7:], 2).obj)


def test_ties_do_not_change_the_count_trimmed():
    rows = np.random.default_rng(0).normal(size=1000).round()
    assert (tclust(rows, 1, 0.07, nstart=5).cluster == 0).sum() == 70


def test_the_search_depends_on_its_options_but_not_on_the_workers():
    def objective(**options):
        return tclust(NOTES, 4, **{"nstart": 260} | options).obj

    usual = objective(n_jobs=1)
    assert usual == objective(n_jobs=2)
    assert usual != objective(seed=1)
    assert usual > objective(nstart=1)
    assert usual != objective(standardize=True)
    assert objective(niter1=1, nkeep=1) < objective(niter1=1, nkeep=260)
    assert objective(niter1=1, nkeep=1) < objective(niter1=50, nkeep=1)
    assert tclust(NOTES, 4, nstart=1, niter1=1, niter2=1).status == "iteration limit"


def test_many_rows_far_from_the_origin():
    rows = np.random.default_rng(0).normal(size=(30_000, 2)) + 1e9
    rows[:10_000] += 10
    rows[-300:] *= np.linspace(2, 50, 300)[:, None]
    res = tclust(rows, 2, 0.01, nstart=30)
    assert res.size.tolist() == [19_700, 10_000]
    np.testing.assert_allclose(res.cov[1], np.cov(rows[:10_000].T, ddof=0), atol=1e-6)


def test_empty_groups_are_dropped_with_a_warning():
    rows = np.random.default_rng(0).normal(size=(200, 1))
    res = tclust(rows, 4, restr_fact=1)
    assert res.k < 4
    with pytest.warns(cm.FitWarning, match="of the 4 groups"):
        res.getCluster()
    assert [fit.G for fit in tclust(rows, "1:4", restr_fact=1).models] == [1, 2, 3, 4]


def test_saving_predicting_summary_and_bootstrap():
    res, file = cm.cluster(PLANE, "1:2", method="tclust", alpha=0.1), io.BytesIO()
    res.save(file)
    loaded = cm.load(io.BytesIO(file.getvalue()))
    assert (loaded.k, loaded.trimmed_share, loaded.CLACLA) == (2, 0.1, res.CLACLA)
    np.testing.assert_array_equal(loaded.predict(PLANE), res.cluster)
    for each in (res, loaded):
        assert "n = 378," in str(each.summary())
        assert "imposed, not estimated" in " ".join(str(each.summary()).split())
    assert (res.bootstrap(10).flagged[res.mah > 100] == 1).all()


def test_curves():
    curves = ctlcurves(NOTES, "1:2", [0, 0.04])
    expected = [[-924.7433, -814.3582], [-719.649, -625.8172]]
    np.testing.assert_allclose(curves.obj, expected, atol=1e-3)
    np.testing.assert_allclose(curves.min_weights, [[1, 1], [0.415, 0.4323]], atol=1e-3)
    drawn = curves.plot(Figure().add_subplot()).lines[0]
    np.testing.assert_allclose(drawn.get_ydata(), expected[0], atol=1e-3)


@pytest.mark.slow
def test_the_chosen_share():
    res = ot_tclust(NOTES, 2)
    assert res.trimmed_share == 0.1
    np.testing.assert_allclose(res.optimization["criterion"][:2], [0.116821, 0.098118], atol=1e-5)
    assert "Of 16 shares" in " ".join(str(res.summary()).split())
    assert len(res.plot(what="trimming", ax=Figure().add_subplot()).lines[0].get_xdata()) == 16
    assert ot_tclust(NOTES, 2, [0, 0.1], beta=5).trimmed_share == 0


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 1},
        {"alpha": [0.1, 0.2]},
        {"alpha": np.nan},
        {"restr_fact": 0.5},
        {"restr_fact": 1e20},
        {"cshape": 3},
        {"opt": "soft"},
        {"nstart": 0},
        {"missing": "use"},
    ],
)
def test_bad_options(options):
    with pytest.raises(cm.InputError):
        tclust(PLANE, 2, **options)


@pytest.mark.parametrize("restr", ["eigen", "deter"])
def test_hopeless_data(restr):
    with pytest.raises(cm.FitError, match="trimming leaves 2"):
        tclust(PLANE[:5], 2, 0.5, restr=restr)
    with pytest.raises(cm.FitError, match="repeated values"):
        tclust([[0.1, 0.7], [0.3, 0.2]] * 30 + [[5, 5]], 2, restr=restr)
