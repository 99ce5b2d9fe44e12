"""What a result says about rows that it was not fitted to."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._core.arrays import Floats
from .._errors import warn_of_fit
from .._input.parameters import draw_rows
from .._input.partitioned import is_partitioned
from .choosing import Choosing
from .lazy import lazy_groups, lazy_verdicts
from .verdicts import verdict_table


class Predicting(Choosing):
    """Groups and flags of new rows, and random rows."""

    def predict(self, newdata: Any, criterion: str = "BIC") -> NDArray[Any]:
        """Give each new row's most probable group under the best fit.

        Parameters
        ----------
        newdata : DataFrame or array-like of shape (n, p), or one row
            In the data's own units. Named columns are matched by name, in any order, and others
            are ignored. An array's columns go by position. A row is judged by the cells it has.
        criterion : str, default "BIC"

        Returns
        -------
        ndarray of shape (n,)
            Groups count from 1, or have the names of the labels. Bad points have a group too,
            but noise and trimmed rows are in group 0.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G=2, model="VVV")
        >>> res.predict({"waiting": [80, 50], "eruptions": [4.5, 2.0]})
        array([1, 2])
        """
        fit = self._best(criterion)._fit
        if is_partitioned(newdata):
            return cast(NDArray[Any], lazy_groups(fit, newdata, self._reader))
        return fit.label(fit.assess(self._read(newdata)[0]).assigned)

    def assess(self, newdata: Any, criterion: str = "BIC") -> pd.DataFrame:
        """Give each new row's group, flag, probabilities and density under the best fit.

        Parameters
        ----------
        newdata : DataFrame or array-like of shape (n, p), or one row
            As in `predict`.
        criterion : str, default "BIC"

        Returns
        -------
        DataFrame of shape (n, 5 + G)
            On the input's index: ``group``, ``innergroup`` (``"good"`` or ``"bad"``), ``p_group``
            (the probability of that group), ``p_good`` (of being good in it), ``log_density`` (of
            the mixture, in the data's own units), and ``posterior_<group>`` for each group.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.artificial()[["x1", "x2"]], G=2, model="EEI")
        >>> res.assess([[2, 2], [9, -9]])["innergroup"].tolist()
        ['good', 'bad']
        """
        fit = self._best(criterion)._fit
        if is_partitioned(newdata):
            return cast(pd.DataFrame, lazy_verdicts(fit, newdata, self._reader))
        return verdict_table(fit, *self._read(newdata))

    def impute(self, newdata: Any = None, criterion: str = "BIC") -> pd.DataFrame:
        """Fill each missing cell with its mean under the best fit, given the rest of its row.

        The groups' means are averaged by the row's posterior; a row that was labelled for the fit
        uses its own class. Filled cells vary less than real ones would.

        Parameters
        ----------
        newdata : DataFrame or array-like of shape (n, p), or one row, optional
            As in `predict`. By default, the fitted rows.
        criterion : str, default "BIC"

        Returns
        -------
        DataFrame of shape (n, p)
            The fitted columns on the input's index, in the data's own units. Observed cells are
            unchanged.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G=2, model="VVV")
        >>> res.impute([4.5, float("nan")]).round(1)
           eruptions  waiting
        0        4.5     81.1
        """
        best = self._best(criterion)
        if newdata is None:
            values, index, rows = self._sample.original, self._sample.index, best._fit.rows()
        else:
            values, index = self._read(newdata)
            rows = best._fit.assess(values)
        filled = best._mixture.impute(values, rows.posterior)
        return pd.DataFrame(filled, index=index.copy(), columns=list(self.columns))

    def sample(self, n: int, criterion: str = "BIC", seed: int | None = None) -> pd.DataFrame:
        """Draw random rows from the best fit.

        The noise of `noisemixt` is drawn in its fitted share, as group 0. The outliers of RIMLE and
        of the trimming methods have no distribution, so a `FitWarning` says that none are drawn.

        Parameters
        ----------
        n : int
        criterion : str, default "BIC"
        seed : int, optional
            Makes the draw repeat. Without it, each call gives other rows.

        Returns
        -------
        DataFrame of shape (n, p + 2)
            The fitted columns in the data's own units, then the ``group`` and ``innergroup`` that
            each row was drawn from. Either gets the prefix ``drawn_`` if a column has its name.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> list(CNmixt(datasets.faithful(), G=2, model="VVV").sample(5, seed=1).columns)
        ['eruptions', 'waiting', 'group', 'innergroup']
        """
        best = self._best(criterion)
        values, group, bad = draw_rows(best._mixture, n, seed)
        warn_of_fit(filter(None, [best._mixture.undrawn()]))
        table = pd.DataFrame(values, columns=list(self.columns))
        origins = {"group": best._fit.label(group), "innergroup": np.where(bad, "bad", "good")}
        for name, column in origins.items():
            while name in table:
                name = f"drawn_{name}"
            table[name] = column
        return table

    def _read(self, newdata: Any) -> tuple[Floats, pd.Index]:
        return cast(tuple[Floats, pd.Index], self._reader(newdata))
