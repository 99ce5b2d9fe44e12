"""Send a request to the drawing that answers it."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes

from ..._core.fit import Fit
from ..._search.criteria import ranked
from ..plot_request import Request
from . import line, plane
from .criterion import draw_criterion
from .curves import draw_curves
from .dips import draw_dips
from .distances import draw_distances
from .probabilities import draw_probabilities
from .profile import draw_profile
from .projection import draw_projection
from .scene import MOST_GOOD_POINTS, Scene

_MOST_POINTS_ON_SHADES = 500  # more would hide the density
_BY_VIEW_AND_COLUMNS = {
    ("classification", 1): line.draw_histogram,
    ("classification", 2): plane.draw_classification,
    ("uncertainty", 1): line.draw_uncertainty,
    ("uncertainty", 2): plane.draw_uncertainty,
    ("density", 1): line.draw_histogram,
    ("density", 2): plane.draw_density,
}


def draw_view(ax: Axes, fits: Sequence[Fit], criterion: str, request: Request) -> None:
    """Draw the best of ``fits``, or all of them for the view of the criterion."""
    winner = ranked(fits, criterion)[0]
    method = winner.candidate.method
    view = request.view
    if view == "criterion" and len(fits) == 1:
        view = method.tuning_view or view
    if view == "criterion":
        draw_criterion(ax, fits, criterion)
    elif view == "distance":
        draw_distances(ax, winner)
    elif view == "projection":
        draw_projection(ax, winner, request)
    elif view == "profile":
        draw_profile(ax, winner, request)
    elif view == "curves":
        draw_curves(ax, winner)
    elif view == "probabilities":
        draw_probabilities(ax, winner)
    elif view == "dips":
        draw_dips(ax, winner)
    elif view in method.views:
        method.load(method.views[view].draw)(ax, winner)
    else:
        draw_columns(ax, winner, request)


def draw_columns(ax: Axes, fit: Fit, request: Request) -> None:
    """Draw one of the views of one or two columns."""
    draw = _BY_VIEW_AND_COLUMNS[request.view, len(request.shown)]
    most = _MOST_POINTS_ON_SHADES if draw is plane.draw_density else MOST_GOOD_POINTS
    draw(ax, Scene(fit, request.shown, most), request)
