"""What a user does with latent classes once they are fitted."""

import io
import json
import pickle
import warnings
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score, roc_auc_score
from sklearn.utils.estimator_checks import check_estimator

import contaminatedmixt as cm
from contaminatedmixt.estimators import AutoMixture, LatentClasses
from tests.tables import saved

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
SURVEY = cm.datasets.make_survey(400, careless=0.03, seed=2)
CARELESS = (SURVEY["type"] == "careless").to_numpy()
ANSWERS = SURVEY.drop(columns=["respondent", "type", "minutes"])
YES_NO = SURVEY[~CARELESS].filter(regex="^uses")
each_fit = pytest.mark.parametrize("name", ["answers", "mixed", "automatic"])


@cache
def fitted(name):
    if name == "automatic":
        return cm.automixt(SURVEY, "1:4")
    return cm.lca(ANSWERS, 3) if name == "answers" else cm.lca(SURVEY, 3, model="V")


def codes(res):
    return [each.code for each in res.doubts]


@each_fit
def test_a_saved_or_pickled_model_answers_as_the_fit_does(name):
    res = fitted(name)
    assert (res.predict(SURVEY) == res.getCluster()).all()
    for loaded in (cm.load(io.BytesIO(saved(res))), pickle.loads(pickle.dumps(res))):
        assert loaded.probabilities.equals(res.probabilities)
        assert loaded.assess(SURVEY).equals(res.assess(SURVEY))
        assert loaded.getOutliers(SURVEY).equals(res.getOutliers(SURVEY))
        assert loaded.sample(20, seed=1).equals(res.sample(20, seed=1))
        assert "Ratings: parking_matters" in str(loaded.summary())


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("probabilities", [[0.5, 0.6]] * 3),
        ("levels", ["a", "a"]),
        ("rate", [-1, 1, 1]),
        ("column", 99),
    ],
)
def test_a_damaged_file_is_refused(key, value):
    def spoiled(record):
        return record | {key: value} if key in record else record

    text = json.dumps(json.loads(saved(fitted("mixed")), object_hook=spoiled))
    with pytest.raises(cm.InputError, match="damaged"):
        cm.load(io.BytesIO(text.encode()))


@each_fit
def test_a_new_level_and_an_absent_column_count_as_missing(name):
    res, rows = fitted(name), SURVEY.iloc[:20]
    expected = res.assess(rows.assign(home=None))
    with pytest.warns(cm.FitWarning, match="'boat' in 'home'"):
        assert res.assess(rows.assign(home="boat")).equals(expected)
    with pytest.warns(cm.FitWarning, match="'home' is absent"):
        assert res.assess(rows.drop(columns="home")).equals(expected)
    assert not res.assess(rows).equals(expected)


def test_new_rows_may_differ_in_spelling_type_and_order():
    res, rows = fitted("mixed"), SURVEY.iloc[:20]
    other = rows.astype(object).assign(home=rows["home"].str.upper() + " ").iloc[:, ::-1]
    with warnings.catch_warnings(action="error"):
        assert res.assess(other).equals(res.assess(rows))
        assert res.assess(rows.iloc[[3]]).equals(res.assess(rows).iloc[[3]])


def test_a_count_that_is_none_is_refused_by_its_row():
    with pytest.raises(cm.InputError, match="'delays' holds counts, but row 0 has"):
        fitted("answers").predict(SURVEY.assign(delays=-1))


def test_impute_gives_the_likeliest_answer():
    res, gaps = fitted("answers"), ANSWERS.assign(uses_car=None)
    filled = res.impute(gaps)
    yes = res.probabilities.query("column == 'uses_car' and level == 'yes'")[[1, 2, 3]].to_numpy()[
        0
    ]
    chance = res.assess(gaps).filter(like="posterior").to_numpy() @ yes
    assert filled["uses_car"].tolist() == np.where(chance > 0.5, "yes", "no").tolist()
    assert not filled.isna().any().any()
    assert filled["home"].tolist() == ANSWERS["home"].tolist()


def test_a_sample_follows_the_probabilities():
    res = fitted("mixed")
    drawn = res.sample(20_000, seed=0)
    first = drawn[drawn["group"] == 1]
    for column, level, chance, *_ in res.probabilities.to_numpy().tolist():
        if not str(level).endswith("+"):
            assert (first[column] == level).mean() == pytest.approx(chance, abs=0.02)
    assert first["minutes"].mean() == pytest.approx(res.mu[0, 0], abs=0.3)


