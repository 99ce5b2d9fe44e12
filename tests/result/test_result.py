import math
import pickle

import numpy as np
import pytest

from contaminatedmixt import FitError, FitWarning, InputError
from tests.views.handmade import ALPHA, ETA, joint_density, make_fit, result_of, search, two_groups

pytestmark = pytest.mark.filterwarnings("error::contaminatedmixt.FitWarning")


@pytest.mark.parametrize(
    ("filters", "position"),
    [
        ({}, 2),
        ({"G": 3}, 3),
        ({"G": "1:2", "contamination": False}, 1),
        ({"model": "VVV"}, 3),
        ({"model": "VEV", "G": 1}, 0),
    ],
)
def test_filters_narrow_the_choice(filters, position):
    res = search()
    assert res.whichBest("BIC", **filters) == {"BIC": position}
    chosen = res.models[position]
    assert [repr(model) for model in res.getBestModel(**filters).models] == [repr(chosen)]
    assert len(res.getSize(**filters)) == len(res.getPar(**filters)["prior"]) == chosen.G
    np.testing.assert_array_equal(res.getPosterior(**filters), chosen.posterior)
    np.testing.assert_array_equal(res.getCluster(**filters), chosen.group)
    assert res.getDetection(**filters).equals(chosen.detection)


def test_the_criterion_chooses_and_attributes_follow_BIC():
    res = search()
    assert (res.whichBest()["AIC"], res.whichBest()["ICL"]) == (3, 2)
    assert res.getBestModel("AIC").G == 3 and res.agree([1] * 102, "AIC").shape == (1, 4)
    assert (res.model, res.G, res.contamination, res.IC["BIC"]) == ("EII", 2, True, -500)
    assert (res.npar, res.loglik, res.iter_stop, res.status) == (10, -200, 7, "converged")


def test_a_tie_goes_to_fewer_parameters():
    sample = two_groups()
    res = result_of(make_fit(sample, "VVV"), make_fit(sample, "EII", parameter_count=9))
    assert res.model == "EII"


def test_a_degenerate_choice_warns_at_the_callers_line():
    with pytest.warns(FitWarning, match="degenerate: a stated reason") as caught:
        search().getCluster(G=3, contamination=False)
    assert [warning.filename for warning in caught] == [__file__]


def test_failed_and_absent_candidates_say_why():
    res = search()
    assert math.isnan(res.models[5].loglik) and "failed (a stated reason)" in repr(res.models[5])
    with pytest.raises(FitError, match="a stated reason"):
        _ = res.models[5].mu
    with pytest.raises(FitError, match="a stated reason"):
        res.getPar(G=2, model="VVV")
    with pytest.raises(InputError, match=r"No candidate matches.*G in \[1, 2, 3\]"):
        res.getPar(G=4)


def test_criteria_table_keeps_every_candidate():
    table = search().getIC(["bic", "AIC"])
    assert list(table.columns) == ["model", "contamination", "G", "BIC", "AIC"]
    assert table.iloc[3].tolist() == ["VVV", True, 3, -520, -400]
    np.testing.assert_array_equal(table["BIC"], [-900, -560, -500, -520, -100, np.nan])


@pytest.mark.parametrize("scaled", [False, True])
def test_rows_and_parameters_are_in_the_users_terms(scaled):
    names = [f"r{row}" for row in range(102)]
    sample = two_groups(index=names, scaled=scaled)
    res = search(sample)
    joint = joint_density(sample.original)
    np.testing.assert_allclose(res.getPosterior(), joint / joint.sum(axis=1, keepdims=True))
    assert res.getCluster().tolist() == [1] * 60 + [2] * 40 + [1, 2]
    assert res.getSize().tolist() == [61, 41]
    assert res.getDetection().query("innergroup == 'bad'").index.tolist() == ["r100", "r101"]
    assert res.v[100, 0] < 0.5 < res.v[0, 0]
    par = res.getPar()
    np.testing.assert_allclose(par["mu"], [[0, 0], [8, 8]], atol=1e-12)
    np.testing.assert_allclose(par["Sigma"], [np.eye(2)] * 2)
    assert (par["alpha"].tolist(), par["eta"].tolist()) == ([ALPHA] * 2, [ETA] * 2)


def test_a_gaussian_fit_has_no_bad_points():
    res = search().getBestModel(contamination=False)
    assert res.alpha is None and res.eta is None
    assert set(res.detection["innergroup"]) == {"good"}


def test_changing_an_answer_does_not_change_the_result():
    res = search()
    before = str(res.summary(parameters=True))
    for array in (*res.getPar().values(), res.posterior, res.v, res.group):
        array[...] = 0
    res.IC.clear()
    assert str(res.summary(parameters=True)) == before


def test_a_result_survives_pickling():
    res = search()
    expected = str(res.summary(parameters=True))
    assert str(pickle.loads(pickle.dumps(res)).summary(parameters=True)) == expected
