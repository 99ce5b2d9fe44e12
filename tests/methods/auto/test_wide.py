"""Groups in a few components or columns of a wide table."""

import io
import json
import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from contaminatedmixt_cli.main import cnmixt
from scipy.stats import multivariate_normal
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm
from contaminatedmixt._columns import inference
from contaminatedmixt._views.plots.curves import are_ordered

QUICK = {"G": "1:4", "model": ["EII", "VII", "EEI", "VVI", "EEE"], "n_jobs": 1}
KIND, THREE = np.arange(100) % 2, np.arange(120) % 3
SPIKES = {2: 40, 3: 170, 4: 290}


def spectra(seed=0):
    """Rows 0 and 1 have a shifted peak, 2 to 4 a spike, and row 5 a far too high peak."""
    rng, x = np.random.default_rng(seed), np.linspace(0, 1, 300)
    places = np.tile([0.2, 0.45, 0.7, 0.85], (100, 1))
    places[:2, 1] += 0.03
    heights = np.array([[1, 0.6, 0.8, 0.3], [0.6, 0.6, 1.2, 0.3]])[KIND]
    heights += rng.normal(0, 0.05, (100, 4))
    heights[5, 3] = 0.8
    values = (heights[..., None] * np.exp(-(((x - places[..., None]) / 0.05) ** 2))).sum(axis=1)
    values += rng.normal(0, 0.05, (100, 1)) + rng.normal(0, 0.01, (100, 300))
    values[list(SPIKES), list(SPIKES.values())] += 0.3
    return pd.DataFrame(values, columns=[f"nm{400 + 2 * j}" for j in range(300)])


def idle(columns=14, seed=0):
    """Three groups, 7 standard deviations apart, in x3 and x7."""
    values = np.random.default_rng(seed).normal(size=(120, columns))
    values[:, [2, 6]] += 7 * np.array([[0, 0], [1, 0], [0.5, 0.87]])[THREE]
    return pd.DataFrame(values, columns=[f"x{j + 1}" for j in range(columns)])


def dense(columns=60, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(120, columns)) + rng.normal(size=(3, columns))[THREE]


def clear(res, *new):
    return np.flatnonzero(res.getOutliers(*new)["clear"]).tolist()


@pytest.fixture(scope="module")
def curves():
    return cm.automixt(spectra(), **QUICK)


@pytest.fixture(scope="module")
def picked():
    X = idle()
    X.loc[0, "x3"], X.loc[1, "x10"], X.loc[2:9, "x7"], X.loc[8:14, "x1"] = 60, 40, np.nan, np.nan
    return cm.automixt(X, **QUICK)


@pytest.fixture(params=["curves", "picked"])
def either(request):
    res = request.getfixturevalue(request.param)
    return res, pd.DataFrame(res._sample.original, columns=res.columns)


def test_spectra_fall_into_their_kinds(curves):
    assert adjusted_rand_score(KIND, curves.getCluster()) == 1
    assert curves.selected == curves.columns
    assert f"to {curves.dimensions} principal components" in " ".join(str(curves.summary()).split())
    means = spectra()[6:].groupby(curves.getCluster()[6:]).mean().to_numpy()
    assert np.abs(curves.mu - means).max() < 0.03


def test_outliers_say_which_way_and_which_column(curves):
    assert clear(curves) == list(range(6))
    why = curves.explain(top=1).set_index("position")
    assert (why["away"] > why["within"])[range(5)].all()
    assert (why["way"][list(SPIKES)] == "away").all()
    assert why["within"][5] > max(why["away"][5], 1)
    assert why["column"][list(SPIKES)].tolist() == [f"nm{400 + 2 * j}" for j in SPIKES.values()]
    assert abs(int(why["column"][0][2:]) - 680) < 50
    assert abs(int(why["column"][5][2:]) - 908) < 20
    assert "far from the subspace" in str(curves.summary())


def test_new_rows_are_judged_like_the_fitted_ones(curves):
    assert clear(curves, new := spectra(1)) == list(range(6))
    assert adjusted_rand_score(KIND, curves.predict(new)) == 1


