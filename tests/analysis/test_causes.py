"""Columns that break a mixture: redundant ones, piles, codes and few values."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import contaminatedmixt as cm
from contaminatedmixt._columns.redundancy import find_redundant
from contaminatedmixt._columns.shapes import shape_of
from tests.tables import command, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
RNG = np.random.default_rng
DATA = Path(__file__).parents[1] / "cases" / "data"


def percentages():
    rng = RNG(0)
    parts = np.array([rng.dirichlet([90, 30, 30] if i % 2 else [30, 90, 30]) for i in range(200)])
    return pd.DataFrame(100 * parts, columns=["sand", "silt", "clay"]).round(1)


def doubts(X, G="1:3", **options):
    return " ".join(cm.CNmixt(X, G, effort="quick", **options).summary().doubts)


@given(st.integers(0, 99), st.sampled_from([1, 2, 6, 15]), st.integers(30, 300))
@settings(max_examples=30)
def test_a_total_is_redundant_at_any_rounding_and_a_noisy_one_is_not(seed, digits, n):
    parts = RNG(seed).normal(50, 10, (n, 4))
    assert not find_redundant(np.c_[parts[:, :3], parts[:, :2].sum(1) + parts[:, 3] / 10].round(2))
    (found,) = find_redundant(np.c_[parts, parts[:, :2].sum(axis=1)].round(digits))
    assert (found.column, found.sources, found.exceptions) == (4, [0, 1], [])


def test_a_mistyped_cell_does_not_hide_a_relation():
    values = percentages().to_numpy(copy=True)
    values[7, 0] *= 10
    assert [each.exceptions for each in find_redundant(values)] == [[7]]


@pytest.mark.slow
def test_a_redundant_column_is_named_and_the_command_leaves_it_out(tmp_path):
    percentages().to_csv(path := tmp_path / "soil.csv", index=False)
    done = command("fit", path, "--G", "1:3")
    assert "'clay' (a linear combination of 'sand', 'silt')" in " ".join(done.stderr.split())
    assert "G = 2\n" in done.stdout
    asked = command("fit", path, "--G", "2", "--columns", "sand,silt,clay")
    assert "Left out" not in asked.stderr
    assert "linear combination" in " ".join(asked.stdout.split())


@pytest.mark.parametrize(("seed", "share"), [(0, 0.08), (3, 0.04), (1, 0.2)])
def test_two_tight_piles_of_whole_numbers_are_two_groups(seed, share):
    errors = RNG(seed).choice([-1, 0, 1], 60, p=[share, 1 - 2 * share, share])
    x = np.repeat([20, 35], 30) + errors
    res = cm.CNmixt(x)
    assert np.sort(res.mu.ravel()) == pytest.approx([20, 35], abs=0.3)
    assert res.status == "converged"


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (np.maximum(RNG(1).normal(size=200), 0), "% of the values are exactly 0"),
        (RNG(1).integers(1, 6, 200), "'c' has only 5 distinct values"),
        (np.r_[[-999] * 3, RNG(1).normal(size=197)], "'c' has the value -999"),
    ],
)
def test_a_doubt_names_the_column_in_place_of_more_groups(column, words):
    found = doubts(two_groups().assign(c=column), "1:2")
    assert words in found
    assert "More groups" not in found


def test_groups_in_few_rows_are_doubted():
    assert "parameters for only 20 rows" in doubts(RNG(0).normal(size=(20, 4)), 3)


@given(st.integers(0, 999), st.sampled_from([40, 500]), st.integers(1, 4))
@settings(max_examples=50)
def test_a_normal_column_has_no_odd_shape(seed, n, digits):
    shape = shape_of(RNG(seed).normal(0, 3, n).round(digits))
    assert not (shape.pile or shape.code or shape.coarse)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("coded_gaps", [], "Column 'x2' has the value -999"),
        ("ratings", [], "have at most 5 distinct values"),
        ("rare_flag", [], "Column 'x3' has only 2 distinct values"),
        ("many_zeros", [], "In column 'x3', 59% of the values are exactly 0"),
        ("skewed", [], "Column 'x1' is skewed"),
        ("small_noise", [], "20 rows"),
        ("survey_weights", ["--weights", "weight"], "If they are sampling weights"),
        ("labels_from_zero", ["--label", "kind"], "If 0 is a class, add 1"),
        ("both_tails", ["--G", "2"], "takes both tails of 'x1'"),
        ("clean_ten_columns", ["--G", "2", "--alphafix", "0.9"], "ignores --alphafix"),
    ],
)
def test_a_doubt_names_the_cause(name, options, words):
    text = " ".join(
        command("fit", DATA / f"{name}.csv", "--effort", "quick", *options).stdout.split()
    )
    assert words in text.partition("Doubts")[2]
    assert "More groups" not in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "G"),
    [
        ("small_noise", 1),
        ("skewed", 1),
        ("rounded_percentages", 2),
        ("tight_peaks", 2),
        ("rare_flag", 2),
        ("many_zeros", 2),
    ],
)
def test_the_automatic_analysis_is_not_misled(name, G):
    assert cm.automixt(pd.read_csv(DATA / f"{name}.csv")).G == G


@pytest.mark.slow
def test_gross_rows_are_clear_outliers_among_codes_and_idle_rows():
    coded, idle = (pd.read_csv(DATA / f"{name}.csv") for name in ("coded_gaps", "mostly_idle"))
    found = cm.CNmixt(coded, effort="quick").getOutliers()["clear"]
    assert found.equals((coded == -999).any(axis=1))
    assert cm.CNmixt(idle, effort="quick").getOutliers()["clear"].iloc[-1]


@pytest.mark.slow
def test_counts_and_unknown_labels_raise_no_doubt():
    counted = two_groups(3000, 2).round().value_counts().reset_index()
    assert "weights" not in doubts(counted[["a", "b"]], 2, weights=counted["count"])
    for share in (0.1, 0.5, 0.9):
        label = np.where(RNG(0).random(200) < share, np.arange(200) % 2 + 1, 0)
        assert "label 0" not in doubts(two_groups(), 2, label=label)


def test_a_class_0_beside_others_is_warned_of():
    X = pd.concat([two_groups(), two_groups(100).iloc[::2] - 8], ignore_index=True)
    with pytest.warns(cm.FitWarning, match="50 rows have no class"):
        cm.CNmixt(X, label=[1, 2] * 100 + [0] * 50, model="EII")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_clean_groups_raise_no_doubt_about_the_data(seed):
    X = two_groups(150, seed + 1, seed).round(2) * (1 + np.arange(150)[:, None] % 2)
    assert not re.search("olumn|tails|rows", doubts(X).partition("Of the other")[0])
