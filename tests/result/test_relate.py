import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import chi2

import contaminatedmixt as cm

ROUND = {"model": "EII", "contamination": False}


def simulate(rows, apart, seed=0):
    """Two groups. The log odds of the second rise by 1 with age, and its score is 2 higher."""
    rng = np.random.default_rng(seed)
    age = rng.normal(size=rows)
    group = 1 * (rng.random(rows) < expit(age - 0.6))
    table = pd.DataFrame(rng.normal(size=(rows, 2)) + np.outer(group, [apart, 0]), columns=[*"ab"])
    return table.assign(
        age=age,
        sex=rng.choice(["f", "m"], rows),
        score=2.0 * group + rng.normal(size=rows),
        event=np.where(rng.random(rows) < 0.2 + 0.5 * group, "yes", "no"),
        group=group,
    ).rename(index="row {}".format)


def fitted(table, **options):
    return cm.CNmixt(table[["a", "b"]], 2, **ROUND, **options)


@pytest.fixture(scope="module")
def close():
    return (table := simulate(400, 2.6)), fitted(table)


def test_groups_that_are_certain_give_the_textbook_figures():
    table = simulate(300, 40)
    found = cm.relate(fitted(table), table[["sex"]], table[["score"]])
    (a, b), (c, d) = pd.crosstab(table["sex"], table["group"]).to_numpy()
    line, error = found.covariates.iloc[0], np.sqrt(1 / a + 1 / b + 1 / c + 1 / d)
    assert (line["term"], line["group"], found.refits) == ("sex: m", 2, 0)
    assert line["odds_ratio"] == pytest.approx(a * d / (b * c), rel=1e-4)
    assert line["high"] == pytest.approx(line["odds_ratio"] * np.exp(1.959964 * error), rel=1e-4)
    scores = table.groupby("group")["score"]
    means, variances = scores.mean().to_numpy(), (scores.var(ddof=0) / scores.size()).to_numpy()
    assert found.outcomes["estimate"].to_numpy() == pytest.approx(means)
    assert found.outcomes["se"].to_numpy() == pytest.approx(np.sqrt(variances))
    statistic = np.diff(means).item() ** 2 / variances.sum()
    assert found.tests.iloc[1, 2:5].tolist() == pytest.approx([statistic, 1, chi2.sf(statistic, 1)])
    assert found.errors.to_numpy() == pytest.approx(np.eye(2))


def test_the_corrections_follow_their_formulas(close):
    table, res = close
    found, p = res.relate(table[["age"]], table[["score", "event"]], replicates=0), res.posterior
    assigned = np.eye(2)[p.argmax(axis=1)]
    errors = p.T @ assigned / p.sum(axis=0)[:, None]
    weights = assigned @ np.linalg.inv(errors)
    columns = np.c_[table["score"], table["event"] == "no", table["event"] == "yes"]
    assert found.errors.to_numpy() == pytest.approx(errors)
    means = (columns.T @ weights / weights.sum(axis=0)).ravel()
    assert found.outcomes["estimate"].to_numpy() == pytest.approx(means)

    def loss(beta):
        second = expit(beta[0] + beta[1] * table["age"].to_numpy())
        return -np.log((np.c_[1 - second, second] * p / res.prior).sum(axis=1)).sum()

    assert found.covariates["estimate"].item() == pytest.approx(minimize(loss, [0, 0]).x[1], 1e-3)


def test_it_undoes_the_shrinkage():
    table = simulate(20_000, 2.6)
    res = fitted(table)
    found = res.relate(table["age"], table["score"], replicates=0)
    assert np.diff(table["score"].groupby(res.getCluster()).mean()).item() < 1.7
    assert np.diff(found.outcomes["estimate"]).item() == pytest.approx(2, abs=0.08)
    assert found.covariates["estimate"].item() == pytest.approx(1, abs=0.07)


def test_each_option_has_its_effect(close):
    table, res = close

    def odds(**options):
        return res.relate(table["age"], **{"replicates": 20} | options).covariates.iloc[0]

    usual = odds()
    assert odds(replicates=0)["se"] < usual["se"] != odds(seed=1)["se"]
    assert odds(n_jobs=1).equals(odds(n_jobs=2)) and odds(level=0.5)["high"] < usual["high"]
    assert odds(reference=2)["odds_ratio"] == pytest.approx(1 / usual["odds_ratio"])
    assert "too narrow" in res.relate(table["age"], replicates=0).notes[-1]


def test_rows_are_matched_by_their_index_and_units_do_not_matter(close):
    table, res = close
    usual = res.relate(table[["age"]], table[["score"]], replicates=0)
    other = table.sample(frac=1, random_state=0)
    moved = res.relate(other[["age"]] * 1e6 + 1e9, other[["score"]] * 1e-6, replicates=0)
    assert moved.tests["statistic"].to_numpy() == pytest.approx(usual.tests["statistic"], rel=1e-5)
    assert res.relate(table["age"].to_numpy(), replicates=0).covariates["term"][0] == "covariate 1"
    with pytest.raises(cm.InputError, match="index"):
        res.relate(table[["age"]].reset_index(drop=True))
    unnamed = cm.CNmixt(table[["a", "b"]].to_numpy(), 2, **ROUND)
    with pytest.raises(cm.InputError, match="index"):
        unnamed.relate(table[["age"]].set_axis(np.arange(400) * 2))


def test_a_missing_cell_leaves_its_row_out_there_alone(close):
    table, res = close
    holed = table.assign(age=table["age"].mask(np.arange(400) < 50))
    found = res.relate(holed[["age"]], table[["score"]].iloc[100:], replicates=0)
    assert found.tests["n"].tolist() == [350, 300] and "50 rows" in found.notes[0]
    assert found.covariates.equals(res.relate(table[["age"]][50:], replicates=0).covariates)


