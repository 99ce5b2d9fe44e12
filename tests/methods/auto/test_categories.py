"""The automatic analysis of tables with categories, ratings and counts."""

import numpy as np
import pandas as pd
import pytest

import contaminatedmixt as cm
from tests.tables import automatic_case, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
QUICK = {"G": "1:3", "model": "EII,VVV"}
ROWS = np.arange(200)
FEW = two_groups(200, 4).assign(site=np.array(list("pqr"))[ROWS % 3], treated=ROWS % 4 < 2)


@pytest.mark.parametrize(
    ("name", "groups", "match"),
    [
        ("traits_rare", 4, 1),
        ("mixed", 2, 0.95),
        ("yes_no", 3, 0.95),
        ("traits", 4, 1),
        ("ratings", 2, 1),
        ("dummies", 3, 1),
    ],
)
def test_the_known_groups_are_found(name, groups, match):
    X, kind = automatic_case(name)
    res = cm.automixt(X)
    assert groups == res.G and res.adjusted_rand(kind) >= match


def test_one_population_of_counts_is_one_group():
    res = cm.automixt(automatic_case("poisson")[0])
    assert (res.G, res.measurements, res.getOutliers()["clear"].sum()) == (1, (), 0)


def test_a_few_categories_stay_out_and_the_summary_says_how_to_fit_them():
    res = cm.automixt(FEW, **QUICK)
    assert (res.G, res.columns) == (2, tuple("abcd"))
    assert all(word in str(res.summary()) for word in ("'site'", "'treated'", "categorical="))
    assert (res.predict(FEW) == res.getCluster()).all()


@pytest.mark.parametrize(
    ("categorical", "more"), [("all", ["site", "treated"]), (["site"], ["site"])]
)
def test_they_are_fitted_on_request(categorical, more):
    res = cm.automixt(FEW, categorical=categorical, **QUICK)
    assert res.probabilities["column"].unique().tolist() == more


def test_an_array_may_hold_all_the_columns_or_the_fitted_ones():
    X, _ = automatic_case("dummies")
    res = cm.automixt(X, **QUICK)
    for columns in (X.columns, list(res.columns)):
        assert (res.predict(X[columns].to_numpy(float)) == res.getCluster()).all()


def test_none_leaves_them_out():
    res = cm.automixt(automatic_case("mixed")[0], categorical="none", **QUICK)
    assert res.columns == ("x_aa", "x_ab", "x_ac")


def test_the_printed_call_fits_the_same_model():
    X = cm.datasets.make_survey(300, careless=0.01)
    X = pd.get_dummies(X, columns=["home"], dtype=int)
    res = cm.automixt(X, "1:4")
    call = " ".join(str(res.summary()).partition("with lca:")[2].partition("\n\n")[0].split())
    again = eval(call, {"lca": cm.lca, "X": X, "res": res, "np": np})
    assert (again.columns, again.npar) == (res.columns, res.npar)
    assert again.prior == pytest.approx(res.prior, abs=0.005)


def test_a_column_that_follows_from_another_makes_no_groups():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.random((300, 5)) < 0.4).add_prefix("q")
    X = X.assign(age=rng.normal(40, 9, 300).round(1), town=rng.choice(list("abcde"), 300))
    more = X.assign(band=pd.cut(X["age"], [0, 35, 45, 99]), coastal=X["town"].isin(["a", "d"]))
    more["again"] = X["q0"].map({True: "yes", False: "no"})
    res = cm.automixt(more, "1:3")
    assert (res.G, res.columns) == (1, tuple(X))
    assert "redundant_column" in [each.code for each in cm.lca(more, 2).doubts]


def test_units_and_order_change_nothing():
    X, _ = automatic_case("mixed")
    moved = X.assign(x_aa=X["x_aa"] * 1000 - 7).iloc[::-1, ::-1]
    assert cm.automixt(X, "1:3").adjusted_rand(cm.automixt(moved, "1:3").getCluster()[::-1]) == 1
