"""How the groups go with other variables, as tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._analysis.relating.covariates import Logit
from .._analysis.relating.outcomes import Outcome
from .._core.arrays import Floats
from .._errors import InputError
from .._words import printable
from .blocks import Bullets, Cell, Paragraph, Passage, Table, as_html, as_text, figure
from .text import measurement, shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ODDS = ["term", "group", "odds_ratio", "low", "high", "p_value", "estimate", "se"]
_MEANS = ["variable", "level", "group", "estimate", "low", "high", "se"]
_TESTS = ["variable", "role", "statistic", "df", "p_value", "n"]
_PAIRS = ["variable", "group", "other", "statistic", "df", "p_value"]
_LONGEST_NAME = 30


@dataclass(frozen=True, eq=False, repr=False)
class Relation:
    """How the groups go with other variables, corrected for misassignment. `relate` returns one.

    Attributes
    ----------
    covariates : DataFrame
        ``term``, ``group``, ``odds_ratio``, ``low``, ``high`` and ``p_value``. The odds are those
        of the group against the ``reference``, with the other covariates held fixed. A number's
        ratio is for one unit of it, and a level's is against its column's first level.
        ``estimate`` and ``se`` are on the log scale.
    outcomes : DataFrame
        ``variable``, ``level``, ``group``, ``estimate``, ``low``, ``high`` and ``se``: each group's
        mean, or its share of each level. A number has no level.
    tests : DataFrame
        For each ``variable``, with its ``role``: whether the groups differ in it at all, by a
        chi-squared ``statistic`` with ``df`` and ``p_value``, from ``n`` rows.
    pairs : DataFrame
        The same for each outcome in each ``group`` and ``other``, with no correction for their
        number.
    errors : DataFrame of shape (G, G)
        The chance that a member of each true group, in the index, is assigned to each group.
    reference : label
    level : float
        Of the intervals.
    refits : int
        How many bootstrap refits of the mixture the standard errors allow for.
    notes : tuple of str
        What to know before quoting the figures.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> iris = datasets.iris()
    >>> res = CNmixt(iris.iloc[:, 2:4], G=3, model="VVV", contamination=False)
    >>> res.relate(outcomes=iris[["Sepal.Length"]]).tests["p_value"].item() < 0.001
    True
    """

    covariates: pd.DataFrame
    outcomes: pd.DataFrame
    tests: pd.DataFrame
    pairs: pd.DataFrame
    errors: pd.DataFrame
    reference: Any
    level: float
    refits: int
    notes: tuple[str, ...]
    _of: bytes  # the digest of the groups

    def plot(self, what: str | None = None) -> Figure:
        """Draw one of the tables.

        Parameters
        ----------
        what : {"outcomes", "covariates", "errors"}, optional
            By default the outcomes, or the covariates if there are none.

        Returns
        -------
        matplotlib Figure

        Examples
        --------
        >>> from contaminatedmixt import CNmixt, datasets
        >>> iris = datasets.iris()
        >>> res = CNmixt(iris.iloc[:, 2:4], G=3, model="VVV", contamination=False)
        >>> len(res.relate(outcomes=iris.iloc[:, :2]).plot().axes)
        2
        """
        from .plots.canvas import new_figure

        able = self._views
        if what is not None and what not in able:
            raise InputError(f"There is no plot of {what!r} here. Choose from {', '.join(able)}.")
        with new_figure() as drawing:
            self._draw(what or able[0], drawing)
        return drawing

    @property
    def _views(self) -> list[str]:
        return [name for name in ("outcomes", "covariates", "errors") if len(getattr(self, name))]

    def _draw(self, what: str, drawing: Figure) -> None:
        from .plots.relation import DRAWINGS

        groups = list(self.errors.index)
        DRAWINGS[what](drawing, getattr(self, what), groups, self.reference, self.level)

    def __repr__(self) -> str:
        return as_text(in_words(self))

    def _repr_html_(self) -> str:
        return as_html(in_words(self))


def odds_table(
    logit: Logit | None, covariance: Floats, labels: Sequence[Any], level: float
) -> pd.DataFrame:
    """``Relation.covariates``."""
    lines, z = [], NormalDist().inv_cdf((1 + level) / 2)
    if logit:
        units = np.where(logit.lost, np.nan, logit.units).reshape(len(labels) - 1, -1)
        slopes = logit.estimates.reshape(units.shape) * units
        errors = np.sqrt(covariance.diagonal().clip(0)).reshape(units.shape) * units
        others = [label for g, label in enumerate(labels) if g != logit.reference]
        for k, term in enumerate(logit.terms, 1):
            for label, slope, error in zip(others, slopes[:, k], errors[:, k], strict=True):
                with np.errstate(over="ignore"):  # for a covariate in tiny units
                    ratios = np.exp([slope, slope - z * error, slope + z * error])
                p_value = math.erfc(abs(slope / error) / math.sqrt(2))
                lines.append((term, label, *ratios, p_value, slope, error))
    return pd.DataFrame(lines, columns=_ODDS)


def means_table(
    outcomes: Sequence[tuple[Outcome, Floats]], labels: Sequence[Any], level: float
) -> pd.DataFrame:
    """``Relation.outcomes``, from each with its covariance."""
    lines, z = [], NormalDist().inv_cdf((1 + level) / 2)
    for outcome, covariance in outcomes:
        means, levels = outcome.estimates, outcome.variable.levels
        errors = np.sqrt(covariance.diagonal()) * outcome.estimable
        limits = np.array([means - z * errors, means + z * errors])
        if levels:  # an estimate outside its range keeps the interval about it
            limits = limits.clip(np.minimum(means, 0), np.maximum(means, 1))
        cells = np.array([means, *limits, errors]).T.reshape(len(labels), -1, 4)
        for k, own in enumerate(levels or [None]):
            name = outcome.variable.name
            lines += [(name, own, label, *cells[g, k]) for g, label in enumerate(labels)]
    table = pd.DataFrame(lines, columns=_MEANS, dtype=object)
    return table.astype(dict.fromkeys(_MEANS[3:], float)).assign(
        group=table["group"].infer_objects()
    )


def tests_table(
    logit: Logit | None, covariance: Floats, outcomes: Sequence[tuple[Outcome, Floats]]
) -> pd.DataFrame:
    """``Relation.tests``."""
    lines = []
    for k, variable in enumerate(logit.variables if logit else ()):
        assert logit is not None
        test, rows = logit.test(covariance, k), logit.members.weights[logit.rows].sum()
        lines.append((variable.name, "covariate", *test, test.p_value, rows))
    for each, own in outcomes:
        test = each.test(own, list(range(len(each.members.prior))))
        rows = each.members.weights[each.variable.seen].sum()
        lines.append((each.variable.name, "outcome", *test, test.p_value, rows))
    return pd.DataFrame(lines, columns=_TESTS)


def pairs_table(outcomes: Sequence[tuple[Outcome, Floats]], labels: Sequence[Any]) -> pd.DataFrame:
    """``Relation.pairs``."""
    tests = (
        (each.variable.name, labels[one], labels[other], each.test(covariance, [one, other]))
        for each, covariance in outcomes
        for one, other in combinations(range(len(labels)), 2)
    )
    return pd.DataFrame([(*names, *e, e.p_value) for *names, e in tests], columns=_PAIRS)


def p_cell(value: float) -> Cell:
    """As papers print it."""
    return Cell("<0.001", value) if value < 0.001 else figure(value, ".3f")


def shown_odds(relation: Relation) -> Table:
    """For a reader."""
    rows: list[list[Cell | str]] = [
        [
            shortened(each["term"], _LONGEST_NAME),
            printable(each["group"]),
            *_with_interval(each["odds_ratio"], each["low"], each["high"]),
            p_cell(each["p_value"]),
        ]
        for each in relation.covariates.to_dict("records")
    ]
    return Table(["Covariate", "Group", "Odds ratio", _interval_head(relation), "p"], rows)


def shown_means(relation: Relation) -> Table:
    """Each outcome's first line has the test of all groups."""
    tests = relation.tests[relation.tests["role"] == "outcome"].set_index("variable")["p_value"]
    rows, untold = list[list[Cell | str]](), tests.to_dict()
    for each in relation.outcomes.to_dict("records"):
        parts = [each["variable"], *[each["level"]] * (share := each["level"] is not None)]
        rows.append(
            [
                ": ".join(shortened(str(part), _LONGEST_NAME) for part in parts),
                printable(each["group"]),
                *_with_interval(each["estimate"], each["low"], each["high"], share),
                p_cell(untold.pop(parts[0])) if parts[0] in untold else "",
            ]
        )
    return Table(["Outcome", "Group", "Estimate", _interval_head(relation), "p"], rows)


