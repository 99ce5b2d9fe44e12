"""The Python call that would make a result again."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

from .._core.fit import Fit
from .._core.structure import structures_for
from .._methods.student import COMMON, FIXED
from .methods import _METHODS


def python_call(fits: Sequence[Fit], settings: Mapping[str, Any], criterion: str) -> str:
    """Source code that needs ``X``, and any weights and labels. It leaves out defaults."""
    method, sample = settings.get("method", "cn"), fits[0].sample
    chosen = _METHODS[method]
    function = getattr(import_module(f".{chosen.module}", __package__), chosen.function)
    accepted = inspect.signature(function).parameters
    defaults = {name: each.default for name, each in accepted.items()}
    given = dict(settings)
    if method == "t":
        given |= _student_choices(fits, settings)
    given.setdefault("model", list(dict.fromkeys(fit.candidate.structure.code for fit in fits)))
    if given["model"] == [each.code for each in structures_for(len(sample.columns))]:
        del given["model"]
    if sorted(given.get("contamination") or ()) == [False, True]:
        del given["contamination"]

    arguments = ["X"]
    for name, value in given.items():
        own = chosen.names.get(name, name)
        usual = False if name == "standardize" else defaults.get(own)
        if own in accepted and value is not None and value != usual:
            arguments.append(f"{name}={value!r}")
    needs = ["X holds the columns fitted"]
    manual = settings.get("initialization") == "manual"
    by_row = {"weights": settings.get("weighted"), "label": sample.classes}
    by_row[chosen.names.get("initialization", "start_z")] = manual
    for name, used in by_row.items():
        if used:
            arguments.append(f"{name}={name}")
            needs.append(f"{name} has an entry for each row")
    entry = "CNmixt" if method == "cn" else "cluster"
    if method != "cn":
        arguments.append(f"method={method!r}")
    return (
        f"from contaminatedmixt import {entry}\n\n# {'; '.join(needs)}.\n"
        f"res = {entry}({', '.join(arguments)})\nres.report('report.html', {criterion!r})"
    )


def _student_choices(fits: Sequence[Fit], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of teigen that show only in its candidates."""
    start = {"initialization": None} if settings["initialization"] == "manual" else {}
    if fits[0].candidate.family == "normal":
        return start | {"gauss": True}
    if fits[0].candidate.variant == FIXED:
        return start | {"df": settings["dfstart"], "dfstart": None}
    most = max(fit.candidate.groups for fit in fits)
    names = []
    for each in (fit.candidate for fit in fits if fit.candidate.groups == most):
        code = each.structure.code.translate(str.maketrans("EV", "CU"))
        stem = f"univ{code}" if len(code) == 1 else code[0] + code[2] + code[1]
        names.append(stem + ("C" if each.variant == COMMON else "U"))
    return start | {"model": names}
