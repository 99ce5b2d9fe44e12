import io
import json
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, norm

import contaminatedmixt as cm
from contaminatedmixt._analysis.verdict.one_cloud import _hermite, _underlying
from tests.tables import reloaded

CASES = Path(__file__).parents[1] / "cases" / "automatic"
ROUND = {"model": "EII", "contamination": False}


def blobs(centres, sizes, seed=0):
    centres = np.array(centres, dtype=float)
    group = np.arange(len(centres)).repeat(sizes)
    return centres[group] + np.random.default_rng(seed).normal(size=centres[group].shape)


def one_factor(rows, columns, loading, cuts):
    rng = np.random.default_rng(0)
    own = np.sqrt(1 - loading**2) * rng.normal(size=(rows, columns))
    felt = loading * rng.normal(size=(rows, 1)) + own
    return pd.DataFrame(np.digitize(felt, cuts) + 1).add_prefix("q")


def test_one_group_is_single():
    res = cm.CNmixt(blobs([[0, 0]], 200), "1:3", **ROUND)
    assert res.verdict == "single" and res.dips.empty
    assert res.getBestModel(G=3).verdict == "continuum"
    with pytest.raises(cm.InputError, match="needs two groups"):
        res.plot(what="dips")


@pytest.mark.parametrize("method", [each for each in cm.METHODS if each != "rimle"])
def test_every_method_tells_kinds_from_cuts(method):
    options = {"model": "VVV"} if method in ("cn", "t", "lca", "noise") else {}
    options |= {"maxO": 8, "model": "VVV"} if method == "oclust" else {}
    apart = cm.cluster(blobs([[0, 0], [6, 0]], 80), 2, method=method, **options)
    flat = cm.cluster(np.random.default_rng(0).random((160, 2)), 2, method=method, **options)
    assert (apart.verdict, flat.verdict) == ("distinct", "continuum")
    assert str(flat.summary()).splitlines()[1].startswith("Verdict: continuum. ")


def test_a_partial_verdict_names_the_groups_that_run_together():
    res = cm.CNmixt(blobs([[0, 0], [2, 0], [12, 0]], [400, 300, 100]), 3, **ROUND)
    assert res.verdict == "partial"
    assert res.dips[["group", "other", "dips"]].values.tolist() == [[1, 2, False], [2, 3, True]]
    assert "Groups 1 and 2 run into each other." in str(res.summary())


def test_the_density_between_two_normals_is_what_their_formula_gives():
    res = cm.CNmixt(blobs([[0], [5]], 10_000), 2, model="E", contamination=False)
    peak = (norm.cdf(1) - norm.cdf(-1)) / 2
    narrow, wide = (2 * (norm.cdf(5 - edge) - norm.cdf(edge)) / (5 - 2 * edge) for edge in (2, 1))
    assert narrow / peak < res.dips["density"].item() < wide / peak


def test_a_thin_bridge_does_not_join_two_kinds():
    bridge = np.c_[np.linspace(2, 10, 60), np.random.default_rng(1).normal(size=60)]
    values = np.vstack([blobs([[0, 0], [12, 0]], 400), bridge])
    start = np.array([1, 2, 3]).repeat([400, 400, 60])
    res = cm.CNmixt(values, 3, model="VVI", contamination=False, initial=start)
    assert res.verdict == "partial" and "only through a thin one" in " ".join(
        str(res.summary()).split()
    )


def test_nor_do_a_few_stray_rows():
    values = blobs([[0, 0], [12, 0], [6, 0]], [200, 200, 4])
    values[400:] = [[5.9, 0], [6, 0.1], [6.1, 0], [6, -0.1]]
    start = np.array([1, 2, 3]).repeat([200, 200, 4])
    res = cm.CNmixt(values, 3, model="VII", contamination=False, initial=start)
    assert res.verdict in ("partial", "distinct")


@pytest.mark.parametrize(("columns", "model"), [(20, "EEE"), (200, "EII"), (60, "VVI")])
def test_a_direction_that_parts_noise_is_no_evidence(columns, model):
    for seed in range(4):
        noise = np.random.default_rng(seed).normal(size=(60, columns))
        res = cm.CNmixt(noise, 2, model=model, contamination=False, effort="quick")
        assert res.entropy > 0.9 and res.verdict == "continuum"


def test_a_reduced_fit_has_a_verdict():
    rng = np.random.default_rng(0)
    noise, direction = rng.normal(size=(120, 150)), rng.choice([-1, 1], 150) / np.sqrt(150)
    options = {"G": 2, "model": "EII,EEE".split(","), "contamination": False}
    assert cm.automixt(noise, **options).verdict == "continuum"
    res = cm.automixt(noise + 8 * np.outer(np.arange(120) % 2, direction), **options)
    assert res.dimensions <= 10 and res.verdict == "distinct"


def test_a_bend_makes_no_dip():
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, np.pi, 3000)
    half_ring = np.c_[np.cos(angle), np.sin(angle)] + rng.normal(0, 0.05, (3000, 2))
    assert cm.CNmixt(half_ring, 2, **ROUND).verdict == "continuum"


def test_trimming_makes_no_dip():
    values = np.random.default_rng(0).random((1500, 1))
    res = cm.tclust(values, 2, alpha=0.4, restr_fact=1)
    assert res.verdict == "continuum"


