"""The Python call that would make a result again."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

from .._core.fit import Fit
from .._core.structure import structures_for
from . import options
from .methods import _METHODS


def arguments_of(method: object) -> dict[str, Any] | None:
    """A method's defaults, under its own names and those of `cluster`. None if it takes any."""
    defaults, closed = _defaults(options.one_of("method", method, list(_METHODS)))
    return defaults if closed else None


def _defaults(method: str) -> tuple[dict[str, Any], bool]:
    chosen = _METHODS[method]
    module = import_module(f".{chosen.module}", __package__)
    _, *accepted = inspect.signature(getattr(module, chosen.function)).parameters.values()
    defaults = {each.name: each.default for each in accepted if each.kind != each.VAR_KEYWORD}
    closed = len(defaults) == len(accepted) or hasattr(module, "_SETTINGS")
    if len(defaults) < len(accepted):
        defaults |= getattr(module, "_SETTINGS", {})
    shared = {name: defaults[own] for name, own in chosen.names.items() if own in defaults}
    return defaults | shared, closed


def python_call(fits: Sequence[Fit], settings: Mapping[str, Any], criterion: str) -> str:
    """Source code that needs ``X``, and any weights and labels. It leaves out defaults."""
    method, sample = settings.get("method", "cn"), fits[0].sample
    defaults, given = _defaults(method)[0], dict(settings)
    manual = settings.get("initialization") == "manual"
    if manual and method == "t":  # teigen takes the start itself in place of the word
        del given["initialization"]
    given.setdefault("model", list(dict.fromkeys(fit.candidate.structure.code for fit in fits)))
    if given["model"] == [each.code for each in structures_for(len(sample.columns))]:
        del given["model"]
    if sorted(given.get("contamination") or ()) == [False, True]:
        del given["contamination"]

    arguments = ["X"]
    for name, value in given.items():
        usual = False if name == "standardize" else defaults.get(name)
        usual = list(usual) if isinstance(usual, tuple) else usual
        if name in defaults and value is not None and value != usual:
            arguments.append(f"{name}={value!r}")
    needs = ["X holds the columns fitted"]
    by_row = {"weights": settings.get("weighted"), "label": sample.classes}
    by_row["init" if method == "t" else "start_z"] = manual
    by_row["initial"] = settings.get("own_start")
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
