"""Columns that break a mixture: redundant ones, piles, codes and few values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import contaminatedmixt as cm
from contaminatedmixt._analysis.redundancy import find_redundant
from contaminatedmixt._analysis.shapes import shape_of
from tests.tables import command, two_groups

pytestmark = pytest.mark.filterwarnings("ignore::contaminatedmixt.FitWarning")
RNG = np.random.default_rng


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
