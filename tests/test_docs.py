"""The manual is complete, its R phrase book runs, and the vignettes' prose fits their output."""

import doctest
import re
import runpy
import shlex
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.special import entr
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

import contaminatedmixt
from contaminatedmixt import estimators
from tests import naive
from tests.tables import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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
    comments = re.findall(r"^# (.*)", read(f"vignettes/{vignette}.py"), re.MULTILINE)
    return SimpleNamespace(**names, prose=" ".join(comments))


def run_its_command(vignette, text):
    """The one that it shows, on a file with this text. One G keeps that short."""
    line = re.search(r"``` cnmixt (.*?) ```", vignette.prose)[1].replace("\\", "")
    Path(line.split()[1]).write_text(text, "utf-8")
    assert "G = 3" in command(*line.split(), "--G", 3).stdout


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


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.parametrize(("name", "least"), [("from-r", 50), ("from-mclust", 35)])
def test_the_python_beside_each_r_call_runs(name, least):
    page, names = read(f"docs/{name}.md"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    rows = "".join(re.findall(r"\| R \| Python \|\n((?:\|.*\n)+)", page)).splitlines()
    calls = [call for row in rows for call in re.findall(r"`(.+?)`", row.split("|")[2])]
    assert len(calls) > least
    for call in calls:
        exec(compile(call, call, "exec"), names)
        plt.close("all")


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_block_is_of_a_kind_that_runs(page):
    """pytest runs those with a prompt, and the tests around this one the rest."""
    for number, (language, text) in enumerate(blocks(page)):
        opening = page.name.startswith("from-") and number == 0
        assert language in ("sh", "text") or text.startswith(">>> ") or opening


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if "sh" in dict(blocks(page))], ids=lambda page: page.name
)
def test_the_commands_run_and_print_what_is_shown(page):
    printed, flags = "", doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for language, text in blocks(page):
        if language == "text":
            # Another processor's rounding may move a doubtful row, or pick a rival structure.
            shown = re.sub(r"\d+%|Gaussian [EVI]{3}", "...", text)
            assert doctest.OutputChecker().check_output(shown, printed, flags), printed
        for line in text.splitlines() if language == "sh" else ():
            if not line.startswith("pip install"):  # .ci/run does that
                words, _, target = line.removeprefix("cnmixt ").partition(" > ")
                printed = command(*shlex.split(words)).stdout
                if target:
                    Path(target).write_text(printed, "utf-8")


# Each claim of a vignette is held to a paper, to the known classes and planted errors, or to
# arithmetic here. A count that no source gives is worked out here, and the prose must quote it.


def likeliest_groups(X, fit):
    """By SciPy's densities, counted from 0."""
    return naive.e_step(X.to_numpy(), fit)[1].argmax(axis=1)


def bic(X, fit):
    count = naive.count_parameters(fit.model, fit.G, X.shape[1], fit.contamination)
    return 2 * naive.e_step(X.to_numpy(), fit)[0] - count * np.log(len(X))


@pytest.mark.slow
def test_first_steps():
    v = run("first_steps")
    # Section 5.2 of Punzo, Mazza and McNicholas (2018) has the model, the table and alpha.
    assert (v.res.model, v.res.G) == ("EEI", 2)
    table = v.res.agree(v.points["group"]).loc[["first", "second", "noise"]]
    assert table.to_numpy().tolist() == [[200, 0, 0], [0, 200, 0], [2, 0, 18]]
    assert "18 of the 20 noise points are flagged" in v.prose
    assert v.res.alpha == pytest.approx([0.95, 0.95], abs=0.01)
    X = v.points[["x1", "x2"]]
    assert 0 < bic(X, v.res) - bic(X, v.rival) < 2  # "almost as well"
    third = v.points["group"][v.rival.getCluster() == 3]
    assert set(third) == {"noise"} and len(third) >= 18

    X, cultivar = v.wine.drop(columns="Type"), v.wine["Type"]
    assert v.wines.G == 3  # the cultivars
    found = pd.crosstab(v.wines.getCluster(), cultivar)
    assert found.idxmax(axis=1).is_unique and found.max(axis=1).sum() > 0.85 * len(X)  # "largely"
    assert (v.wines.eta.round() == 2).tolist() == [True, False, True]  # "about twice"
    assert v.wines.eta.argmax() == 1
    assert v.why[["row", "column"]].iloc[0].tolist() == [X["Flavanoids"].idxmax(), "Flavanoids"]
    match = [adjusted_rand_score(cultivar, fit.getCluster()) for fit in (v.published, v.wines)]
    assert match[0] > match[1]
    assert bic(X, v.published) < bic(X, v.wines) - 10  # "much worse"


