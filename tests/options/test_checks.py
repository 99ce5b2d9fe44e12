import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contaminatedmixt import InputError
from contaminatedmixt._options import checks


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
    assert checks.group_counts("G", G) == expected


@pytest.mark.parametrize(
    "G",
    [0, -1, 2.5, True, None, "", [], "a", "1:", "0:3", np.nan, np.inf, range(1, 10**12), {1: 2}],
)
def test_impossible_G(G):
    with pytest.raises(InputError, match=r"^G (cannot be|is empty)"):
        checks.group_counts("G", G)


@settings(derandomize=True, deadline=None, database=None)
@given(st.text("0123456789:,- x", max_size=8))
def test_any_text_gives_valid_groups_or_a_clear_error(text):
    try:
        groups = checks.group_counts("G", text)
    except InputError as error:
        assert str(error).startswith("G ")
    else:
        assert list(groups) == sorted(set(groups)) and 1 <= groups[0] <= groups[-1] <= 200


def test_contamination():
    assert checks.kinds_of_fit("contamination", None) == checks.kinds_of_fit(
        "contamination", [True, False]
    )
    assert checks.kinds_of_fit("contamination", np.True_) == (True,)
    for wrong in ("False", 1, []):
        with pytest.raises(InputError, match="contamination must be"):
            checks.kinds_of_fit("contamination", wrong)
