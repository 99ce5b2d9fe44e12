"""The p-values of OCLUST's other stopping rule."""

from __future__ import annotations

from matplotlib.axes import Axes

from ..._core.fit import Fit
from ..._errors import InputError
from .divergence import draw_rounds
from .style import finish, title


def draw(ax: Axes, fit: Fit) -> None:
    """Kuiper's p-value against the number of rows removed."""
    if (level := fit.details["pval_level"]) is None:
        raise InputError('This fit has no p-values. Fit with kuiper=True, or use what="KL".')
    keys = draw_rounds(ax, fit, "pval", "Kuiper p-value")
    keys.append(ax.axhline(level, color="0.3", linestyle=":", label=f"Level {level:g}"))
    finish(ax, title(fit), keys, ["Trimming stops at the first p-value above the level."])
