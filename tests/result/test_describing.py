import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt

import contaminatedmixt as cm
from tests.tables import reloaded

IRIS = cm.datasets.iris()
X = IRIS.iloc[:, :4]
RNG = np.random.default_rng(0)
KIND = np.arange(200) % 5 < 2
BIRDS = pd.DataFrame(
    {
        "wing": RNG.normal(190 + 60 * KIND, 5),
        "mass": RNG.normal(4000 - 900 * KIND, 300),
        "bill": RNG.normal(40, 3, 200),
        "island": np.where(KIND, "Biscoe", RNG.choice(["Dream", "Torgersen"], 200)),
        "ring": [f"R{k:03}" for k in range(200)],
    }
)


@pytest.fixture(scope="module")
def birds():
    return cm.automixt(BIRDS, "1:3")


@pytest.fixture(scope="module")
def iris():
    return cm.CNmixt(X, "1:4", model=["EEE", "VEV"], contamination=False)


def test_profiles_are_the_groups_own_means_and_shares(birds):
    table, groups = cm.getProfiles(birds), BIRDS.groupby(birds.getCluster())
    assert list(table) == ["column", "level", 1, 2, "separation"]
    assert list(dict.fromkeys(table["column"])) == ["wing", "mass", "island", "bill"]
    numbers = table[table["level"].isna()].set_index("column")
    assert numbers[[1, 2]].T.to_numpy() == pytest.approx(
        groups[list(numbers.index)].mean().to_numpy()
    )
    shares = pd.crosstab(BIRDS["island"], birds.getCluster(), normalize="columns").to_numpy()
    assert table.query("column == 'island'")[[1, 2]].to_numpy() == pytest.approx(shares, abs=1e-9)
    between = groups["mass"].transform("mean").var() / BIRDS["mass"].var()
    assert numbers.loc["mass", "separation"] == pytest.approx(between)


def test_other_columns_are_matched_by_index_and_a_loaded_model_takes_them_too(birds):
    usual = birds.getProfiles()
    pd.testing.assert_frame_equal(birds.getProfiles(BIRDS[::-1]), usual)
    pd.testing.assert_frame_equal(reloaded(birds).getProfiles(BIRDS), usual)
    with pytest.raises(cm.InputError, match="rows"):
        reloaded(birds).getProfiles()


def test_profiles_of_overlapping_groups_are_the_model_means_and_ignore_a_gross_cell(iris):
    three = iris.getBestModel(G=3)
    table = three.getProfiles().set_index("column").loc[list(X)]
    assert table[[1, 2, 3]].T.to_numpy() == pytest.approx(three.mu, abs=2e-3)
    spoilt = BIRDS[["wing", "bill"]].copy()
    spoilt.loc[0, "bill"] = 4e4
    found = cm.CNmixt(spoilt, 2).getProfiles().set_index("column").loc["bill", [1, 2]]
    assert found.tolist() == pytest.approx([40, 40], abs=1)


def test_the_summary_has_a_plain_line_for_each_group(birds):
    assert "Group 2: high wing, low mass; all Biscoe\n" in f"{birds.summary()}\n"


def test_the_profile_plot_has_a_raw_scale_intervals_and_a_choice_of_columns(birds):
    ax = birds.named({2: "big"}).plot(what="profile", raw=True, intervals=True, columns=["bill", 0])
    own = BIRDS.loc[KIND, ["bill", "wing"]]
    assert ax.lines[1].get_ydata() == pytest.approx(own.mean().to_numpy())
    reach = [np.ptp(bar[:, 1]) / 2 for bar in ax.collections[1].get_segments()]
    assert reach == pytest.approx(1.96 * own.std(ddof=0).to_numpy() / np.sqrt(80))
    assert ax.get_legend().get_texts()[1].get_text() == "group big (40%)"
    plt.close(ax.figure)
    with pytest.raises(cm.InputError, match="profile"):
        birds.plot(raw=True)


