"""The one class of results. It checks what it is asked, and leaves the work to functions."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import IO, TYPE_CHECKING, Any, ClassVar, SupportsIndex, TypeVar, cast

import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._analysis.choice.ensemble import ensemble_of, join, standings
from .._analysis.doubts import find_doubts
from .._analysis.doubts.search import degeneracy
from .._analysis.findings import Findings, with_findings
from .._analysis.groups import agreement
from .._analysis.groups.counts import count_rows
from .._analysis.groups.projection import columns_to_plot
from .._analysis.verdict.alternatives import alternatives_of
from .._columns.dummies import source_columns
from .._columns.encoding import decode
from .._columns.variables import Variable
from .._core.arrays import Floats
from .._core.doubt import Doubt
from .._core.fit import CV_SCORE, Fit
from .._core.method import MOST_COLUMNS
from .._errors import InputError, warn_of_fit
from .._files.output.writing import open_output
from .._files.rules import CellRule
from .._input.choices import (
    parse_columns,
    parse_criteria,
    parse_criterion,
    parse_levels,
    parse_margins,
    parse_view,
)
from .._input.labels import read_classes, refuse_continuous
from .._input.names import read_names
from .._input.newdata import read_coded_rows
from .._input.partitioned import is_partitioned
from .._input.variables import read_variables
from .._options.analysis import LEAST_REFITS, LEAST_SAMPLES, MOST_REPLICATES
from .._options.checks import GroupChoice, KindChoice, NameChoice, switch, whole
from .._options.option import checked
from .._options.reading import Reading
from .._options.settings import Settings
from .._views.bootstrap import Bootstrap
from .._views.plot_request import R_VIEWS, VIEWS, VIEWS_OF_COLUMNS, Request
from .._views.relation import Relation
from .._views.sections import Summary, as_page, summarise
from .._views.sections.story import Story
from .._views.sections.write_up import write_up
from .._views.stability import Stability
from .._views.winners import winners_as_html, winners_as_text
from .choosing import criteria_table, matching, winner_among
from .enumeration import enumeration_table
from .explaining import explain_fitted, explain_new
from .lazy import Reader, as_groups, map_rows
from .model import FitFields, Model
from .model_file import write_model
from .profiles import profiles_of
from .relating import relate_fit
from .repeating import after_picking, python_call
from .resampling import bootstrap_fit, ratio_tests, require_bootstrap_of
from .stability import require_own, stability_of
from .verdicts import draw_table, outlier_table, place_table, verdict_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Same = TypeVar("_Same", bound="Result")
_TESTED = {"G", "statistic", "p_value"}  # the columns of a table of tests


class Result(FitFields):
    """Every candidate of a search, with its fit. `CNmixt` returns one.

    Printing it names the winner under each criterion, the groups' sizes and the clear outliers.
    The fields of the best fit by BIC (see `Model`) are its attributes too: ``res.G``,
    ``res.loglik``, ``res.mu`` and so on.

    All criteria are "larger is better". A degenerate fit loses to any valid one; an extractor
    that has to choose one emits a `FitWarning`.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
    >>> len(res.models), res.G, res.columns
    (4, 2, ('eruptions', 'waiting'))
    """

    _parameter_names: ClassVar[tuple[str, ...]] = ("prior", "mu", "Sigma", "alpha", "eta")

    def __init__(self, fits: Sequence[Fit], settings: Mapping[str, Any]) -> None:
        self._fits = tuple(join(fits))
        self._settings = dict(settings)
        self._sample, self._method = self._fits[0].sample, self._fits[0].candidate.method
        self._again: Callable[[Floats], Result] | None = None  # the call, for other weights
        self._beside: tuple[Variable, ...] = ()  # the table's columns that were not fitted
        self._last_findings: Findings | None = None
        self._criteria = tuple(dict.fromkeys(name for fit in fits for name in fit.criteria))

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """Every candidate, failed ones too."""
        return tuple(Model(fit) for fit in self._fits)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the p columns that were fitted."""
        return self._sample.columns

    @property
    def n(self) -> float:
        """The rows, each counted by its weight. The criteria use it, less any set aside."""
        size = self._sample.size
        return int(size) if size.is_integer() else size

    @property
    def doubts(self) -> list[Doubt]:
        """The reasons to doubt the fit that `summary` describes, the gravest first. See `Doubt`."""
        return find_doubts(self._findings(CV_SCORE if CV_SCORE in self._criteria else "BIC", 0))

    @property
    def reading(self) -> dict[str, Any]:
        """The ``na`` and ``censored`` that the fitted file was read with, if any.

        Read new rows alike, with ``read_table(path, **res.reading)``. Codes that are numbers also
        count as missing in any rows that are passed to `predict` and its like.
        """
        return checked(Reading, self._settings.get("reading", {})).remembered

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
            AIC, AIC3, AICc, AICu, AWE, BIC, CAIC, ICL, SABIC, or another in ``res.IC``. Larger is
            better. Or "consensus", for the fit whose groups the other valid fits agree with most.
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
        best = self._best(criterion, G, model, contamination)._fit
        filters = G, model, contamination
        name = parse_criterion(criterion, self._criteria)
        return self._holding([best], after_picking(self._fits, self._settings, name, *filters))

    def alternatives(self: _Same, top: int = 2, criterion: str = "BIC") -> list[_Same]:
        """Give other groupings that the fits support well, and that differ clearly from the best.

        A table can have several true groupings, such as by species and by sex. The summary names
        each alternative with the columns that drive it.

        Parameters
        ----------
        top : {0, 1, 2}, default 2
            The most to give.
        criterion : str, default "BIC"
            It chooses the answer that they are alternatives to.

        Returns
        -------
        list of Result
            The best supported first. It is empty where the answer is plain, and where too few
            models were fitted to tell.

        Examples
        --------
        >>> from contaminatedmixt import automixt, datasets
        >>> automixt(datasets.faithful()).alternatives()
        []
        """
        most, best = whole("top", top, 0, 10**9), self.getBestModel(criterion)
        others = () if "alternative" in self._settings else alternatives_of(best._fit)[:most]
        return [
            self._holding([each.fit], best._settings | {"alternative": number})
            for number, each in enumerate(others, 1)
        ]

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
            All but "SABIC" and "consensus" by default.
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
        positions = matching(self._fits, G, model, contamination)
        winners = {name: winner_among(self._fits, name, positions) for name in names}
        for fit in (self._fits[position] for position in sorted(set(winners.values()))):
            doubts = [degeneracy(fit)] if fit.status == "degenerate" else fit.caveats
            warn_of_fit(each.text for each in doubts)
        return winners

    def getIC(self, criteria: NameChoice | None = None) -> pd.DataFrame:
        """Tabulate the criteria of every candidate. Larger is better.

        Parameters
        ----------
        criteria : str or list of str, optional
            All but "SABIC" and "consensus" by default. The last holds each fit's mean adjusted Rand
            index with the other valid fits of its G, and NaN where there are too few or G is 1.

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
        return criteria_table(self._fits, parse_criteria(criteria, self._criteria))

    def getEnumeration(
        self,
        replicates: int = 0,
        criterion: str = "BIC",
        *,
        seed: int | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> pd.DataFrame:
        """Give the table of models that a paper shows, with a line for each number of groups.

        Parameters
        ----------
        replicates : int, default 0
            The simulated samples of each bootstrap test; try 199. With 0 there are no tests.
        criterion : str, default "BIC"
            It chooses the model of each line. With tests, and after `automixt`, all lines have the
            model of the best fit.
        seed, n_jobs, verbose
            As in `bootstrap`.

        Returns
        -------
        DataFrame
            ``G``, ``model``, ``contamination``, ``loglik``, ``npar``, ``AIC``, ``BIC``, ``SABIC``,
            ``ICL``, ``entropy``, the rows in the ``smallest`` group and their ``smallest_share``,
            ``status``, and whether the G was ``chosen``. Criteria are larger for better fits. With
            tests, ``statistic`` is twice the rise in ``loglik`` from the line above, and a small
            ``p_value`` prefers this line to that one. ``attrs["note"]`` says what the lines are.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> table = CNmixt(datasets.faithful(), G="1:3", model="VVV").getEnumeration()
        >>> table["G"].tolist(), table["chosen"].tolist()
        ([1, 2, 3], [False, True, False])
        """
        steering = checked(Settings, {"seed": seed, "n_jobs": n_jobs, "verbose": verbose})
        count = whole("replicates", replicates, 0, MOST_REPLICATES)
        name = parse_criterion(criterion, self._criteria)
        return enumeration_table(self._best(name)._fit, name, self._settings, count, steering)

    def getProfiles(self, data: Any = None, criterion: str = "BIC") -> pd.DataFrame:
        """Say what the groups are like: each one's mean or share in each column.

        Rows count by their posteriors. Clear outliers and trimmed rows are left out.

        Parameters
        ----------
        data : DataFrame, optional
            More columns of the fitted rows, matched by their index. By default, those that the fit
            left out of its table. Identifiers, dates and free text are skipped. A loaded model
            needs the fitted columns here too.
        criterion : str, default "BIC"

        Returns
        -------
        DataFrame
            ``column``, ``level``, a column for each group, and the ``separation``: the share of the
            column's variance that lies between the groups. The best parted columns come first. A
            number has one line, with no level, in the data's own units.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> iris = datasets.iris()
        >>> table = CNmixt(iris.iloc[:, :4], G=2, model="VVV").getProfiles(iris)
        >>> table.head(1).round(2)
                 column level     1     2  separation
        0  Petal.Length  None  4.91  1.46        0.85
        """
        return profiles_of(self._best(criterion)._fit, data, self._beside, self._reader)

    def named(
        self: _Same, names: Mapping[Any, str] | Iterable[str], criterion: str = "BIC"
    ) -> _Same:
        """Give the groups of the best fit names, for its tables, plots, predictions and model file.

        Parameters
        ----------
        names : dict or list of str
            From some groups' numbers or present names to their new ones; or one for each group.
        criterion : str, default "BIC"

        Returns
        -------
        Result
            A new one. Its other candidates keep their numbers, and so does the field ``group``.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G=2, model="VVV").named({1: "long", 2: "short"})
        >>> res.predict([2.0, 50]).tolist()
        ['short']
        """
        best = self._best(criterion)._fit
        named = replace(best, names={**best.names, **read_names(names, best.group_labels)})
        return self._holding([named if fit is best else fit for fit in self._fits], self._settings)

    def relate(
        self,
        covariates: Any = None,
        outcomes: Any = None,
        criterion: str = "BIC",
        *,
        reference: Any = None,
        level: float = 0.95,
        replicates: int = 100,
        seed: int | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> Relation:
        """Say who is in each group, and how the groups fare, with misassignment corrected.

        To compare the assigned groups directly would shrink every effect.

        Parameters
        ----------
        covariates, outcomes : DataFrame, Series or list of str, optional
            Numbers or categories that were not fitted, matched to the rows by their index; or the
            names of columns that the fit left out of its table. Covariates predict the group, and
            outcomes are compared between the groups. A missing cell leaves out its row there alone.
        criterion : str, default "BIC"
        reference : label, optional
            The group that the odds are against. By default the first.
        level : float, default 0.95
            Of the intervals.
        replicates : int, default 100
            Bootstrap refits of the mixture, by which the intervals allow for its own uncertainty.
            With 0 they are quicker, and too narrow where the groups overlap.
        seed, n_jobs, verbose
            As in `bootstrap`.

        Returns
        -------
        Relation
            Odds ratios, means or shares by group, their tests, and the errors of assignment.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> iris = datasets.iris()
        >>> res = CNmixt(iris.iloc[:, 2:4], G=2, model="VVV", contamination=False)
        >>> res.relate(outcomes=iris["Sepal.Length"]).outcomes["estimate"].round(1).tolist()
        [6.3, 5.0]
        """
        self._sample.require_rows()
        steering = checked(Settings, {"seed": seed, "n_jobs": n_jobs, "verbose": verbose})
        before, after = (
            read_variables(given, self._sample.index, what, self._beside)
            for what, given in (("covariates", covariates), ("outcomes", outcomes))
        )
        fit = self._best(criterion)._fit
        return relate_fit(fit, before, after, reference, level, replicates, steering)

    def write_up(
        self,
        criterion: str = "BIC",
        *,
        relation: Relation | None = None,
        stability: Stability | None = None,
    ) -> str:
        """Write a methods paragraph that is true of this run, with the papers to cite.

        Parameters
        ----------
        criterion : str, default "BIC"
        relation, stability : optional
            What `relate` and `stability` returned for the same fit, to describe those steps too.

        Returns
        -------
        str
            The rows, columns, steps, models, rule of choice, verdict and version, and references.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G="1:2", model="VVV").write_up()[:35]
        'We analysed 272 rows and 2 columns '
        """
        story = self._story(criterion, 0, relation=relation, stability=stability)
        require_own(story.found, relation=(relation, Relation), stability=(stability, Stability))
        return str(write_up(story))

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
            The last two are None for a Gaussian fit. Other methods add their own, such as ``df``.
            With transformed columns, ``transformed`` has the parameters on that scale. Only
            ``Lambda``, ``Gamma`` and ``logicd`` are in the fitted units, which after
            ``standardize=True`` are the z-scores of ``res.standardized``.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").getPar()["prior"].round(2)
        array([0.64, 0.36])
        """
        best = self._best(criterion, G, model, contamination)
        alone = type(self)([best._fit], self._settings)
        names = [*self._parameter_names, *["transformed"] * bool(best.transform)]
        return {name: alone._parameter(name) for name in names}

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
        return best.group if self._sample.is_part else best._fit.label(best.group - 1)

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
            Each row's class, in the order of the rows: numbers, text or categories. For a
            continuous variable, use `relate`.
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
        classes, fit = read_classes(givgroup, self._sample.index), self._best(criterion)._fit
        refuse_continuous(classes, fit.candidate.groups, "givgroup")
        return agreement.crosstab(classes, fit)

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
        DataFrame of shape (n, 3)
            On the input's index. ``score`` is higher for an odder row, and ``clear`` is True where
            it is above 1. A score of 2 is twice as far out as that limit; below 1 it only ranks.
            ``suspect_group`` is True for the other rows of a small far group, which may be a rare
            kind or a fault.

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
        if newdata is None and (newdata := self._collection) is None:
            self._sample.require_rows()
            return outlier_table(ensemble.detector, sample.original, sample.index, ensemble.scores)
        return map_rows(partial(outlier_table, ensemble.detector), newdata, self._reader, self._fit)

    def explain(
        self,
        rows: ArrayLike | None = None,
        criterion: str = "BIC",
        top: int | None = 3,
        *,
        newdata: Any = None,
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
        newdata : DataFrame or array-like of shape (n, p), or one row, optional
            As in `predict`. All its rows are explained, or those that ``rows`` names.

        Returns
        -------
        DataFrame
            One line for each row and column. ``row`` is the row's name, ``position`` its place,
            and ``distance`` its squared Mahalanobis distance in its ``group``. The ``column`` has
            a ``part`` of that, which is a ``share`` of the whole and may be negative. Beside the
            ``observed`` value stand the ``expected`` one, given the group and the row's other
            cells, and the ``group_mean``, all in the data's own units. ``clear`` says whether the
            row is a clear outlier. If such rows make up a group, the nearest other one stands in.
            For a fit in a subspace, ``within`` and ``away`` are the row's distances within it and
            from it, over their limits. ``way`` names the one that is above 1, or is "both".
            An answer's part is twice the log of how much likelier the group's commonest answer is,
            which is then the ``expected`` one. A cell is ``spoiled`` if a clear outlier is ordinary
            without it, or without it and one more. The sound cells then give a ``suggested`` value.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> crabs = datasets.blue_crabs()[["RW", "CL"]]
        >>> crabs.iloc[24, 1] = -15
        >>> why = CNmixt(crabs, G=2, model="VVV").explain(top=1)
        >>> why.loc[0, ["position", "column"]].to_dict()
        {'position': 24, 'column': 'CL'}
        """
        kept = None if top is None else whole("top", top, 1, 10**9)
        if newdata is not None:
            return explain_new(self._best(criterion)._fit, *self._reader(newdata), rows, kept)
        self._sample.require_rows()
        return explain_fitted(self._best(criterion)._fit, rows, kept)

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
        best = self._best(criterion)._fit
        if is_partitioned(newdata):
            return cast(NDArray[Any], as_groups(self._map(verdict_table, newdata, best), newdata))
        return best.label(best.assess(self._reader(newdata)[0]).assigned)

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
        return self._map(verdict_table, newdata, self._best(criterion)._fit)

    def impute(self, newdata: Any = None, criterion: str = "BIC") -> pd.DataFrame:
        """Fill each missing cell with its mean under the best fit, given the rest of its row.

        The groups' means are averaged by the row's posterior; a row that was labelled for the fit
        uses its own class. A category gets its likeliest level, and a count its rounded mean.
        Filled cells vary less than real ones would.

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
            values, index = self._reader(newdata)
            rows = best._fit.assess(values)
        filled = best._mixture.impute(values, rows.posterior)
        return decode(filled, self._sample).set_axis(index.copy())

    def project(self, newdata: Any = None) -> pd.DataFrame:
        """Give each row's place in the dimensions where the groups were sought.

        Parameters
        ----------
        newdata : DataFrame or array-like of shape (n, p), or one row, optional
            As in `predict`. By default, the fitted rows.

        Returns
        -------
        DataFrame of shape (n, dimensions)
            On the input's index: the scores on the principal components, if `automixt` reduced the
            columns, and otherwise the selected columns themselves.

        Examples
        --------
        >>> from contaminatedmixt import automixt, datasets
        >>> automixt(datasets.wine().select_dtypes("number"), G=3, reduce=2).project().shape
        (178, 2)
        """
        if newdata is None:
            self._sample.require_rows()
            return place_table(self._fit, self._sample.original, self._sample.index)
        return place_table(self._fit, *self._reader(newdata))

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
        return draw_table(self._best(criterion)._fit, n, seed)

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

        The model, G and the columns are held fixed. `stability` repeats their choice too.

        Parameters
        ----------
        B : int, default 200
            The number of resamples.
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
        steering = checked(Settings, {"seed": seed, "n_jobs": n_jobs, "verbose": verbose})
        return bootstrap_fit(self._best(criterion)._fit, B, level, steering)

    def stability(
        self,
        replicates: int = 20,
        criterion: str = "BIC",
        *,
        share: float = 0.8,
        seed: int | None = None,
        n_jobs: int | None = None,
        verbose: bool = True,
    ) -> Stability:
        """Repeat the whole analysis on subsamples, to see how much its answer moves.

        All that the call chose is chosen again: the columns, outliers, powers, model and G.

        Parameters
        ----------
        replicates : int, default 20
            The number of subsamples. Each takes nearly as long as the call did on one core.
        criterion : str, default "BIC"
        share : float, default 0.8
            Of the rows, in each subsample. They are drawn without replacement.
        seed, n_jobs
            As in `bootstrap`.
        verbose : bool, default True
            Show a progress bar on a terminal.

        Returns
        -------
        Stability
            How often each G is chosen, how well each group returns, and how firmly each row
            belongs.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> firm = CNmixt(datasets.faithful(), G="1:2", model="VVV").stability(5)
        >>> firm.G.to_dict(), bool(firm.adjusted_rand.min() > 0.9)
        ({2: 5}, True)
        """
        self._sample.require_rows()
        steering = checked(Settings, {"seed": seed, "n_jobs": n_jobs, "verbose": verbose})
        best = self.getBestModel(criterion)
        return stability_of(best._fit, self._again, best._settings, replicates, share, steering)

    def bootstrapLRT(
        self,
        replicates: int = 199,
        criterion: str = "BIC",
        *,
        G: GroupChoice | None = None,
        level: float = 0.05,
        seed: int | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> pd.DataFrame:
        """Test G groups against G + 1, for the structure of the best fit.

        Samples are drawn from the fit with G groups, to see how much one more group gains by
        chance.

        Parameters
        ----------
        replicates : int, default 199
            The samples for each G. The least p-value is 1 / (replicates + 1).
        criterion : str, default "BIC"
            It chooses the structure, and whether the groups are contaminated.
        G : int, list of int, range or str, optional
            The numbers to test. By default they run from 1 to that of the best fit, and on until
            one is not rejected, but not beyond the largest that was fitted.
        level : float, default 0.05
            G is rejected if its p-value is at most this.
        seed, n_jobs, verbose
            As in `bootstrap`.

        Returns
        -------
        DataFrame
            ``G``; the ``statistic``, which is twice the rise in log-likelihood with one more
            group; its ``p_value``; and those two log-likelihoods, ``loglik`` and ``loglik_next``.
            ``attrs["conclusion"]`` says in words what follows.

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.iris().iloc[:, :4], model="VEV", contamination=False)
        >>> tests = res.bootstrapLRT(49)
        >>> tests["G"].tolist(), (tests["p_value"] <= 0.05).tolist()
        ([1, 2, 3], [True, True, False])
        """
        steering = checked(Settings, {"G": G, "seed": seed, "n_jobs": n_jobs, "verbose": verbose})
        chosen = self._best(criterion)._fit
        most = max(self._settings.get("G") or [chosen.candidate.groups])
        return ratio_tests(chosen, most, replicates, level, steering)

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
        shown = switch("parameters", parameters), whole("digits", digits, 1, 17)
        return summarise(self._story(criterion, count_from, parameters=shown[0], digits=shown[1]))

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
        columns: Iterable[str | int] | None = None,
        raw: bool = False,
        intervals: bool = False,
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
            border between good and bad; for a fit in a subspace, the distances within it and from
            it. ``"curves"``: each group's mean and band along columns that have an order, with the
            clear outliers. ``"criterion"``: the criterion against G, for each model;
            for one fit by `otrimle`, `ot_tclust` or `oclust`, the curve that chose its outliers.
            ``"probabilities"``: each answer's probability in each group, where columns are
            categorical. Such a fit shows its projection unless measurements are named.
            ``"dips"``: the rows between neighbouring groups, on which the verdict rests.
            Some methods add views of their own, such as ``"cells"`` for `mscn`.
        ax : matplotlib Axes, optional
            Draw here instead of in a new figure.
        ellipses : bool, default False
            Outline the region that holds 95% of each group's good points, under the fit.
        columns : list of str or int, optional
            For the profile: the columns to show, in this order.
        raw : bool, default False
            For the profile: use the data's own units, which suits columns on one scale.
        intervals : bool, default False
            For the profile: show 95% intervals of the means, in place of the groups' spreads.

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
        if view in VIEWS_OF_COLUMNS and xmarg is None and ymarg is None:
            if view == "classification" and self._sample.codings and not contours:
                view = "projection"
            elif self._fit.subspace:
                xmarg, ymarg = columns_to_plot(self._fit, 2)
        has_columns = view in VIEWS_OF_COLUMNS or xmarg is not None or ymarg is not None
        shown = parse_margins(xmarg, ymarg, self._sample) if has_columns else ()
        options = switch("contours", contours), whole("res", res, 2, 2000), parse_levels(levels)
        if self._sample.codings and (view == "curves" or (has_columns and not shown)):
            request = Request("probabilities" if view == "curves" else "projection")
            warn_of_fit([f"That view needs measurements, so this shows the {request.view}."])
        else:
            request = Request(view, shown, *options, switch("ellipses", ellipses))
        chosen = () if columns is None else parse_columns(columns, self.columns)
        request = replace(
            request,
            columns=chosen,
            raw=switch("raw", raw),
            intervals=switch("intervals", intervals),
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
        if shown and not self._sample.discrete.keys().isdisjoint(shown):
            shown = tuple(j for j in shown if j not in self._sample.discrete)
            warn_of_fit(["Pairs are of measurements, so the other columns are not shown."])
        fit = self._best(criterion)._fit
        with new_figure() as figure:
            draw_pairs(figure, fit, shown, switch("ellipses", ellipses))
        return figure

    def report(
        self,
        path: str | os.PathLike[str],
        criterion: str = "BIC",
        *,
        truth: Iterable[Any] | None = None,
        bootstrap: Bootstrap | int | None = None,
        bootstrapLRT: pd.DataFrame | int | None = None,
        stability: Stability | int | None = None,
        relation: Relation | None = None,
        title: str | None = None,
        notes: Iterable[str] = (),
        command: str | None = None,
        count_from: int = 0,
    ) -> None:
        """Write one HTML page on the choice of model, the groups and the outliers.

        The page needs no other file and no network.

        Parameters
        ----------
        path : path
            It is written whole or not at all.
        criterion : str, default "BIC"
        truth : array-like of shape (n,), optional
            Known classes to compare the groups with, as in `agree`.
        bootstrap : Bootstrap or int, optional
            What `bootstrap` returned for the same fit, or a number of replicates to run.
        bootstrapLRT : DataFrame or int, optional
            Likewise for `bootstrapLRT`.
        stability : Stability or int, optional
            Likewise for `stability`.
        relation : Relation, optional
            What `relate` returned for the same fit.
        title : str, optional
        notes : list of str, optional
            Sentences on what was read and left out.
        command : str, optional
            What repeats the run. By default, a Python call with the result's settings.
        count_from : {0, 1}, default 0
            The number of the first row, where rows have no names.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> from contaminatedmixt import CNmixt, datasets
        >>> res = CNmixt(datasets.faithful(), G=2, model="VVV")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     res.report(path := pathlib.Path(folder, "geyser.html"), title="Old Faithful")
        ...     "2 groups" in path.read_text(encoding="utf-8")
        True
        """
        if not isinstance(path, str | os.PathLike):
            raise InputError('path must be the name of a file to write, such as "report.html".')
        for option, text in {"title": title, "command": command}.items():
            if not isinstance(text, str | None):
                raise InputError(f"{option} must be text. Give a string, or leave it out.")
        if not isinstance(notes, Iterable):
            raise InputError("notes must be text. Give a list of sentences, or leave it out.")
        if not self._sample.reachable or any(e is not None for e in (truth, bootstrap, stability)):
            self._sample.require_rows()
        output, story = open_output(path), self._story(criterion, count_from, truth)
        name, tests = story.found.criterion, bootstrapLRT
        if isinstance(bootstrap, Bootstrap):
            require_bootstrap_of(story.found.winner, bootstrap, name)
        elif bootstrap is not None:
            bootstrap = self.bootstrap(
                whole("bootstrap", bootstrap, LEAST_REFITS, MOST_REPLICATES), name
            )
        if not (tests is None or (isinstance(tests, pd.DataFrame) and _TESTED.issubset(tests))):
            tests = self.bootstrapLRT(
                whole("bootstrapLRT", tests, LEAST_SAMPLES, MOST_REPLICATES), name
            )
        if not isinstance(stability, Stability | None):
            stability = self.stability(whole("stability", stability, 1, MOST_REPLICATES), name)
        require_own(story.found, relation=(relation, Relation), stability=(stability, Stability))
        story = replace(
            story,
            title=title or story.title,
            notes=[notes] if isinstance(notes, str) else [str(note) for note in notes],
            command=command or python_call(self._fits, self._settings, name),
            bootstrap=bootstrap,
            tests=tests,
            stability=stability,
            relation=relation,
        )
        page = as_page(story)
        with output as file:
            file.write(page)

    def save(self, path: str | os.PathLike[str] | IO[bytes]) -> None:
        """Write every candidate to a JSON file that `load` reads. The rows are not saved.

        Parameters
        ----------
        path : path or binary file
            A path is written whole or not at all.

        Examples
        --------
        >>> import io, json
        >>> from contaminatedmixt import CNmixt, datasets
        >>> file = io.BytesIO()
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").save(file)
        >>> json.loads(file.getvalue())["columns"]
        ['eruptions', 'waiting']
        """
        write_model(path, self._fits, self._settings)

    def __repr__(self) -> str:
        return winners_as_text(self._fits, self._criteria)

    def _repr_html_(self) -> str:
        return winners_as_html(self._fits, self._criteria)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if not self._sample.is_part:
            return super().__reduce_ex__(protocol)
        # A collection may be huge, or live on one cluster only.
        fits, known = [fit.bare() for fit in with_findings(self._fits)], ensemble_of(self._fit)
        return type(self), (join(fits, known.detector, standings(self._fits)), self._settings)

    @cached_property
    def _fit(self) -> Fit:
        return self._fits[winner_among(self._fits, "BIC", range(len(self._fits)))]

    @property
    def _reader(self) -> Reader:
        reading = checked(Reading, self.reading)
        levelled = [name for name, each in self._sample.codings.items() if not each.counts]
        codes = [CellRule.of(reading, e).numbers * (e not in levelled) for e in self.columns]
        return partial(read_coded_rows, super()._reader, codes) if any(codes) else super()._reader

    @property
    def _source_columns(self) -> list[str]:
        """The table's own columns that the fitted ones come from."""
        return source_columns(self._fit.steps, self.columns)

    def _best(
        self,
        criterion: str,
        G: GroupChoice | None = None,
        model: NameChoice | None = None,
        contamination: KindChoice | None = None,
    ) -> Model:
        name = parse_criterion(criterion, self._criteria)
        return self.models[self.whichBest(name, G, model, contamination)[name]]

    def _holding(self: _Same, fits: Sequence[Fit], settings: Mapping[str, Any]) -> _Same:
        """A result of the same call, with these fits."""
        other = type(self)(fits, settings)
        other._again, other._beside = self._again, self._beside
        return other

    def _findings(self, criterion: str, count_from: int) -> Findings:
        """The last ones are kept, as the doubts, summary and report all ask for the same."""
        last = self._last_findings
        if last is None or (last.criterion, last.count_from) != (criterion, count_from):
            last = self._last_findings = Findings(self._fits, criterion, count_from)
        return last

    def _story(self, criterion: str, count_from: int, truth: Any = None, **more: Any) -> Story:
        first, name = (
            whole("count_from", count_from, 0, 1),
            parse_criterion(criterion, self._criteria),
        )
        self._best(name)  # for its error or warning
        classes = None if truth is None else read_classes(truth, self._sample.index, "truth")
        if classes:
            refuse_continuous(classes, self._best(name).G, "truth")
        told = self._findings(name, first), self._criteria, self._settings
        more |= {"beside": self._beside, "enumeration": partial(self.getEnumeration, 0, name)}
        return Story(*told, partial(self.getPar, name), truth=classes, **more)

    def _parameter(self, name: str) -> Any:
        too_large = name == "Sigma" and len(self.measurements) > MOST_COLUMNS
        return None if too_large else getattr(self, name)

    def _read_with(self: _Same, reading: Reading) -> _Same:
        self._settings |= {"reading": reading.remembered} if reading.remembered else {}
        return self
