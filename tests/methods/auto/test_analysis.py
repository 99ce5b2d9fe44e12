"""The automatic analysis: its steps, its account of them, and its result in every place."""

import io
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm
from contaminatedmixt.estimators._auto import AutoMixture
from tests.tables import command, lognormal, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
SPOILED = [3, 50, 51]


def awkward():
    """Two skewed groups, with a flag, a column that is mostly 0, a copy, and three wild cells."""
    X, rng = lognormal(), np.random.default_rng(1)
    X.insert(1, "flag", rng.random(300) < 0.1)
    X["zeros"] = np.where(rng.random(300) < 0.7, 0, rng.exponential(size=300))
    X["c"] = rng.normal(20, 1, 300)
    X["copy"] = 2.54 * X["c"]
    X.loc[SPOILED, "b"] = -999.0
    return X.astype(float)


@cache
def fitted():
    return cm.automixt(awkward())


def finds_the_two(res, rows=slice(None)):
    found = np.asarray(res.getCluster())
    return adjusted_rand_score((np.arange(len(found)) % 2)[rows], found[rows]) == 1


@pytest.mark.slow
def test_it_finds_the_groups_and_the_outliers_of_an_awkward_table():
    res, usual = fitted(), ~np.isin(np.arange(300), SPOILED)
    assert list(res.columns) == ["a", "b", "c"]
    assert res.transform == {"a": 0, "b": 0}
    assert finds_the_two(res, usual)
    assert ((res.getDetection()["innergroup"] == "good") == usual).all()
    assert (res.getOutliers()["clear"] == ~usual).all()
    assert res.mu[:, 1].min() == pytest.approx(1, abs=0.15)  # the -999s have no say


def test_the_summary_says_what_it_did():
    text = " ".join(str(fitted().summary()).split())
    for words in ("'flag' (only two values)", "'zeros' (mostly 0)", "'copy' (a linear comb"):
        assert words in text
    assert "Set aside 3 clear outliers" in text
    assert "log(a)" in text


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"weights": np.arange(300) % 3 + 1, "seed": 5, "G": [2, 3]}])
def test_the_call_in_the_summary_gives_the_same_fit(more):
    res = cm.automixt(awkward(), **more) if more else fitted()
    text = str(res.summary())
    call = text[text.index("CNmixt(") :].split("\n\n")[0]
    same = eval(f"({call})", {"CNmixt": cm.CNmixt, "X": awkward(), "res": res, **more})
    assert same.loglik == pytest.approx(res.loglik, abs=1e-3)
    assert same.mu == pytest.approx(res.mu, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("X", [lognormal(groups=1), two_groups(40).iloc[::2]])
def test_one_cloud_is_one_group(X):
    assert cm.automixt(X).G == 1


@pytest.mark.slow
def test_it_goes_on_to_many_groups():
    truth = np.arange(280) % 7
    X = np.random.default_rng(0).normal(size=(280, 2)) + 12 * np.c_[truth % 3, truth // 3]
    assert adjusted_rand_score(truth, cm.automixt(X, contamination=False).getCluster()) == 1


def test_each_step_can_be_turned_off():
    options = {"G": 2, "model": "VVI", "contamination": False}
    res = cm.automixt(awkward(), drop=False, transform=None, standardize=False, **options)
    assert (len(res.columns), res.transform, res.model, res.G) == (6, {}, "VVI", 2)
    assert "standardised" not in str(res.summary())
    assert cm.automixt(awkward(), transform={"c": 2}, **options).transform == {"c": 2}


@pytest.mark.slow
def test_units_gaps_and_labels_do_not_change_the_groups():
    X = two_groups() * [1e-6, 1, 1e6]
    X.loc[::9, "b"] = np.nan
    assert finds_the_two(cm.automixt(X, "1:3"))
    res = cm.automixt(X, label=["even", "odd"] * 3, ind_label=np.arange(6))
    assert list(res.getCluster()) == ["even", "odd"] * 100


def test_a_saved_model_predicts_from_all_columns_or_the_fitted_ones():
    fitted().save(file := io.BytesIO())
    again, X = cm.load(io.BytesIO(file.getvalue())), awkward()
    for new in (X, X.to_numpy(), X[["a", "b", "c"]].to_numpy()):
        assert list(again.predict(new)) == list(fitted().getCluster())
        assert np.flatnonzero(again.assess(new)["innergroup"] == "bad").tolist() == SPOILED
    assert "Set aside 3 clear outliers" in str(again.summary())


def test_the_bootstrap_leaves_the_outliers_out():
    table = fitted().bootstrap(10, seed=0).parameters
    table = table.query("parameter == 'mean' and column == 'b'")
    assert len(table) == 2
    assert (table["lower"] > 0.7).all()


@pytest.mark.slow
def test_the_commands_take_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    awkward().to_csv("data.csv", index=False)
    auto, rows = ("--method", "auto", "--G", "1:3"), [row + 1 for row in SPOILED]
    files = "--save", "model.json", "--report", "page.html"
    answer = json.loads(command("fit", "data.csv", *auto, "--json", *files).stdout)
    assert (answer["best"]["G"], answer["criterion"]) == (2, "consensus")
    assert sorted(answer["clear_outliers"]) == rows
    assert "Set aside 3 clear outliers" in (tmp_path / "page.html").read_text()
    predicted = pd.read_csv(io.StringIO(command("predict", "model.json", "data.csv").stdout))
    assert np.flatnonzero(predicted["innergroup"] == "bad").tolist() == SPOILED
    command("batch", "data.csv", "--report-dir", "reports", *auto)
    assert pd.read_csv("reports/summary.csv")["G"].tolist() == [2]
    assert (
        "by consensus" in command("fit", "data.csv", *auto, "--criterion", "AIC", status=2).stderr
    )


@pytest.mark.slow
def test_it_is_compared_on_request():
    found = cm.compare(awkward()[["a", "b"]], G=2, methods="auto,tclust")
    assert found.table.loc["auto", "outliers"] == 3


@pytest.mark.slow
def test_the_estimator():
    X = awkward().to_numpy()
    model = clone(AutoMixture("1:3")).fit(X)
    assert (model.n_components_, model.features_.tolist()) == (2, [0, 2, 4])
    assert np.flatnonzero(model.outliers_).tolist() == SPOILED
    assert model.predict(X).tolist() == model.labels_.tolist()
