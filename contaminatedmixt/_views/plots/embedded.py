"""The report's plots, as images that sit inside the page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._core.fit import Fit
from ..._errors import InputError, own_warning_filters
from ..plot_request import Request
from .criterion import draw_criterion
from .curves import are_ordered, draw_curves
from .dips import draw_dips
from .distances import draw_distances
from .methods import draw_methods
from .pairs import draw_pairs
from .probabilities import draw_probabilities
from .profile import draw_profile
from .projection import draw_projection
from .style import single_panel

_MOST_VECTOR_POINTS = 4000  # in all panels; each takes about 150 bytes
_SETTINGS = {
    "svg.fonttype": "none",  # the browser sets the text, and has fonts for every script
    "svg.hashsalt": "report",
    "svg.image_inline": True,
}


def criterion_image(fits: Sequence[Fit], criterion: str) -> str:
    """The criterion against G, as a data URL."""
    return drawn_image(lambda figure: draw_criterion(single_panel(figure), fits, criterion))


def groups_image(fit: Fit, shown: Sequence[int]) -> str:
    """The rows in these columns, as a data URL."""
    return drawn_image(lambda figure: draw_pairs(figure, fit, shown))


def projection_image(fit: Fit) -> str:
    """The rows in the plane that parts the groups best, as a data URL."""
    request = Request("projection", ellipses=len(fit.sample.columns) > 1 and not fit.sample.codings)
    return drawn_image(lambda figure: draw_projection(single_panel(figure), fit, request))


def profile_image(fit: Fit) -> str:
    """The groups' means across the columns, as a data URL. Ordered columns make curves."""
    if fit.sample.codings:
        return _own_image(draw_probabilities, fit)
    return _own_image(draw_curves if are_ordered(fit.sample.original) else draw_profile, fit)


def dips_image(fit: Fit) -> str:
    """The rows between neighbouring groups, as a data URL."""
    return _own_image(draw_dips, fit)


def distance_image(fit: Fit) -> str:
    """The rows' distances, as a data URL."""
    return _own_image(draw_distances, fit)


def comparison_image(fits: Mapping[str, Fit], reference: str) -> str:
    """Each method's groups in one plane, as a data URL."""
    return drawn_image(lambda figure: draw_methods(figure, fits, reference))


def own_images(fit: Fit) -> dict[str, str]:
    """The views of this fit's own method as data URLs, by their captions."""
    images, method = {}, fit.candidate.method
    for view in (each for each in method.views.values() if each.caption):
        with suppress(InputError):  # this fit has nothing to show in it
            images[view.caption] = _own_image(method.load(view.draw), fit)
    return images


def _own_image(draw: Callable[[Axes, Fit], None], fit: Fit) -> str:
    return drawn_image(lambda figure: draw(single_panel(figure), fit))


def drawn_image(draw: Callable[[Figure], None]) -> str:
    """Whatever a function draws on an empty figure, as a data URL."""
    file = io.BytesIO()
    # The filters' lock also serves matplotlib's settings and fonts, which all threads share.
    with own_warning_filters(), matplotlib.rc_context():
        matplotlib.rcdefaults()  # a user's dark style would not suit the page
        matplotlib.rcParams.update(_SETTINGS)  # type: ignore[arg-type,unused-ignore]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure()
        draw(figure)
        layers = [layer for ax in figure.axes for layer in ax.collections]
        if sum(len(layer.get_offsets()) for layer in layers) > _MOST_VECTOR_POINTS:  # type: ignore[arg-type,misc]
            for layer in layers:
                layer.set_rasterized(True)
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
        figure.set_layout_engine(None)  # or saving would draw everything twice
        figure.savefig(file, format="svg", dpi=170, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(file.getvalue()).decode()
