"""Ordinary tables on which the automatic analysis could be confidently wrong."""

import html
import io
import pickle
import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import contaminatedmixt as cm
from contaminatedmixt._analysis.powers import choose_powers
from contaminatedmixt.estimators import AutoMixture
from tests.tables import automatic_case, lognormal, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
QUICK = {"G": "1:3", "model": "EII,VVI,EEE,VVV", "n_jobs": 1}


@cache
def analysed(name):
    return cm.automixt(automatic_case(name)[0], **QUICK)


def doubt(res, code):
    return next((each for each in res.doubts if each.code == code), None)


@pytest.mark.parametrize("name", ["fahrenheit", "price", "price_and_log"])
def test_one_skewed_cloud_is_one_clean_group(name):
    assert (analysed(name).G, analysed(name).getOutliers()["clear"].sum()) == (1, 0)


def test_the_logarithm_is_found_and_a_curved_copy_is_left_out():
    assert list(analysed("price").transform.values()) == [0]
    assert len(analysed("price_and_log").columns) == automatic_case("price_and_log")[0].shape[1] - 1


def test_the_ends_of_correlated_groups_are_no_outliers():
    assert not analysed("correlated").getOutliers()["clear"].any()


def test_a_plain_outlier_is_one_for_both_calls():
    wine = cm.datasets.wine().select_dtypes("number")
    for res in (cm.automixt(wine, 3), cm.CNmixt(wine, 3, effort="quick")):
        assert res.getOutliers()["clear"].iloc[121]


def test_mostly_empty_columns_are_named():
    X = automatic_case("mostly_empty")[0]
    named = doubt(analysed("mostly_empty"), "mostly_empty").columns
    assert list(named) == list(X.columns[X.isna().mean() > 0.8])


@given(st.integers(0, 99))
@settings(max_examples=4)
def test_order_origin_and_units_change_nothing(seed):
    rng = np.random.default_rng(seed)
    X = np.exp(rng.normal(0, 0.6, (120, 3)) + np.outer(np.arange(120) % 2, [1.5, 1, 0]))
    rows, columns, res = rng.permutation(120), rng.permutation(3), cm.automixt(X, **QUICK)
    moved = cm.automixt(X[rows][:, columns], **QUICK)
    assert list(moved.getCluster()) == list(res.getCluster()[rows])
    assert moved.mu == pytest.approx(res.mu[:, columns])
    other = cm.automixt(X * [1.8, 1e-3, 50] + [32, -1, 273], **QUICK)
    assert adjusted_rand_score(other.getCluster(), res.getCluster()) > 0.9


def test_a_scaler_in_front_changes_nothing():
    X = lognormal(150)
    model = AutoMixture("1:3")
    scaled = make_pipeline(StandardScaler(), AutoMixture("1:3")).fit_predict(X)
    assert adjusted_rand_score(scaled, model.fit_predict(X)) == 1


def test_a_power_that_a_column_cannot_bear_ends_nothing():
    X = lognormal().assign(wild=lambda X: X["a"].sample(frac=1, random_state=0).to_numpy() ** 12)
    assert cm.automixt(X, **QUICK).G >= 2


def test_a_very_common_row_ends_nothing():
    X = 1 + np.random.default_rng(0).choice([-1, 0, 1], (90, 3), p=[0.06, 0.8, 0.14])
    assert cm.automixt(X, 2, drop=False).G == 2


@cache
def halved():
    """Two long groups that diagonal models cut across, in the same way."""
    rng = np.random.default_rng(3)
    X = rng.normal(size=(200, 1)) + rng.normal(0, 0.25, (200, 4))
    return X, cm.automixt(X, 2, transform=None, n_jobs=1)


def test_the_returned_model_has_the_correlations_of_its_groups():
    X, res = halved()
    group = np.asarray(res.getCluster())
    within = np.corrcoef(X[group == 1].T)[0, 1]
    assert res.Sigma[0, 0, 1] / np.sqrt(res.Sigma[0, 0, 0] * res.Sigma[0, 1, 1]) == pytest.approx(
        within, abs=0.1
    )


def test_groups_that_lose_to_one_group_say_so():
    X, res = halved()
    one = cm.CNmixt(X, 1, standardize=True).IC["BIC"]
    assert f"by {one - res.IC['BIC']:.1f} in BIC" in doubt(res, "below_one_group").text


def test_a_model_with_held_groups_is_saved_pickled_and_resampled():
    X, res = halved()
    assert "held fixed" in " ".join(str(res.summary()).split())
    res.save(file := io.BytesIO())
    for again in (cm.load(io.BytesIO(file.getvalue())), pickle.loads(pickle.dumps(res))):
        assert list(again.predict(X)) == list(res.getCluster())
    means = res.bootstrap(8, seed=0).parameters.query("parameter == 'mean'")
    assert ((means["lower"] - 0.1 < means["estimate"]) & (means["se"] > 0)).all()


def test_far_more_parameters_than_rows_are_a_doubt():
    X = two_groups(60, 12)
    assert doubt(cm.CNmixt(X, 2, model="VVV", contamination=False), "few_rows")
    assert not doubt(cm.CNmixt(X, 2, model="EII", contamination=False), "few_rows")


def test_a_group_at_the_end_of_a_scale_is_a_doubt():
    X = two_groups()
    X["rating"] = np.where(X.index % 2, 9 + (X.index % 20 > 1), X.index % 7)
    found = doubt(cm.CNmixt(X, 2, model="EEI", contamination=False), "end_of_scale")
    assert found.columns == ("rating",)
    assert "90% of the values of 'rating' are 10, its highest" in found.text


def test_the_code_in_the_report_of_a_picked_fit_gives_that_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X = two_groups()
    picked = cm.CNmixt(X, "1:4", model="EEI,VVV").getBestModel(G=4, model="EEI")
    picked.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Only one model was fitted" not in page
    exec(html.unescape(re.search(r'id="command">(.*?)</pre>', page, re.S)[1]), names := {"X": X})
    assert (names["res"].G, names["res"].model, names["res"].loglik) == (4, "EEI", picked.loglik)


def test_many_rows_do_not_make_chance_look_like_skew():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200_000, 10))
    values[:, 5] = rng.lognormal(0, 0.3, 200_000)
    values[0, :5] = -30  # so far a least value allows curves that are nearly straight
    fits = cm.CNmixt(values, 1, model="EEE", contamination=False)._fits
    powers = choose_powers(fits, np.ones(len(values), dtype=bool)).curves.power
    assert np.flatnonzero(powers != 1).tolist() == [5]
