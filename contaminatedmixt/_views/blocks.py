"""Paragraphs, tables and lists that can be set as plain text or as HTML."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from .._words import printable
from .text import WIDTH, count_text, measurement, tabulate, wrap

_ARGUMENT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^,])+(?:, ?)?"""


@dataclass(frozen=True)
class Paragraph:
    """A sentence or a few."""

    words: str

    def lines(self) -> list[str]:
        return wrap(printable(self.words))

    def html(self) -> str:
        return _element("p", printable(self.words))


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
    """For text and for the ``table`` macro of a page. The first cell of a row is its heading."""

    heads: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    marked: int | None = None  # the position of a row to highlight

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[Cell | str]]) -> Table:
        """From each column under its heading."""
        return cls(list(columns), list(zip(*columns.values(), strict=True)))

    def lines(self) -> list[str]:
        return tabulate([self.heads, *([cell.text for cell in row] for row in self.cells)])

    def html(self) -> str:
        rows = "".join(_row([cell.text for cell in row], "td") for row in self.cells)
        return f"<table><thead>{_row(self.heads, 'th')}</thead><tbody>{rows}</tbody></table>"

    @property
    def cells(self) -> list[list[Cell]]:
        """The rows, with each string as a cell."""
        return [[Cell(c) if isinstance(c, str) else c for c in row] for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        columns = zip(*self.cells, strict=True)
        return [any(cell.key is not None for cell in column) for column in columns]


def figure(value: float, form: str = ".2f", note: str = "") -> Cell:
    """A cell that sorts by its value, and shows a dash if there is none."""
    return Cell(format(value, form) if math.isfinite(value) else "–", float(value), note=note)


def counting(count: float) -> Cell:
    """A count, which weights can make fractional."""
    return Cell(count_text(count), float(count))


def measure(value: float, spread: float = math.inf) -> Cell:
    """A value with as many digits as its spread calls for."""
    return Cell(measurement(value, spread), float(value)) if math.isfinite(value) else figure(value)


@dataclass(frozen=True)
class Bullets:
    """A list under a heading."""

    heading: str
    items: Sequence[str]

    def lines(self) -> list[str]:
        return [
            self.heading,
            *(line for item in self.items for line in wrap(printable(item), "- ")),
        ]

    def html(self) -> str:
        items = "".join(_element("li", printable(item)) for item in self.items)
        return f"<p>{_element('strong', self.heading)}</p><ul>{items}</ul>"


@dataclass(frozen=True)
class Code:
    """A Python call, which is broken only between its arguments so that it can be pasted."""

    source: str

    def lines(self) -> list[str]:
        lines = ["  "]
        for part in re.findall(_ARGUMENT, self.source):
            if lines[-1].strip() and len(lines[-1] + part.rstrip()) > WIDTH:
                lines.append("    ")
            lines[-1] += part
        return [line.rstrip() for line in lines]

    def html(self) -> str:
        return _element("pre", "\n".join(self.lines()))


@dataclass(frozen=True)
class Verbatim:
    """Text that is laid out already."""

    text: str

    def lines(self) -> list[str]:
        return [printable(line) for line in self.text.split("\n")]

    def html(self) -> str:
        return _element("pre", "\n".join(self.lines()))


Passage: TypeAlias = Sequence[Paragraph | Table | Bullets | Code | Verbatim]


def as_text(passages: Sequence[Passage]) -> str:
    """Plain text, with an empty line between passages."""
    texts = ("\n".join(line for block in passage for line in block.lines()) for passage in passages)
    return "\n\n".join(filter(None, texts))


def as_html(passages: Sequence[Passage]) -> str:
    """A fragment of HTML in which all text is escaped."""
    body = "\n".join(block.html() for passage in passages for block in passage)
    # These classes stop a notebook from typesetting a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _row(cells: Sequence[str], tag: str) -> str:
    first = _element("th", cells[0], "left")
    return f"<tr>{first}{''.join(_element(tag, cell, 'right') for cell in cells[1:])}</tr>"


def _element(tag: str, text: str, align: str = "") -> str:
    style = f' style="text-align: {align}"' if align else ""
    return f"<{tag}{style}>{escape(text)}</{tag}>"
