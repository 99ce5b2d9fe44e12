"""The rows in the plane that parts the groups best."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..._analysis.groups.projection import Projection, find_projection, project_answers
from ..._core.fit import Fit
from ..directions import blend
from ..plot_request import Request
from ..text import shortened
from .ellipses import describe_outlines, draw_ellipses, make_room
from .line import draw_histogram
from .scene import Plane, Scene
from .style import finish, title

_MOST_TERMS, _LONGEST_NAME, _LONGEST_LINE = 4, 18, 52
_WHAT_THE_AXES_ARE = (
    "These two directions show the widest spread.",
    "Direction 1 parts the groups best, and direction 2 shows the widest spread that is left.",
    "These two directions part the groups best.",
)
_UNITS = "Each is a blend of standardised columns, in standard deviations within a group."
_OF_ANSWERS = "Each is a blend of the answers. Rows are moved a little, so that equal ones show."
_JITTER = 0.025


def draw_projection(ax: Axes, fit: Fit, request: Request) -> None:
    """The classification along two directions; or for one column, along that."""
    if fit.sample.codings:
        plane, separating = answers_plane(fit)
        notes = [_WHAT_THE_AXES_ARE[separating], _OF_ANSWERS]
        notes += ["Categories make no ellipses."] * request.ellipses
    elif len(fit.sample.columns) == 1:
        return draw_histogram(ax, Scene(fit, [0]), request)
    else:
        plane = projected(fit, found := find_projection(fit.parameters()))
        notes = [_WHAT_THE_AXES_ARE[found.separating], _UNITS]
    scene = Scene(fit, (), plane=plane)
    if fit.candidate.groups > 3 and len(fit.sample.columns) > 2:
        notes.append("Groups that overlap here may be apart in a further direction.")
    scene.frame(ax)
    if request.ellipses and not fit.sample.codings:
        origin = found.centre @ found.basis
        draw_ellipses(ax, fit, found.basis, lambda points: points - origin)
        make_room(ax)
        notes.append(describe_outlines(fit))
    x, y = scene.values.T
    scene.draw(ax, x, y)
    finish(ax, title(fit), scene.keys(), [*notes, *scene.notes()])


def answers_plane(fit: Fit) -> tuple[Plane, int]:
    """The rows of a fit with discrete columns, and how many of the directions part the groups."""
    points, parts, separating = project_answers(fit)
    jitter = np.random.default_rng(0).normal(size=points.shape) * _JITTER * points.std(axis=0).max()
    names = []
    for number, shares in enumerate(parts.T, 1):
        leading = np.argsort(-shares.round(9), kind="stable")[: _MOST_TERMS - 1]
        some = ", ".join(shortened(fit.sample.columns[j], _LONGEST_NAME) for j in leading)
        names.append(f"direction {number}\nmostly {some}")
    gaps = np.asarray(np.isnan(fit.sample.original).any(axis=1))
    return Plane(points + jitter, names, gaps), separating


def projected(fit: Fit, found: Projection) -> Plane:
    """The fitted rows in that plane, whose axes are named by their largest loadings."""
    fit = fit.on_part()
    values = fit.sample.values
    if (gaps := np.asarray(np.isnan(values).any(axis=1))).any():
        values = fit.parameters().impute(values, fit.rows().posterior)
    columns, names = [shortened(name, _LONGEST_NAME) for name in fit.sample.columns], []
    for number, loadings in enumerate(found.loadings.T, 1):
        used = np.flatnonzero(loadings) if fit.subspace else np.arange(len(columns))
        sums = [
            blend(loadings[used], [columns[j] for j in used], most)
            for most in range(_MOST_TERMS, 0, -1)
        ]
        fitting = next(text for text in sums if len(text) <= _LONGEST_LINE)
        names.append(f"direction {number}\n{fitting}")
    return Plane(found.apply(values), names, gaps)
