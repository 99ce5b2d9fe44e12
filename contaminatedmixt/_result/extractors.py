"""The result's methods as functions, the way R writes them: ``getCluster(res)``."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import pandas as pd

from .._analysis.groups import agreement
from .._core.classes import Classes
from .._errors import InputError
from .._input.labels import read_classes
from .result import Result

_Options = ParamSpec("_Options")
_Answer = TypeVar("_Answer")


def _as_function(
    method: Callable[Concatenate[Result, _Options], _Answer], first: str = "res"
) -> Callable[Concatenate[Result, _Options], _Answer]:
    """A function of a result with the method's own options and help, so the two cannot differ."""
    name = method.__name__
    receiver, *options = inspect.signature(method).parameters.values()
    parameters = [receiver.replace(name=first, annotation="Result"), *options]
    signature = inspect.signature(method).replace(parameters=parameters)

    def function(*args: Any, **kwargs: Any) -> _Answer:
        given = signature.bind(*args, **kwargs).arguments
        result = given.pop(first)
        if not isinstance(result, Result):
            raise InputError(
                f"{name} needs the result of a fit, not a value of type {type(result).__name__}. "
                "Pass what CNmixt or getBestModel returned."
            )
        return cast(_Answer, getattr(result, name)(**given))

    vars(function)["__signature__"] = signature
    function.__name__ = function.__qualname__ = name
    function.__doc__ = inspect.cleandoc(method.__doc__ or "").replace(
        "Parameters\n----------\n", f"Parameters\n----------\n{first} : Result\n", 1
    )
    return function


getBestModel = _as_function(Result.getBestModel)
whichBest = _as_function(Result.whichBest)
getIC = _as_function(Result.getIC)
getEnumeration = _as_function(Result.getEnumeration)
getProfiles = _as_function(Result.getProfiles)
relate = _as_function(Result.relate)
write_up = _as_function(Result.write_up)
getCluster = _as_function(Result.getCluster)
getPosterior = _as_function(Result.getPosterior)
getSize = _as_function(Result.getSize)
getPar = _as_function(Result.getPar)
getDetection = _as_function(Result.getDetection)
getSupport = _as_function(Result.getSupport)
getOutliers = _as_function(Result.getOutliers)
agree = _as_function(Result.agree)
predict = _as_function(Result.predict)
assess = _as_function(Result.assess)
impute = _as_function(Result.impute)
explain = _as_function(Result.explain)
bootstrap = _as_function(Result.bootstrap)
stability = _as_function(Result.stability)
alternatives = _as_function(Result.alternatives)
bootstrapLRT = _as_function(Result.bootstrapLRT)
report = _as_function(Result.report)
summary = _as_function(Result.summary)
plot = _as_function(Result.plot, first="x")  # as in R, where res is the resolution
pairs = _as_function(Result.pairs)


def adjusted_rand(a: Iterable[Any] | Result, b: Iterable[Any] | Result) -> float:
    """Measure how well two partitions of the same rows agree, by Hubert and Arabie's index.

    Parameters
    ----------
    a, b : array-like of shape (n,), or Result
        Each row's class or group: numbers, text or categories. A result stands for its
        `getCluster`. Rows that are missing in either are left out, and 0 is a class like any other.

    Returns
    -------
    float
        1 for the same partition, whatever its names, and about 0 for unrelated ones.

    Examples
    --------
    >>> from contaminatedmixt import adjusted_rand
    >>> adjusted_rand([1, 1, 2, 2], ["b", "b", "a", "a"])
    1.0
    >>> round(adjusted_rand([1, 1, 2, 2], [1, 2, 1, 2]), 2)
    -0.5
    """
    one, other = (each.getCluster() if isinstance(each, Result) else each for each in (a, b))
    one = list(one) if isinstance(one, Iterator) else one
    index = (
        one.index
        if isinstance(one, pd.Series)
        else pd.RangeIndex(len(one) if isinstance(one, Sized) else 0)
    )
    first, second = read_classes(one, index, "a"), read_classes(other, index, "b")
    if not (both := (first.codes >= 0) & (second.codes >= 0)).any():
        raise InputError("No row has a class in both a and b, so there is nothing to compare.")
    return agreement.adjusted_rand(Classes(first.codes[both], first.names), second.codes[both])
