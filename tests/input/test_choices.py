import numpy as np
import pytest

from contaminatedmixt import InputError
from contaminatedmixt._input import choices


def test_models_depend_on_the_number_of_columns():
    assert len(choices.parse_models(None, 2)) == 14
    assert [each.code for each in choices.parse_models(None, 1)] == ["E", "V"]
    assert [each.code for each in choices.parse_models("vvv, EEE,VVV", 3)] == ["VVV", "EEE"]
    with pytest.raises(InputError, match=r"'VVV' for data with one column\. Choose from E, V"):
        choices.parse_models("VVV", 1)
    with pytest.raises(InputError, match="No model was named"):
        choices.parse_models([], 2)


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