def in_words(relation: Relation) -> list[Passage]:
    """The odds ratios, the means and the notes."""
    passages: list[Passage] = []
    if len(relation.covariates):
        lead = f"Odds of each group against group {relation.reference}, corrected for misassignment"
        passages.append([Paragraph(lead), shown_odds(relation)])
    if len(relation.outcomes):
        lead = "Means or shares of the outcomes, corrected for misassignment"
        passages.append([Paragraph(lead), shown_means(relation)])
    return [*passages, [Bullets("Notes", relation.notes)] if relation.notes else []]


def _interval_head(relation: Relation) -> str:
    return f"{100 * relation.level:g}% interval"


def _with_interval(value: float, low: float, high: float, share: bool = False) -> tuple[Cell, str]:
    """With the digits that the interval's width calls for."""
    if not math.isfinite(high - low):
        return figure(math.nan), "–"
    digits = max(2 - math.floor(math.log10(high - low)), 0) if high > low else 3
    plain = digits <= 6 and max(abs(low), abs(high)) < 1e9

    def text(number: float) -> str:
        if share:
            return f"{round(100 * number)}%"
        return (
            f"{round(number, digits) + 0.0:.{digits}f}"
            if plain
            else measurement(number, high - low)
        )

    return Cell(text(value), value), f"{text(low)} to {text(high)}"