def test_gaps_are_filled_to_about_the_noise(curves):
    new = spectra(2)[6:]
    holed = new.mask(np.random.default_rng(0).random(new.shape) < 0.3)
    assert (curves.impute(holed) - new).abs().to_numpy().max() < 0.06
    assert not clear(curves, holed)


def test_idle_columns_are_named_and_still_watched(picked):
    assert (picked.G, picked.selected, picked.mu.shape) == (3, ("x3", "x7"), (3, 14))
    why = picked.explain(top=1).set_index("position").sort_index()
    assert why[["column", "way"]].to_numpy().tolist() == [["x3", "within"], ["x10", "away"]]
    assert list(picked.project()) == ["x3", "x7"]


def test_the_likelihood_covers_every_cell():
    res = cm.automixt(X := dense(), 3, model="EEE", contamination=False, standardize=False)
    parts = zip(res.prior, res.mu, res.Sigma, strict=True)
    density = sum(prior * multivariate_normal(mu, Sigma).pdf(X) for prior, mu, Sigma in parts)
    assert res.dimensions <= 10
    assert res.loglik == pytest.approx(np.log(density).sum())


def test_a_saved_model_answers_alike(either):
    (res, X), file = either, io.BytesIO()
    res.save(file)
    loaded = cm.load(io.BytesIO(file.getvalue()))
    assert (loaded.selected, loaded.dimensions) == (res.selected, res.dimensions)
    for answer in ("assess", "getOutliers", "impute", "project"):
        pd.testing.assert_frame_equal(getattr(loaded, answer)(X), getattr(res, answer)(X))
    pd.testing.assert_frame_equal(loaded.sample(5, seed=1), res.sample(5, seed=1))
    assert f"G = {res.G}" in str(loaded.summary(parameters=True))


@pytest.mark.parametrize(
    ("key", "value"), [("noise", [0] * 14), ("carriers", [2, 99]), ("basis", [[0, 0]] * 14)]
)
def test_a_damaged_subspace_is_refused(picked, key, value):
    picked.save(file := io.BytesIO())
    document = json.loads(file.getvalue())
    document["fits"][0]["parameters"]["subspace"][key] = value
    with pytest.raises(cm.InputError, match=f"damaged: its field '{key}'"):
        cm.load(io.BytesIO(json.dumps(document).encode()))


def test_the_summary_s_call_finds_the_same_groups(either):
    res, X = either
    again = eval(res._fit.origin.same_fit, {"CNmixt": cm.CNmixt, "res": res, "X": X})
    assert adjusted_rand_score(again.getCluster(), res.getCluster()) > 0.95


def test_the_bootstrap_gives_the_error_of_a_mean(either):
    res, X = either
    table = res.bootstrap(30, n_jobs=1).parameters.query("parameter == 'mean' and group == 1")
    own = X[(res.getCluster() == 1) & ~res.getOutliers()["clear"]]
    ratios = table.set_index("column")["se"] / own.sem()
    assert 0.6 < ratios[list(res.selected)].median() < 1.5


@pytest.mark.parametrize("X", [spectra(), idle()], ids=["components", "columns"])
def test_order_and_units_change_nothing(X):
    rng = np.random.default_rng(0)
    other = (X * rng.lognormal(0, 3, X.shape[1]) + 5).sample(frac=1, random_state=0).iloc[:, ::-1]
    res, again = cm.automixt(X, **QUICK), cm.automixt(other, **QUICK)
    assert adjusted_rand_score(res.getCluster()[other.index], again.getCluster()) == 1
    assert set(res.selected) == set(again.selected)
    assert again.getOutliers()["score"][X.index].tolist() == pytest.approx(
        res.getOutliers()["score"].tolist(), rel=1e-3
    )


