import io
import subprocess
import sys
from dataclasses import replace
from html import escape

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.contour import ContourSet
from scipy.stats import norm

from contaminatedmixt import InputError
from contaminatedmixt._core.fit import Fit
from tests.views.handmade import (
    ALPHA,
    BAD_ROWS,
    ETA,
    joint_density,
    make_fit,
    result_of,
    search,
    two_groups,
)

VIEWS = ["classification", "uncertainty", "density", "distance", "criterion"]
AWKWARD = ("$\\frac$", "<b>x</b>", "_a $b$")


def fitted(sample, **changes):
    return result_of(make_fit(sample, "E" if len(sample.columns) == 1 else "EII", **changes))


def layers(ax):
    return {c.get_label(): c for c in ax.collections if isinstance(c, PathCollection)}


def points(ax):
    return {name: np.asarray(layer.get_offsets()) for name, layer in layers(ax).items()}


def contour_points(ax):
    (lines,) = (c for c in ax.collections if isinstance(c, ContourSet) and not c.filled)
    return [path.vertices for path in lines.get_paths()]


def note(owner):
    return " ".join(" ".join(text.get_text().split()) for text in owner.texts)


def arrows(ax):
    return [line.get_xydata().tolist() for line in ax.lines if line.get_transform() is ax.transAxes]


def svg(figure):
    buffer = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(buffer, format="svg")
    return buffer.getvalue()


@pytest.mark.parametrize("scaled", [False, True])
def test_each_row_is_drawn_once_in_the_datas_units(scaled):
    sample = two_groups(scaled=scaled)
    ax = fitted(sample).plot()
    drawn = points(ax)
    assert list(drawn) == ["group 1", "group 2", "bad points", "clear outliers"]
    for found, rows in zip(
        drawn.values(), (range(60), range(60, 100), *[BAD_ROWS] * 2), strict=True
    ):
        np.testing.assert_array_equal(found, sample.original[rows])
    assert note(ax) == "" and arrows(ax) == []


def test_fourteen_groups_differ_without_colour():
    drawn = layers(fitted(two_groups(), G=14, contaminated=False).plot())
    assert len({layer.get_paths()[0].vertices.tobytes() for layer in drawn.values()}) == 14


@pytest.mark.parametrize(
    ("options", "shown"),
    [({"xmarg": "c"}, [2, 0]), ({"ymarg": 0}, [1, 0]), ({"xmarg": 1, "ymarg": "c"}, [1, 2])],
)
def test_margins_choose_the_columns(options, shown):
    sample = two_groups("abc")
    ax = fitted(sample).plot(**options)
    assert [ax.get_xlabel(), ax.get_ylabel()] == ["abc"[j] for j in shown]
    np.testing.assert_array_equal(points(ax)["group 1"], sample.original[:60, shown])
    assert "2 of 3 columns" in ax.get_title()


@pytest.mark.parametrize("options", [{"contours": True}, {"what": "density"}])
def test_contours_lie_at_the_marginal_density_in_the_datas_units(options):
    ax = fitted(two_groups("abc", scaled=True)).plot(levels=[0.02, 0.001], **options)
    for level, vertices in zip([0.001, 0.02], contour_points(ax), strict=True):
        np.testing.assert_allclose(joint_density(vertices).sum(axis=1), level, rtol=0.01)


def test_default_contours_enclose_the_shares_that_they_claim():
    sample = two_groups(sizes=(600, 400))
    ax = fitted(sample).plot(contours=True)
    density = joint_density(sample.original).sum(axis=1)
    inside = [(density > joint_density(v).sum(axis=1).mean()).mean() for v in contour_points(ax)]
    assert inside == pytest.approx([0.95, 0.9, 0.75, 0.5, 0.25], abs=0.01)
    assert "25, 50, 75, 90 and 95%" in note(ax)


def test_res_refines_the_contours():
    res = fitted(two_groups())
    coarse, fine = (len(contour_points(res.plot("BIC", True, res=n))[0]) for n in (100, 300))
    assert fine > 2 * coarse


def test_one_column_has_a_histogram_and_the_fitted_densities():
    ax = fitted(two_groups("a", extra=[[1e6]])).plot(contours=True)
    assert sum(bar.get_width() * bar.get_height() for bar in ax.patches) == pytest.approx(102 / 103)
    first, second, total = (line.get_xydata() for line in ax.lines[:3])
    expected = joint_density(total[:, :1])
    np.testing.assert_allclose(np.column_stack([first[:, 1], second[:, 1]]), expected, atol=1e-9)
    np.testing.assert_allclose(total[:, 1], expected.sum(axis=1), atol=1e-9)
    assert ax.get_xlim()[1] < 20 and "1 far row" in note(ax)


