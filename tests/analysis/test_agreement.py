import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from contaminatedmixt import InputError
from contaminatedmixt._analysis.groups.agreement import adjusted_rand
from contaminatedmixt._core.fit import Fit
from contaminatedmixt._input.labels import read_classes
from tests.views.handmade import search, two_groups

CLASSES = ["A"] * 55 + ["B"] * 45 + ["noise", "A"]


@pytest.mark.parametrize("form", [list, iter, np.array, pd.Series, pd.Categorical, pd.DataFrame])
def test_agree_counts_good_points_by_group_and_bad_ones_apart(form):
    table = search().agree(form(CLASSES))
    assert list(table.columns) == [1, 2, "bad points"] and list(table.index) == ["A", "B", "noise"]
    assert table.to_numpy().tolist() == [[55, 0, 1], [5, 40, 0], [0, 0, 1]]


def test_agree_uses_the_groups_names(monkeypatch):
    monkeypatch.setattr(Fit, "group_labels", ("left", "right"))
    assert list(search().agree(CLASSES).columns) == ["left", "right", "bad points"]


def test_missing_classes_are_counted_but_not_scored():
    classes = [None] * 5 + ["A"] * 55 + ["B"] * 40 + ["A", "B"]
    assert search().agree(classes).iloc[-1].tolist() == [5, 0, 0]
    assert search().adjusted_rand(classes) == 1


@pytest.mark.parametrize(
    ("classes", "message"),
    [
        (CLASSES[1:], "length 101"),
        ("Type", "not a list"),
        (np.zeros((102, 2)), "not a list"),
        ([None] * 102, "Every class"),
        ([[1]] * 102, "numbers, text or categories"),
        (pd.Series(CLASSES, index=range(102, 0, -1)), "another order"),
    ],
)
def test_unusable_classes(classes, message):
    with pytest.raises(InputError, match=message):
        search(two_groups(index=range(1, 103))).agree(classes)


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 4)), min_size=1, max_size=30))
def test_adjusted_rand_matches_scikit_learn(rows):
    classes, groups = np.array(rows).T
    found = adjusted_rand(read_classes(classes, pd.RangeIndex(len(rows))), groups)
    assert found == pytest.approx(adjusted_rand_score(classes, groups))
