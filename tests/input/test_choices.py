import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contaminatedmixt import InputError
from contaminatedmixt._input import choices


@pytest.mark.parametrize(
    ("G", "expected"),
    [
        (3, (3,)),
        (2.0, (2,)),
        (np.int32(2), (2,)),
        ([3, 2, 3], (2, 3)),
        (range(1, 4), (1, 2, 3)),
        (np.arange(1, 3), (1, 2)),
        ("1:4", (1, 2, 3, 4)),
        ("3:2", (2, 3)),
        (" 1 : 2, 5", (1, 2, 5)),
    ],
)
def test_forms_of_G(G, expected):
    assert choices.group_counts("G", G) == expected


@pytest.mark.parametrize(
    "G",
    [0, -1, 2.5, True, None, "", [], "a", "1:", "0:3", np.nan, np.inf, range(1, 10**12), {1: 2}],
)
def test_impossible_G(G):
    with pytest.raises(InputError, match=r"^G (cannot be|is empty)"):
        choices.group_counts("G", G)


@settings(derandomize=True, deadline=None, database=None)
@given(st.text("0123456789:,- x", max_size=8))
def test_any_text_gives_valid_groups_or_a_clear_error(text):
    try:
        groups = choices.group_counts("G", text)
    except InputError as error:
        assert str(error).startswith("G ")
    else:
        assert list(groups) == sorted(set(groups)) and 1 <= groups[0] <= groups[-1] <= 200


def test_models_depend_on_the_number_of_columns():
    assert len(choices.parse_models(None, 2)) == 14
    assert [each.code for each in choices.parse_models(None, 1)] == ["E", "V"]
    assert [each.code for each in choices.parse_models("vvv, EEE,VVV", 3)] == ["VVV", "EEE"]
    with pytest.raises(InputError, match=r"'VVV' for data with one column\. Choose from E, V"):
        choices.parse_models("VVV", 1)
    with pytest.raises(InputError, match="No model was named"):
        choices.parse_models([], 2)


def test_contamination():
    assert choices.kinds_of_fit("contamination", None) == choices.kinds_of_fit(
        "contamination", [True, False]
    )
    assert choices.kinds_of_fit("contamination", np.True_) == (True,)
    for wrong in ("False", 1, []):
        with pytest.raises(InputError, match="contamination must be"):
            choices.kinds_of_fit("contamination", wrong)


def test_criteria():
    assert choices.parse_criteria(["aicc", "BIC"]) == ("AICc", "BIC")
    with pytest.raises(InputError, match="Only one criterion"):
        choices.parse_criterion("AIC,BIC")
    with pytest.raises(InputError, match=r"Unknown criterion 'DIC'\. Choose from AIC"):
        choices.parse_criterion("DIC")


def test_text_is_a_name_and_a_number_is_a_position():
    names = ("1", "0", "a,b")
    assert choices.parse_columns(["0", 0, "a,b", 1], names) == (1, 0, 2)
    assert choices.parse_columns("a,b", names) == choices.parse_columns(np.array([2]), names)
    for wrong in (3, -1, True, 1.0, "A,B", [], [["0"]]):
        with pytest.raises(InputError, match="column"):
            choices.parse_columns(wrong, names)


def test_levels():
    assert choices.parse_levels(np.array([0.2, 0.1, 0.2])).tolist() == [0.1, 0.2]
    for wrong in (0, [], [0.1, -1], np.nan, np.inf, "0.1", True, [[0.1]]):
        with pytest.raises(InputError, match="levels cannot be"):
            choices.parse_levels(wrong)
