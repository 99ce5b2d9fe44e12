"""The result of a search, and the questions that it answers."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._core.arrays import Floats, Integers
from .._core.errors import FitError, FitWarning, InputError
from .._core.fit import Candidate, Fit
from .._core.structure import Structure
from .._methods import agreement
from .._methods.doubts import describe_degeneracy
from .._search.criteria import rank
from .._views.plots.request import VIEWS, VIEWS_OF_COLUMNS, Request
from .._views.summary import Summary, summarise
from .._views.winners import winners_as_html, winners_as_text
from .choices import (
    GroupChoice,
    KindChoice,
    NameChoice,
    parse_columns,
    parse_contamination,
    parse_criteria,
    parse_criterion,
    parse_groups,
    parse_levels,
    parse_margins,
    parse_models,
    parse_switch,
    parse_view,
    parse_whole,
)
from .labels import read_classes
from .model import FitFields, Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Same = TypeVar("_Same", bound="Result")


class Result(FitFields):
    """Every candidate of a search, with its fit. `CNmixt` returns one.

    Printing it names the winner under each criterion. The fields of the best fit by BIC (see
    `Model`) are its attributes too: ``res.G``, ``res.loglik``, ``res.mu`` and so on.

    All criteria are "larger is better". A degenerate fit loses to any sound one; an extractor
    that has to choose one emits a `FitWarning`.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
    >>> len(res.models), res.G, res.columns
    (4, 2, ('eruptions', 'waiting'))
    """

    def __init__(self, fits: Sequence[Fit], settings: Mapping[str, Any]) -> None:
        self._fits = tuple(fits)
        self._settings = dict(settings)
        self._sample = self._fits[0].sample
        self._criteria = tuple(dict.fromkeys(name for fit in fits for name in fit.criteria))

    def __repr__(self) -> str:
        return winners_as_text(self._fits, self._criteria)

    def _repr_html_(self) -> str:
        return winners_as_html(self._fits, self._criteria)

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """Every candidate, failed ones too."""
        return tuple(Model(fit) for fit in self._fits)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the p columns that were fitted."""
        return self._sample.columns

    def getBestModel(
        self: _Same,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> _Same:
        """Choose the best fit, among all candidates or some of them.

        Parameters
        ----------
        criterion : str, default "BIC"
            AIC, AIC3, AICc, AICu, AWE, BIC, CAIC or ICL. Larger is better.
        G, model, contamination : optional
            Choose only among these candidates, written as for `CNmixt`. With G = 1, a model
            also matches the equivalent one that was fitted in its place.

        Returns
        -------
        Result
            It holds that one fit, and so gives the same answers under any criterion.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
        >>> res.getBestModel().G, res.getBestModel(G=1).G
        (2, 1)
        """
        return type(self)([self._best(criterion, G, model, contamination)._fit], self._settings)

    def whichBest(
        self,
        criteria: NameChoice | None = None,
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> dict[str, int]:
        """Find the winner under each criterion.

        Parameters
        ----------
        criteria : str or list of str, optional
            All of them by default.
        G, model, contamination : optional
            As in `getBestModel`.

        Returns
        -------
        dict
            From each criterion to a position in ``res.models``, counted from 0.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
        >>> res.models[res.whichBest()["ICL"]].G
        2
        """
        names = parse_criteria(criteria, self._criteria)
        positions = self._matching(G, model, contamination)
        winners = {name: self._winner(name, positions) for name in names}
        for position in sorted(set(winners.values())):
            _warn_if_doubtful(self._fits[position])
        return winners

    def getIC(self, criteria: NameChoice | None = None) -> pd.DataFrame:
        """Tabulate the criteria of every candidate. Larger is better.

        Parameters
        ----------
        criteria : str or list of str, optional
            All of them by default.

        Returns
        -------
        DataFrame
            One row for each item of ``res.models``, in order, with the columns ``model``,
            ``contamination``, ``G`` and the criteria. A failed fit has NaN. A degenerate fit
            keeps its values, which can be the largest: let `whichBest` name the winner.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> table = CNmixt(datasets.faithful(), G=2, model="VVV").getIC("BIC")
        >>> list(table.columns), table.attrs["direction"]
        (['model', 'contamination', 'G', 'BIC'], 'larger is better')
        """
        names = parse_criteria(criteria, self._criteria)
        table = pd.DataFrame(
            [{"model": m.model, "contamination": m.contamination, "G": m.G} for m in self.models]
        )
        for name in names:
            table[name] = [fit.criteria.get(name, np.nan) for fit in self._fits]
        table.attrs["direction"] = "larger is better"
        return table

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
            Groups count from 1, or have the names of the labels. Bad points have a group too.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getCluster()[:4]
        array([1, 2, 1, 2])
        """
        fit = self._best(criterion, G, model, contamination)._fit
        return fit.label(fit.rows().group)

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
    ) -> Integers:
        """Count the rows in each group of the best fit, bad points included.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        ndarray of shape (G,)

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getSize()
        array([175,  97])
        """
        best = self._best(criterion, G, model, contamination)
        return np.bincount(best.group - 1, minlength=best.G)

    def getPar(
        self,
        criterion: str = "BIC",
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> dict[str, Any]:
        """Give the parameters of the best fit, in the data's own units.

        Parameters
        ----------
        criterion, G, model, contamination
            Choose the fit, as in `getBestModel`.

        Returns
        -------
        dict
            ``prior`` (G,), ``mu`` (G, p), ``Sigma`` (G, p, p), ``alpha`` (G,) and ``eta`` (G,).
            The last two are None for a Gaussian fit.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getPar()["prior"].round(2)
        array([0.64, 0.36])
        """
        best = self._best(criterion, G, model, contamination)
        return {name: getattr(best, name) for name in ("prior", "mu", "Sigma", "alpha", "eta")}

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
            are left out, unless all were.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.artificial()[["x1", "x2"]], G=2, model="EEI")
        >>> res.agree(["A"] * 200 + ["B"] * 200 + ["noise"] * 20)["bad points"].tolist()
        [0, 0, 18]
        """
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
            points count in their own groups.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> data = datasets.faithful()
        >>> CNmixt(data, G=2, model="VVV").adjusted_rand(data["eruptions"] > 3) > 0.95
        True
        """
        classes = read_classes(givgroup, self._sample.index)
        return agreement.match_to_classes(classes, self._best(criterion)._fit)

    def summary(
        self,
        criterion: str = "BIC",
        *,
        parameters: bool = False,
        digits: int = 4,
        count_from: int = 0,
    ) -> Summary:
        """Describe the best fit, its rivals and any reason to doubt it, on about one screen.

        Parameters
        ----------
        criterion : str, default "BIC"
        parameters : bool, default False
            Add the mixing proportions, means and covariances.
        digits : int, default 4
            Significant digits of the parameters, from 1 to 17.
        count_from : {0, 1}, default 0
            The number of the first row, where rows have no names.

        Returns
        -------
        Summary
            It prints as plain text, and shows as tables in Jupyter. Its ``doubts`` is a list of
            sentences.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.artificial()[["x1", "x2"]], G=2, model="EEI")
        >>> print(str(res.summary()).splitlines()[0])
        Best of 2 candidates by BIC (larger is better): contaminated EEI, G = 2
        """
        parameters = parse_switch(parameters, "parameters")
        digits = parse_whole(digits, "digits", 1, 17)
        count_from = parse_whole(count_from, "count_from", 0, 1)
        name = parse_criterion(criterion, self._criteria)
        self._best(name)  # for its error or warning
        return summarise(
            self._fits, name, parameters=parameters, digits=digits, count_from=count_from
        )

    def plot(
        self,
        criterion: str = "BIC",
        contours: bool = False,
        xmarg: str | int | None = None,
        ymarg: str | int | None = None,
        res: int = 200,
        levels: float | Iterable[float] | None = None,
        *,
        what: str = "classification",
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the best fit in the data's own units, or the criterion that chose it.

        A footnote says so if good points were thinned, or if far rows lie beyond the axes. An
        option that the view cannot use is an error.

        Parameters
        ----------
        criterion : str, default "BIC"
        contours : bool, default False
            Add the fitted density of the columns shown: contours for two, a curve for one.
        xmarg, ymarg : str or int, optional
            The column on each axis, by name or by position counted from 0. The first two by
            default. One column, or the same one twice, gives a histogram with densities.
        res : int, default 200
            The number of points along each axis at which the density is computed, up to 2000.
        levels : float or list of float, optional
            The densities at which to draw contours. By default the contours enclose 25, 50, 75,
            90 and 95% of the rows.
        what : str, default "classification"
            ``"classification"``: groups and bad points. ``"uncertainty"``: how unsure each row's
            group is. ``"density"``: the fitted density. ``"distance"``: Mahalanobis distances,
            with the border between good and bad. ``"criterion"``: the criterion against G, for
            each model.
        ax : matplotlib Axes, optional
            Draw here instead of in a new figure.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
        >>> res.plot(contours=True, xmarg="waiting").get_ylabel()
        'eruptions'
        >>> res.plot("ICL", what="criterion").get_ylabel()
        'ICL (larger is better)'
        """
        from .._views.plots.canvas import axes_or_new
        from .._views.plots.views import draw_view

        view = parse_view(what, VIEWS)
        has_columns = view in VIEWS_OF_COLUMNS or xmarg is not None or ymarg is not None
        request = Request(
            view,
            parse_margins(xmarg, ymarg, self.columns) if has_columns else (),
            parse_switch(contours, "contours"),
            parse_whole(res, "res", 2, 2000),
            parse_levels(levels),
        )
        name = parse_criterion(criterion, self._criteria)
        self._best(name)  # for its error or warning
        with axes_or_new(ax) as axes:
            draw_view(axes, self._fits, name, request)
        return axes

    def pairs(
        self, criterion: str = "BIC", *, columns: Iterable[str | int] | None = None
    ) -> Figure:
        """Draw the groups and bad points of the best fit for each pair of columns.

        Parameters
        ----------
        criterion : str, default "BIC"
        columns : list of str or int, optional
            Names, or positions counted from 0. By default all are shown, or the first 15 of more.

        Returns
        -------
        matplotlib Figure
            One panel for each pair, in the data's own units; a histogram for a single column.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> len(CNmixt(datasets.faithful(), G=2, model="VVV").pairs().axes)
        1
        """
        from .._views.plots.canvas import new_figure
        from .._views.plots.pairs import draw_pairs

        shown = None if columns is None else parse_columns(columns, self.columns)
        fit = self._best(criterion)._fit
        with new_figure() as figure:
            draw_pairs(figure, fit, shown)
        return figure

    @cached_property
    def _fit(self) -> Fit:
        return self._fits[self._winner("BIC", range(len(self._fits)))]

    def _best(
        self,
        criterion: str,
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> Model:
        name = parse_criterion(criterion, self._criteria)
        return self.models[self.whichBest(name, G, model, contamination)[name]]

    def _winner(self, criterion: str, positions: Sequence[int]) -> int:
        order = rank([self._fits[position] for position in positions], criterion)
        if not order:
            first = self._fits[positions[0]]
            raise FitError(
                f"Every candidate asked for failed ({first.candidate}: {first.reason}). "
                "Choose another G or model."
            )
        return positions[order[0]]

    def _matching(self, G: object, model: object, contamination: object) -> list[int]:
        """Positions of the candidates that pass the filters."""
        candidates = [fit.candidate for fit in self._fits]
        fitted_counts = sorted({candidate.groups for candidate in candidates})
        counts = fitted_counts if G is None else parse_groups(G)
        structures = parse_models(model, len(self.columns))
        kinds = parse_contamination(contamination)
        positions = [
            position
            for position, candidate in enumerate(candidates)
            if candidate.groups in counts
            and candidate.contaminated in kinds
            and _has_structure(candidate, structures)
        ]
        if not positions:
            codes = dict.fromkeys(candidate.structure.code for candidate in candidates)
            fitted_kinds = sorted({candidate.contaminated for candidate in candidates})
            raise InputError(
                f"No candidate matches that G, model and contamination. This result has G in "
                f"{fitted_counts}, model in [{', '.join(codes)}] and contamination in "
                f"{fitted_kinds}. Choose among those, or fit again."
            )
        return positions


def _has_structure(candidate: Candidate, structures: Sequence[Structure]) -> bool:
    if candidate.groups > 1:
        return candidate.structure in structures
    return candidate.structure.for_one_group() in {each.for_one_group() for each in structures}


def _warn_if_doubtful(fit: Fit) -> None:
    messages = [describe_degeneracy(fit)] if fit.status == "degenerate" else fit.caveats
    # Point at the user's own line, however many of our calls lie between.
    inside = __name__.partition(".")[0] + "."
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(inside):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, FitWarning, stacklevel=level)
