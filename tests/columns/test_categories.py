"""Which columns are fitted as categories, and with what levels."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contaminatedmixt as cm
from tests.tables import two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
SURVEY = cm.datasets.make_survey(300, careless=0)
YES_NO = SURVEY.filter(regex="^uses")
ROWS = np.arange(len(SURVEY))
SIZES = ["small", "middling", "big"]  # in neither the alphabet's order nor that of the rows
SIZE = np.array(SIZES)[(ROWS + 1) % 3]


def levels(res, name):
    return res.probabilities.query("column == @name")["level"].tolist()


def told(res):
    return " ".join(str(res.summary()).split())


def test_the_order_that_pandas_declares_is_used_without_its_unused_levels():
    size = pd.Categorical(SIZE, [*SIZES, "huge"], ordered=True)
    res = cm.lca(YES_NO.assign(size=size), 2)
    assert levels(res, "size") == SIZES and "Ratings: size" in told(res)
    plain = cm.lca(YES_NO.assign(size=size.as_unordered()), 2)
    assert (levels(plain, "size"), plain.npar) == (SIZES, res.npar + 1)


def test_the_order_of_a_polars_enum_is_used():
    pl = pytest.importorskip("polars")
    frame = pl.from_pandas(YES_NO).with_columns(size=pl.Series(SIZE, dtype=pl.Enum(SIZES)))
    res = cm.lca(frame, 2)
    assert levels(res, "size") == SIZES and "Ratings: size" in told(res)
    assert (res.predict(frame) == res.getCluster()).all()


def write_foreign(path):
    frame = (YES_NO == "yes").astype(float).assign(size=(ROWS + 1) % 3 + 1.0)
    more = {"variable_measure": {"size": "ordinal"}} if path.suffix == ".sav" else {}
    write = getattr(pytest.importorskip("pyreadstat"), f"write_{path.suffix[1:]}")
    write(frame, path, variable_value_labels={"size": dict(enumerate(SIZES, 1))}, **more)


def write_frame(path):
    frame = YES_NO.astype(object).assign(size=pd.Categorical(SIZE, SIZES, ordered=True))
    frame.to_parquet(path)


@pytest.mark.parametrize(
    ("name", "write"),
    [("t.sav", write_foreign), ("t.dta", write_foreign), ("t.parquet", write_frame)],
)
def test_a_file_declares_labels_and_their_order(name, write, tmp_path):
    write(path := tmp_path / name)
    res = cm.fit_file(path, method="lca", G=2).result
    assert levels(res, "size") == SIZES
    assert ("Ratings: size" in told(res)) == (name != "t.dta")  # Stata has no ordered type


def test_an_ordered_factor_of_r_is_a_rating():
    path = Path(__file__).parents[1] / "files" / "r" / "factors.rds"
    res = cm.fit_file(path, method="lca", G=1).result
    assert (levels(res, "size"), levels(res, "dose")) == (SIZES, ["10", "5", "1"])
    assert "Ratings: size Categories: dose" in told(res)


def test_the_words_of_a_known_scale_imply_its_order():
    res = cm.lca(SURVEY[["uses_car", "fuel_is_dear"]].astype(object), 1)
    assert levels(res, "fuel_is_dear") == list(SURVEY["fuel_is_dear"].cat.categories)


def test_spellings_are_one_level_with_a_note():
    typed = YES_NO.copy()
    typed.loc[ROWS % 7 == 0, "uses_car"] = typed["uses_car"].str.title()
    typed.loc[ROWS % 7 == 1, "uses_car"] += " "
    res = cm.lca(typed, 3)
    assert res.probabilities.equals(cm.lca(YES_NO, 3).probabilities)
    assert "Took spellings as one level" in told(res) and "'Yes'" in told(res)


def test_genotypes_are_not_spellings():
    res = cm.lca(YES_NO.assign(locus=np.array(["AA", "Aa", "aa"])[ROWS % 3]), 1)
    assert sorted(levels(res, "locus")) == ["AA", "Aa", "aa"]


def test_rare_levels_are_pooled_and_stay_known():
    table = YES_NO.assign(home=SURVEY["home"].mask(ROWS < 3, pd.Series(["boat", "tent", "van"])))
    res = cm.lca(table, 1)
    assert levels(res, "home") == ["centre", "suburb", "village", "(other)"]
    assert res.probabilities[1].iloc[-1] == pytest.approx(3 / 300, rel=0.05)
    assert "Pooled rare levels" in told(res)
    assert res.impute()["home"].tolist() == table["home"].tolist()


def test_a_column_with_hundreds_of_levels_is_left_out_or_refused_by_name():
    table = YES_NO.assign(town=[f"town {chr(97 + k % 25)}{chr(97 + k // 25 % 10)}" for k in ROWS])
    assert "'town' (250 different texts)" in told(cm.lca(table, 2))
    with pytest.raises(cm.InputError, match="'town' has 250 different values"):
        cm.lca(table, 2, categorical=["town"])


@pytest.mark.parametrize("fit", [cm.lca, cm.automixt])
def test_answers_identifiers_dates_and_free_text_are_not_fitted_unasked(fit):
    table = YES_NO.assign(
        id=ROWS + 1,
        Type=SURVEY["type"],
        day=pd.Timestamp("2024-01-01") + pd.to_timedelta(ROWS % 5, "D"),
        written=[f"2024-03-0{1 + k % 4}" for k in ROWS],
        remark=[f"I said {k} things" for k in ROWS],
    )
    res = fit(table, 3)
    assert list(res.columns) == list(YES_NO)
    assert "'Type' (looks like the answer)" in told(res)
    assert "Type" in fit(table, 3, categorical=["Type"]).columns


@pytest.mark.parametrize("drop_first", [False, True])
def test_dummies_count_as_their_factor(drop_first):
    table = YES_NO.assign(home=SURVEY["home"])
    dummies = pd.get_dummies(table, columns=["home"], drop_first=drop_first, dtype=int)
    res, plain = cm.lca(dummies, 3), cm.lca(table, 3)
    assert (res.npar, res.loglik) == (plain.npar, pytest.approx(plain.loglik, abs=0.01))
    res.save(file := io.BytesIO())
    assert (cm.load(io.BytesIO(file.getvalue())).predict(dummies) == res.getCluster()).all()


def test_names_in_two_rows_are_matched_in_new_rows():
    table = YES_NO.set_axis(pd.MultiIndex.from_product([list("ab"), list("xyz")]), axis=1)
    res = cm.lca(table, 3)
    assert (res.predict(table.iloc[:, ::-1]) == res.getCluster()).all()


def test_an_array_is_taken_by_position():
    for values in (YES_NO.to_numpy(), (YES_NO == "yes").to_numpy(), YES_NO.to_numpy().tolist()):
        res = cm.lca(values, 3)
        assert res.loglik == pytest.approx(cm.lca(YES_NO, 3).loglik, abs=0.01)
        assert (res.predict(values) == res.getCluster()).all()
    with pytest.raises(cm.InputError, match="6"):
        res.predict(YES_NO.to_numpy()[:, 1:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"categorical": ["hom"]}, "'hom'"),
        ({"categorical": ["home"], "counts": ["home"]}, "two kinds"),
        ({"counts": ["minutes"]}, "whole numbers"),
        ({"measurements": ["home"]}, "'home'"),
        ({"missing": "error"}, "missing"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.lca(SURVEY, 2, **options)


def test_cnmixt_stays_numeric_and_points_here():
    with pytest.raises(cm.InputError, match="lca"):
        cm.CNmixt(two_groups().assign(site="a"))
