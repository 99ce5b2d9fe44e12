"""The outlier score, the clear outliers, and every place that shows them."""

import io
import json
import pickle
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import chi2, spearmanr

import contaminatedmixt as cm
from contaminatedmixt._analysis.outliers.rule import Panel
from contaminatedmixt._core.mixture import Mixture
from tests.tables import command, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
RELEASED = sorted((Path(__file__).parents[1] / "files" / "released").glob("*/*.json"))


def coded(**options):
    X = two_groups(**options)
    X.loc[[3, 50, 51], "b"] = -999.0
    return X


@cache
def fitted(data=coded):
    return cm.CNmixt(data())


def clear(res, *rows):
    return np.flatnonzero(res.getOutliers(*rows)["clear"]).tolist()


def test_a_panel_pools_by_the_median_distance_and_the_mean_density():
    members = [Mixture(np.ones(1), np.zeros((1, 2)), v * np.eye(2)[None]) for v in (1, 4, 100)]
    distance, surprise = Panel(members).measure(np.array([[3.0, 4.0]]))
    assert distance == pytest.approx(25 / 4)
    assert surprise == pytest.approx(np.mean([25 / v + 2 * np.log(v) for v in (1, 4, 100)]))


@pytest.mark.parametrize("share", [0.5, 0.9, 0.999])
def test_a_row_with_gaps_is_as_far_as_a_complete_one_that_is_as_unlikely(share):
    row = np.array([[*[np.sqrt(chi2.ppf(share, 3) / 3)] * 3, *[np.nan] * 5]])
    panel = Panel([Mixture(np.ones(1), np.zeros((1, 8)), np.eye(8)[None])])
    assert panel.measure(row).distance == pytest.approx(chi2.ppf(share, 8), rel=0.03)


def test_coded_cells_are_clear_outliers_although_they_form_a_group():
    res = fitted()
    assert clear(res) == clear(res.getBestModel(G=1)) == clear(res, coded()) == [3, 50, 51]
    assert any("mostly of clear outliers" in doubt for doubt in res.summary().doubts)
    why = res.explain(top=1)
    assert why["clear"].tolist()[:3] == [True] * 3 and set(why["column"][:3]) == {"b"}
    assert (why["expected"][:3] > -10).all()


@pytest.mark.slow
@pytest.mark.parametrize("p", [1, 2, 5, 12])
def test_clean_groups_have_none(p):
    assert clear(cm.CNmixt(two_groups(150, p), effort="quick")) == []


@pytest.mark.slow
def test_the_noise_of_the_package_paper_and_the_spoiled_crab_are_found():
    X = cm.datasets.artificial()[["x1", "x2"]].to_numpy()
    normals = [([g.mean(axis=0)], np.linalg.inv(np.cov(g.T))) for g in (X[:200], X[200:400])]
    nearest = np.min([cdist(X, mean, "mahalanobis", VI=VI) for mean, VI in normals], axis=0)
    found = clear(cm.CNmixt(X))
    assert set(np.flatnonzero(nearest > 7)) <= set(found) and min(found) >= 400
    crabs = cm.datasets.blue_crabs()[["RW", "CL"]]
    crabs.iloc[24, 1] = -15
    assert clear(cm.CNmixt(crabs)) == [24]


@pytest.mark.slow
@pytest.mark.parametrize(("size", "expected"), [(4, 4), (100, 0)])
def test_a_far_clump_is_outliers_only_if_it_is_tiny(size, expected):
    X = two_groups(20_000, 2)
    X[:size] += [40, -40]
    X.iloc[1:size:2] -= 8
    assert len(clear(cm.CNmixt(X, "1:3", model="EII,VVV"))) == expected


@pytest.mark.slow
@pytest.mark.parametrize("method", cm.METHODS)
def test_every_method_finds_a_gross_error_and_saves_its_rule(method):
    X, file = two_groups(80, 2), io.BytesIO()
    X.iloc[7] = [40, -30]
    res = cm.cluster(X, 2, method=method, **({"logicd": -9} if method == "rimle" else {}))
    res.save(file)
    assert clear(res) == [7]
    pd.testing.assert_frame_equal(
        cm.load(io.BytesIO(file.getvalue())).getOutliers(X), res.getOutliers()
    )


def test_one_gaussian_fit_is_enough_for_errors_that_mask_each_other():
    assert clear(cm.CNmixt(coded(), 1, model="VVV", contamination=False)) == [3, 50, 51]


@pytest.mark.slow
def test_gaps_labels_and_standardising():
    X = coded().mask(np.random.default_rng(1).random((200, 3)) < [0.2, 0, 0.2])
    X.iloc[9] = np.nan
    label = np.where(np.arange(200) < 40, 1 + np.arange(200) % 2, 0)
    for options in ({}, {"label": label}, {"standardize": True}):
        res = cm.CNmixt(X, 2, **options)
        assert clear(res) == [3, 50, 51] and np.isfinite(res.getOutliers()["score"]).all()


def test_weights_are_repeats():
    X, times = coded(n=100), np.random.default_rng(0).integers(0, 4, 100)
    times[[3, 50, 51]] = 1
    options = {"G": 1, "model": "VVV", "contamination": False}
    weighted = cm.CNmixt(X, weights=times, **options).getOutliers()
    repeated = cm.CNmixt(X.loc[X.index.repeat(times)], **options).getOutliers(X)
    pd.testing.assert_frame_equal(weighted, repeated)


def test_copies_of_one_row_hide_nothing():
    busy = np.random.default_rng(0).normal(20, 1, (30, 3))
    assert clear(cm.CNmixt(np.vstack([np.zeros((170, 3)), busy, [[20, 60, 20]]]))) == [200]


