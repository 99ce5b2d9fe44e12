"""The Python call that would make a result again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._core.fit import CV_SCORE, Fit
from .._core.structure import structures_for


def python_call(fits: Sequence[Fit], settings: Mapping[str, Any], criterion: str) -> str:
    """Source code that needs ``X``, and any weights and labels. It leaves out defaults."""
    method, sample, given = fits[0].candidate.method, fits[0].sample, dict(settings)
    given.setdefault("model", list(dict.fromkeys(fit.candidate.structure.code for fit in fits)))
    if given["model"] == [each.code for each in structures_for(len(sample.columns))]:
        del given["model"]
    if sorted(given.get("contamination") or ()) == [False, True]:
        del given["contamination"]

    arguments = ["X"]
    for name, value in given.items():
        usual = False if name == "standardize" else method.defaults.get(method.own_name(name))
        usual = list(usual) if isinstance(usual, tuple) else usual
        if method.own_name(name) in method.defaults and value is not None and value != usual:
            arguments.append(f"{name}={value!r}")
    needs = ["X holds the columns fitted"]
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
    return (
        f"from contaminatedmixt import {entry}\n\n# {'; '.join(needs)}.\n"
        f"res = {entry}({', '.join(arguments)})\nres.report('report.html', {criterion!r})"
    )