def test_the_same_column_twice_gives_its_histogram():
    ax = fitted(two_groups()).plot(xmarg="b", ymarg=1)
    assert (ax.get_xlabel(), ax.get_ylabel(), len(ax.lines)) == ("b", "density", 2)


def test_uncertainty_sets_the_size_or_the_height():
    sample = two_groups(extra=[[4.0, 4.0]])
    sizes = layers(fitted(sample).plot(what="uncertainty"))["bad points"].get_sizes()
    joint = joint_density(sample.original[100:])
    assert np.corrcoef(sizes, joint.min(axis=1) / joint.sum(axis=1))[0, 1] == pytest.approx(1)
    drawn = points(fitted(two_groups("a")).plot(what="uncertainty"))["group 2"]
    joint = joint_density(drawn[:, :1])
    np.testing.assert_allclose(drawn[:, 1], joint.min(axis=1) / joint.sum(axis=1), atol=1e-9)


def test_distances_and_the_border_where_good_and_bad_are_equally_likely():
    sample = two_groups("a")
    ax = fitted(sample).plot(what="distance")
    np.testing.assert_allclose(points(ax)["group 2"][:, 1], abs(sample.original[60:100, 0] - 8))
    np.testing.assert_allclose(points(ax)["bad points"][:, 1], [6, 7])
    (borders,) = (c for c in ax.collections if isinstance(c, LineCollection))
    height = np.array(borders.get_segments())[:, 0, 1]
    good, bad = ALPHA * norm.pdf(height), (1 - ALPHA) * norm.pdf(height, scale=ETA**0.5)
    np.testing.assert_allclose(good, bad)
    assert "no border" in note(fitted(sample, contaminated=False).plot(what="distance"))


@pytest.mark.parametrize("far", [20.0, 60.0, 1e3, 1e6, 1e12])
def test_a_far_distance_leaves_room_for_the_rest(far):
    ax = fitted(two_groups(extra=[[far, far]])).plot(what="distance")
    height = (ax.transScale + ax.transLimits).transform
    assert height([0, 3])[1] > 0.2 and height([0, (far - 8) * 2**0.5])[1] < 1
    assert np.diff([height([0, tick])[1] for tick in ax.get_yticks()]).min() > 0.035
    assert "logarithmic" in note(ax)


def test_criterion_lines_share_one_group_and_leave_out_unsound_fits():
    ax = search().plot(what="criterion")
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    np.testing.assert_array_equal(lines["Gaussian VVV"][:, 1], [-900, np.nan, np.nan])
    np.testing.assert_array_equal(lines["contaminated VVV"][:, 1], [np.nan, np.nan, -520])
    assert lines["best"].tolist() == [[2, -500]]
    assert "Not drawn: 2 candidates" in note(ax) and ax.get_ylabel() == "BIC (larger is better)"
    assert search().plot("aic", what="criterion").lines[-1].get_xydata().tolist() == [[3, -400]]


def test_hopeless_fits_do_not_flatten_the_criterion():
    sample = two_groups()
    scores = {"EII": -500.0, "VII": -510.0, "EEI": -530.0, "VVV": -20000.0}
    ax = result_of(*(make_fit(sample, c, score=s) for c, s in scores.items())).plot(
        what="criterion"
    )
    assert -600 < ax.get_ylim()[0] < -530
    assert note(ax) == "Below the axis: 1 fit, down to -20000."


@pytest.mark.parametrize("contaminated", [True, False])
def test_a_far_row_is_announced_and_pointed_at(contaminated):
    ax = fitted(two_groups(extra=[[1e6, 1e6]]), contaminated=contaminated).plot()
    assert ax.get_xlim()[0] < -6 and 15 < ax.get_xlim()[1] < 20 and ax.get_ylim()[1] < 20
    assert arrows(ax) == [[[1, 1]]] and "1 far row lies beyond" in note(ax)


def test_only_good_points_are_thinned_and_a_small_group_stays():
    extra = [*np.random.default_rng(0).uniform(-12, -8, (6000, 2))]
    res = fitted(two_groups(sizes=(20_000, 30), extra=extra))
    ax = res.plot()
    drawn = points(ax)
    assert (len(drawn["group 2"]), len(drawn["bad points"])) == (30, 6002)
    assert 4900 < len(drawn["group 1"]) <= 5000
    assert f"{len(drawn['group 1']) + 30:,} of 20,030 good points" in note(ax)
    np.testing.assert_array_equal(points(res.plot())["group 1"], drawn["group 1"])


