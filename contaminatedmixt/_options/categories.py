"""The table of the options that say what kind each column is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from .checks import members, refusal
from .option import Flag, option
from .settings import Settings

LISTS = ("categorical", "ordinal", "counts", "measurements")  # the options that name columns
_WORDS = ("auto", "all", "none")


def _columns(name: str, value: object) -> tuple[object, ...]:
    """Names or positions. A text may list several, but a name within a list is taken whole."""
    if isinstance(value, bool):
        raise refusal(name, "a list of columns", value)
    return tuple(value) if isinstance(value, list) else tuple(members(value))


def _word_or_columns(name: str, value: object) -> str | tuple[object, ...]:
    is_word = isinstance(value, str) and value.lower() in _WORDS
    return str(value).lower() if is_word else _columns(name, value)


def _list_of(what: str) -> Any:
    meaning = f"For --method lca or auto, fit these columns as {what}."
    return option((), _columns, flag=Flag("Columns", "A,B", meaning))


@dataclass(frozen=True, eq=False)
class MixedSettings(Settings):
    """With those of a method that takes categories."""

    # fmt: off
    categorical: str | tuple[object, ...] | None = option(None, _word_or_columns,
        flag=Flag("Columns", "HOW",
            "For --method lca or auto, fit these columns as categories, as in A,B. --method auto "
            "also takes all, none or auto. The last is the default, and fits categories if "
            "there are no measurements, or if they are at least three and at least half of the "
            "columns.",
            none="none"))
    ordinal: tuple[object, ...] = _list_of("ratings, whose levels have an order")
    counts: tuple[object, ...] = _list_of("counts")
    measurements: tuple[object, ...] = _list_of("measurements")
    # fmt: on

    @property
    def named(self) -> list[tuple[str, Literal["nominal", "ordinal", "count", "measurement"], Any]]:
        """Each option that lists columns, with the kind that it gives them."""
        categories = self.categorical if isinstance(self.categorical, tuple) else ()
        return [
            ("categorical", "nominal", categories),
            ("ordinal", "ordinal", self.ordinal),
            ("counts", "count", self.counts),
            ("measurements", "measurement", self.measurements),
        ]

    @property
    def policy(self) -> str:
        """For the discrete columns that no list names, as `forming_groups` takes it."""
        return "all"

    @property
    def numbers_too(self) -> bool:
        """Whether numbers may be taken for categories unasked."""
        return True

    @property
    def keeps_numbers(self) -> bool:
        """Whether every numeric column is fitted, even one that seems to be an identifier."""
        return False