def test_rounding_makes_no_dip():
    values = (1.5 * blobs([[0, 0]], 3000)).round()
    assert cm.CNmixt(values, 4, **ROUND).verdict == "continuum"


def test_missing_cells_neither_make_nor_hide_a_dip():
    rng = np.random.default_rng(0)
    gaps = rng.random((600, 3)) < 0.25
    apart = np.where(gaps, np.nan, blobs([[0, 0, 0], [6, 0, 0]], 300))
    flat = np.where(gaps, np.nan, rng.random((600, 1)) + 0.05 * rng.normal(size=(600, 3)))
    assert [cm.CNmixt(e, 2, **ROUND).verdict for e in (apart, flat)] == ["distinct", "continuum"]


def test_weights_count_as_rows():
    values, counts = blobs([[0, 0], [5, 0]], 60), np.arange(120) % 3
    weighed = cm.CNmixt(values, 2, weights=counts, **ROUND)
    repeated = cm.CNmixt(values.repeat(counts, axis=0), 2, **ROUND)
    pd.testing.assert_frame_equal(weighed.dips, repeated.dips)


def test_a_group_of_outliers_is_no_kind():
    res = cm.CNmixt(blobs([[0, 0], [60, 0]], [300, 4]), 2, **ROUND)
    assert "group_of_outliers" in [each.code for each in res.doubts]
    assert res.verdict == "single" and "apart from outliers" in str(res.summary())


@pytest.mark.parametrize("cuts", [[0.0], norm.ppf([0.2, 0.4, 0.6, 0.8])])
def test_ratings_that_share_one_factor_are_a_continuum(cuts):
    answers = one_factor(4000, 12, 0.92, cuts)
    totals = np.histogram(answers.sum(axis=1), 7)[0]
    assert totals[3] < 0.8 * totals[[0, 6]].min()  # floor and ceiling make a dip of their own
    assert cm.lca(answers, 2).verdict == "continuum"
    assert cm.CNmixt(answers, 2, **ROUND).verdict == "continuum"


def test_true_latent_classes_are_distinct():
    rng = np.random.default_rng(0)
    high = np.arange(15) % 3 == rng.integers(3, size=(400, 1))
    res = cm.lca(pd.DataFrame(rng.random(high.shape) < np.where(high, 0.85, 0.15)), 3)
    assert res.verdict == "distinct"


@pytest.mark.parametrize("correlation", [-0.6, 0.3, 0.8])
def test_the_correlation_behind_two_ticks_is_the_tetrachoric_one(correlation):
    cuts = np.array([0.3, -0.5])
    both = multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf(cuts)
    covariance = np.full((2, 2), both - norm.cdf(cuts).prod())
    found = _underlying(covariance, _hermite(cuts), np.full((2, 2), 0.9))
    assert found[0, 1] == pytest.approx(correlation, abs=0.01)


@pytest.mark.parametrize("name", ["uniform", "overdispersed", "skewed_continuum"])
def test_cases_without_groups(name):
    res = cm.fit_file(CASES / f"{name}.csv", method="auto").result
    assert res.verdict in ("single", "continuum")


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.floats(2.5, 6))
def test_order_and_units_change_nothing(seed, distance):
    rng = np.random.default_rng(seed)
    values, labels = blobs([[0, 0, 0], [distance, 0, 1]], 90, seed), np.repeat([1, 2], 90)
    rows, columns = rng.permutation(180), rng.permutation(3)
    changed = (values * [1000, 0.01, -3] + 50)[rows][:, columns]
    one, other = (
        cm.CNmixt(X, model="VVV", contamination=False, label=known)
        for X, known in ((values, labels), (changed, labels[rows]))
    )
    pd.testing.assert_frame_equal(one.dips, other.dips)


def test_the_plot_has_every_row_between_the_centres():
    res = cm.CNmixt(blobs([[0, 0], [7, 0]], 200), 2, **ROUND)
    ax = res.plot(what="dips")
    assert [text.get_text() for text in ax.get_yticklabels()] == ["1 to 2\ndip"]
    tops, edges, _ = ax.patches[2].get_data()
    heights, middles = tops - tops.min(), (edges[1:] + edges[:-1]) / 2
    assert heights[np.abs(middles - 0.5) < 0.1].max() < 0.1 * heights.max()
    assert abs(middles @ heights / heights.sum() - 0.5) < 0.03
    plt.close(ax.figure)


def test_the_verdict_outlives_the_rows():
    res = cm.CNmixt(cm.datasets.iris().iloc[:, :4], 3, model=["EII", "VEV"], contamination=False)
    for again in (reloaded(res), reloaded(reloaded(res)), pickle.loads(pickle.dumps(res))):
        assert again.verdict == res.verdict == "partial"
        pd.testing.assert_frame_equal(again.dips, res.dips)
        assert again.replication == res.replication
    assert reloaded(res).getBestModel(model="EII").verdict is None


@pytest.mark.parametrize(
    "damage", [{"word": "real"}, {"of_outliers": [2]}, {"borders": [{"one": 0, "other": 5}]}]
)
def test_a_damaged_verdict_is_refused(damage):
    cm.CNmixt(blobs([[0, 0], [7, 0]], 50), 2, **ROUND).save(file := io.BytesIO())
    document = json.loads(file.getvalue())
    document["fits"][0]["verdict"] |= damage
    with pytest.raises(cm.InputError, match="damaged"):
        cm.load(io.BytesIO(json.dumps(document).encode()))