def test_gross_rows_do_not_steer_the_subspace():
    X = dense()
    X[:12] *= 1000
    X[12:16] += np.random.default_rng(1).normal(0, 4, 60)  # alike, but too few for a group
    res = cm.automixt(X, **QUICK, reduce=2)
    assert clear(res) == list(range(16))
    assert adjusted_rand_score(THREE[16:], res.getCluster()[16:]) == 1


def test_a_small_group_is_no_set_of_outliers():
    X = np.random.default_rng(0).normal(size=(120, 80))
    X[:8] += np.random.default_rng(1).normal(0, 2, 80)
    res = cm.automixt(X, **QUICK)
    assert (sorted(res.getSize()), clear(res)) == ([8, 112], [])


def test_groups_that_differ_in_level_alone_are_clear():
    res = cm.automixt(np.random.default_rng(0).normal(size=(120, 80)) + THREE[:, None], **QUICK)
    assert (res.G, res.doubts) == (3, [])


def test_gaps_weights_and_labels():
    X, weights = dense(), np.where(THREE == 0, 3, 1)
    X[np.random.default_rng(0).random(X.shape) < 0.2] = np.nan
    label = np.where(np.arange(120) < 12, np.array(["c", "a", "b"])[THREE], None)
    res = cm.automixt(X, weights=weights, label=label, model=QUICK["model"], n_jobs=1)
    assert res.getCluster().tolist() == ["c", "a", "b"] * 40
    assert dict(zip(res.group_labels, res.prior, strict=True))["c"] == pytest.approx(0.6, abs=0.01)


def test_skewed_intensities_are_logged_and_form_one_group():
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.5, (120, 60)) + rng.normal(size=(120, 2)) @ rng.normal(0, 0.5, (2, 60))
    res = cm.automixt(np.exp(logs), **QUICK)
    assert (res.G, clear(res)) == (1, [])
    assert len(res.transform) > 40


@pytest.mark.parametrize("kind", ["standard_normal", "random", "standard_exponential"])
@pytest.mark.parametrize("shape", [(200, 12), (60, 300)])
def test_noise_has_no_groups(kind, shape):
    noise = getattr(np.random.default_rng(0), kind)(shape)
    assert cm.automixt(noise, **QUICK, select=True).G == 1


def test_correlated_idle_columns_are_not_cut_into_groups():
    X = idle(30)
    X += 0.7 * np.random.default_rng(1).normal(size=(120, 1)) * ~X.columns.isin(["x3", "x7"])
    res = cm.automixt(X, **QUICK)
    assert (res.G, res.selected) == (3, ("x3", "x7"))


def test_one_column_of_many_may_carry_the_groups(tmp_path):
    X = np.random.default_rng(0).normal(size=(120, 8))
    X[:, 4] += 9 * THREE
    res = cm.automixt(X, **QUICK)
    assert (res.G, res.selected, res.model[1:]) == (3, ("x5",), "")
    assert res.getPar(model=["EII", "VVV"])["Sigma"].shape == (3, 8, 8)
    res.save(tmp_path / "m.json")
    assert cm.load(tmp_path / "m.json").predict(X).tolist() == res.getCluster().tolist()
    res.plot(what="projection", ellipses=True)
    plt.close("all")


def test_the_options_have_their_effects():
    assert cm.automixt(idle(), **QUICK, select=False).dimensions == 14
    assert cm.automixt(idle(7)[["x1", "x3", "x7"]], **QUICK).dimensions == 3
    assert cm.automixt(idle(7)[["x1", "x3", "x7"]], **QUICK, select=True).selected == ("x3", "x7")
    assert cm.automixt(dense(), 3, model="EII", reduce=None).dimensions == 60
    assert cm.automixt(dense(), 3, model="EII", reduce=3).project().shape == (120, 3)


