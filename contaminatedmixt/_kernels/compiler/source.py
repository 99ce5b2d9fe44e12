"""What the source of a kernel is made of. Nothing here is compiled until an entry needs it."""

from __future__ import annotations

import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn, TypeVar, cast

from ..layout import Form

Function = TypeVar("Function", bound=Callable[..., Any])
# Of an argument: an array's form, float, int or bool, a named tuple of those, or None if left out.
Kind = Any


@dataclass(frozen=True)
class Builtin:
    """Stands for the function of this name in ``intrinsics.py``."""

    name: str

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"Only a kernel can call {self.name}.")


@dataclass(frozen=True)
class Inner:
    """A function that only kernels call."""

    function: Callable[..., Any]

    def __call__(self, *arguments: Any) -> NoReturn:
        raise TypeError(f"Only a kernel can call {self.function.__name__}.")


def inner(function: Function) -> Function:
    """Mark a function that only kernels call."""
    return cast(Function, Inner(function))


def kinds_of(annotated: Any) -> list[tuple[Kind, bool]]:
    """Of an entry's arguments or a named tuple's fields, each with whether it may be None."""
    hints = typing.get_type_hints(annotated, include_extras=True)
    return [_kind(hint) for name, hint in hints.items() if name != "return"]


def parts_of(kind: Kind) -> list[Kind]:
    """The arrays and numbers that an argument consists of."""
    if kind is None or isinstance(kind, Form) or not issubclass(kind, tuple):
        return [] if kind is None else [kind]
    return [part for part, _ in kinds_of(kind)]


def _kind(hint: Any) -> tuple[Kind, bool]:
    if optional := type(None) in typing.get_args(hint):
        hint = typing.get_args(hint)[0]
    return getattr(hint, "__metadata__", [hint])[0], optional
