"""One set of argument names for every method, beside each one's own from R."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from difflib import get_close_matches
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from .._core.method import Method
from .._errors import ArgumentError, InputError
from .._input import options
from .._input.initial import BY_NAME, names_initclust

_Function = TypeVar("_Function", bound=Callable[..., Any])

# With this value a shared argument asks for nothing, so even a method that lacks it accepts it.
_NEUTRAL: dict[str, object] = {
    "effort": "normal",
    "initialization": "mixt",
    "verbose": False,
    **dict.fromkeys(("weights", "label", "ind_label", "start_z", "min_size", "threshold", "model")),
}
# What other libraries call them.
_FOREIGN = {
    **dict.fromkeys(("k", "gs", "groups", "n_components", "n_clusters"), "G"),
    **dict.fromkeys(("models", "modelnames", "covariance_type"), "model"),
    **dict.fromkeys(("max_iter", "maxit", "nmax"), "iter_max"),
    "scale": "standardize",
    "random_state": "seed",
    "sample_weight": "weights",
    "tol": "threshold",
    "known": "label",
}


def entry_point(method: Method) -> Callable[[_Function], _Function]:
    """Let a function of this method take the shared names, and refuse unknown ones helpfully."""

    def decorate(function: _Function) -> _Function:
        parameters = inspect.signature(function).parameters.values()
        own = [each.name for each in parameters if each.kind != each.VAR_KEYWORD]
        passes_on = len(own) < len(parameters)

        @wraps(function)
        def with_shared_names(*values: Any, **named: Any) -> Any:
            known = [*own, *(method.defaults if passes_on else ())]
            return function(*values, **to_own_names(method, named, known, own[: len(values)]))

        return cast(_Function, with_shared_names)

    return decorate


def to_own_names(
    method: Method, named: Mapping[str, Any], known: Collection[str], taken: Collection[str] = ()
) -> dict[str, Any]:
    """The arguments under the ``known`` names. Those that are ``taken`` were given already."""
    arguments: dict[str, Any] = {}
    for name, value in named.items():
        own = name if name in known else method.own_name(method.aliases.get(name, name))
        meant = {own: value} if own in known else _equivalent(method, name, value, known)
        if meant is None:
            raise unknown_argument(method, name, known)
        if any(each in arguments or each in taken for each in meant):
            raise ArgumentError(f"{name}= repeats an option under another name. Leave one out.")
        arguments |= meant
    return arguments


def unknown_argument(method: Method, name: str, known: Collection[str]) -> ArgumentError:
    """The error that names the nearest argument that the method has."""
    valid = [*known, *(shared for shared, own in method.own_names.items() if own in known)]
    spellings = {each.lower(): each for each in valid}
    spellings |= {k: v for k, v in _FOREIGN.items() if v in valid and k not in spellings}
    near = get_close_matches(name.lower().replace(".", "_"), spellings, 1)
    if name in _NEUTRAL or (near and spellings[near[0]] == name):
        remedy = "Leave it out, or choose another method."
    elif near:
        remedy = f"Did you mean {spellings[near[0]]}=?"
    else:
        remedy = f"Its arguments are {', '.join(dict.fromkeys(known))}."
    return ArgumentError(f"{name}= does not apply to method={method.name!r}. {remedy}")


def _equivalent(
    method: Method, name: str, value: Any, known: Collection[str]
) -> dict[str, Any] | None:
    """What stands for a shared argument that the function lacks, if anything does."""
    if name in _NEUTRAL and isinstance(value, str | bool | None) and value == _NEUTRAL[name]:
        return {}
    if name == "parallel":
        return {} if options.switch(name, value) else {"n_jobs": 1}
    if name == "model":
        if {str(code).upper() for code in np.ravel(value)} in ({"VVV"}, {"V"}):
            return {}
        raise InputError(
            f"model= can only be VVV for method={method.name!r}, whose groups each have their own "
            "covariance. Leave it out, or choose another method."
        )
    if name == "initialization" and names_initclust(value) and "initial" in known:
        return {"initial": BY_NAME}
    if name == "start_z" and "initial" in known:
        with suppress(TypeError, ValueError):
            return {"initial": np.asarray(value, dtype=np.float64).argmax(axis=1) + 1}
        raise InputError("start_z must be an (n, G) array of numbers.")
    return None
