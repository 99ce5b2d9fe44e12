"""What a result says about the rows that were fitted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.groups import agreement
from .._analysis.groups.counts import count_rows
from .._core.arrays import Floats
from .._input.choices import GroupChoice, KindChoice, NameChoice
from .._input.labels import read_classes
from .choosing import Choosing


class FittedRows(Choosing):
    """Groups, flags, and agreement with known classes."""

    def getCluster(
        self,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> NDArray[Any]:
        """Give each row's most probable group under the best fit.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        ndarray of shape (n,)
            Groups count from 1, or have the names of the labels. Bad points have a group too,
            but noise and trimmed rows are in group 0.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getCluster()[:4]
        array([1, 2, 1, 2])
        """
        best = self._best(criterion, G, model, contamination)
        return best.group if self._sample.partitions else best._fit.label(best.group - 1)

    def getPosterior(
        self,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> Floats:
        """Give each row's probability of each group under the best fit.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        ndarray of shape (n, G)

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getPosterior().shape
        (272, 2)
        """
        return self._best(criterion, G, model, contamination).posterior

    def getSize(
        self,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> NDArray[Any]:
        """Count the rows in each group of the best fit, bad points included.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        ndarray of shape (G,)
            Each row counts by its weight, so one left out of the fit does not count.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getSize()
        array([175,  97])
        """
        return count_rows(self._best(criterion, G, model, contamination)._fit).sizes

    def getDetection(
        self,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> pd.DataFrame:
        """Give each row's group under the best fit, and whether it is good or bad there.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        DataFrame of shape (n, 2)
            On the input's index: ``group``, from 1, and ``innergroup``, which is ``"bad"`` where
            the probability of being good is at most 0.5 and ``"good"`` elsewhere.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.artificial()[["x1", "x2"]], G=2, model="EEI")
        >>> len(res.getDetection().query("innergroup == 'bad'"))
        18
        """
        return self._best(criterion, G, model, contamination).detection

    def getSupport(
        self,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> pd.Series[float]:
        """Give the share of the valid fits that place each row as the best fit does.

        A posterior takes the model as true. Support also shows the rows whose group depends on
        the choice of model. All fits with the same G vote, whichever of them were filtered out.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        Series of shape (n,)
            From 0 to 1, on the input's index.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> float(CNmixt(datasets.faithful(), G=2).getSupport("consensus").median())
        1.0
        """
        fit = self._best(criterion, G, model, contamination)._fit
        shares = ensemble_of(fit).consensus.support(fit)
        return pd.Series(shares, index=self._sample.index.copy(), name="support")

    def agree(self, givgroup: Iterable[Any], criterion: str = "BIC") -> pd.DataFrame:
        """Cross-tabulate known classes against the groups of the best fit.

        Parameters
        ----------
        givgroup : array-like of shape (n,)
            Each row's class, in the order of the rows: numbers, text or categories.
        criterion : str, default "BIC"

        Returns
        -------
        DataFrame of shape (classes, G + 1)
            Good points by group in the columns 1 to G, then ``"bad points"``. Rows whose class
            is missing are counted in a last row, labelled NaN. Rows that were labelled for the fit
            are left out, unless all were. Each row counts by its weight.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.artificial()[["x1", "x2"]], G=2, model="EEI")
        >>> res.agree(["A"] * 200 + ["B"] * 200 + ["noise"] * 20)["bad points"].tolist()
        [0, 0, 18]
        """
        self._sample.require_rows()
        classes = read_classes(givgroup, self._sample.index)
        return agreement.crosstab(classes, self._best(criterion)._fit)

    def adjusted_rand(self, givgroup: Iterable[Any], criterion: str = "BIC") -> float:
        """Measure how well the groups of the best fit match known classes.

        Parameters
        ----------
        givgroup : array-like of shape (n,)
            As in `agree`. Rows whose class is missing are left out.
        criterion : str, default "BIC"

        Returns
        -------
        float
            The adjusted Rand index: 1 for the same partition, about 0 for unrelated ones. Bad
            points count in their own groups, group 0 as one more, and each row by its weight.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> data = datasets.faithful()
        >>> CNmixt(data, G=2, model="VVV").adjusted_rand(data["eruptions"] > 3) > 0.95
        True
        """
        self._sample.require_rows()
        classes = read_classes(givgroup, self._sample.index)
        return agreement.match_to_classes(classes, self._best(criterion)._fit)