def test_names_carry_through(birds, tmp_path):
    named = birds.named({1: "small"}).named({2: "=big <b>"})
    expected = np.where(KIND, "=big <b>", "small").tolist()
    assert birds.group_labels == (1, 2) and named.group.tolist() == birds.group.tolist()
    assert named.getCluster().tolist() == reloaded(named).predict(BIRDS).tolist() == expected
    assert "posterior_small" in named.assess(BIRDS) and "small" in named.getProfiles()
    assert list(named.stability(1).groups.index) == list(named.agree(KIND))[:2]
    named.report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "Group =big &lt;b&gt;" in page and "<b>" not in page and ".named({1: " in page


@pytest.mark.parametrize(
    "names", [{3: "a"}, {1: "a", 2: "a"}, {1: "2"}, ["a"], {1: 5}, {1: " "}, {1: "level"}, "ab"]
)
def test_bad_names_are_refused(birds, names):
    with pytest.raises(cm.InputError):
        birds.named(names)


def test_the_table_of_models_has_the_best_fit_of_each_g(iris):
    table, every = cm.getEnumeration(iris), iris.getIC("BIC")
    assert table["BIC"].tolist() == every.groupby("G")["BIC"].max().tolist()
    assert table["SABIC"].tolist() == pytest.approx(
        2 * table.loglik - table.npar * np.log(152 / 24)
    )
    three = iris.getBestModel(G=3)
    assert table.loc[2, ["entropy", "smallest"]].tolist() == [three.entropy, three.getSize().min()]
    assert table["G"][table["chosen"]].item() == iris.G
    assert reloaded(iris).getEnumeration()["loglik"].equals(table["loglik"])


def test_the_statistic_is_twice_the_rise_in_the_printed_log_likelihood(iris):
    table, tests = iris.getEnumeration(19), iris.bootstrapLRT(19, G="1:3")
    searched = [each.loglik for each in iris.models if each.G == 1 or each.model == iris.model]
    assert table["loglik"].tolist() == sorted(set(searched))
    assert table["statistic"][1:].tolist() == pytest.approx(2 * np.diff(table["loglik"]))
    assert tests["statistic"].tolist() == pytest.approx(2 * (tests.loglik_next - tests.loglik))
    assert tests["p_value"].tolist() == table["p_value"][1:].tolist()


@pytest.mark.parametrize("reduce", [None, 2])
def test_automixt_has_a_table_on_the_scale_of_its_answer(reduce):
    res = cm.automixt(BIRDS, "1:3", reduce=reduce)
    table = res.getEnumeration()
    assert table["G"].tolist() == [1, 2, 3] and table["BIC"].idxmax() == 1
    assert table.loc[1, ["loglik", "npar"]].tolist() == [res.loglik, res.npar]
    assert 0 < table["loglik"][2] - table["loglik"][1] < 20
    assert res.getEnumeration(1)["loglik"][1] == pytest.approx(res.loglik, abs=0.5)


def test_the_write_up_is_true_of_the_run(iris):
    text, sizes = iris.write_up(), iris.getSize()
    for part in (
        f"150 rows and 4 columns ({', '.join(X)})",
        f"version {cm.__version__}",
        f"{len(iris.models)} candidates with 1 to 4 groups",
        "mixtures of normal distributions",
        "We chose the best by BIC.",
        f"log-likelihood of {iris.loglik:.2f}, {iris.npar} parameters",
        f"have {sizes[0]} and {sizes[1]} rows",
        f'the verdict is "{iris.verdict}"',
        "(Celeux and Govaert, 1995)",
    ):
        assert part in text
    assert not re.search("standardised|outlier|empty cell|Bakk|Punzo", text)
    assert (
        "Among those with G = 3, we chose the best by ICL."
        in iris.getBestModel("ICL", 3).write_up()
    )


def test_it_names_the_steps_that_were_taken():
    table = BIRDS.copy()
    table.loc[0, "mass"], table.loc[1:4, "bill"] = 4e6, np.nan
    text = cm.automixt(table, "1:3").write_up()
    for part in ("'ring'", "4 empty cells", "1 clear outlier", "standardised", "its agreement"):
        assert part in text
    assert "Coretto" in cm.otrimle(X, 2).write_up() and "trimmed" in cm.tclust(X, 2).write_up()