def test_weights_count_as_rows():
    table, counts = simulate(200, 3), np.arange(200) % 3
    repeated = table.loc[table.index.repeat(counts)].reset_index(drop=True)
    one, other = (
        fitted(e, weights=w).relate(e[["age", "sex"]], e[["score", "event"]], replicates=0)
        for e, w in ((table, counts), (repeated, None))
    )
    pd.testing.assert_frame_equal(one.tests, other.tests, rtol=1e-2)


def test_estimates_that_do_not_exist_are_not_given():
    table = simulate(200, 40)
    only = np.where((table["group"] == 1) & (table["b"] > 0), "rare", "common")
    with pytest.warns(cm.FitWarning, match="separates a group perfectly"):
        found = fitted(table).relate(table[["age"]].assign(only=only))
    assert found.covariates["odds_ratio"].isna().tolist() == [False, True]
    assert found.tests["p_value"].iloc[1] < 1e-6

    start = np.tile([[0.6, 0.4]], (200, 1))
    alike = cm.CNmixt(table[["b"]], 2, model="E", contamination=False, start_z=start, iter_max=3)
    with pytest.warns(cm.FitWarning, match="no row is assigned to group 2"):
        assert alike.relate(outcomes=table["score"]).outcomes["estimate"].isna().all()


def test_a_level_that_one_group_lacks_keeps_an_interval_and_a_test():
    table = simulate(100, 40)
    found = fitted(table).relate(outcomes=table["group"].map({0: "x", 1: "y"}))
    assert (found.outcomes["high"] - found.outcomes["low"]).between(0.02, 0.15).all()
    assert found.tests["p_value"].item() < 1e-10


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda t: {}, "Give covariates"),
        (lambda t: {"outcomes": t[["a"]]}, "circular"),
        (lambda t: {"covariates": t[["age"]].assign(twice=2 * t["age"])}, "'twice' follows"),
        (lambda t: {"covariates": t.assign(one=1)[["one"]]}, "does not vary"),
        (lambda t: {"outcomes": t.assign(none=np.nan)[["none"]]}, "does not vary"),
        (lambda t: {"outcomes": t.assign(name=t.index)[["name"]]}, "different texts"),
        (lambda t: {"outcomes": t[["score"]] * np.inf}, "infinite"),
        (lambda t: {"outcomes": t.assign(day=pd.Timestamp(0))[["day"]]}, "neither real numbers"),
        (lambda t: {"outcomes": np.arange(5)}, "5 rows"),
        (lambda t: {"outcomes": ["score"]}, "does not hold"),
        (lambda t: {"outcomes": t["score"], "reference": 3}, "reference"),
    ],
)
def test_what_cannot_be_related_is_refused(close, make, words):
    with pytest.raises(cm.InputError, match=words):
        close[1].relate(**make(close[0]))


@pytest.mark.parametrize("method", ["auto", "t", "noise", "tclust", "mscn", "lca"])
def test_other_methods_have_it_too(close, method):
    table, options = close[0], {} if method in ("tclust", "mscn") else {"model": ["EII", "EEI"]}
    res = cm.cluster(table[["a", "b"]], 2, method=method, **options)
    found = res.relate(table[["age"]], table[["score"]], replicates=5)
    assert found.refits > 2 and (found.tests["p_value"] < 0.001).all()


def test_the_plots_show_the_tables(close):
    table, res = close
    found = res.named(["$a$", "<b>"]).relate(
        table[["age"]], table[["score", "event"]], replicates=0
    )
    line = found.covariates.iloc[0]
    assert found.plot("covariates").axes[0].lines[1].get_xdata().tolist() == [line.low, line.high]
    assert [ax.get_title() for ax in found.plot().axes] == ["score", "event"]
    assert found.plot("errors").axes[0].texts[0].get_text() == f"{found.errors.iloc[0, 0]:.2f}"
    assert "<b>" not in found._repr_html_() and "&lt;b&gt;" in found._repr_html_()
    plt.close("all")


def test_a_continuous_variable_is_sent_here(close, tmp_path):
    table, res = close
    with pytest.raises(cm.InputError, match=r"relate\(res, outcomes"):
        res.agree(table["score"])
    table[["a", "b", "score"]].to_csv(tmp_path / "t.csv", index=False)
    done = CliRunner().invoke(cnmixt, ["fit", str(tmp_path / "t.csv"), "--G=2", "--truth=score"])
    assert done.exit_code == 0 and "--outcomes" in done.stderr and "Agreement" not in done.stdout


def test_the_command_relates_columns_that_it_does_not_fit(close, tmp_path):
    table, res = close
    table.drop(columns="group").to_csv(tmp_path / "t.csv", index=False)
    words = ["fit", str(tmp_path / "t.csv"), "--G=2", "--model=EII", "--contamination=no"]
    words += [
        "--covariates=age,sex",
        "--outcomes=score,event",
        "--report",
        str(tmp_path / "r.html"),
    ]
    record = json.loads(CliRunner().invoke(cnmixt, [*words, "--json"]).stdout)
    ratios = [each["odds_ratio"] for each in record["relation"]["covariates"]]
    assert record["columns"] == ["a", "b"] and "Bakk and Kuha" in record["write_up"]
    assert ratios == pytest.approx(res.relate(table[["age", "sex"]]).covariates["odds_ratio"])
    assert "How the groups fare" in (tmp_path / "r.html").read_text()
    assert "Odds ratio" in CliRunner().invoke(cnmixt, words).stdout
    assert CliRunner().invoke(cnmixt, [*words, "--columns=a,age"]).exit_code == 2
