"""How a result shows itself."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._errors import InputError
from .._input import options
from .._input.choices import parse_columns, parse_criterion, parse_levels, parse_margins, parse_view
from .._views.plot_request import R_VIEWS, VIEWS, VIEWS_OF_COLUMNS, Request
from .._views.summary import Summary, summarise
from .._views.winners import winners_as_html, winners_as_text
from .choosing import Choosing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Showing(Choosing):
    """Printing, the summary and plots."""

    def __repr__(self) -> str:
        return winners_as_text(self._fits, self._criteria)

    def _repr_html_(self) -> str:
        return winners_as_html(self._fits, self._criteria)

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
        parameters = options.switch("parameters", parameters)
        digits = options.whole("digits", digits, 1, 17)
        count_from = options.whole("count_from", count_from, 0, 1)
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
        ellipses: bool = False,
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
            ``"classification"``: groups and bad points. ``"projection"``: the same, along the two
            blends of all columns that part the groups best. ``"profile"``: each group's mean and
            spread in each column. ``"uncertainty"``: how unsure each row's group is.
            ``"density"``: the fitted density. ``"distance"``: Mahalanobis distances, with the
            border between good and bad. ``"criterion"``: the criterion against G, for each model;
            for one fit by `otrimle`, `ot_tclust` or `oclust`, the curve that chose its outliers.
            Some methods add views of their own, such as ``"cells"`` for `mscn`.
        ax : matplotlib Axes, optional
            Draw here instead of in a new figure.
        ellipses : bool, default False
            Outline the region that holds 95% of each group's good points, under the fit.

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

        what = R_VIEWS.get(what.lower(), what) if isinstance(what, str) else what
        view = parse_view(what, [*VIEWS, *self._method.views])
        has_columns = view in VIEWS_OF_COLUMNS or xmarg is not None or ymarg is not None
        request = Request(
            view,
            parse_margins(xmarg, ymarg, self.columns) if has_columns else (),
            options.switch("contours", contours),
            options.whole("res", res, 2, 2000),
            parse_levels(levels),
            options.switch("ellipses", ellipses),
        )
        if ellipses and len(self.columns) == 1:
            raise InputError("One column has a curve in place of ellipses. Leave them out.")
        name = parse_criterion(criterion, self._criteria)
        self._best(name)  # for its error or warning
        with axes_or_new(ax) as axes:
            draw_view(axes, self._fits, name, request)
        return axes

    def pairs(
        self,
        criterion: str = "BIC",
        *,
        columns: Iterable[str | int] | None = None,
        ellipses: bool = False,
    ) -> Figure:
        """Draw the groups and bad points of the best fit for each pair of columns.

        Parameters
        ----------
        criterion : str, default "BIC"
        columns : list of str or int, optional
            Names, or positions counted from 0. By default all are shown, or the first 15 of more.
        ellipses : bool, default False
            As in `plot`.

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
            draw_pairs(figure, fit, shown, options.switch("ellipses", ellipses))
        return figure
