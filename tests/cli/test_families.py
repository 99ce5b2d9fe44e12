"""The t, multiple scaled and noise families, through the views, the command and batches."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt
from matplotlib.figure import Figure

import contaminatedmixt as cn
from tests.browser import chromium, visit

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")

# Two groups, widest along "tall". Rows 0 to 5 are wild in "thin" alone: the second direction.
VALUES = np.random.default_rng(0).normal(size=(300, 2)).clip(-3, 3) * [4, 1]
VALUES[180:, 0] += 60
VALUES[:6, 1] = [12, -13, 14, -15, 16, -17]
X = pd.DataFrame(VALUES, columns=["tall", "thin"])
METHODS = {"mscn": {}, "mst": {}, "t": {"model": "EEI"}, "noise": {"model": "EEI"}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("a.csv", index=False)


def run(*words, status=0):
    done = CliRunner().invoke(cnmixt, words, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def drawn(res, what):
    ax = res.plot(what=what, ax=Figure().add_subplot())
    return {each.get_label(): each.get_offsets() for each in ax.collections}


@pytest.mark.slow
def test_cells_summary_and_report_show_the_planted_direction():
    res = cn.mscn(X, 2)
    cells = drawn(res, "cells")
    assert cells["group 1"].round().tolist() == [[row, 2] for row in range(6)]
    assert len(cells["group 2"]) == 0
    text = str(res.summary())
    assert re.search(r"\n1 +2 .* 6 +1\.00 thin [+-]0\.0\d tall\n", text + "\n")
    res.report("r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert 'id="directions"' in page and "Bad directions" in page and page.count("<img") == 6
    assert not re.search("VVV|ellipsoidal", text + re.sub(r'src="[^"]*"', "", page))
    assert "good/bad border" not in drawn(res, "distance")


def test_a_view_of_another_method_is_refused_with_those_there_are():
    with pytest.raises(
        cn.InputError, match=r"no cells plot.*distance, criterion, curves, prob\w+, dips\.$"
    ):
        cn.teigen(X, 2, models="EEI").plot(what="cells")


def test_noise_is_named_and_drawn_apart():
    res = cn.noisemixt(X, 2, model="EEI")
    layers, count = drawn(res, "classification"), int((res.getCluster() == 0).sum())
    assert len(layers["noise"]) == count >= 6
    assert len(layers["group 1"]) + len(layers["group 2"]) == 300 - count
    assert f"{count} noise rows" in str(res.summary())


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_fit_and_predict_agree_on_the_planted_rows(method):
    own = [f"--{name}={value}" for name, value in METHODS[method].items()]
    fit = ["fit", "a.csv", "--G", "2", "--method", method, *own, "--bootstrap", "3"]
    files = ["--out", "rows.csv", "--save", "m.json", "--report", "r.html"]
    answer = json.loads(run(*fit, "--json", *files).stdout)
    run("predict", "m.json", "a.csv", "--out", "new.csv")
    rows, new = (
        pd.read_csv(name, dtype=str, keep_default_na=False) for name in ("rows.csv", "new.csv")
    )
    assert answer["best"]["outliers"][:6] == [1, 2, 3, 4, 5, 6]
    assert answer["bootstrap"]["replicates"] == 3
    same = ["group", "innergroup"]
    if method in ("mscn", "mst"):
        same.append("bad_directions")
        assert all(2 in each for each in answer["bad_directions"][:6])
        assert ((rows["bad_directions"] != "") == (rows["innergroup"] == "bad")).all()
    if method == "noise":
        assert ((rows["set_aside"] == "noise") == (rows["group"] == "0")).all()
    assert rows[same].equals(new[same])
    assert "Log-likelihood" in run(*fit).stdout


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_weights_explain_and_bootstrap(method):
    weights = np.arange(300) % 2 + 1
    res = cn.cluster(X, 2, method=method, weights=weights, **METHODS[method])
    repeated = cn.cluster(VALUES.repeat(weights, axis=0), 2, method=method, **METHODS[method])
    assert res.loglik == pytest.approx(repeated.loglik, abs=0.05)
    assert set(res.explain(range(6), top=1)["column"]) == {"thin"}
    sure = res.bootstrap(20)
    se = sure.parameters.query("parameter == 'mean' and column == 'tall'")["se"]
    np.testing.assert_allclose(se, 4 / np.sqrt([270, 180]), rtol=0.5)
    assert sure.flagged[:6].min() > 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (cn.teigen, {"models": ["UUCC", "EEI"]}),
        (cn.teigen, {"models": "EII", "df": 3, "scale": False}),
        (cn.teigen, {"models": "VVV", "df": "common", "init": np.arange(300) // 180}),
        (cn.teigen, {"models": "VVV", "gauss": True}),
        (cn.mscn, {"standardize": True, "eta_max": 20, "seed": 3}),
        (cn.mst, {"df_min": 9, "ini": "manual", "sz": np.eye(2)[np.arange(300) // 180]}),
    ],
)
def test_the_reports_call_repeats_the_run(function, options, monkeypatch):
    monkeypatch.setattr("contaminatedmixt._views.plots.embedded.drawn_image", lambda draw: "")
    res = function(X, 2, **options)
    res.report("r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    names = {"X": X, "init": options.get("init"), "start_z": options.get("sz")}
    exec(html.unescape(re.search('id="command">(.*?)</pre>', page, re.S)[1]), names)
    assert [(m.npar, m.loglik) for m in names["res"].models] == [
        (m.npar, m.loglik) for m in res.models
    ]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--method", "mcsn"], "mcsn"),
        (["--method", "mscn", "--set", "scren=false"], "screen"),
        (["--set", "df=3"], "df"),
    ],
)
def test_a_batch_refuses_a_misspelling_before_any_work(words, said):
    assert said in run("batch", "a.csv", "--report-dir", "out", *words, status=2).stderr
    assert not Path("out").exists()


@pytest.mark.slow
def test_the_index_of_a_batch_sorts_and_leads_to_the_reports():
    X[:200].to_csv("b #1.csv", index=False)
    X[:250].to_csv("c.csv", index=False)
    run("batch", ".", "--report-dir", "out", "--jobs", "1", "--G", "2", "--method", "mscn")
    assert pd.read_csv("out/summary.csv")["method"].tolist() == ["mscn"] * 3
    with chromium() as driver:
        for width in (375, 1100):
            visit(driver, Path("out/index.html").resolve(), width)
        driver.find_element("css selector", "#files thead th:nth-child(2) button").click()
        cells = driver.find_elements("css selector", "#files tbody td:nth-child(2)")
        assert [cell.text for cell in cells] == ["200", "250", "300"]
        driver.find_element("css selector", "#files tbody a").click()
        assert "b #1.csv" in driver.title
        assert driver.find_element("id", "directions").is_displayed()
