"""What every page shares: the templates, and tables that sort."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from ..._words import printable

if TYPE_CHECKING:
    from jinja2 import Environment


@dataclass(frozen=True)
class Cell:
    """One entry of a table. A plain string serves for text that sorts as it reads."""

    text: str
    key: float | None = None  # what a number sorts by; NaN sorts last
    link: str = ""  # a URL, already quoted
    note: str = ""  # a second line, in smaller type

    @property
    def order(self) -> str:
        """The key as the page's script reads it."""
        return "" if self.key is None or not math.isfinite(self.key) else f"{self.key:.12g}"


@dataclass(frozen=True)
class Table:
    """What the ``table`` macro of ``macros.html`` sets. The first cell of a row is its heading."""

    heads: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    marked: int | None = None  # the position of a row to highlight

    @property
    def cells(self) -> list[list[Cell]]:
        """The rows, with each string as a cell."""
        return [[Cell(c) if isinstance(c, str) else c for c in row] for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        return [
            any(isinstance(row[j], Cell) and row[j].key is not None for row in self.rows)  # type: ignore[union-attr]
            for j in range(len(self.heads))
        ]


def number(value: float, form: str = ".2f", note: str = "") -> Cell:
    """A cell that sorts by its value, and shows a dash if there is none."""
    return Cell(format(value, form) if math.isfinite(value) else "–", float(value), note=note)


def render(template: str, **content: Any) -> bytes:
    """Fill a file of ``templates/``. All text is escaped. ``base.html`` needs a ``title``."""
    return _environment().get_template(template).render(content).encode()


@cache
def _environment() -> Environment:
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _shown(value: object) -> object:
    """Spell out what a browser would hide or obey, and what UTF-8 cannot hold."""
    if not isinstance(value, str) or hasattr(value, "__html__") or value.isprintable():
        return value
    return "\n".join(map(printable, value.split("\n")))