@pytest.mark.slow
def test_untidy_table():
    v = run("untidy_table")
    cultivar = v.wine["Type"]
    assert v.res.G == 3  # the cultivars
    assert "Organic" in v.table.data and "Organic" not in v.res.columns
    assert np.argwhere(v.table.data.isna())[:, 0].tolist() == [12, 90, 150]  # given as -99
    oddest = v.res.explain(top=1)[:2]
    assert dict(zip(oddest["row"], oddest["column"], strict=True)) == {30: "Alcohol", 140: "Ash"}
    doubt = entr(v.res.posterior).sum(axis=1).mean() / np.log(v.res.G)
    assert v.res.entropy == pytest.approx(1 - doubt, abs=0.01) and doubt < 0.1  # "near 1"
    assert v.match == pytest.approx(adjusted_rand_score(cultivar, v.res.getCluster()), abs=0.03)
    assert v.match > 0.9
    run_its_command(v, v.text)


def test_labels():
    v = run("labels")
    classes = np.unique(v.cultivar)
    right = (v.partly.getCluster() == v.cultivar)[v.hidden]
    assert right.equals((classes[likeliest_groups(v.X, v.partly)] == v.cultivar)[v.hidden])
    assert f"Of the {len(right)} hidden labels, {right.sum()} are recovered" in v.prose
    linear = LinearDiscriminantAnalysis().fit(v.X[~v.hidden], v.cultivar[~v.hidden])
    assert right.mean() >= linear.score(v.X[v.hidden], v.cultivar[v.hidden])
    assert "weak evidence" in str(v.partly.summary())

    spherical, *others = (contaminatedmixt.getCV(v.trained)["CV"] * len(v.train)).round()
    assert spherical > 2 * max(others)  # "badly"
    assert max(others) - min(others) <= 1
    likeliest = classes[likeliest_groups(v.X.loc[v.new.index], v.classifier)]
    assert v.verdicts["group"].tolist() == likeliest.tolist()
    right = likeliest == v.new["Type"]
    assert f"{right.sum()} right of {len(right)} wines" in v.prose

    assert v.why[["row", "column"]].iloc[0].tolist() == [10, "Flavanoids"]  # the misfiled wine
    usual = v.X["Flavanoids"][v.cultivar == "Barbera"].mean()
    assert v.why["group_mean"].iloc[0] == pytest.approx(usual, rel=0.05)
    assert round(v.why["observed"].iloc[0] / usual) == 4  # "four times"


def misplaced_by_scikit_learn(X, sex):
    """At the maximum that its Gaussian mixture reaches from the true groups."""
    groups = [rows for _, rows in X.groupby(sex)]
    start = {
        "weights_init": [len(rows) / len(X) for rows in groups],
        "means_init": [rows.mean() for rows in groups],
        "precisions_init": [np.linalg.inv(rows.cov()) for rows in groups],
    }
    found = GaussianMixture(2, tol=1e-8, max_iter=2000, random_state=0, **start).fit_predict(X)
    return (np.unique(sex)[found] != sex).sum()


@pytest.mark.slow
def test_crabs():
    v = run("crabs")
    clean, spoiled = (misplaced_by_scikit_learn(X, v.crabs["sex"]) for X in (v.clean, v.X))
    robust = 13  # Table 5 of Punzo and McNicholas, who also flag this crab alone at each length
    assert [v.misplaced(fit) for fit in v.fits.values()] == [clean, spoiled, robust]
    for claim in (f"{clean} are misplaced", f"raises that to {spoiled}.", f"back at {robust}."):
        assert claim in v.prose
    assert v.why[["row", "column"]].to_numpy().tolist() == [[24, "CL"]]
    assert v.why["expected"].item() == pytest.approx(v.clean.loc[24, "CL"], abs=0.5)
    assert v.errors["flagged"].tolist() == [[24]] * 8
    assert v.errors["misplaced"].tolist() == pytest.approx([robust] * 8, abs=1)
    eta = [480.062, 386.877, 299.083, 222.148, 156.084, 100.949, 56.680, 22.793]  # the same table
    assert v.errors["eta"].tolist() == pytest.approx(eta, rel=0.02, abs=6)

    table = v.found.table
    failed, recovered = table.query("adjusted_rand < 0.1"), table.query("adjusted_rand > 0.5")
    assert set(failed.index) == {"otrimle", "tclust"} and "OTRIMLE and TCLUST fail" in v.prose
    assert len(recovered) == 6 and "Six methods recover" in v.prose
    named = re.search(r"Of those, (.*?) flag some ordinary crabs", v.prose)[1]
    assert set(recovered.query("outliers > 1").index) == set(re.findall(r"`(\w+)`", named))
    assert v.loosened.table["adjusted_rand"].min() >= recovered["adjusted_rand"].min()


