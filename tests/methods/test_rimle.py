import io
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.stats import multivariate_normal

import contaminatedmixt as cm

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
SHARED = Path(os.environ.get("CNMIXT_SHARED", Path(__file__).resolve().parents[3] / "shared"))
NOTES = cm.datasets.banknote().drop(columns="Status")


def reference(name):
    if not (file := SHARED / "reference" / "otrimle.json").exists():
        pytest.skip("R's reference results are not here")
    case = json.loads(file.read_text())["datasets"][name]
    table = pd.read_csv(SHARED / "data" / case["data"]).select_dtypes("number")
    values = table.to_numpy()[:, : case["p"]].copy()
    if "row25_CL" in case:
        values[24, 1] = case["row25_CL"]
    return case, values, np.array(list(case["InitClust"]["initial"]), dtype=int)


def blobs(count=150, p=2, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(count, p)) + 8 * (np.arange(count) % 2)[:, None]
    values[: count // 10] = rng.uniform(-25, 30, (count // 10, p))
    return values


@pytest.mark.parametrize("name", ["blue_crabs", "banknote", "geyser2", "artificial", "m5"])
def test_it_matches_r(name):
    case, values, initial = reference(name)
    assert (cm.InitClust(values, case["G"]) == initial).mean() >= (0.99 if name == "m5" else 1)
    for run in case["rimle"] + case["otrimle"]:
        said = dict(part.split("=") for part in run["call"][:-1].split(", ")[1:])
        common = {"initial": initial, "erc": float(said["erc"])}
        if "beta" in said:
            beta = 0 if said["beta"] == "0" else 1 / 3
            res = cm.otrimle(values, logicd="R", keep_capped=True, beta=beta, **common)
            if "grid_criterion" in run:
                assert np.allclose(res.optimization["criterion"], run["grid_criterion"], atol=1e-5)
        else:
            level = None if said["logicd"] == "NULL" else float(said["logicd"])
            res = cm.rimle(values, logicd=level, npr_max=float(said["npr.max"]), **common)
        assert (np.flatnonzero(res.cluster == 0) + 1).tolist() == run["outliers"]
        assert res.criterion == pytest.approx(run["criterion"], abs=1e-5)
        assert (",".join(map(str, res.flag)) or "None") == run["flag"]
        if "beta" in said and 3 in res.flag:  # capped fits tie, and rounding picks R's logicd
            table = res.optimization.set_index("logicd")
            assert table["iloglik"][run["logicd"]] == pytest.approx(run["iloglik"], abs=1e-4)
        else:
            assert (res.iloglik, res.iter) == (pytest.approx(run["iloglik"], abs=1e-4), run["iter"])


@pytest.mark.slow
def test_the_summary_of_m5_shows_both_penalties():
    res = cm.otrimle(reference("m5")[1], 3)
    with pytest.warns(cm.FitWarning, match="depends on the penalty"):
        text = str(res.summary())
    assert "With beta = 0 (this fit)" in text and "With beta = 1/3:" in text
    assert 450 < res.size[0] < 900
    assert 200 < cm.otrimle(reference("m5")[1], 3, beta=1 / 3).size[0] < 270
    assert cm.otrimle(reference("m5")[1], 3, logicd="R", keep_capped=True).size[0] == 930


def test_banknotes_give_the_figures_of_r():
    res = cm.otrimleg(NOTES, "1:2", fixlogicd="R")
    assert np.allclose(res.solutions["ibic"], [2098.738412, 1748.759144], atol=1e-3)
    assert res.solutions["logicd"].tolist() == [-10, -8]
    assert res.criterion == pytest.approx(0.046474, abs=1e-6)
    assert any("not strictly comparable" in doubt for doubt in res.summary().doubts)
    assert not any(
        "comparable" in d for d in cm.otrimleg(NOTES, "1:2", fixlogicd=-8).summary().doubts
    )


@settings(max_examples=25)
@given(
    st.integers(0, 99), st.integers(1, 5), st.floats(1, 50), st.floats(0.02, 0.6), st.floats(-20, 5)
)
def test_a_fit_keeps_its_bounds_and_states_its_likelihood(seed, p, erc, cap, level):
    values = blobs(80, p, seed)
    res = cm.rimle(values, 2, logicd=level, erc=erc, npr_max=cap, n_jobs=1)
    eigenvalues = np.linalg.eigvalsh(res.cov)
    assert eigenvalues.max() <= erc * eigenvalues.min() * (1 + 1e-9)
    assert res.exproportion[0] <= cap + 1e-9
    groups = [multivariate_normal(res.mean[g], res.cov[g]).logpdf(values) for g in range(2)]
    with np.errstate(divide="ignore"):
        terms = np.column_stack([np.full(80, level), *groups]) + np.log(res.pi)
    assert res.iloglik == pytest.approx(np.logaddexp.reduce(terms, axis=1).sum(), abs=1e-6)
    assert np.array_equal(res.cluster, terms.argmax(axis=1))


@pytest.mark.parametrize("factor", [1000, 1e-7])
@pytest.mark.parametrize("values", [NOTES.to_numpy(), cm.datasets.faithful().to_numpy()])
def test_units_and_workers_change_nothing(values, factor):
    res, scaled = cm.otrimle(values, 2, n_jobs=1), cm.otrimle(values * factor, 2, n_jobs=2)
    assert np.array_equal(res.cluster, scaled.cluster)
    assert scaled.logicd == pytest.approx(res.logicd - values.shape[1] * np.log(factor))
    assert res.optimization.equals(cm.otrimle(values, 2, n_jobs=2).optimization)


def test_weights_are_repeated_rows():
    values, weights = blobs(), np.arange(150) % 3
    initial = cm.InitClust(values, 2)
    res = cm.otrimle(values, initial=initial, weights=weights)
    again = cm.otrimle(values.repeat(weights, 0), initial=initial.repeat(weights))
    assert np.allclose(res.optimization["criterion"], again.optimization["criterion"], atol=1e-7)
    assert pytest.approx(again.IC) == res.IC and np.array_equal(res.size, again.size)


def test_each_option_has_an_effect():
    values = blobs()
    usual = cm.rimle(values, 2, logicd=-7)
    for option in ({"standardize": True}, {"tol": 10}, {"iter_max": 2}, {"erc": 1}):
        assert abs(cm.rimle(values, 2, logicd=-7, **option).loglik - usual.loglik) > 1e-4
    assert cm.rimle(values, 2, iter_max=2).code == 1
    assert cm.otrimle(values, 2, npr_max=0).optimization["logicd"].tolist() == [-np.inf]
    assert (cm.InitClust(values, 2, knnd_trim=0.2) == 0).sum() == 30
    assert (cm.InitClust(values, 2, k=9) != cm.InitClust(values, 2)).any()
    values[3, 0] = np.nan
    assert cm.cluster(values, 2, method="otrimle", missing="drop").n == 149


def test_a_large_sample_starts_from_a_seeded_part():
    values = blobs(6000)
    labels = cm.InitClust(values, 2, rescale=True)
    assert (labels != cm.InitClust(values, 2, rescale=True, seed=1)).any()
    assert 0.5 <= (labels == 0).mean() < 0.6  # isolated rows are nearest to more of the others
    assert len({(label, row % 2) for row, label in enumerate(labels) if label and row >= 600}) == 2


def test_a_far_row_is_noise_and_doubtful_fits_warn():
    values = blobs()
    values[20] = 1e12
    assert cm.rimle(values, 2, logicd=-7).cluster[20] == 0
    crabs = cm.datasets.blue_crabs()[["RW", "CL"]].to_numpy().copy()
    crabs[24, 1] = -5
    with pytest.warns(cm.FitWarning, match="only 1 row"):
        cm.otrimle(crabs, 2).getCluster()
    with pytest.warns(cm.FitWarning, match="on its cap"):
        cm.otrimle(blobs(), 2, logicd=[1, 2]).getCluster()
    with pytest.warns(cm.FitWarning, match="no noise rows"):
        cm.rimle(blobs(), initial=np.arange(150) % 2 + 1).getCluster()
    with pytest.raises(cm.FitError, match="too few distinct rows"):
        cm.rimle(np.vstack([blobs(20), np.zeros((30, 2))]), 2)


@pytest.mark.parametrize(
    "option",
    [
        {"logicd": "many"},
        {"logicd": [1, np.nan]},
        {"logicd": np.inf},
        {"npr_max": 1},
        {"erc": 0.5},
        {"beta": -1},
        {"n_jobs": 0},
        {"initial": [1, 2]},
        {"initial": np.arange(150) % 4},
        {"initial": np.r_[2, np.ones(149)]},
    ],
)
def test_bad_options_are_named(option):
    with pytest.raises(cm.InputError, match=next(iter(option))):
        cm.otrimle(blobs(), 2, **option)


@pytest.mark.parametrize("logicd", [None, [-np.inf, -700]])
def test_it_is_saved_drawn_and_resampled(logicd):
    res, file = cm.otrimle(NOTES, 2, logicd=logicd), io.BytesIO()
    res.save(file)
    file.seek(0)
    loaded = cm.load(file)
    assert loaded.optimization.equals(res.optimization) and loaded.solutions.equals(res.solutions)
    assert np.array_equal(loaded.predict(NOTES), res.cluster)
    assert len(loaded.plot(what="tuning", ax=Figure().add_subplot()).lines) == 2
    *groups, gaussian = res.plot(what="fit", ax=Figure().add_subplot()).lines
    assert all(np.abs(line.get_ydata() - gaussian.get_ydata()).max() < 0.2 for line in groups)
    again = res._fit.recipe.refit(res._fit, res._sample)
    assert again.loglik == pytest.approx(res.loglik, abs=1e-4)


@pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
@pytest.mark.parametrize("method", [cm.rimle, cm.otrimle])
def test_the_summary_says_when_the_bound_shapes_the_fit(method):
    crabs = cm.datasets.blue_crabs()
    spreads = np.array(
        [np.linalg.eigvalsh(sex.cov()) for _, sex in crabs.groupby("sex")[["RW", "CL"]]]
    )
    assert 20 < spreads.max() / spreads.min() < 1000
    for erc, bound in [(20, True), (1e5, False)]:
        said = " ".join(str(method(crabs[["RW", "CL"]], 2, erc=erc).summary()).split())
        assert (f"erc = {erc:g} shapes" in said) == bound
        assert ("Try a larger erc too" in said) == (bound and method is cm.otrimle)


def test_a_fit_with_an_empty_group_does_not_win():
    # With no noise, the far rows take a group, and the real groups merge into a nearly normal one.
    data = cm.datasets.make_otrimle_design("SunSpot.3h", seed=1)
    res = cm.otrimle(data.filter(like="x"), 3, beta=1 / 3, logicd=[-np.inf, -42])
    assert res.optimization.set_index("logicd")["criterion"].idxmin() == -np.inf
    assert ((res.cluster == 0) == (data["component"] == 0)).all()
