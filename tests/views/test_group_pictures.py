"""The pictures that show the groups, read back from what they draw."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import contaminatedmixt as cm
from tests.tables import command, lognormal, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")

WINE = cm.datasets.wine()
X = WINE.select_dtypes("number")
NORMAL = {"contamination": False, "effort": "quick"}


def drawn(res, **options):
    return res.plot(ax=Figure().add_subplot(), **options)


def points(ax, res):
    """The rows' places, in their own order."""
    layers = [each.get_offsets() for each in ax.collections if each.get_label().startswith("group")]
    return np.vstack(layers)[np.argsort(np.argsort(res.group, kind="stable"))]


def outlines(ax):
    return [Path(line.get_xydata()) for line in ax.lines if line.get_gid() == "ellipse"]


def correlations(one, other):
    return np.abs(np.corrcoef(one.T, other.T).diagonal(2))


def test_the_projection_is_fishers_and_its_labels_give_the_loadings():
    res = cm.CNmixt(X, label=WINE["Type"], model="EEE", **NORMAL)
    ax, fisher = drawn(res, what="projection"), LinearDiscriminantAnalysis().fit(X, WINE["Type"])
    assert correlations(points(ax, res), fisher.transform(X)) == pytest.approx([1, 1])
    loadings = np.abs(fisher.scalings_[:, 0]) * np.sqrt(res.Sigma[0].diagonal())
    assert (
        f"{loadings.max() / np.linalg.norm(loadings):.2f} {X.columns[loadings.argmax()]}"
        in ax.get_xlabel()
    )


def test_for_one_group_it_shows_the_principal_components():
    res = cm.CNmixt(X, 1, model="EEE", **NORMAL)
    components = PCA(2).fit_transform((X - X.mean()) / X.std())
    assert correlations(points(drawn(res, what="projection"), res), components) == pytest.approx(
        [1, 1]
    )


def test_it_parts_the_banknotes():
    res = cm.CNmixt(cm.datasets.banknote().iloc[:, 1:], 2, model="EEE", **NORMAL)
    along = points(drawn(res, what="projection"), res)[:, 0]
    assert abs(along[res.group == 1].mean() - along[res.group == 2].mean()) > 6


def test_the_profile_has_each_classs_mean_and_spread_in_z_scores():
    res = cm.CNmixt(X, label=WINE["Type"], model="VVI", **NORMAL)
    ax, classes = drawn(res, what="profile"), ((X - X.mean()) / X.std(ddof=0)).groupby(WINE["Type"])
    assert np.array([line.get_ydata() for line in ax.lines[:3]]) == pytest.approx(
        classes.mean().to_numpy()
    )
    bars = np.array([each.get_segments() for each in ax.collections])[..., 1]
    assert np.diff(bars)[..., 0] / 2 == pytest.approx(classes.std(ddof=0).to_numpy())
    assert [label.get_text() for label in ax.get_xticklabels()] == list(X.columns)


def test_of_many_columns_the_profile_keeps_the_telling_ones():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 50))).add_prefix("$c")
    table.iloc[::2, -3:] += 5
    ax = drawn(cm.CNmixt(table, 2, model="EII", **NORMAL), what="profile")
    assert [label.get_text() for label in ax.get_xticklabels()][-3:] == ["$c47", "$c48", "$c49"]
    assert "25 of 50 columns" in ax.get_title()


@pytest.mark.slow
@pytest.mark.parametrize("what", ["classification", "projection"])
@pytest.mark.parametrize("transform", [None, "log"])
def test_an_outline_holds_95_percent_of_its_group(what, transform):
    table = lognormal(3000) if transform else two_groups(3000) @ np.triu(np.ones((3, 3)))
    res = cm.CNmixt(table, 2, model="VVV", transform=transform, standardize=True, **NORMAL)
    ax = drawn(res, what=what, ellipses=True)
    places = points(ax, res)
    held = [
        each.contains_points(places[res.group == g + 1]).mean()
        for g, each in enumerate(outlines(ax))
    ]
    assert held == pytest.approx([0.95, 0.95], abs=0.02)
    assert not outlines(drawn(res, what=what))


def test_one_column_has_a_histogram_and_no_ellipses():
    res = cm.CNmixt(two_groups(60, 1), 2, **NORMAL)
    assert drawn(res, what="projection").get_ylabel() == "density"
    for what in ("classification", "projection", "profile"):
        with pytest.raises(cm.InputError, match="ellipses"):
            drawn(res, what=what, ellipses=True)


def test_too_few_groups_do_not_flatten_the_criterion():
    res = cm.CNmixt(
        two_groups(200, 2) + 500 * (np.arange(200)[:, None] % 2), "1:3", model="EII,VVV", **NORMAL
    )
    ax, alone = drawn(res, what="criterion"), res.getBestModel(G=1).IC["BIC"]
    assert np.ptp(ax.get_ylim()) < (res.IC["BIC"] - alone) / 4
    assert any(text.get_text().startswith(f"−{-alone:.0f}") for text in ax.texts)


def test_many_bad_cells_become_shares():
    res = cm.mst(two_groups(1500, 4), 2, ini="km")
    ax, bad = drawn(res, what="cells"), (res.detect == "bad").groupby(res.group).mean()
    assert np.array([line.get_xdata() for line in ax.lines]) == pytest.approx(100 * bad.to_numpy())


@pytest.mark.parametrize("columns", [1, 3])
def test_a_comparison_has_a_headline_and_a_picture(columns, tmp_path):
    cm.compare(two_groups(80, columns), 2, methods="noise,tclust").report(
        path := tmp_path / "c.html"
    )
    page = path.read_text(encoding="utf-8")
    assert "The 2 methods all make nearly the same groups. All have 2 groups" in page
    assert page.count("<img") == 1


@pytest.mark.slow
def test_the_command_draws_any_view_and_loses_nothing_to_a_wrong_one(tmp_path):
    two_groups(60).to_csv(path := tmp_path / "x.csv", index=False)
    words, picture = ["fit", path, "--G", "1:2", "--model", "EII"], tmp_path / "p.svg"
    for options, text in [
        ("profile", "overall mean"),
        ("criterion", "number of groups"),
        ("pairs --ellipses", "an outline"),
    ]:
        command(*words, "--plot", picture, "--view", *options.split())
        assert text in picture.read_text(encoding="utf-8")
    done = command(
        *words, "--plot", picture, "--view", "cells", "--report", tmp_path / "r.html", status=2
    )
    assert "Best of" in done.stdout
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (
        page.index("two blends of the columns")
        < page.index("mean across the columns")
        < page.index('id="outliers"')
    )