def test_directions():
    v = run("directions")
    assert (v.res.detect == "bad").any().tolist() == [False, False, True]
    assert (v.res.directions().xs(3, level="direction")["depth"].abs() > 0.99).all()
    # The two false alarms are the sound parts that lie farthest out under the true parameters:
    # in depth for mscn, and in all directions for CNmixt.
    squares = ((v.parts - v.centres) / [3, 2, 1])[~v.faulty] ** 2
    faults = set(v.parts.index[v.faulty])
    for fit, distance in ((v.res, squares["depth"]), (v.whole, squares.sum(axis=1))):
        assert bad_rows(fit) == faults | set(distance.nlargest(2).index)
    assert "every fault, with two false alarms" in v.prose
    assert v.res.npar > v.whole.npar and v.res.IC["BIC"] > bic(v.parts, v.whole)
    assert v.verdicts["bad_directions"].tolist() == ["3", ""]  # too deep, and too short
    assert (v.whole.assess(v.new)["innergroup"] == "bad").all()


@pytest.mark.slow
def test_messy_data():
    v = run("messy_data")
    np.testing.assert_allclose(v.chosen.data, v.gappy.drop(columns="id"))
    oddest = v.res.explain().iloc[0]
    assert oddest[["row", "column"]].tolist() == [60, "Sepal.Length"]  # the slipped decimal mark
    assert oddest["expected"] == pytest.approx(v.irises.loc[60, "Sepal.Length"], abs=0.5)
    assert "group 1 are weak evidence" in str(v.res.summary())
    species = contaminatedmixt.datasets.iris()["Species"][v.irises.index]
    assert adjusted_rand_score(species, v.refit.getCluster()) == 1
    assert not v.refit.contamination and not bad_rows(v.refit)
    imputed, means = (np.abs(each - v.irises).to_numpy()[v.gaps] for each in v.fillings.values())
    assert imputed.mean() < means.mean()
    status = {"north.csv": "ok", "south.csv": "ok", "west.csv": "failed"}
    assert v.outcome["status"].to_dict() == status
    assert v.outcome["G"].dropna().tolist() == [species.nunique()] * 2
    assert not v.folder.exists()


@pytest.mark.slow
def test_survey():
    v = run("survey")
    careless, clear = v.survey["type"] == "careless", v.res.getOutliers()["clear"]
    assert f"the last {careless.sum()} answer carelessly" in v.prose
    assert {"respondent", "type"}.isdisjoint(v.res.columns)
    assert (v.res.G, v.classes.G) == (3, 3)
    assert adjusted_rand_score(v.survey["type"][~careless], v.res.getCluster()[~careless]) > 0.98
    assert clear[careless].mean() > 0.5 and not clear[~careless].any()  # "most", and "no other"
    trains = v.sure.query("column == 'uses_train: yes'")
    truth = np.array([0.08, 0.8, 0.5])  # as simulated
    assert ((trains["lower"] < truth) & (truth < trains["upper"])).all()
    run_its_command(v, v.survey[:150].to_csv(index=False))


@pytest.mark.slow
def test_spectra():
    v = run("spectra")
    assert (v.res.G, adjusted_rand_score(v.kind, v.res.getCluster())) == (3, 1)
    assert set(v.why.index) == {10, 20, 30}
    assert (v.why["away"] > v.why["within"]).to_dict() == {10: True, 20: True, 30: False}
    assert v.why["column"][10] == "nm600"
    assert v.error < 0.05
    run_its_command(v, v.spectra.to_csv(index=False))


@pytest.mark.slow
def test_paper():
    v = run("paper")
    assert v.res.G == v.models.query("p_value < 0.05")["G"].max() == 3
    shares = v.profiles.query("level == 'yes'").set_index("column")[list(v.res.group_labels)]
    most = shares.idxmax(axis=1)[["uses_car", "uses_bus", "uses_bicycle"]]
    assert most.tolist() == ["drivers", "riders", "cyclists"]
    assert (v.links.covariates.query("term == 'age'")["high"] < 1).all()
    outcomes = v.links.outcomes.set_index("group")
    assert outcomes.query("variable == 'wellbeing'")["estimate"].idxmax() == "cyclists"
    assert outcomes.query("level == 'yes'")["estimate"].idxmin() == "cyclists"
    run_its_command(v, v.data[:300].to_csv(index=False))