@pytest.mark.slow
@settings(max_examples=30)
@given(st.lists(st.floats(-1, 1), min_size=3, max_size=3).filter(lambda v: np.ptp(v) > 0.2))
def test_the_score_rises_along_any_ray_that_leaves_the_data(direction):
    rows = 4 + np.outer([100, 1e3, 1e6, 1e12, 1e50], direction)
    found = fitted(two_groups).getOutliers(rows)
    assert found["clear"].all() and found["score"].is_monotonic_increasing


def test_below_the_limit_the_score_ranks_rows_by_their_place_in_a_group():
    X = two_groups()
    true = np.minimum((X**2).sum(axis=1), ((X - 8) ** 2).sum(axis=1))
    scores = fitted(two_groups).getOutliers()["score"]
    assert scores.between(0, 1).all() and spearmanr(scores, true)[0] > 0.75
    assert scores[true.nlargest(5).index].min() > scores.quantile(0.8)


def test_a_pickle_keeps_the_scores_and_the_answer_is_the_callers_own():
    best = fitted().getBestModel()
    found = best.getOutliers()
    found.iloc[:, 0] = 0.0
    assert clear(pickle.loads(pickle.dumps(best))) == clear(best) == [3, 50, 51]


@pytest.mark.filterwarnings("ignore:.*absent, and taken as missing")
@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_file_tells_a_wild_row_from_a_central_one(path):
    res = cm.load(path)
    rows = [res.mu[0], res.mu[0] + 1000 * np.sqrt(res.Sigma[0].diagonal())]
    assert clear(res, pd.DataFrame(rows, columns=res.measurements)) == [1]
    with pytest.raises(cm.InputError, match="saved model"):
        res.getOutliers()


def test_predict_calls_a_wild_row_a_clear_outlier(tmp_path):
    model, new = tmp_path / "model.json", tmp_path / "new.csv"
    fitted(two_groups).save(model)
    new.write_text("a,b,c\n0,0,0\n1000,0,0\n")
    rows = pd.read_csv(io.StringIO(command("predict", model, new).stdout))
    assert list(rows)[-3:] == ["outlier_score", "clear_outlier", "suspect_group"]
    assert rows["clear_outlier"].tolist() == [False, True] and rows["p_good"].tolist() == [1, 1]
    assert json.loads(command("predict", model, new, "--json").stdout)["clear_outliers"] == [2]


@pytest.mark.slow
def test_the_commands_lead_with_them(tmp_path):
    data, rows, page = (tmp_path / name for name in ("data.csv", "rows.csv", "page.html"))
    coded().rename(columns={"b": "<b>\x1b"}).to_csv(data, index=False)
    text = command("fit", data, "--out", rows, "--report", page).stdout
    assert "\n3 clear outliers, the oddest first, counting from 1" in text.split("\n\n")[0]
    assert "Group 3: no rows, apart from outliers" in text
    assert "- Row 4: <b>\\x1b is -999, expected " in text
    assert np.flatnonzero(pd.read_csv(rows)["clear_outlier"]).tolist() == [3, 50, 51]
    html = page.read_text("utf-8")
    assert "with 3 clear outliers (1.5% of the rows)" in html and "<b>" not in html
    assert "best described as 2 groups" in html and "1 further group on them" in html
    assert html.index("clear-rows") < html.index('id="choice"')
    few = "--model", "EII,VVV"
    answer = json.loads(command("fit", data, *few, "--json", "--seed", 5).stdout)
    assert (answer["clear_outliers"], answer["seed"]) == ([4, 51, 52], 5)
    assert answer["version"] == cm.__version__
    done = command("batch", data, *few, "--report-dir", tmp_path / "out")
    assert "clear outliers: 3" in done.stdout


def test_plots_ring_them():
    ax = fitted().plot(xmarg="a", ymarg="c")
    (rings,) = (layer for layer in ax.collections if layer.get_label() == "clear outliers")
    assert np.allclose(rings.get_offsets(), coded().loc[[3, 50, 51], ["a", "c"]])
    assert ax.get_legend().get_texts()[0].get_text() == "clear outliers"
    plt.close(ax.figure)


@pytest.mark.slow
def test_the_banknotes_bad_points_are_doubted_and_are_not_the_headline(tmp_path):
    res = cm.CNmixt(cm.datasets.banknote().select_dtypes("number"), 2)
    doubts = " ".join(res.summary().doubts)
    assert "this fit has 44" in doubts and "0.29 behind and has none" in doubts
    assert "22% of the rows as bad points" in doubts
    res.report(tmp_path / "page.html")
    assert "no row is a clear outlier" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(("n", "p"), [(400, 2), (400, 10), (200, 15)])
def test_mscn_spares_clean_rows_and_finds_planted_ones(n, p):
    X = two_groups(n, p)
    assert (cm.mscn(X, 2).detection["innergroup"] == "bad").mean() < 0.01
    X.iloc[:6, 0] += [14, -14, 16, -16, 20, -20]
    assert (cm.mscn(X, 2).detection["innergroup"][:6] == "bad").all()


def test_the_rules_of_the_t_families_say_what_they_flag():
    res = cm.mst(two_groups(300, 10), 2)
    assert "40% of normal rows" in " ".join(str(res.summary()).split())
    assert any("too many to be outliers" in doubt for doubt in res.summary().doubts)
    heavy = cm.teigen(np.random.default_rng(0).standard_t(3, (500, 1)), 1)
    share = (heavy.sample(200_000, seed=0)["innergroup"] == "bad").mean()
    assert f"{share:.0%} of rows that follow" in " ".join(str(heavy.summary()).split())
