"""Outliers that come in company: suspect groups, signs of a fault, and spoiled cells."""

import io
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import contaminatedmixt as cm
from tests.tables import JUNK, command, places, saved, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
QUICK = {"G": "1:4", "model": "EII,VII,EEE,VVV", "effort": "quick"}
RUN, SCATTERED = np.arange(100, 124), np.arange(3, 300, 13)
each_call = pytest.mark.parametrize("call", [cm.CNmixt, cm.automixt])


def measured(n=300):
    """Two groups of positive cells, with 'a' and 'b' closely related."""
    X = two_groups(n, 4) + np.array([30, 0, 50, 20])
    return X.assign(b=X["a"] + 5 + X["b"] / 3)


def spoiled(how, rows=SCATTERED):
    X = measured()
    if how == "clump":
        X.loc[rows] = X.iloc[: 2 * len(rows) : 2].to_numpy() + np.array([4, 5, 64, 4])
    elif how == "inches":
        X.loc[rows] *= 2.54
    elif how == "grams":
        X.loc[rows, "d"] *= 1000
    elif how == "stuck":
        X.loc[rows, "c"] = 0.0
    elif how == "swapped":
        X.loc[rows, ["a", "c"]] = X.loc[rows, ["c", "a"]].to_numpy()
    return X


@cache
def fitted(how):
    return cm.CNmixt(spoiled(how), **QUICK)


def flagged(res, *rows):
    found = res.getOutliers(*rows)
    return np.flatnonzero(found["clear"] | found["suspect_group"]).tolist()


def told(res):
    return [each for each in res.doubts if each.code in ("suspect_group", "alike_outliers")]


@each_call
def test_a_small_far_group_keeps_its_number_and_is_suspect(call):
    res = call(spoiled("clump"), **QUICK)
    found, (doubt,) = res.getOutliers(), told(res)
    assert list(found) == ["score", "clear", "suspect_group"] and not found["clear"].any()
    assert flagged(res) == SCATTERED.tolist() and res.G == 3
    assert doubt.columns == ("c",) and "high 'c'" in doubt.text and "a rare kind" in doubt.text
    assert found["score"][SCATTERED].min() > found["score"].drop(SCATTERED).quantile(0.9)


@each_call
@pytest.mark.parametrize(
    ("how", "sign"),
    [
        ("inches", "all measurements are about 2.54 times too large"),
        ("grams", "'d' is about 1,000 times too large"),
        ("stuck", "'c' repeats the value 0"),
        ("swapped", "'a' and 'c' seem swapped"),
    ],
)
def test_a_batch_is_flagged_once_with_the_sign_of_its_fault(call, how, sign):
    res = call(spoiled(how), **QUICK)
    (doubt,) = told(res)
    assert flagged(res) == SCATTERED.tolist()
    assert sign in doubt.text and "consecutive" not in doubt.text


def test_a_run_of_rows_is_no_sign_in_a_table_that_is_sorted():
    X = spoiled("clump", RUN)
    runs = ["consecutive" in told(cm.CNmixt(each, 3))[0].text for each in (X, X.sort_values("c"))]
    assert runs == [True, False]


def test_a_batch_that_falls_into_lumps_is_one_fault():
    X = cm.datasets.iris().select_dtypes("number")
    X.iloc[::12] *= 1000
    (doubt,) = told(res := cm.CNmixt(X))
    assert flagged(res) == [*range(0, 150, 12)] and "1,000 times too large" in doubt.text


def test_outliers_that_mask_each_other_are_all_flagged():
    """The design of Hawkins, Bradu and Kass: ten rows in one far clump, and four loose ones."""
    rng = np.random.default_rng(0)
    X = rng.uniform([0, 0, 0, -1], [3.4, 3.4, 3.4, 1], (75, 4))
    X[:10] = rng.normal([10, 20, 29, 10], 0.5, (10, 4))
    X[10:14] = rng.normal([11.5, 26, 35, 0], [0.5, 4, 1.5, 0.3], (4, 4))
    assert flagged(cm.CNmixt(X)) == flagged(cm.automixt(X)) == [*range(14)]


@pytest.mark.parametrize(("groups", "tried"), [(2, 2), (6, 6), (8, 3), (12, 4)])
def test_groups_of_one_size_are_not_suspect_even_if_the_fit_has_too_few(groups, tried):
    rng = np.random.default_rng(groups)
    X = np.repeat(rng.normal(0, 20, (groups, 3)), 30, axis=0) + rng.normal(size=(30 * groups, 3))
    assert flagged(cm.CNmixt(X, tried, model="EII,VVV")) == []


@pytest.mark.parametrize("draw", ["lognormal", "standard_cauchy", "exponential"])
def test_the_far_end_of_a_long_tail_is_no_group_and_no_fault(draw):
    res = cm.CNmixt(getattr(np.random.default_rng(0), draw)(size=(400, 3)), **QUICK)
    assert not res.getOutliers()["suspect_group"].any() and not told(res)


def test_a_labelled_class_is_not_suspect():
    label = np.where(np.isin(np.arange(300), SCATTERED), 3, 1 + np.arange(300) % 2)
    assert flagged(cm.CNmixt(spoiled("clump"), model="VII", label=label)) == []


@given(st.integers(0, 99))
@settings(max_examples=4)
def test_order_and_units_do_not_matter(seed):
    rng, options = np.random.default_rng(seed), {"G": 3, "model": "VVV"}
    X = spoiled("clump").sample(frac=1, random_state=seed) * 10 ** rng.uniform(-3, 3, 4)
    found = cm.CNmixt(X[rng.permutation(X.columns)], **options).getOutliers().sort_index()
    plain = cm.CNmixt(spoiled("clump"), **options).getOutliers()
    pd.testing.assert_frame_equal(found, plain, atol=0.02)


