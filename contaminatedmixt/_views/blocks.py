"""Paragraphs, tables and lists that can be set as plain text or as HTML."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeAlias

from .text import WIDTH, tabulate, wrap

_ARGUMENT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^,])+(?:, ?)?"""


@dataclass(frozen=True)
class Paragraph:
    """A sentence or a few."""

    words: str

    def lines(self) -> list[str]:
        return wrap(self.words)

    def html(self) -> str:
        return _element("p", self.words)


@dataclass(frozen=True)
class Grid:
    """A table whose first row and first column are headings."""

    cells: Sequence[Sequence[str]]

    def lines(self) -> list[str]:
        return tabulate(self.cells)

    def html(self) -> str:
        head, *body = self.cells
        rows = "".join(_row(cells, "td") for cells in body)
        return f"<table><thead>{_row(head, 'th')}</thead><tbody>{rows}</tbody></table>"


@dataclass(frozen=True)
class Bullets:
    """A list under a heading."""

    heading: str
    items: Sequence[str]

    def lines(self) -> list[str]:
        return [self.heading, *(line for item in self.items for line in wrap(item, "- "))]

    def html(self) -> str:
        items = "".join(_element("li", item) for item in self.items)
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


Section: TypeAlias = Sequence[Paragraph | Grid | Bullets | Code]


def as_text(sections: Sequence[Section]) -> str:
    """Plain text, with an empty line between sections."""
    texts = ("\n".join(line for block in section for line in block.lines()) for section in sections)
    return "\n\n".join(filter(None, texts))


def as_html(sections: Sequence[Section]) -> str:
    """A fragment of HTML in which all text is escaped."""
    body = "\n".join(block.html() for section in sections for block in section)
    # These classes stop a notebook from typesetting a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _row(cells: Sequence[str], tag: str) -> str:
    first = _element("th", cells[0], "left")
    return f"<tr>{first}{''.join(_element(tag, cell, 'right') for cell in cells[1:])}</tr>"


def _element(tag: str, text: str, align: str = "") -> str:
    style = f' style="text-align: {align}"' if align else ""
    return f"<{tag}{style}>{escape(text)}</{tag}>"