def test_the_bootstrap_of_known_classes_has_binomial_errors():
    label = SURVEY["type"][~CARELESS]
    found = cm.lca(YES_NO, label=label).bootstrap(300, seed=0).parameters
    line = found.query("column == 'uses_train: yes' and group == 'rider'").iloc[0]
    trains = YES_NO["uses_train"][label == "rider"] == "yes"
    assert line["estimate"] == pytest.approx(trains.mean(), abs=0.005)
    assert line["se"] == pytest.approx(trains.sem(), rel=0.15)


def test_an_answer_that_nobody_in_a_group_gave_has_an_honest_interval():
    label = np.repeat([1, 2], 40)
    table = pd.DataFrame({"sure": np.arange(80) >= 60, "unsure": np.arange(80) % 2})
    found = cm.lca(table, label=label).bootstrap(50).parameters
    line = found.query("column == 'sure: True' and group == 1").iloc[0]
    wilson = binomtest(0, 40).proportion_ci(method="wilson")
    assert (line["lower"], line["upper"]) == pytest.approx(tuple(wilson), abs=0.01)


def test_the_bootstrap_test_stops_at_the_true_number():
    found = cm.lca(YES_NO).bootstrapLRT(19, seed=0)
    assert (found["p_value"] <= 0.05).tolist() == [True, True, False]


@each_fit
def test_careless_respondents_are_the_outliers(name):
    found = fitted(name).getOutliers()
    assert roc_auc_score(CARELESS, found["score"]) > 0.98
    assert found["clear"][CARELESS].any() and not found["clear"][~CARELESS].any()


@pytest.mark.parametrize("fit", [cm.lca, cm.automixt])
@pytest.mark.parametrize("careless", [5, 40])
def test_in_a_long_survey_all_are_clear_even_if_they_are_many(fit, careless):
    rng, rows = np.random.default_rng(0), np.arange(400)
    typical = rng.integers(0, 4, (2, 40))[rows % 2]
    blind = (rng.random(typical.shape) < 0.15) | (rows < careless)[:, None]
    answers = np.array(list("abcd"))[np.where(blind, rng.integers(0, 4, typical.shape), typical)]
    assert np.flatnonzero(fit(answers, "1:3").getOutliers()["clear"]).tolist() == [*range(careless)]


def test_explain_names_the_answers_that_do_not_suit():
    table = ANSWERS.copy()
    driver = table.query("uses_car == 'yes' and uses_bus == 'no' and uses_train == 'no'").index[0]
    swapped = {"parking_matters": "strongly disagree", "time_to_read": "strongly agree"}
    table.loc[driver, list(swapped)] = list(swapped.values())
    why = cm.lca(table, 3).explain(rows=[driver], top=2).set_index("column")
    assert why["observed"].to_dict() == swapped
    assert why["expected"][list(swapped)].tolist() == ["strongly agree", "strongly disagree"]


@pytest.mark.parametrize("levels", [2, 5, 20])
@pytest.mark.parametrize("rows", [60, 2000])
def test_a_rare_level_alone_is_no_clear_outlier(levels, rows):
    group = np.arange(rows) % 2
    table = pd.DataFrame({f"q{k}": np.array(["a", "b"])[group] for k in range(3)})
    table["kind_of_pet"] = [f"pet {k}" for k in np.arange(rows) % (levels - 1)]
    table.loc[0, "kind_of_pet"] = "newt"
    assert not cm.lca(table, 2).getOutliers()["clear"].any()


@pytest.mark.parametrize(("column", "value"), [("delays", 400), ("minutes", 320.0)])
def test_a_wild_count_or_measurement_is_a_clear_outlier(column, value):
    table = SURVEY[~CARELESS].copy()
    table.loc[5, column] = value
    res = cm.automixt(table, "1:4")
    assert res.G == 3 and np.flatnonzero(res.getOutliers()["clear"]).tolist() == [5]
    assert res.explain(top=1)["column"].iloc[0] == column


def test_too_few_columns_are_doubted():
    assert "not_identified" in codes(cm.lca(YES_NO.iloc[:, :3], 3))
    assert "not_identified" not in codes(cm.lca(YES_NO, 3))


def test_a_column_of_frequencies_is_doubted():
    patterns = YES_NO.value_counts().reset_index()
    assert "frequency_column" in codes(cm.lca(patterns, 2))
    assert "frequency_column" not in codes(
        cm.lca(patterns[list(YES_NO)], 2, weights=patterns["count"])
    )
    assert "frequency_column" not in codes(cm.lca(YES_NO.assign(count=SURVEY["delays"]), 2))


