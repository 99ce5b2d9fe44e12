import math

import pytest

from contaminatedmixt._analysis.doubts import find_doubts
from contaminatedmixt._analysis.findings import Findings
from tests.views.handmade import make_fit, two_groups


def doubts(*candidates, criterion="BIC"):
    sample = two_groups()
    found = Findings([make_fit(sample, **options) for options in candidates], criterion)
    return [each.text for each in find_doubts(found)]


@pytest.mark.parametrize(
    "candidates",
    [
        [{}],
        [{}, {"score": -502.1}],
        [{}, {"G": 1, "score": -600}, {"G": 3, "score": -600}],
        [{"G": 1, "contaminated": False}, {"G": 2, "score": -600}],
    ],
)
def test_a_clear_winner_raises_no_doubt(candidates):
    assert doubts(*candidates) == []


@pytest.mark.parametrize(
    ("candidates", "expected"),
    [
        ([{"status": "degenerate"}], "is degenerate: a stated reason"),
        ([{"status": "iteration limit"}], "not converged by iteration 7"),
        ([{"score": -math.inf}], "BIC is undefined"),
        ([{"weak_groups": (1,)}], "flags in group 2 are weak"),
        ([{"G": 3, "weak_groups": (0, 1, 2)}], "groups 1, 2 and 3"),
        ([{}, {"G": 1, "score": -600}], "2, is the largest tried"),
        ([{}, {"G": 3, "score": -600}], "2, is the smallest tried"),
        ([{}, {"code": "VVV", "score": -500.07}], "VVV, G = 2 is only 0.07 behind"),
        ([{}, {"code": "VVV"}], "is level"),
        (
            [{}, {"status": "failed"}, {"status": "iteration limit", "score": -600}],
            "1 failed and 1 did",
        ),
        (
            [{}, {"code": "VVV", "status": "degenerate", "score": -499}],
            "VVV, G = 2) would have won",
        ),
        ([{}, {"status": "degenerate", "score": -501}], "No degenerate fit would have won"),
    ],
)
def test_each_doubt_is_raised_alone(candidates, expected):
    (doubt,) = doubts(*candidates)
    assert expected in doubt


def test_doubts_follow_the_criterion():
    candidates = {}, {"score": -600, "AIC": -501}
    assert doubts(*candidates) == [] and "1.00 behind" in doubts(*candidates, criterion="AIC")[0]


def test_a_group_without_rows_is_named():
    (doubt,) = doubts({"G": 4})  # no row is near the group at 24
    assert "No row belongs to group 4" in doubt


def test_the_commonest_reason_for_failure_is_given():
    failed = [{"status": "failed", "reason": reason} for reason in ("rare", "usual", "usual")]
    (doubt,) = doubts({}, *failed)
    assert "and 1 more, usual." in doubt
