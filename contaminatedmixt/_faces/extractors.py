"""The result's methods as functions, the way R writes them: ``getCluster(res)``."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar, cast

from .._core.errors import InputError
from .result import Result

_Options = ParamSpec("_Options")
_Answer = TypeVar("_Answer")


def _as_function(
    method: Callable[Concatenate[Result, _Options], _Answer],
) -> Callable[Concatenate[Result, _Options], _Answer]:
    """A function of ``res`` with the method's own options and help, so the two cannot differ."""
    name = method.__name__

    def function(res: Result, *args: _Options.args, **kwargs: _Options.kwargs) -> _Answer:
        if not isinstance(res, Result):
            raise InputError(
                f"{name} needs the result of a fit, not a value of type {type(res).__name__}. "
                "Pass what CNmixt or getBestModel returned."
            )
        return cast(_Answer, getattr(res, name)(*args, **kwargs))

    signature = inspect.signature(method)
    receiver, *options = signature.parameters.values()
    first = receiver.replace(name="res", annotation="Result")
    vars(function)["__signature__"] = signature.replace(parameters=[first, *options])
    function.__name__ = function.__qualname__ = name
    function.__doc__ = inspect.cleandoc(method.__doc__ or "").replace(
        "Parameters\n----------\n", "Parameters\n----------\nres : Result\n", 1
    )
    return function


getBestModel = _as_function(Result.getBestModel)
whichBest = _as_function(Result.whichBest)
getIC = _as_function(Result.getIC)
getCluster = _as_function(Result.getCluster)
getPosterior = _as_function(Result.getPosterior)
getSize = _as_function(Result.getSize)
getPar = _as_function(Result.getPar)
getDetection = _as_function(Result.getDetection)
agree = _as_function(Result.agree)
summary = _as_function(Result.summary)
plot = _as_function(Result.plot)
pairs = _as_function(Result.pairs)
