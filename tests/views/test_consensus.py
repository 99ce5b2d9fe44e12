"""The words that go with a choice by consensus."""

import pytest

from contaminatedmixt._core.choice import Choice, Leader
from contaminatedmixt._views.winners import why_chosen


@pytest.mark.parametrize(
    ("of_two", "by_bic", "ending"),
    [
        (0.7, 3, "where 1 is perfect."),
        (0.7, 5, "The valid candidate with the best BIC has 5 groups."),
        (1.0, 3, "agree more, but the valid candidate with the best BIC has 3 groups."),
    ],
)
def test_a_choice_that_bic_or_the_agreement_disputes_says_so(of_two, by_bic, ending):
    leaders = [Leader(2, "Gaussian EEE", of_two, -120.0), Leader(3, "Gaussian EEE", 0.8, -100.0)]
    assert why_chosen(Choice(90, leaders, 3, by_bic, 9, 3, 50.0)).endswith(ending)
