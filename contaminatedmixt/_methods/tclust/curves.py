"""The trimmed likelihood curves, from which users choose k and alpha."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._core.fit import Fit
from ..._options.checks import GroupChoice
from ..call import Call, entry_point
from . import OT_TCLUST
from .arguments import TclustSettings, fit_grid, parse_shares

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVES = replace(OT_TCLUST, name="ctlcurves", entry="curves:ctlcurves")


@dataclass(frozen=True, eq=False, repr=False)
class CtlCurves:
    """What `ctlcurves` returns: tables with a row for each k and a column for each alpha.

    Attributes
    ----------
    obj : DataFrame
        The objective of `tclust`. A fit that failed has NaN in every table.
    min_weights : DataFrame
        The prior of the smallest group; 0 if a group is empty.
    unrestr_fact : DataFrame
        The ratio that ``restr_fact`` bounds, for the groups' own covariances.
    restr_fact : float

    Examples
    --------
    >>> from contaminatedmixt import ctlcurves, datasets
    >>> ctlcurves(datasets.faithful(), "1:2", [0, 0.1]).plot().get_xlabel()
    'Trimmed share (alpha)'
    """

    obj: pd.DataFrame
    min_weights: pd.DataFrame
    unrestr_fact: pd.DataFrame
    restr_fact: float

    def __repr__(self) -> str:
        table = self.obj.rename(columns="{:g}".format).to_string(float_format="{:.2f}".format)
        return f"Trimmed log-likelihood, with restr_fact = {self.restr_fact:g}\n{table}"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the objective against alpha, with a curve for each k.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Draw here instead of in a new figure.

        Returns
        -------
        matplotlib Axes
        """
        from ..._views.plots.canvas import axes_or_new
        from .plots import draw_likelihood_curves

        with axes_or_new(ax) as axes:
            draw_likelihood_curves(axes, self.obj, self.unrestr_fact, self.restr_fact)
        return axes


def _trace(call: Call[TclustSettings]) -> CtlCurves:
    counts, alpha = call.counts, call.settings.alpha
    shares = parse_shares([step / 25 for step in range(6)] if alpha is None else alpha)
    pairs = list(zip(fit_grid(call, shares), np.repeat(counts, len(shares)).tolist(), strict=True))

    def table(read: Callable[[Fit, int], float]) -> pd.DataFrame:
        cells = [math.nan if fit.mixture is None else read(fit, asked) for fit, asked in pairs]
        return pd.DataFrame(
            np.reshape(cells, (len(counts), -1)),
            pd.Index(counts, name="k"),
            pd.Index(shares, name="alpha"),
        )

    return CtlCurves(
        table(lambda fit, _: fit.loglik),
        table(lambda fit, asked: fit.parameters().prior.min() * (fit.candidate.groups == asked)),
        table(lambda fit, _: fit.detail("free_ratio") or math.inf),
        call.settings.restr_fact,
    )


@entry_point(_CURVES, TclustSettings, _trace)
def ctlcurves(
    X: Any,
    k: GroupChoice = "1:4",
    alpha: ArrayLike | None = None,
    *,
    restr_fact: float = 50,
    **settings: Any,
) -> CtlCurves:
    """Run `tclust` for each number of groups and each trimmed share.

    In the plot, choose the smallest k whose curve the next one hardly improves on, and the alpha
    from which that holds. There is no automatic rule.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    k : int, list of int, range or str, default "1:4"
    alpha : array-like, optional
        By default 0 to 0.2 in steps of 0.04.
    restr_fact : float, default 50
    **settings
        The other arguments of `tclust`.

    Returns
    -------
    CtlCurves

    Examples
    --------
    >>> from contaminatedmixt import ctlcurves, datasets
    >>> ctlcurves(datasets.faithful(), "1:3", nstart=50).obj.shape
    (3, 6)
    """
