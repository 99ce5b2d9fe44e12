"""The names that users give to groups."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._errors import InputError
from .._words import listed, quoted

_HEADINGS = ("column", "level", "parameter", "separation", "bad points", "0")  # beside the groups


def read_names(given: Any, labels: Sequence[Any]) -> dict[int, str]:
    """By each group's position, from a mapping of its present label or from one name for each."""
    if not isinstance(given, Mapping):
        names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
        if len(names) != len(labels):
            raise InputError(
                f"Give one name for each of the {len(labels)} groups, or a dict such as "
                f"{{{labels[0]!r}: 'small'}}."
            )
        given = dict(zip(labels, names, strict=True))
    if unknown := [key for key in given if key not in labels]:
        raise InputError(f"There is no group {unknown[0]!r}. The groups are {list(labels)!r}.")
    found = {labels.index(key): name for key, name in given.items()}
    for name in found.values():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"A group's name must be some text, not {name!r}.")
        if name in _HEADINGS:
            raise InputError(f"The tables use {listed(_HEADINGS)} themselves. Choose another name.")
    every = [str(found.get(g, label)) for g, label in enumerate(labels)]
    if twice := [name for name in every if every.count(name) > 1]:
        raise InputError(f"Two groups would be called {quoted(twice[0])}. Give each its own name.")
    return {g: str(name) for g, name in found.items()}
