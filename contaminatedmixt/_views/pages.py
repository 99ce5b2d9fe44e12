"""The templates of the pages."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from .._words import printable

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **content: Any) -> bytes:
    """Fill a file of ``templates/``. All text is escaped. ``base.html`` needs a ``title``."""
    return fragment(template, **content).encode()


def fragment(template: str, **content: Any) -> str:
    """The same for a part of a page."""
    return _environment().get_template(template).render(content)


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