def test_gaps_weights_one_column_and_categories():
    X, rng = spoiled("clump"), np.random.default_rng(0)
    for res in (
        cm.CNmixt(X.mask(rng.random(X.shape) < [0.2, 0.2, 0, 0.2]), 3, model="EEE"),
        cm.CNmixt(X, 3, model="EEE", weights=rng.integers(1, 4, 300)),
        cm.CNmixt(X[["c"]], 3),
        cm.lca(X.assign(site=rng.choice(list("xyz"), 300)), 3, model="EEE"),
    ):
        assert flagged(res) == SCATTERED.tolist() and len(told(res)) == 1


@pytest.mark.slow
def test_partitions_have_the_same_suspects():
    rows = pytest.importorskip("dask.array").from_array(spoiled("clump").to_numpy(), (100, 4))
    res = cm.CNmixt(rows, 3, model="VVV")
    assert np.flatnonzero(res.getOutliers().compute()["suspect_group"]).tolist() == [*SCATTERED]
    assert len(told(res)) == 1


@pytest.mark.parametrize("how", ["clump", "inches"])
def test_a_saved_model_knows_new_rows_of_the_batch(how):
    loaded = cm.load(io.BytesIO(saved(fitted(how))))
    pd.testing.assert_frame_equal(loaded.getOutliers(spoiled(how)), fitted(how).getOutliers())
    assert flagged(loaded, spoiled(how, RUN)) == RUN.tolist()


@given(st.randoms(use_true_random=True), st.sampled_from(["ranking", "suspects", "swaps"]))
@settings(max_examples=150)
def test_a_damaged_detector_is_refused_or_usable(rng, part):
    document = json.loads(saved(fitted("clump")))
    node, key = rng.choice(list(places(document["outliers"][part])))
    node[key] = rng.choice(JUNK)
    try:
        loaded = cm.load(io.BytesIO(json.dumps(document).encode()))
    except cm.InputError:
        return
    assert np.isfinite(loaded.getOutliers(measured(10))["score"]).all()


@each_call
def test_two_swapped_cells_are_named_with_each_others_values(call):
    X = measured()
    X.loc[7, ["a", "b"]] = X.loc[7, ["b", "a"]].to_numpy()
    res = call(X, **QUICK)
    cells = res.explain(7, top=None).query("spoiled").set_index("column")["suggested"]
    assert flagged(res) == [7] and cells.to_dict() == {"a": X["b"][7], "b": X["a"][7]}
    assert "as if swapped" in " ".join(str(res.summary()).split())


def test_a_swap_within_the_reach_of_the_tail_is_still_found():
    X = measured().assign(b=lambda X: X["b"] - 4)  # 'b' - 'a' is 1, give or take a third
    X.loc[6, ["a", "b"]] = [30.7, 29.9]
    assert flagged(cm.CNmixt(X, 2, model="EEE")) == [6]
    assert flagged(cm.CNmixt(X.assign(b=X["b"] + 100), 2, model="EEE")) == []


def test_one_or_two_spoiled_cells_get_the_values_that_the_sound_ones_suggest():
    X, true = measured(), measured()
    X.loc[4, "b"], X.loc[9, ["b", "d"]], X.loc[20] = 90, [-99, 300], [-500, 900, 2000, -70]
    cells = cm.CNmixt(X, 2, model="EEE").explain(top=None).query("spoiled")
    found = cells.set_index(["row", "column"])["suggested"]
    assert set(found.index) == {(4, "b"), (9, "b"), (9, "d")}
    assert found[[(4, "b"), (9, "b")]].tolist() == pytest.approx(
        [true["a"][4] + 5, true["a"][9] + 5 + 8 / 3], abs=0.3
    )
    assert found[9, "d"] == pytest.approx(28, abs=0.5)


@pytest.mark.slow
def test_the_commands_show_them(tmp_path):
    data, rows, page = (tmp_path / name for name in ("data.csv", "rows.csv", "page.html"))
    spoiled("grams", RUN).rename(columns={"d": "<d>"}).to_csv(data, index=False)
    done = command("fit", data, "--G", 3, "--json", "--out", rows, "--report", page)
    (group,) = json.loads(done.stdout)["suspect_groups"]
    assert group["rows"] == (RUN + 1).tolist() and group["consecutive"] == [101, 124]
    assert group["factor"] == {"by": 1000, "columns": ["<d>"]} and group["share"] == 24 / 300
    ways = pd.read_csv(rows)[["clear_outlier", "suspect_group"]].sum(axis=1)
    assert ways.tolist() == np.isin(np.arange(300), RUN).tolist()
    text = page.read_text("utf-8")
    assert "from row 101 to row 124" in text and "A map of the odd rows" in text
    assert "<d>" not in text


def test_a_transformation_does_not_hide_slips():
    X, rows = cm.datasets.iris().select_dtypes("number"), [5, 60, 90, 130]
    for row, name in zip(rows, X, strict=True):
        X.loc[row, name] = X[name].max() + 6 * X[name].std()
    assert flagged(cm.automixt(X, transform="log", **QUICK)) == rows


@pytest.mark.parametrize("seed", [11, 13, 28])
def test_the_end_of_a_long_tail_is_no_swap(seed):
    logs = np.random.default_rng([seed, 0]).normal(size=(300, 3))
    clear = cm.automixt(1.8 * np.exp(logs) + 32, 1).getOutliers()["clear"]
    assert not clear.any()
