"""The manual is complete, its R phrase book runs, and the vignettes' prose fits their output."""

import doctest
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt
from contaminatedmixt import estimators

ROOT = Path(__file__).parents[1]


def read(name):
    return (ROOT / name).read_text("utf-8")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run(vignette):
    names = runpy.run_path(str(ROOT / "vignettes" / f"{vignette}.py"), run_name="__main__")
    assert plt.get_fignums()
    assert not list(Path.cwd().iterdir())
    return SimpleNamespace(**names)


def bad_rows(fit):
    return set(fit.getDetection().query("innergroup == 'bad'").index)


def test_the_api_page_has_every_public_name():
    page = read("docs/api.md")
    described = re.findall(r"^::: contaminatedmixt\.(\S+)", page, re.MULTILINE)
    extractors = re.findall(r"\[`(\w+)`\]\[contaminatedmixt\.Result\.\1\]", page)
    public = {*contaminatedmixt.__all__, *(f"estimators.{name}" for name in estimators.__all__)}
    assert {*described, *extractors} == public


def test_first_steps_lists_every_vignette():
    linked = re.findall(r"\(\.\./vignettes/(\w+\.py)\)", read("docs/index.md"))
    assert set(linked) == {script.name for script in ROOT.glob("vignettes/*.py")}


@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.parametrize(("name", "least"), [("from-r", 50), ("from-mclust", 30)])
def test_the_python_beside_each_r_call_runs(name, least):
    page, names = read(f"docs/{name}.md"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    rows = "".join(re.findall(r"\| R \| Python \|\n((?:\|.*\n)+)", page)).splitlines()
    calls = [call for row in rows for call in re.findall(r"`(.+?)`", row.split("|")[2])]
    assert len(calls) > least
    for call in calls:
        exec(compile(call, call, "exec"), names)
        plt.close("all")


# The figures below are those that the prose quotes. If one changes, so must the prose.


def test_first_steps():
    v = run("first_steps")
    assert (v.res.model, v.res.G) == ("EEI", 2)
    assert v.res.agree(v.points["group"])["bad points"].tolist() == [0, 18, 0]
    assert 0 < v.res.IC["BIC"] - v.rival.IC["BIC"] < 2
    assert v.rival.agree(v.points["group"]).loc["noise", 3] >= 18
    assert v.wines.G == 3
    assert (v.wines.eta < 2.5).tolist() == [True, False, True]
    assert v.why["column"].iloc[0] == "Flavanoids"
    assert v.published.adjusted_rand(v.wine["Type"]) > v.wines.adjusted_rand(v.wine["Type"]) > 0.7
    assert v.published.IC["BIC"] < v.wines.IC["BIC"] - 100


def test_untidy_table():
    v = run("untidy_table")
    assert (v.res.G, "Organic" in v.res.columns) == (3, False)
    assert v.res.explain(top=1)[["row", "column"]][:2].to_numpy().tolist() == [
        [30, "Alcohol"],
        [140, "Ash"],
    ]
    assert min(v.res.entropy, v.match) > 0.9


def test_labels():
    v = run("labels")
    assert (v.partly.getCluster() == v.cultivar)[v.hidden].sum() == 132
    assert "weak evidence" in str(v.partly.summary())
    spherical, *others = (contaminatedmixt.getCV(v.trained)["CV"] * len(v.train)).round()
    assert spherical > 20
    assert max(others) - min(others) <= 1
    assert (v.verdicts["group"] == v.new["Type"]).sum() == 85
    assert v.why[["row", "column"]].iloc[0].tolist() == [10, "Flavanoids"]


def test_crabs():
    v = run("crabs")
    assert [v.misplaced(fit) for fit in v.fits.values()] == [13, 18, 13]
    assert v.why["expected"].item() == pytest.approx(32.5, abs=0.5)
    assert v.errors["flagged"].tolist() == [[24]] * 8
    assert v.errors["eta"].is_monotonic_decreasing
    table = v.found.table
    assert set(table.query("adjusted_rand < 0.5").index) == {"otrimle", "tclust"}
    assert set(table.query("adjusted_rand > 0.5 and outliers > 1").index) == {"t", "mst", "oclust"}
    assert v.loosened.table["adjusted_rand"].min() > 0.5


def test_directions():
    v = run("directions")
    assert (v.res.detect == "bad").any().tolist() == [False, False, True]
    for fit in (v.res, v.whole):
        assert bad_rows(fit) >= set(range(0, 400, 20))
        assert len(bad_rows(fit)) == 22
    assert v.res.IC["BIC"] > v.whole.IC["BIC"]
    assert v.verdicts["bad_directions"].tolist() == ["3", ""]


def test_messy_data():
    v = run("messy_data")
    assert v.res.explain()[["row", "column"]].iloc[0].tolist() == [60, "Sepal.Length"]
    assert "group 1 are weak evidence" in str(v.res.summary())
    assert (v.refit.G, v.refit.contamination) == (2, False)
    assert v.outcome["status"].tolist() == ["ok", "ok", "failed"]
    assert v.outcome["G"].dropna().tolist() == [2, 2]
    assert not v.folder.exists()


def test_the_readme_shows_what_its_command_prints():
    shown = re.search(r"```\n(Best of .*?)```", read("README.md"), re.DOTALL)[1]
    done = CliRunner().invoke(cnmixt, ["fit", str(ROOT / "datasets" / "wine.csv"), "--G", "1:4"])
    # The likelihood is flat in alpha and eta, so their last digits differ between processors.
    shown = re.sub(
        r"(0\.\d)\d{3}( +\d)\.\d{3} +\d\.\d\d$", r"\1...\2...", shown, flags=re.MULTILINE
    )
    shown = shown.replace("\n...\n", "...")
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(shown, done.stdout, flags), done.stdout
