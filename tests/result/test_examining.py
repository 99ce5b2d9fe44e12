"""Why a row is odd, and how sure the fit is."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import contaminatedmixt as cm
from contaminatedmixt._analysis.resampling.bootstrap import draw_weights, match_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
GAUSSIAN = {"G": 2, "model": "VVV", "contamination": False}


@pytest.fixture(scope="module")
def crabs():
    data = cm.datasets.blue_crabs()[["RW", "CL"]]
    data.iloc[24, 1] = -15
    return cm.CNmixt(data, G=2, model="VVV", contamination=True)


def apart():
    rng = np.random.default_rng(1)
    return np.vstack([rng.normal(0, [1, 3], (400, 2)), rng.normal(40, [2, 1], (200, 2))])


def test_the_spoilt_crab_is_named_and_always_flagged(crabs):
    first = cm.explain(crabs).iloc[0]
    assert (first["position"], first["column"], first["observed"]) == (24, "CL", -15)
    assert first["expected"] == pytest.approx(cm.datasets.blue_crabs()["CL"].iloc[24], abs=3)
    sure = cm.bootstrap(crabs, 40)
    assert sure.flagged.iloc[24] > 0.9 and sure.flagged.median() < 0.1
    assert sure.replicates + sure.failed == 40 and "95% intervals" in repr(sure)


def test_parts_and_expectations_follow_the_formulas_on_observed_cells():
    data = cm.datasets.iris().iloc[:, :4].to_numpy(copy=True)
    data[3, 1] = data[70, [0, 2]] = np.nan
    res = cm.CNmixt(data, missing="use", standardize=True, **GAUSSIAN)
    for row in (0, 3, 70):
        why = res.explain(row, top=None).set_index("column").loc[list(res.columns)]
        g, seen = why["group"].iloc[0] - 1, ~np.isnan(data[row])
        offset, sigma = data[row] - res.mu[g], res.Sigma[g]
        parts = np.zeros(4)
        parts[seen] = offset[seen] * np.linalg.solve(sigma[np.ix_(seen, seen)], offset[seen])
        assert np.allclose(why["part"], parts) and np.allclose(why["distance"], parts.sum())
        assert np.allclose(why["group_mean"], res.mu[g])
        for j in range(4):
            rest = seen & (np.arange(4) != j)
            shift = sigma[j, rest] @ np.linalg.solve(sigma[np.ix_(rest, rest)], offset[rest])
            assert why["expected"].iloc[j] == pytest.approx(res.mu[g, j] + shift)
    assert res.explain().empty and len(res.explain(np.arange(150) < 2)) == 6


@pytest.mark.parametrize("rows", [-1, 100, [1.5], "a", [True], [[1]], [None]])
def test_bad_rows_are_refused(crabs, rows):
    with pytest.raises(cm.InputError, match="positions from 0 to 99"):
        crabs.explain(rows)


@pytest.mark.parametrize("bad", [{"B": 1}, {"level": 95}, {"n_jobs": 0}, {"seed": "a"}])
def test_bad_options_are_refused(crabs, bad):
    with pytest.raises(cm.InputError, match=next(iter(bad))):
        crabs.bootstrap(**bad)


@pytest.mark.slow
@pytest.mark.parametrize("weight", [1, 4])
def test_standard_errors_agree_with_theory(weight):
    data = apart()
    res = cm.CNmixt(data, standardize=True, weights=np.full(600, weight), **GAUSSIAN)
    sure = res.bootstrap(300)
    table = sure.parameters.set_index("parameter")
    theory = np.ravel([x.std(axis=0) / np.sqrt(weight * len(x)) for x in (data[:400], data[400:])])
    means = table.loc["mean"]
    assert np.allclose(means["se"], theory, rtol=0.15)
    assert np.allclose(means["upper"] - means["lower"], 2 * 1.96 * theory, rtol=0.2)
    assert np.allclose(table.loc["prior", "se"], np.sqrt(2 / 9 / 600 / weight), rtol=0.15)
    assert (sure.stability["jaccard"] == 1).all()


def test_seed_and_level_matter_and_workers_do_not(crabs):
    one = crabs.bootstrap(20, n_jobs=1).parameters
    pd.testing.assert_frame_equal(one, crabs.bootstrap(20, n_jobs=2).parameters, check_exact=True)
    assert not one.equals(crabs.bootstrap(20, seed=1).parameters)
    assert crabs.bootstrap(20, level=0.5).parameters["upper"][0] < one["upper"][0]


def test_labels_keep_class_sizes_and_idle_rows_are_not_drawn():
    weights = np.r_[0, np.ones(599)]
    res = cm.CNmixt(apart(), label=["a"] * 400 + ["b"] * 200, weights=weights, **GAUSSIAN)
    drawn = draw_weights(res._sample, np.random.default_rng(0))
    assert (drawn[0], drawn[:400].sum(), drawn[400:].sum()) == (0, 399, 200)
    sure = res.bootstrap(5)
    assert list(sure.stability.index) == ["a", "b"] and "labels fix" in repr(sure)


def test_groups_are_matched(crabs):
    ours, theirs = np.array([0, 0, 0, 1, 1, -1]), np.array([1, 1, 0, 0, 0, 1])
    order, overlap = match_groups(replace(crabs._sample, weights=None), ours, theirs, 2)
    assert order.tolist() == [1, 0] and np.allclose(overlap, [2 / 4, 2 / 3])


def test_a_start_without_a_tail_does_not_pin_alpha(crabs):
    fit = crabs._fit
    flat = replace(fit.mixture, good_share=np.full(2, 1 - 1e-12), inflation=np.full(2, 1.001))
    assert fit.recipe.refit(replace(fit, mixture=flat), fit.sample).rows().bad[24]


def test_a_fixed_parameter_gets_a_note_and_no_interval():
    start = np.eye(2)[[0] * 400 + [1] * 200]
    res = cm.CNmixt(apart(), model="VVV", contamination=True, alphafix=0.9, start_z=start)
    sure = res.bootstrap(5)
    alpha = sure.parameters[sure.parameters["parameter"].str.startswith("alpha")]
    assert len(alpha) == 2 and alpha["se"].isna().all() and "was fixed" in repr(sure)


def test_t_mixtures_give_degrees_of_freedom():
    data = np.random.default_rng(0).standard_t(4, (300, 1))
    last = cm.teigen(data, 1).bootstrap(20).parameters.iloc[-1]
    assert last["parameter"] == "Degrees of freedom" and last["lower"] < 4 < last["upper"]


def test_a_loaded_model_is_refused(crabs, tmp_path):
    crabs.save(tmp_path / "model.json")
    for ask in (cm.bootstrap, cm.explain):
        with pytest.raises(cm.InputError, match="saved model"):
            ask(cm.load(tmp_path / "model.json"))
