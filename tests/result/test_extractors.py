import inspect
import pickle

import pytest
from matplotlib.figure import Figure

import contaminatedmixt
from contaminatedmixt import InputError, Result
from tests.views.handmade import search

TABLES = "getBestModel whichBest getIC getCluster getPosterior getSize getPar getDetection summary"
NAMES = [*TABLES.split(), "agree", "plot", "pairs"]


@pytest.mark.parametrize("name", TABLES.split())
def test_a_function_answers_as_its_method_does(name):
    res, function = search(), getattr(contaminatedmixt, name)
    assert repr(function(res, "AIC")) == repr(getattr(res, name)("AIC"))
    assert repr(function(res=res)) == repr(getattr(res, name)()) != repr(function(res, "AIC"))


@pytest.mark.parametrize("name", NAMES)
def test_a_function_has_its_methods_options_and_help(name):
    function = getattr(contaminatedmixt, name)
    first, *options = inspect.signature(function).parameters
    assert options == list(inspect.signature(getattr(Result, name)).parameters)[1:]
    assert f"{first} : Result" in function.__doc__
    assert pickle.loads(pickle.dumps(function)) is function
    with pytest.raises(InputError, match=f"{name} needs the result of a fit, not .* list"):
        function([1, 2], "BIC")


def test_res_is_the_resolution_in_plot():
    ax = Figure().add_subplot()
    assert contaminatedmixt.plot(search(), contours=True, res=30, ax=ax) is ax
    with pytest.raises(InputError, match="res must be"):
        contaminatedmixt.plot(search(), contours=True, res=0)
