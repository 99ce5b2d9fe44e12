"""The test of the number of groups, and the measures of how well they separate."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import xlogy
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm
from tests.tables import command, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")

IRIS = cm.datasets.iris().iloc[:, :4]
NORMAL = {"contamination": False, "effort": "quick", "n_jobs": 1}


@pytest.fixture(scope="module")
def iris():
    return cm.CNmixt(IRIS, "1:4", model="VEV", contamination=False)


def test_iris_has_mclusts_statistics_and_conclusion(iris):
    tests = cm.bootstrapLRT(iris, 99)
    assert list(tests.columns) == ["G", "statistic", "p_value", "loglik", "loglik_next"]
    assert tests["statistic"][:2].tolist() == pytest.approx([328.4, 59.3], abs=0.1)
    assert tests["p_value"][:2].tolist() == [0.01, 0.01]
    assert tests["G"].tolist() == [1, 2, 3]
    assert "not rejected at level 0.05 is G = 3" in tests.attrs["conclusion"]


@pytest.mark.slow
def test_workers_change_nothing_and_the_other_options_something(iris):
    usual = iris.bootstrapLRT(39, G=3, n_jobs=1)
    assert usual.equals(iris.bootstrapLRT(39, G=3, n_jobs=3))
    assert len({iris.bootstrapLRT(39, G=3, seed=s)["p_value"].item() for s in range(4)}) > 1
    assert iris.bootstrapLRT(19, level=0.99)["G"].tolist() == [1, 2, 3, 4]


@pytest.mark.slow
@pytest.mark.parametrize("groups", [1, 2])
def test_under_the_true_g_the_p_values_are_even(groups):
    found = []
    for seed in range(40):
        rows = np.random.default_rng(seed).normal(size=(80, 2)) + 6 * (
            np.arange(80)[:, None] % groups
        )
        res = cm.CNmixt(
            rows, groups, model="EEE", initialization="kmeans", contamination=False, n_jobs=1
        )
        found.append(res.bootstrapLRT(19, G=groups, seed=seed, n_jobs=1)["p_value"].item())
    assert np.mean(found) == pytest.approx(0.525, abs=0.14)  # three standard errors
    assert np.mean(np.array(found) <= 0.05) < 0.18


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"method": "t", "model": "EEE"},
        {"method": "noise", "model": "EEE"},
        {"method": "auto", "model": "EEE"},
        {"model": "EEE", "contamination": True, "weights": np.arange(100) % 2 + 1},
    ],
    ids=["t", "noise", "auto", "weights"],
)
def test_other_mixtures_reject_one_group_for_two(settings):
    table = two_groups(100, 2)
    table.iloc[:5, 0] = np.nan
    tests = cm.cluster(
        table, 2, missing="drop" if settings.get("method") == "noise" else "use", **settings
    ).bootstrapLRT(19)
    assert tests["G"].tolist() == [1, 2]
    assert tests["p_value"][0] == 0.05
    assert tests["statistic"][0] > 5 * tests["statistic"][1]


def test_what_cannot_be_tested_is_refused(iris):
    rows = two_groups(60, 2)
    for res, message in [
        (cm.tclust(rows, 2, nstart=5), "no distribution"),
        (cm.CNmixt(rows, label=np.arange(60) % 2 + 1, model="EII"), "already say"),
        (cm.CNmixt(rows, 2, weights=np.full(60, 1.5), model="EII"), "whole numbers"),
    ]:
        with pytest.raises(cm.InputError, match=message):
            res.bootstrapLRT()
    with pytest.raises(cm.InputError, match="always give one answer"):
        iris.bootstrapLRT(9)


@pytest.mark.slow
def test_the_command_prints_and_reports_the_tests(tmp_path):
    two_groups(80, 2).to_csv(path := tmp_path / "x.csv", index=False)
    words = [
        "fit",
        path,
        "--model",
        "EII",
        "--bootstrap-lrt",
        39,
        "--criterion",
        "sabic",
        "--G",
        "1:2",
    ]
    assert "The first that is not rejected" in command(
        *words, "--report", tmp_path / "r.html"
    ).stdout.replace("\n", " ")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (
        "1 against 2" in page
        and "--bootstrap-lrt 39" in page
        and "relative entropy is 1.000" in page
    )
    answer = json.loads(command(*words, "--json").stdout)
    assert answer["bootstrapLRT"][0]["p_value"] == 0.025
    best = answer["best"]
    assert best["SABIC"] == pytest.approx(2 * best["loglik"] - best["npar"] * np.log(82 / 24))
    assert [best["entropy"], *best["mean_posterior"]] == pytest.approx([1, 1, 1], abs=1e-4)


def test_sabic_follows_scloves_formula_and_stays_out_of_the_usual_tables(iris):
    expected = [2 * fit.loglik - fit.npar * np.log((150 + 2) / 24) for fit in iris.models]
    assert iris.getIC("SABIC")["SABIC"].tolist() == pytest.approx(expected)
    assert iris.whichBest("sabic") == {"SABIC": np.argmax(expected)}
    assert iris.getBestModel("SABIC").G > iris.G
    assert f"SABIC {max(expected):.2f}" in str(iris.summary("SABIC"))
    assert "SABIC" not in [*iris.getIC(), *iris.IC, *iris.whichBest()]


@pytest.mark.parametrize("weights", [None, np.arange(150) % 3 + 1], ids=["plain", "weighted"])
def test_entropy_and_mean_posteriors_follow_their_formulas(weights):
    res = cm.CNmixt(IRIS.iloc[:, :2], 3, model="EEE", weights=weights, **NORMAL)
    z = res.posterior.repeat(1 if weights is None else weights, axis=0)
    entropy = 1 + xlogy(z, z).sum() / (len(z) * np.log(3))
    means = [z[z.argmax(axis=1) == g, g].mean() for g in range(3)]
    assert 0.5 < entropy < 0.95
    assert [res.entropy, *res.mean_posterior] == pytest.approx([entropy, *means])
    lines = str(res.summary()).replace("\n  ", " ").splitlines()
    assert lines[3].endswith(f"entropy {entropy:.2f}")
    assert [
        line.split()[-1] for line in lines if line[:2] in ("1 ", "2 ", "3 ") and "clear" not in line
    ] == [f"{m:.2f}" for m in means]


def test_labels_and_trimmed_rows_do_not_flatter_the_separation():
    rows = np.random.default_rng(0).normal(size=(100, 2))
    assert cm.CNmixt(rows, label=np.arange(100) % 2 + 1, model="EII", **NORMAL).entropy < 0.1
    assert np.isnan(cm.CNmixt(rows, 1, model="EII", **NORMAL).entropy)
    between = np.vstack([two_groups(100, 2), [[4, 4]] * 2])
    assert cm.tclust(between, 2, 0.05, nstart=20).entropy > 0.9999


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 3), st.sampled_from("abc")), min_size=2, max_size=30))
def test_adjusted_rand_is_scikit_learns(pairs):
    a, b = zip(*pairs, strict=True)
    assert cm.adjusted_rand(a, b) == pytest.approx(adjusted_rand_score(a, b))


def test_adjusted_rand_takes_results_and_leaves_out_gaps(iris):
    species = cm.datasets.iris()["Species"]
    assert (
        cm.adjusted_rand(iris, species)
        == cm.adjusted_rand(species, iris)
        == iris.adjusted_rand(species)
    )
    assert cm.adjusted_rand([1, 1, 2, 2, None], pd.Series(["a", "a", "b", None, "a"])) == 1
    with pytest.raises(cm.InputError, match="b has length 2"):
        cm.adjusted_rand([1, 2, 3], [1, 2])


def test_printing_gives_the_sizes_and_the_clear_outliers():
    table = two_groups(100, 2)
    table.iloc[7] = [90, -90]
    text = repr(cm.noisemixt(table, 2, model="EII,EEI"))
    assert text.endswith(
        "Group sizes by BIC: 50, 49, and 1 noise\n1 clear outlier, counting from 0: 7"
    )
