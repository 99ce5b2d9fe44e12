"""What the bootstrap found, as tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from .._analysis.groups.answers import COUNT_PARAMETERS
from .._analysis.resampling.bootstrap import Replicates, flatten, sparse_limits
from .._core.fit import Fit
from .._core.method import MOST_COLUMNS
from .._messages import Message, arg
from .._words import printable
from .text import wrap

_DISSOLVED = 0.5  # Hennig (2007)
_MOST_SHOWN = 40
_SPREAD = ["se", "lower", "upper"]
_FIXED = Message(
    "The bootstrap holds the model, G and the columns fixed, so it overstates how stable the "
    f"groups are. {arg('stability=20', said='stability(res)')} repeats the whole analysis."
)
_SPARSE = (
    "Where very few rows of a group give an answer, or very few do not, resampling shows too "
    "little doubt. Those probabilities have at least Wilson's interval."
)


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """How much one fit moves when its rows are resampled. `Result.bootstrap` returns one.

    The model is held fixed. `Result.stability` also repeats its choice.

    Attributes
    ----------
    parameters : DataFrame
        ``parameter``, ``group``, ``column``, ``estimate``, ``se``, ``lower`` and ``upper``, in the
        data's own units. The parameters are ``"prior"``, ``"mean"``, ``"variance"``,
        ``"covariance"`` (up to 500 columns) and the family's own. A category has a
        ``"probability"`` for each level, and a count the three of ``count_parameters``. Intervals
        are percentiles of the refits.
    stability : DataFrame of shape (G, 2)
        By group: ``jaccard``, its mean overlap with its match in the refits, from 0 to 1, and
        ``dissolved``, the share of refits in which the overlap is at most 0.5.
    flagged : Series of shape (n,)
        On the input's index: how often each row is bad, among the refits that drew it.
    replicates, failed : int
        The refits that were used, and those left out as failed or degenerate. They add up to B.
    level : float
        Of the intervals.
    notes : tuple of str
        What to know before quoting the figures.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> sure = CNmixt(datasets.faithful(), G=2, model="VVV").bootstrap(20)
    >>> sure.replicates, sure.failed, sure.stability.shape
    (20, 0, (2, 2))
    """

    parameters: pd.DataFrame
    stability: pd.DataFrame
    flagged: pd.Series[float]
    replicates: int
    failed: int
    level: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return self._text(".parameters")

    def _text(self, rest: str, spell: Callable[[str], str] = str) -> str:
        brief = self.parameters[~self.parameters["parameter"].isin(["variance", "covariance"])]
        show = "{:.4g}".format
        often, seldom = (self.flagged >= 0.5).sum(), self.flagged.between(0, 0.5, "neither").sum()
        lines = [
            f"Bootstrap of {self.replicates} refits, with {100 * self.level:g}% intervals",
            "",
            _safe(brief).to_string(index=False, float_format=show, max_rows=_MOST_SHOWN),
            *[f"Variances and covariances are in {rest}."] * (len(brief) < len(self.parameters)),
            "",
            _safe(self.stability.reset_index()).to_string(index=False, float_format=show),
            "",
            f"Rows flagged in at least half of their refits: {often}; in fewer: {seldom}.",
            *(line for note in self.notes for line in wrap(printable(spell(note)), "Note: ")),
        ]
        return "\n".join(lines)


def _safe(table: pd.DataFrame) -> pd.DataFrame:
    return table.map(lambda cell: printable(cell) if isinstance(cell, str) else cell)


def tabulate_refits(fit: Fit, found: Replicates, level: float) -> Bootstrap:
    """The tables for a fit and its refits."""
    mixture = fit.in_own_units()
    table = pd.DataFrame(_names(fit), columns=["parameter", "group", "column"])
    table["estimate"], draws = flatten(mixture), found.estimates
    # Variances of large or small numbers would overflow or vanish when squared again.
    unit = np.abs(draws).max(axis=0).clip(min=np.finfo(float).tiny)
    table["se"] = (draws / unit).std(axis=0, ddof=1) * unit
    table["lower"], table["upper"] = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    still = table["parameter"].isin(list(mixture.describe_groups())) & (table["se"] < 1e-6 * unit)
    table.loc[still, _SPREAD] = np.nan
    notes = [
        f"In group {group}, {name} was fixed or stayed at a limit in every refit, so it has no "
        "standard error or interval."
        for name, group in zip(table["parameter"][still], table["group"][still], strict=True)
    ]
    if np.isfinite(limits := sparse_limits(fit, level)).any():
        lines = table["parameter"] == "probability"
        for name, wider, own in zip(_SPREAD, (np.fmax, np.fmin, np.fmax), limits, strict=True):
            table.loc[lines, name] = wider(table.loc[lines, name], own)
        notes.append(_SPARSE)
    stability = pd.DataFrame(
        {
            "jaccard": found.overlap.mean(axis=0),
            "dissolved": (found.overlap <= _DISSOLVED).mean(axis=0),
        },
        index=pd.Index(fit.group_labels, name="group"),
    )
    flagged = pd.Series(found.flagged, index=fit.sample.index, name="flagged")
    used, failed = len(draws), found.failures.total()
    return Bootstrap(
        table, stability, flagged, used, failed, level, (*_notes(fit, found), *notes, _FIXED)
    )


def _names(fit: Fit) -> list[tuple[str, object, str]]:
    """The parameter, group and column of each number from `flatten`."""
    columns = list(fit.sample.measured.columns)
    pairs = list(map(", ".join, combinations(columns, 2))) if len(columns) <= MOST_COLUMNS else []
    blocks = {"prior": [""], "mean": columns, "variance": columns, "covariance": pairs}
    blocks |= {name: [""] for name in fit.parameters().describe_groups()}
    lines = list(blocks.items())
    for j, coding in fit.sample.discrete.items():
        column = fit.sample.columns[j]
        lines += [(name, [column]) for name in COUNT_PARAMETERS if coding.counts]
        lines.append(("probability", [f"{column}: {level}" for level in coding.levels]))
    return [
        (name, group, cell) for name, cells in lines for group in fit.group_labels for cell in cells
    ]


def _notes(fit: Fit, found: Replicates) -> Iterator[str]:
    if failed := found.failures.total():
        yield (
            f"{failed} of {failed + len(found.estimates)} refits were left out, most often because "
            f"{found.failures.most_common(1)[0][0]}. The fit is less sure than the others show."
        )
    if found.unconverged:
        yield f"{found.unconverged} of the refits stopped at the iteration limit."
    if fit.subspace and fit.subspace.selects:
        yield "Every refit kept the same selected columns."
    if not fit.flags:
        yield "This model has no bad points, so no refit can flag a row."
    classes = fit.sample.classes
    if classes is not None and (classes.codes[fit.sample.counted] >= 0).all():
        yield "The labels fix every row's group, so the priors and the groups cannot move."
