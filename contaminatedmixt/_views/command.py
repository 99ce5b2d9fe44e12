"""The command line that repeats a run on one file."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

_VALUED = (
    "G method model criterion truth label weights missing effort alphafix alphamin etafix etamax "
    "min_size initialization start seed iter_max threshold eps bootstrap sep decimal encoding "
    "sheet transform na skip censored components"
).split()
_KINDS = {True: "yes", False: "no"}


def repeating_command(file: str, options: Mapping[str, Any]) -> str:
    """``cnmixt fit`` with the options of `fit_file`, quoted for a POSIX shell."""
    words = ["cnmixt", "fit", f"./{file}" if file.startswith("-") and file != "-" else file]
    for name, value in options.items():
        words += _words(name, value)
    return shlex.join(words)


def _words(name: str, value: Any) -> list[str]:
    if name == "alphamin" and value is None:
        value = 0  # the one None that is not the default
    if name == "transform" and value is None:
        value = "none"
    if value is None or name in ("n_jobs", "verbose", "parallel"):
        return []
    if name in ("columns", "exclude"):
        names = [value] if isinstance(value, str) else value
        return [word for column in names for word in (f"--{name}", str(column))]
    if name == "AICcond":
        return ["--aiccond"] if value else []
    if name == "bootstrapLRT":
        return ["--bootstrap-lrt", str(value)]
    if name in ("header", "standardize"):
        return [f"--{name}" if value else f"--no-{name}"]
    if name == "na" and isinstance(value, Mapping):
        value = [
            f"{column}={code}" for column, own in value.items() for code in _text(own).split(",")
        ]
    if name == "skip" and isinstance(value, Iterable) and not isinstance(value, str):
        value = [f"{line}:{line}" for line in value]
    if name == "contamination":
        kinds = set(value) if isinstance(value, Iterable) else {value}
        return ["--contamination", _KINDS.get(kinds.pop(), "both") if len(kinds) == 1 else "both"]
    if name == "sheet" and isinstance(value, int):
        value += 1
    if name in _VALUED:
        return ["--" + name.replace("_", "-"), _text(value)]
    return ["--set", f"{name}={_text(value)}"]


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={item}" for name, item in value.items()) or "none"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_text, value))
    return str(value)
