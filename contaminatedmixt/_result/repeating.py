"""The Python call that would make a result again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._core.fit import CV_SCORE, Fit
from .._core.structure import structures_for
from .._input.choices import parse_models
from .._options.checks import group_counts, kinds_of_fit


def after_picking(
    fits: Sequence[Fit],
    settings: Mapping[str, Any],
    criterion: str,
    G: object,
    model: object,
    contamination: object,
) -> Mapping[str, Any]:
    """The settings of a result that holds the one fit that these arguments picked."""
    if len(fits) == 1:
        return settings
    structures = parse_models(model, len(fits[0].sample.measured.columns))
    arguments = {
        "criterion": criterion,
        "G": G is not None and list(group_counts("G", G)),
        "model": model is not None and [each.code for each in structures],
        "contamination": contamination is not None
        and list(kinds_of_fit("contamination", contamination)),
    }
    picked = {"among": len(fits), "by": {k: v for k, v in arguments.items() if v}}
    return {**_with_models(fits, settings), "picked": picked}


def python_call(fits: Sequence[Fit], settings: Mapping[str, Any], criterion: str) -> str:
    """Source code that needs ``X``, and any weights and labels. It leaves out defaults."""
    method, sample, given = fits[0].candidate.method, fits[0].sample, _with_models(fits, settings)
    if given["model"] == [each.code for each in structures_for(len(sample.measured.columns))]:
        del given["model"]
    if sorted(given.get("contamination") or ()) == [False, True] or not sample.measured.columns:
        given.pop("contamination", None)

    arguments = ["X"]
    for name, value in given.items():
        usual = False if name == "standardize" else method.defaults.get(method.own_name(name))
        usual = list(usual) if isinstance(usual, tuple) else usual
        if method.own_name(name) in method.defaults and value is not None and value != usual:
            arguments.append(f"{name}={value!r}")
    needs = ["X holds the table" if sample.codings else "X holds the columns fitted"]
    for name in settings.get("by_row", ()):
        arguments.append(f"{name}={name}")
        needs.append(f"{name} has an entry for each row")
    entry = method.entry.partition(":")[2]
    if method.r_package or not method.has_twins:  # the settings are under CNmixt's names
        entry = "cluster"
        arguments.append(f"method={method.name!r}")
    if CV_SCORE in fits[0].criteria:
        entry = "CNmixtCV"
        arguments.append(f"k={settings['k']}")
    call = f"{entry}({', '.join(arguments)})"
    if picked := settings.get("picked"):
        by = (f"{k}={v[0] if len(v) == 1 else v!r}" for k, v in picked["by"].items())
        call += f".getBestModel({', '.join(by)})"
    if number := settings.get("alternative"):
        call += f".alternatives()[{number - 1}]"
    if named := next((fit for fit in fits if fit.names), None):
        plain = replace(named, names={}).group_labels
        by_default = len(fits) == 1 or criterion == "BIC"
        names = {plain[g]: name for g, name in named.names.items()}
        call += f".named({names!r}{'' if by_default else f', {criterion!r}'})"
    return (
        f"from contaminatedmixt import {entry}\n\n# {'; '.join(needs)}.\n"
        f"res = {call}\nres.report('report.html', {criterion!r})"
    )


def _with_models(fits: Sequence[Fit], settings: Mapping[str, Any]) -> dict[str, Any]:
    codes = list(dict.fromkeys(fit.candidate.structure.code for fit in fits))
    return {**settings, "model": settings.get("model", codes)}
