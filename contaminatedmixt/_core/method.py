"""The record that says what a method is and can do. Each method's folder makes its own."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, NamedTuple

from .._messages import arg
from .._options.option import options_of
from .._options.settings import Settings

GAUSSIAN_FAMILY = "normal"
MOST_COLUMNS, MOST_FOR_AUTO = 500, 50_000
_NORMAL = "_core.mixture:Mixture"


class OwnView(NamedTuple):
    """A plot that only some methods have."""

    draw: str  # a function of (ax, fit). An InputError means that the fit has nothing to show
    caption: str  # a sentence for the report, which leaves out a view that has none


@dataclass(frozen=True, eq=False)
class Method:
    """Code is named as "module:attribute" within ``folder``, and imported when it is needed.

    A module of ``_core`` may be named too. A record loads no NumPy, since --help reads them all.
    """

    name: str  # as in cluster(method=...)
    folder: str
    entry: str  # the function that fits. Its signature says whether it takes weights and labels
    title: str  # of a candidate; it may hold {code} and {kind}
    family: str  # what model files call its fits. Once written, that never changes
    papers: tuple[str, ...] = ()  # that a write-up cites, by their keys in `_views/papers.py`
    described: str = ""  # its candidates, for a write-up, unless they are the normal twins
    result: str = ""  # a subclass of Result, if it has fields of its own
    mixture: str = _NORMAL  # the class of its parameters, which reads their saved form
    r_package: str = ""  # whose names for the shared options it takes too
    settings: str = ""  # the defaults of what the entry takes as **settings
    aliases: Mapping[str, str] = field(default_factory=dict)  # for its data and its own options
    views: Mapping[str, OwnView] = field(default_factory=dict)
    tuning_view: str = ""  # the one that stands for "criterion" where there is only one candidate
    relatives: tuple[Method, ...] = ()  # the records of other kinds of fit that its entry makes
    nested_variants: tuple[tuple[str, str], ...] = ()  # each contains the second

    most_columns: int = MOST_COLUMNS
    has_structures: bool = True  # a choice among EII to VVV
    has_twins: bool = False  # a Gaussian and a contaminated candidate for each structure
    takes_gaps: bool = False
    takes_partitions: bool = False
    takes_categories: bool = False  # so a file's reader passes them on
    chooses_groups: bool = True  # its criteria compare numbers of groups
    criterion: str = ""  # the only one that may choose among its fits, if there is such a one
    usual_groups: str = "1:4"  # that it tries, if no argument says
    own_defaults: bool = False  # cluster leaves G and standardize to it
    chooses_columns: bool = False  # among redundant ones, so a file's reader leaves that to it
    compared_by_default: bool = True

    def __eq__(self, other: object) -> bool:  # a copy comes back from another process
        return isinstance(other, Method) and (self.name, self.family) == (other.name, other.family)

    def __hash__(self) -> int:
        return hash(self.family)

    def load(self, code: str) -> Any:
        """The function or class with this name."""
        root = __name__.partition(".")[0] if code.startswith("_core") else self.folder
        return resolve_name(f"{root}.{code}")

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """Every argument but the data, under the method's own names."""
        further = self.load(self.settings) if self.settings else {}
        return further | keyword_defaults(self.load(self.entry))

    @cached_property
    def r_names(self) -> dict[str, str]:
        """From the shared names to those of its package."""
        lines = options_of(Settings).items()
        return {
            name: each.in_r[self.r_package] for name, each in lines if self.r_package in each.in_r
        }

    @property
    def mention(self) -> str:
        """The argument that chooses it, for a message."""
        return arg(f"method={self.name!r}")

    def own_name(self, name: str) -> str:
        """What the entry calls a shared option."""
        return self.r_names[name] if self.r_names.get(name) in self.defaults else name

    def shared_name(self, name: str) -> str:
        """What CNmixt calls one of its package's arguments."""
        return next((shared for shared, own in self.r_names.items() if own == name), name)

    @cached_property
    def gaussian(self) -> Method:
        """The record of the plain normal mixtures that it fits on request, or to start a search."""
        plain = {"title": "{kind} {code}", "family": GAUSSIAN_FAMILY, "mixture": _NORMAL}
        return replace(self, **plain, views={}, tuning_view="", has_structures=True, has_twins=True)  # type: ignore[arg-type]


def keyword_defaults(function: Callable[..., Any]) -> dict[str, Any]:
    """The defaults of a function's arguments after the first."""
    _, *accepted = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in accepted if each.kind != each.VAR_KEYWORD}
