"""The tables as the command line sees them: in messages, and in the command that repeats a run."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._messages import respelt
from .analysis import Analysis
from .automatic import AutoSettings
from .checks import members
from .option import Flag, as_typed, options_of
from .reading import Reading
from .settings import Settings

FLAGS = {
    name: replace(line.flag, names=line.flag.names or f"--{name.replace('_', '-')}")
    for table in (Analysis, AutoSettings, Reading)
    for name, line in options_of(table).items()
    if line.flag
}
_MENTIONED = FLAGS | {"resume": Flag("Output", "", "", bool, names="--resume")}
_CONSTANTS = {"=True": True, "=False": False}


def in_flags(message: object) -> str:
    """A message or an error, with ``--iter-max 5000`` for ``iter_max=5000``."""

    def spell(name: str, rest: str) -> str | None:
        if name not in _MENTIONED:
            return f"--set {name}{rest.lower()}" if rest in _CONSTANTS else None
        if rest in _CONSTANTS:
            return " ".join(_words(_MENTIONED[name], _CONSTANTS[rest]))
        value = rest[1:].strip('"') if rest[1:].strip('"').isalpha() else rest[1:]
        return f"{_name(_MENTIONED[name])} {value}".strip()

    return respelt(message, spell)


def repeating_command(file: str, options: Mapping[str, Any]) -> str:
    """``cnmixt fit`` with the options of `fit_file`, quoted for a POSIX shell."""
    words = ["cnmixt", "fit", f"./{file}" if file.startswith("-") and file != "-" else file]
    for name, value in options.items():
        if name in options_of(Settings) and not options_of(Settings)[name].recorded:
            continue
        if name in FLAGS:
            words += _words(FLAGS[name], value)
        elif value is not None:
            words += ["--set", f"{name}={as_typed(value)}"]
    return shlex.join(words)


def _name(flag: Flag) -> str:
    return flag.names.split()[0].partition("/")[0]


def _words(flag: Flag, value: Any) -> list[str]:
    if value is None:
        return [_name(flag), flag.none] if flag.none else []
    if flag.kind is bool:
        return flag.names.split("/")[not value :][:1]
    if flag.kind is tuple:
        names = [value] if isinstance(value, str) else value
        return [word for each in names for word in (_name(flag), str(each))]
    if isinstance(flag.choices, Mapping):
        meant = kinds.pop() if len(kinds := set(members(value))) == 1 else None
        value = next(word for word, each in flag.choices.items() if each == meant)
    return [_name(flag), flag.write(value)]
