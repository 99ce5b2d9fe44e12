"""New figures for people at a prompt or in a notebook, where ``plt.show()`` must find them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._errors import InputError
from .style import single_panel


@contextmanager
def new_figure() -> Iterator[Figure]:
    """An empty figure, closed again if drawing on it fails."""
    import matplotlib.pyplot as plt

    figure = plt.figure()
    try:
        yield figure
    except BaseException:
        plt.close(figure)
        raise


@contextmanager
def axes_or_new(ax: object) -> Iterator[Axes]:
    """The caller's Axes, or those of a new figure if there are none."""
    if ax is None:
        with new_figure() as figure:
            yield single_panel(figure)
    elif isinstance(ax, Axes):
        yield ax
    else:
        raise InputError(
            f"ax must be one matplotlib Axes, not a value of type {type(ax).__name__}. "
            "Pass one of the Axes that plt.subplots returns."
        )