def test_no_more_dimensions_are_taken_than_the_rows_have():
    rng = np.random.default_rng(0)
    res = cm.automixt(dense(3) @ rng.normal(size=(3, 200)), **QUICK)
    assert (res.dimensions, clear(res)) == (3, [])


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((3, 50_001), {}, "50,001 columns, and the limit is 50,000"),
        ((20, 501), {"reduce": None}, "must be reduced"),
        ((5, 501), {}, "at least 10 rows"),
        ((20, 4), {"reduce": 5}, "more dimensions than the 4"),
        ((20, 40), {"reduce": 11}, "at least 22 rows"),
        ((20, 4), {"reduce": 0}, "whole number from 1"),
        ((20, 4), {"reduce": True}, "whole number from 1"),
        ((20, 4), {"select": "some"}, "True or False"),
    ],
)
def test_refusals(shape, options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.automixt(np.random.default_rng(0).normal(size=shape), **options)


def test_other_methods_point_to_this_one():
    with pytest.raises(cm.InputError, match=r"limit is 500.*method=.auto."):
        cm.CNmixt(np.zeros((20, 501)))
    with pytest.raises(cm.InputError, match=r"use method=.auto."):
        cm.cluster(idle(), reduce=2)


@pytest.mark.slow
def test_nothing_holds_a_square_of_the_columns(tmp_path):
    X = dense(6000)[:30]
    cm.automixt(dense(), **QUICK).report(tmp_path / "r.html")  # loads what is needed
    tracemalloc.start()
    res = cm.automixt(X, **QUICK)
    res.report(tmp_path / "r.html")
    res.explain([0]), res.sample(3), res.plot(ellipses=True, contours=True), res.bootstrap(2)
    assert res.getPar()["Sigma"] is res.standardized["Sigma"] is None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    plt.close("all")
    assert (res.G, peak < 6000**2 * 4) == (3, True)
    assert (tmp_path / "r.html").read_text("utf-8").count("<tr") < 120


def test_the_command_line(tmp_path):
    pd.DataFrame(dense(600)[:45].round(3)).add_prefix("g").to_csv(path := tmp_path / "wide.csv")
    words = ["fit", str(path), "--method", "auto", "--G", "3", "--json"]
    found = json.loads(
        CliRunner().invoke(cnmixt, [*words, "--reduce", "4", "--select", "no"]).stdout
    )
    assert (found["dimensions"], found["selected"]) == (4, found["columns"])
    assert (np.shape(found["best"]["mu"]), found["best"]["Sigma"]) == ((3, 600), None)
    assert "--method auto" in CliRunner().invoke(cnmixt, words[:2]).output


def test_curves_show_each_group_and_outlier(curves):
    lines = curves.plot(what="curves").lines
    assert lines[0].get_xdata().tolist() == list(range(400, 1000, 2))
    assert np.array([line.get_ydata() for line in lines[:2]]) == pytest.approx(curves.mu)
    assert {tuple(line.get_ydata()) for line in lines[2:]} == set(map(tuple, spectra().values[:6]))
    plt.close("all")
    assert are_ordered(spectra().to_numpy())
    assert not are_ordered(dense())


def test_only_clear_outliers_lie_beyond_the_limits_of_the_distance_plot(either):
    res, _ = either
    layers = res.plot(what="distance").collections
    beyond = {each.get_label() for each in layers if (each.get_offsets() > 1).any()}
    plt.close("all")
    assert beyond == {"clear outliers"}
    assert (layers[-1].get_offsets().max(axis=1) > 1).sum() == len(clear(res))


def test_many_columns_get_the_kinds_that_each_would_alone():
    rng = np.random.default_rng(0)
    odd = {
        "n": np.arange(40),
        "id": rng.permutation(40) * 7,
        "day": 45_000 + rng.random(40),
        "stamp": 20240101 + rng.integers(28, size=40),
        "flat": 1.5,
        "none": np.nan,
        "flag": rng.integers(2, size=40) / 3,
        "rank": rng.integers(5, size=40),
        "word": "a",
    }
    frame = pd.DataFrame(rng.poisson(rng.uniform(1, 30, 120), (40, 120))).add_prefix("g")
    frame = frame.mask(rng.random(frame.shape) < 0.05).join(pd.DataFrame(odd))
    alone = [inference.infer_schema(frame[[name]]).columns[0] for name in frame]
    assert list(inference.infer_schema(frame).columns) == alone
