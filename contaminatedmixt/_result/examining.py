"""Why rows are odd, and how sure the fit is."""

from __future__ import annotations

import reprlib
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.outliers.explain import explain_rows
from .._analysis.outliers.listing import home_groups
from .._analysis.resampling.bootstrap import resample
from .._core.arrays import Integers
from .._errors import InputError
from .._input import options
from .._input.partitioned import is_partitioned
from .._views.progress import show_progress
from .bootstrap import Bootstrap, tabulate
from .choosing import Choosing
from .lazy import lazy_outliers
from .verdicts import outlier_table, score_table


class Examining(Choosing):
    """A closer look at the best fit."""

    def getOutliers(self, newdata: Any = None) -> pd.DataFrame:
        """Score every row for how odd it is, and mark the few that are clearly outliers.

        Many fits of the search decide together, so the answer depends on no criterion. Unlike the
        model's bad points, clear outliers are rare in clean data, and cannot hide in a tiny group.

        Parameters
        ----------
        newdata : DataFrame or array-like of shape (n, p), or one row, optional
            As in `predict`. By default, the fitted rows.

        Returns
        -------
        DataFrame of shape (n, 2)
            On the input's index. ``score`` is higher for an odder row, and ``clear`` is True where
            it is above 1. A score of 2 is twice as far out as that limit; below 1 it only ranks.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful())
        >>> int(res.getOutliers()["clear"].sum())
        0
        >>> res.getOutliers([[4.4, 81], [44, 81]])["clear"].tolist()
        [False, True]
        """
        ensemble, sample = ensemble_of(self._fits[0]), self._sample
        if newdata is None and not sample.partitions:
            sample.require_rows()
            return score_table(ensemble.scores, sample.index)
        data = sample.partitions.collection if newdata is None else newdata
        if is_partitioned(data):
            return cast(pd.DataFrame, lazy_outliers(self._fits[0], data, self._reader))
        return outlier_table(self._fits[0], *self._reader(data))

    def explain(
        self, rows: ArrayLike | None = None, criterion: str = "BIC", top: int | None = 3
    ) -> pd.DataFrame:
        """Say why rows are odd, by splitting each one's squared distance among the columns.

        Parameters
        ----------
        rows : int, list of int, or mask of shape (n,), optional
            Positions, counted from 0. By default the clear outliers, the oddest first, and then the
            other bad rows, the most distant first.
        criterion : str, default "BIC"
        top : int or None, default 3
            How many columns to give for each row, largest part first. None gives all.

        Returns
        -------
        DataFrame
            One line for each row and column. ``row`` is the row's name, ``position`` its place,
            and ``distance`` its squared Mahalanobis distance in its ``group``. The ``column`` has
            a ``part`` of that, which is a ``share`` of the whole and may be negative. Beside the
            ``observed`` value stand the ``expected`` one, given the group and the row's other
            cells, and the ``group_mean``, all in the data's own units. ``clear`` says whether the
            row is a clear outlier. If such rows make up a group, the nearest other one stands in.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> crabs = datasets.blue_crabs()[["RW", "CL"]]
        >>> crabs.iloc[24, 1] = -15
        >>> why = CNmixt(crabs, G=2, model="VVV").explain(top=1)
        >>> why.loc[0, ["position", "column"]].to_dict()
        {'position': 24, 'column': 'CL'}
        """
        sample = self._sample
        sample.require_rows()
        kept = None if top is None else options.whole("top", top, 1, 10**9)
        fit = self._best(criterion)._fit
        verdict = fit.rows()
        clear = ensemble_of(fit).clear
        if rows is None:
            bad = np.setdiff1d(np.flatnonzero(verdict.bad), clear.positions)
            bad = bad[np.argsort(-verdict.own(verdict.distance)[bad], kind="stable")]
            chosen = np.concatenate([clear.positions, bad])
        else:
            chosen = _positions(rows, sample.index)
        homes = home_groups(fit, clear, verdict.distance[chosen], verdict.group[chosen])
        parts, observed, expected, _ = explain_rows(fit, sample.original[chosen], homes)
        leading = np.argsort(np.where(np.isnan(observed), np.inf, -parts), kind="stable")[:, :kept]
        line, column = np.arange(len(chosen)).repeat(leading.shape[1]), leading.ravel()
        position, part = chosen[line], parts[line, column]
        group = homes[line]
        whole = verdict.distance[position, group]
        return pd.DataFrame(
            {
                "row": sample.index[position].to_flat_index(),
                "position": position,
                "group": fit.label(group),
                "distance": whole,
                "column": np.array(sample.columns, dtype=object)[column],
                "part": part,
                "share": np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0),
                "observed": observed[line, column],
                "expected": expected[line, column],
                "group_mean": fit.in_own_units().mean[group, column],
                "clear": np.isin(position, clear.positions),
            }
        )

    def bootstrap(
        self,
        B: int = 200,
        criterion: str = "BIC",
        *,
        level: float = 0.95,
        seed: int | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> Bootstrap:
        """Refit the best model to resampled rows, to see how sure its answers are.

        Parameters
        ----------
        B : int, default 200
            The number of resamples. G and the structure are not chosen again.
        criterion : str, default "BIC"
        level : float, default 0.95
            Of the percentile intervals.
        seed : int, optional
            The default gives the same answer every time.
        n_jobs : int, optional
            Workers, as in `CNmixt`. The answer does not depend on them.
        verbose : bool, default False
            Show a progress bar on a terminal.

        Returns
        -------
        Bootstrap
            Standard errors and intervals, each group's stability, and how often each row is bad.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> sure = CNmixt(datasets.faithful(), G=2, model="VVV").bootstrap(20)
        >>> bool(sure.stability["jaccard"].min() > 0.95)
        True
        """
        self._sample.require_rows()
        count = options.whole("B", B, 2, 1_000_000)
        if not isinstance(level, Real) or not 0 < level < 1:
            raise InputError(
                f"level must be between 0 and 1, such as 0.95, not {reprlib.repr(level)}."
            )
        start, jobs = options.parse_seed(seed), options.parse_jobs(n_jobs)
        fit = self._best(criterion)._fit
        if not hasattr(fit.recipe, "refit"):
            raise InputError(
                f"The fit of {fit.candidate} does not say how to make it again, so it cannot be "
                "bootstrapped. Fit the data with CNmixt or teigen."
            )
        with show_progress(f"Refitting {count} times", options.switch("verbose", verbose)) as bar:
            return tabulate(fit, resample(fit, count, start, jobs, bar), float(level))


def _positions(rows: ArrayLike, index: pd.Index) -> Integers:
    count, given = len(index), np.atleast_1d(np.asarray(rows, dtype=object))
    kind = pd.api.types.infer_dtype(given, skipna=False) if given.ndim == 1 else "table"
    if kind == "boolean" and len(given) == count:
        if isinstance(rows, pd.Series) and not rows.index.equals(index):
            raise InputError("The mask's index is not that of the data. Put it in the same order.")
        return np.flatnonzero(given)
    if kind in ("integer", "empty") and ((given >= 0) & (given < count)).all():
        return given.astype(np.int64)
    raise InputError(
        f"rows must be positions from 0 to {count - 1}, or True or False for each of the {count} "
        f"rows, not {reprlib.repr(rows)}."
    )
