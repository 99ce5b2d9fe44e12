"""OCLUST and its companions, against R's oclust 1.0.0, the thesis and plain arithmetic."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.stats import multivariate_normal

import contaminatedmixt as cm
from contaminatedmixt._core.fit import Candidate
from contaminatedmixt._core.structure import MULTIVARIATE, Structure
from contaminatedmixt._input.data import make_sample
from contaminatedmixt._methods.oclust import OCLUST
from contaminatedmixt._methods.oclust.gross import dense_regions, knee
from contaminatedmixt._methods.oclust.refits import fit_all
from contaminatedmixt._search.parallel.workers import Worker

ARTIFICIAL = cm.datasets.artificial()[["x1", "x2"]]
BANKNOTE = cm.datasets.banknote().select_dtypes("number")


def crabs(length):
    table = cm.datasets.blue_crabs()[["RW", "CL"]]
    table.loc[24, "CL"] = length
    return table


def trim_crabs(table, most=10, **options):
    return cm.oclust(table, most, 2, modelNames="EEV", scale=False, **options)


def two_groups(seed, count=80):
    values = np.random.default_rng(seed).standard_normal((count, 2))
    values[: count // 2] += 12
    return values


def test_the_summary_prints_the_n_of_its_criteria(tmp_path):
    res = trim_crabs(crabs(20))
    assert res.IC["BIC"] == pytest.approx(2 * res.loglik - res.npar * np.log(96))
    assert "n = 96," in str(res.summary())
    res.save(tmp_path / "model.json")
    assert "n = 96," in str(cm.load(tmp_path / "model.json").summary())


@pytest.mark.filterwarnings("ignore:In 1 of the rounds no start")
@pytest.mark.parametrize("length", range(-15, 21, 5))
def test_table_4_3(length):
    res = trim_crabs(crabs(length))
    assert (res.allCand + 1).tolist() == [25, 44, 100, 65, 47, 70, 45, 50, 48, 98, 51]
    assert res.numO == 4
    assert res.KL[1:5] == pytest.approx([0.026585, 0.018119, 0.01437, 0.010628], abs=2e-6)
    assert res.loglik == pytest.approx(-407.29133, abs=1e-4)
    table = res.agree(cm.datasets.blue_crabs()["sex"]).to_numpy()[:, :2]
    assert min(table.trace(), table[::-1].trace()) == 10


def test_banknote_as_in_r():
    res = cm.oclust(BANKNOTE, 30, 2)
    assert (res.outliers + 1).tolist() == [
        *(1, 167, 171, 40, 71, 180, 160, 161, 5, 187),
        *(182, 162, 148, 138, 192, 168, 116, 194, 111, 70),
    ]
    assert np.bincount(res.getCluster()).tolist() == [20, 95, 85]
    assert res.IC["BIC"] == pytest.approx(2 * -967.02076 - 55 * np.log(180), abs=1e-3)


@pytest.mark.parametrize("structure", MULTIVARIATE, ids=lambda each: each.code)
def test_a_gain_is_that_of_a_fresh_fit(structure):
    values, candidate = two_groups(1) @ [[1, 0.6], [0, 2]], Candidate(structure, 2, False, OCLUST)
    fit = fit_all(Worker(), make_sample(values), candidate, 1000, 0)
    gains = fit.gains(Worker(), exact=True)
    for row in (0, gains.argmax()):
        fresh = fit_all(Worker(), make_sample(np.delete(values, row, 0)), candidate, 1000, 0)
        assert gains[row] == pytest.approx(fresh.loglik - fit.loglik, abs=1e-5)


def test_the_quick_gains_have_the_exact_bins_and_maximum():
    values = np.random.default_rng(0).normal(size=(500, 2)) + 2.5 * (np.arange(500)[:, None] % 2)
    fit = fit_all(
        Worker(), make_sample(values), Candidate(Structure("VVV"), 2, False, OCLUST), 1000, 0
    )
    quick, exact = fit.gains(Worker()), fit.gains(Worker(), exact=True)
    assert (np.ceil(quick) == np.ceil(exact)).all()
    assert (quick.argmax(), quick.max()) == (exact.argmax(), exact.max())
    assert (quick < exact - 1e-5).any()


def test_gains_of_one_normal():
    def loglik(rows):
        return multivariate_normal(rows.mean(0), np.cov(rows.T, ddof=0)).logpdf(rows).sum()

    values = two_groups(2, 30)
    fit = fit_all(
        Worker(), make_sample(values), Candidate(Structure("VVV"), 1, False, OCLUST), 1000, 0
    )
    expected = [loglik(np.delete(values, row, 0)) - loglik(values) for row in range(30)]
    assert fit.gains(Worker(), exact=True) == pytest.approx(expected)


def test_workers_change_nothing():
    one, two = (cm.oclust(two_groups(3, 900), 3, 2, n_jobs=jobs) for jobs in (1, 2))
    assert (one.KL == two.KL).all() and (one.allCand == two.allCand).all()


def test_kuiper_stops_at_the_first_accepted_round():
    res = cm.oclust(BANKNOTE, 30, 2, kuiper=True, pval=0.4, B=49)
    assert res.pval[-1] > 0.4 >= res.pval[:-1].max()
    assert res.numO == len(res.pval) - 1
    assert res.pval * 50 == pytest.approx(np.round(res.pval * 50))
    assert res.plot(what="pval").get_ylabel() == "Kuiper p-value"
    plt.close("all")


def test_gross_rows_count_as_removed_and_dropped_rows_keep_their_places():
    table = crabs(-5)
    res = trim_crabs(table, grossOuts=cm.findGrossOuts(table))
    assert res.outliers.tolist() == [24, 43, 99, 64] and len(res.KL) == 10
    assert res.plot(what="KL").lines[0].get_xdata().tolist() == list(range(1, 11))
    plt.close("all")
    padded = np.vstack([[np.nan, 1], table])
    assert trim_crabs(padded, missing="drop").outliers.tolist() == [25, 44, 100, 65]
    assert cm.findGrossOuts(padded, missing="drop").tolist() == [25]
    assert cm.outlier_test(padded, 2, missing="drop").row == 25


@pytest.mark.parametrize("far", [1e3, 1e9])
def test_very_far_rows_go_first(far):
    values = two_groups(4)
    values[[5, 50]] = [[far, 0], [0, -2 * far]]
    assert set(cm.oclust(values, 8, 2, scale=False).outliers[:2]) == {5, 50}
    test = cm.outlier_test(values, 2)
    assert test.row in (5, 50) and test.p_value < 1e-9


def test_it_warns_of_a_minimum_at_the_limit():
    with pytest.warns(cm.FitWarning, match="least at maxO = 2"):
        trim_crabs(crabs(20), 2).getCluster()


@pytest.mark.slow
def test_several_g_are_settled_beforehand():
    res = cm.cluster(ARTIFICIAL, "1:3", method="oclust", maxO=30)
    with pytest.warns(cm.FitWarning, match="G = 2 was chosen before trimming"):
        groups = res.getCluster()
    assert (groups == cm.oclust(ARTIFICIAL, 30, 2, scale=False).getCluster()).all()


def test_a_saved_model_keeps_its_findings_and_trims_new_rows():
    res, file = trim_crabs(crabs(20)), io.BytesIO()
    res.save(file)
    loaded = cm.load(io.BytesIO(file.getvalue()))
    assert (loaded.KL == res.KL).all() and (loaded.outliers == res.outliers).all()
    assert (loaded.predict(crabs(20)) == res.getCluster()).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"maxO": 95}, "Lower maxO"),
        ({"maxO": 1, "grossOuts": [1, 2]}, "includes the 2"),
        ({"grossOuts": [100]}, "from 0 to 99"),
        ({"grossOuts": [1, 1]}, "repeats"),
        ({"B": 50}, "kuiper=True"),
        ({"kuiper": True, "B": 5}, "one answer"),
        ({"weights": np.ones(100)}, "does not apply"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(cm.InputError, match=words):
        cm.cluster(crabs(20), 2, method="oclust", **options)


def test_too_many_rows_are_refused():
    with pytest.raises(cm.InputError, match="limit is 10,000"):
        cm.oclust(two_groups(0, 10_002), 5, 2)


def test_dense_regions_are_dbscans():
    sklearn, values = pytest.importorskip("sklearn.cluster"), ARTIFICIAL.to_numpy()
    reach = np.sort(np.sort(np.linalg.norm(values - values[:, None], axis=2))[:, 9])
    assert (radius := reach[knee(reach)]) == pytest.approx(1.78, abs=0.01)
    assert (
        dense_regions(values, 10) == sklearn.dbscan(values, radius + 1e-9, min_samples=10)[1]
    ).all()


def test_gross_outliers():
    found = cm.findGrossOuts(ARTIFICIAL)
    assert len(found) >= 10 and found.min() >= 400
    assert cm.findGrossOuts(ARTIFICIAL, elbow=4).tolist() == found[:3].tolist()
    assert not len(cm.findGrossOuts(two_groups(5, 400)))


@pytest.mark.parametrize(
    ("length", "row", "published"),
    [(20, 24, 0), (25, 43, 0.1417), (30, 43, 0.1187), (35, 43, 0.094), (40, 24, 0.0004)],
)
def test_table_4_5(length, row, published):
    test = cm.outlier_test(crabs(length), 2, "EEV", method="thesis")
    assert (test.row, round(test.p_value, 4)) == (row, published)


@pytest.mark.slow
def test_iris():
    iris = cm.datasets.iris().iloc[:, :4]
    test = cm.outlier_test(iris, 3, method="thesis")
    assert (test.row, round(test.statistic, 4), round(test.p_value, 4)) == (118, 8.1887, 0.0753)
    formula, simulated = (cm.outlier_test(iris, 3, method=m) for m in ("calibrated", "bootstrap"))
    assert formula.p_value == pytest.approx(simulated.p_value, abs=0.15)


@pytest.mark.slow
def test_the_default_test_holds_its_level():
    found = [cm.outlier_test(two_groups(seed, 50), 2, n_jobs=1).p_value for seed in range(800)]
    assert 0.03 <= np.mean(np.array(found) <= 0.05) <= 0.07


def test_constrained_structures_use_the_bootstrap():
    test = cm.outlier_test(crabs(20), 2, "EEV", B=39)
    assert (test.method, test.row, test.p_value) == ("bootstrap", 24, 1 / 40)
