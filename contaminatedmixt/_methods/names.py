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
from .._input.initial import BY_NAME, names_initclust
from .._messages import arg
from .._options import checks
from .._options.automatic import AutoSettings
from .._options.categories import LISTS
from .._options.option import options_of
from .._options.settings import Settings

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SHARED = options_of(Settings)


def shared_names(method: Method) -> Callable[[_Function], _Function]:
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
        own = (
            name
            if name in known
            else method.own_name(method.aliases.get(name) or method.shared_name(name))
        )
        meant = {own: value} if own in known else _equivalent(method, name, value, known)
        if meant is None:
            raise unknown_argument(method, name, known)
        if any(each in arguments or each in taken for each in meant):
            raise ArgumentError(
                f"{arg(f'{name}=')} repeats an option under another name. Leave one out."
            )
        arguments |= meant
    return arguments


def unknown_argument(method: Method, name: str, known: Collection[str]) -> ArgumentError:
    """The error that names the nearest argument that the method has."""
    valid = [*known, *(shared for shared, own in method.r_names.items() if own in known)]
    spellings = {each.lower(): each for each in valid}
    foreign = {
        other: name for name in valid if name in _SHARED for other in _SHARED[name].elsewhere
    }
    spellings = foreign | spellings
    near = get_close_matches(name.lower().replace(".", "_"), spellings, 1)
    if name in LISTS:
        remedy = f"Leave it out, or use {arg('method', 'auto')} or {arg('method', 'lca')}."
    elif name in options_of(AutoSettings).keys() - _SHARED.keys():
        remedy = f"Leave it out, or use {arg('method', 'auto')}."
    elif (name in _SHARED and _SHARED[name].neutral) or (near and spellings[near[0]] == name):
        remedy = "Leave it out, or choose another method."
    elif near:
        remedy = f"Did you mean {arg(spellings[near[0]] + '=')}?"
    else:
        remedy = f"Its arguments are {', '.join(dict.fromkeys(known))}."
    return ArgumentError(f"{arg(f'{name}=')} does not apply to {method.mention}. {remedy}")


def _equivalent(
    method: Method, name: str, value: Any, known: Collection[str]
) -> dict[str, Any] | None:
    """What stands for a shared argument that the function lacks, if anything does."""
    line = _SHARED.get(name)
    if line and line.neutral and isinstance(value, str | bool | None) and value == line.default:
        return {}
    if name == "parallel":
        return {} if checks.switch(name, value) else {"n_jobs": 1}
    if name == "model":
        if {str(code).upper() for code in np.ravel(value)} in ({"VVV"}, {"V"}):
            return {}
        raise InputError(
            f"{arg('model=')} can only be VVV for {method.mention}, whose groups each have their "
            "own covariance. Leave it out, or choose another method."
        )
    if name == "initialization" and names_initclust(value) and "initial" in known:
        return {"initial": BY_NAME}
    if name == "start_z" and "initial" in known:
        with suppress(TypeError, ValueError):
            return {"initial": np.asarray(value, dtype=np.float64).argmax(axis=1) + 1}
        raise InputError("start_z must be an (n, G) array of numbers.")
    return None