def test_columns_that_echo_each_other_are_doubted():
    rng = np.random.default_rng(0)
    one = rng.random(len(YES_NO)) < 0.5
    res = cm.lca(YES_NO.assign(one=one, echo=one ^ (rng.random(len(one)) < 0.15)), 3)
    assert next(e.columns for e in res.doubts if e.code == "local_dependence") == ("one", "echo")
    assert "local_dependence" not in codes(cm.lca(YES_NO, 3))


def test_questions_that_are_skipped_together_do_not_echo_each_other():
    table = ANSWERS[~CARELESS].copy()
    table.iloc[::2, :6] = None
    assert "local_dependence" not in codes(cm.lca(table, 3))


def test_an_order_that_the_groups_ignore_is_doubted_or_dropped():
    place = SURVEY["type"][~CARELESS].map({"driver": 0, "rider": 1, "cyclist": 2})
    others = np.random.default_rng(0).integers(0, 3, len(place))
    area = np.where(np.arange(len(place)) % 3, place, others) + 1  # drivers say 1 or 4
    table = ANSWERS[~CARELESS].assign(area=np.where(np.arange(len(place)) % 2, area, area + 3))
    assert "unsuited_order" in codes(cm.lca(table, 3, ordinal=["area"]))
    assert "Took 'area' as unordered" in str(cm.lca(table, 3).summary())


def test_the_plot_of_probabilities_shows_them():
    res = cm.lca(YES_NO.rename(columns={"uses_car": "$car$"}), 3)
    ax = res.plot(what="probabilities")
    table = res.probabilities.query("level == 'yes'")
    assert [each.get_text() for each in ax.get_yticklabels()] == list(table["column"] + ": yes")
    assert [each.get_text() for each in ax.texts][:18] == [
        f"{chance:.2f}" for chance in table[[1, 2, 3]].to_numpy().ravel()
    ]
    plt.close("all")
    with pytest.raises(cm.InputError, match="No fitted column is categorical"):
        cm.CNmixt(cm.datasets.faithful(), 1).plot(what="probabilities")


@pytest.mark.parametrize(
    "options", [{"what": "density"}, {"what": "curves"}, {"xmarg": "home", "contours": True}]
)
def test_a_view_that_needs_measurements_gives_way_to_another(options):
    with pytest.warns(cm.FitWarning, match="needs measurements"):
        ax = fitted("answers").plot(**options)
    assert ax.get_xlabel().startswith(("direction 1", "probability of"))
    plt.close("all")


def test_the_projection_parts_the_groups():
    ax = cm.lca(ANSWERS[~CARELESS], 3).plot(what="projection")
    clouds = [np.asarray(e.get_offsets()) for e in ax.collections if len(e.get_offsets()) > 40]
    centres = np.array([cloud.mean(axis=0) for cloud in clouds])
    gaps = np.linalg.norm(centres - np.roll(centres, 1, axis=0), axis=1)
    assert len(clouds) >= 3 and gaps.max() > 5 * max(cloud.std(axis=0).max() for cloud in clouds)
    plt.close("all")


@pytest.mark.slow
def test_the_report_lists_the_levels_as_text(tmp_path):
    cm.lca(SURVEY.replace({"home": {"suburb": "<b>x</b>"}}), 3, model="V").report(
        tmp_path / "r.html"
    )
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in page and "<b>x</b>" not in page
    assert "extra zeros" in page


def test_dask_partitions_are_refused_for_a_fit_and_taken_for_a_prediction():
    parts = pytest.importorskip("dask.dataframe").from_pandas(SURVEY, npartitions=2)
    with pytest.raises(cm.InputError, match="compute"):
        cm.lca(parts, 2)
    res = fitted("mixed")
    assert res.predict(parts).compute().tolist() == res.getCluster().tolist()


@pytest.mark.parametrize("estimator", [LatentClasses(3, model="V"), AutoMixture(3)])
def test_an_estimator_takes_a_frame_with_text(estimator):
    table = SURVEY[~CARELESS].drop(columns="type")
    fit = clone(estimator).fit(table)
    assert adjusted_rand_score(SURVEY["type"][~CARELESS], fit.labels_) > 0.98
    assert fit.predict(table).tolist() == fit.labels_.tolist()
    assert list(fit.probabilities_.columns) == ["column", "level", 0, 1, 2]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_the_checks_of_scikit_learn_pass():
    outcomes = check_estimator(LatentClasses("1:3", effort="quick"))
    assert sum(outcome["status"] == "passed" for outcome in outcomes) >= 40