@pytest.mark.slow
@pytest.mark.parametrize("what", [*VIEWS[:4], "pairs"])
def test_names_appear_as_typed(what, monkeypatch):
    monkeypatch.setattr(Fit, "group_names", ("$\\oops$", "$y$"))
    res = fitted(two_groups(AWKWARD))
    text = svg(res.pairs() if what == "pairs" else res.plot(what=what).figure)
    columns = {"pairs": AWKWARD, "distance": ["$\\oops$", "$y$"]}.get(what, AWKWARD[:2])
    for name in [*columns, "group $\\oops$", "group $y$"]:
        assert f">{escape(name)}</text>" in text


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ("ab", {"what": "pie"}, "Unknown view 'pie'.*classification"),
        ("ab", {"levels": [0.1]}, "cannot use levels.*contours=True"),
        ("ab", {"res": 50, "what": "uncertainty"}, "cannot use res"),
        ("ab", {"what": "criterion", "contours": True}, "cannot use contours"),
        ("ab", {"what": "distance", "xmarg": 0}, "cannot use xmarg"),
        ("ab", {"what": "distance", "res": 50}, "cannot use res"),
        ("ab", {"what": "density", "levels": 10}, "No contour lies at those levels"),
        ("ab", {"what": "density", "res": 1}, "res must be a whole number"),
        ("ab", {"contours": "yes"}, "True or False"),
        ("ab", {"ymarg": 2}, "ymarg cannot be 2.*from 0 to 1"),
        ("ab", {"ax": "left"}, "one matplotlib Axes"),
        ("a", {"what": "density", "levels": [0.1]}, "cannot use levels"),
        ("a", {"what": "uncertainty", "contours": True}, "cannot use contours"),
        ("a", {"ymarg": 1}, "ymarg cannot be 1"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_an_error(columns, options, message):
    before = plt.get_fignums()
    with pytest.raises(InputError, match=message):
        fitted(two_groups(columns)).plot(**options)
    assert plt.get_fignums() == before


def test_views_draw_on_given_axes_and_change_nothing_global():
    figure, axes = plt.subplots(5)
    settings, figures = dict(plt.rcParams), plt.get_fignums()
    for what, ax in zip(VIEWS, axes, strict=True):
        assert search().plot(what=what, ax=ax) is ax and ax.has_data()
    assert (dict(plt.rcParams), plt.get_fignums()) == (settings, figures)
    assert figure.axes == list(axes) and figure.get_layout_engine() is None


@pytest.mark.slow
def test_drawings_need_no_pyplot():
    code = "import sys, contaminatedmixt._views.plots.pairs, contaminatedmixt._views.plots.canvas;"
    code += "sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_pairs_has_a_panel_for_each_pair_of_the_columns_chosen():
    sample = two_groups("abcd", extra=[[1e6, 0, 0, 0]])
    figure = fitted(sample).pairs(columns=["d", 0, "b"])
    for ax, shown in zip(figure.axes, ([3, 0], [3, 1], [0, 1]), strict=True):
        np.testing.assert_array_equal(points(ax)["group 1"], sample.original[:60, shown])
    assert [len(arrows(ax)) for ax in figure.axes] == [1, 0, 1]
    assert "3 of 4 columns" in note(figure) and "1 far row" in note(figure)
    assert fitted(sample).pairs(columns="c").axes[0].get_ylabel() == "density"


@pytest.mark.slow
@pytest.mark.parametrize(("count", "shift"), [(13, 0.0), (3, 1e9)])
def test_long_names_and_numbers_fit_on_the_page_without_touching(count, shift):
    sample = two_groups([f"measurement number {j}" for j in range(count)])
    figure = fitted(replace(sample, original=sample.original + shift)).pairs()
    figure.draw_without_rendering()
    assert len(figure.axes) == count * (count - 1) // 2
    sides = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis) if axis.get_visible()]
    names = [axis.label.get_window_extent() for axis in sides]
    assert len(names) == 2 * (count - 1)
    assert all(figure.bbox.contains(*corner) for box in names for corner in box.corners())
    ticks = [text.get_window_extent() for axis in sides for text in axis.get_ticklabels()]
    assert all(box.count_overlaps([*ticks, *names]) == 1 for box in ticks)
