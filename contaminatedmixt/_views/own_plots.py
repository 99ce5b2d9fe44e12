"""The views that only some methods have. A method adds one with a line in ``OWN_VIEWS``."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from .._core.fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class OwnView:
    """Where a view's drawing lives, and who has it."""

    families: tuple[str, ...]  # as in Candidate.family
    module: str  # in `plots`, with a function draw(ax, fit); imported when it is needed
    caption: str  # a sentence for the report

    def draw(self, ax: Axes, fit: Fit) -> None:
        """Draw it. An InputError means that this fit has nothing to show, and reports skip it."""
        import_module(f".plots.{self.module}", __package__).draw(ax, fit)


OWN_VIEWS: dict[str, OwnView] = {
    "trimming": OwnView(("tclust",), "trimming", "The criterion that chose the trimmed share."),
    "cells": OwnView(
        ("mscn", "mst"), "cells", "The principal directions along which each outlier is bad."
    ),
    "kl": OwnView(("oclust",), "divergence", "How far from normal the kept rows are, by round."),
    "pval": OwnView(("oclust",), "kuiper", "Kuiper's test of the kept rows, by round."),
    "tuning": OwnView(("otrimle",), "tuning", "The criterion that chose the density of the noise."),
    "fit": OwnView(
        ("rimle", "otrimle"), "chisquared", "Each group's distances, against a Gaussian group's."
    ),
}


def own_views(fit: Fit) -> dict[str, OwnView]:
    """Those that this fit's method has, by name."""
    return {name: view for name, view in OWN_VIEWS.items() if fit.candidate.family in view.families}
