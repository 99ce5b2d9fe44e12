"""What one plot is asked to show, and which options each view can honour."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._errors import InputError

if TYPE_CHECKING:  # --help reads the list of views, and must not wait for NumPy
    from .._core.arrays import Floats

VIEWS_OF_COLUMNS = ("classification", "uncertainty", "density")
VIEWS = (
    *VIEWS_OF_COLUMNS,
    "projection",
    "profile",
    "distance",
    "criterion",
    "curves",
    "probabilities",
    "dips",
)
R_VIEWS = {"clustering": "classification", "contour": "density"}  # otrimle's and teigen's names
USUAL_RESOLUTION = 200


@dataclass(frozen=True, eq=False)
class Request:
    """A view with its options. Making one refuses any option that the view would ignore."""

    view: str
    shown: tuple[int, ...] = ()  # one or two column positions, for the views of columns
    contours: bool = False
    resolution: int = USUAL_RESOLUTION
    levels: Floats | None = None  # densities, ascending
    ellipses: bool = False
    columns: tuple[int, ...] = ()  # for the profile, as are the next two
    raw: bool = False
    intervals: bool = False

    def __post_init__(self) -> None:
        given = {
            "xmarg or ymarg": bool(self.shown),
            "contours": self.contours,
            "res": self.resolution != USUAL_RESOLUTION,
            "levels": self.levels is not None,
        }
        if self.ellipses and not (self.view == "projection" or len(self.shown) == 2):
            raise InputError(
                f"The {self.view} plot cannot use ellipses here: they need a view of two columns, "
                'or what="projection".'
            )
        if self.view != "profile" and (self.columns or self.raw or self.intervals):
            raise InputError('columns, raw and intervals belong to what="profile". Leave them out.')
        unused, reason = self._unused()
        for option in given:
            if given[option] and option in unused:
                raise InputError(f"The {self.view} plot cannot use {option}: {reason}.")

    def _unused(self) -> tuple[tuple[str, ...], str]:
        """The options that would have no effect, with the cause and a remedy."""
        if self.view not in VIEWS_OF_COLUMNS:
            options: tuple[str, ...] = ("xmarg or ymarg", "contours", "res", "levels")
            return options, 'it shows no columns. Leave that out, or use what="classification"'
        if len(self.shown) == 1 and self.view == "uncertainty":
            options = ("contours", "res", "levels")
            return (
                options,
                'with one column it has no density. Leave that out, or use what="density"',
            )
        if len(self.shown) == 1:
            return ("levels",), "one column has a curve in place of contours. Leave that out"
        if self.contours or self.view == "density":
            return (), ""
        return ("res", "levels"), "it has no contours. Leave that out, or add contours=True"