def test_it_cites_the_models_that_were_tried():
    answers = cm.datasets.make_survey(200).filter(regex="^uses")
    text = cm.lca(answers, 2).write_up()
    assert "latent class models (Goodman, 1974)" in text and "Punzo" not in text
    text = cm.CNmixt(X, 2, model="EEE", contamination=True).write_up()
    assert "Biometrical Journal" in text and "Celeux" not in text


def test_it_refuses_the_findings_of_another_fit(iris):
    other = iris.getBestModel(G=3).relate(outcomes=IRIS["Species"], replicates=0)
    with pytest.raises(cm.InputError, match="not of the best fit"):
        iris.write_up(relation=other)


def test_new_rows_are_explained_like_fitted_ones(birds):
    fitted = birds.explain([3, 7])
    for res in (birds, reloaded(birds)):
        pd.testing.assert_frame_equal(res.explain([3, 7], newdata=BIRDS), fitted)
    why = birds.explain(newdata={"wing": 190, "mass": 4000, "bill": 400}, top=1)
    assert why.loc[0, ["column", "observed", "clear"]].tolist() == ["bill", 400, True]
    assert why["expected"].item() == pytest.approx(40, abs=2)


def test_the_commands_write_names_posteriors_and_reasons(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    BIRDS.to_csv("birds.csv", index=False)
    BIRDS[:2].assign(bill=[40, 400]).to_csv("new.csv", index=False)
    words = "fit birds.csv --G 2 --names small,big --out rows.csv --posteriors --save m.json"
    assert "Group big: high wing, low mass; all Biscoe" in CliRunner().invoke(cnmixt, words).stdout
    assert pd.read_csv("rows.csv")["posterior_big"].to_numpy() == pytest.approx(
        1.0 * KIND, abs=1e-6
    )
    done = CliRunner().invoke(cnmixt, "predict m.json new.csv --explain")
    rows = pd.read_csv(io.StringIO(done.stdout))
    assert rows["group"][0] == "big" and pd.isna(rows["why"][0])
    assert rows["why"][1].startswith("bill is 400, expected ")
    assert CliRunner().invoke(cnmixt, "fit birds.csv --posteriors").exit_code == 2


def test_polars_frames_may_be_lazy_and_get_advice_that_runs():
    polars = pytest.importorskip("polars")
    frame = polars.from_pandas(BIRDS.drop(columns="ring")).lazy()
    with pytest.raises(cm.InputError) as refusal:
        cm.CNmixt(frame, 2)
    for advice in re.findall(r"X\.\w+\(.+?\)+", str(refusal.value)):
        numbers = eval(advice, {"X": frame, "polars": polars})
        assert cm.CNmixt(numbers, 2, model="EEI").predict(frame).tolist() == (1 + KIND).tolist()
    res = cm.automixt(frame, 2)
    again = eval(res._fit.origin.same_fit, {"X": frame, "res": res, "CNmixt": cm.CNmixt})
    assert (
        cm.adjusted_rand(again, res) == 1 and "Biscoe" in res.getProfiles(frame)["level"].tolist()
    )


@pytest.mark.parametrize("names", [["drivers", "riders"], ["d" * 40, "r" * 40]])
def test_names_head_the_table_of_answers(names):
    answers = cm.datasets.make_survey(200).filter(regex="^uses")
    head = re.search("Probability by group.*", str(cm.lca(answers, 2).named(names).summary()))[0]
    assert len(head) <= 80 and [each[:7] for each in head.split()[3:]] == [e[:7] for e in names]


@pytest.mark.filterwarnings("error")
def test_an_infinite_cell_is_refused_with_no_other_warning():
    with pytest.raises(cm.InputError, match="infinite"):
        cm.lca(BIRDS.assign(bill=[np.inf, *BIRDS["bill"][1:]]), 2)
