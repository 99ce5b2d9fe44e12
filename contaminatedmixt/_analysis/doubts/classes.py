"""Doubts about latent classes."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._columns.copies import find_copies
from ..._columns.shapes import Shape, shape_of
from ..._core.doubt import Doubt, doubt
from ..._messages import arg
from ..._words import columns_that, counted
from ..findings import Findings
from ..groups.coordinates import Coordinates
from ..groups.order import against_order
from .causes import code_doubts
from .checks import check, raised_by

_MOST_ROWS = 5000
_CODES_END = (7, 8, 9)  # as 9, 98 and 777 do. A far count may well be real
_FREQUENCIES = ("freq", "frequency", "count", "counts")
_MARKED = 0.3  # a weaker correlation hardly sways the groups


@check(29)
def _frequencies(found: Findings) -> Iterator[Doubt]:
    sample = found.sample
    if sample.weights is not None or not sample.has_rows or len(sample.codings) < 2:
        return
    others = [name for name in sample.columns if sample.kind_of(name) in ("count", "measurement")]
    named = [name for name in sample.columns if name.lower() in _FREQUENCIES]
    if len(suspects := {*others, *named}) != 1:
        return
    cells = sample.original[:, j := sample.places[name := suspects.pop()]]
    patterns = math.prod(len(each.levels) for key, each in sample.codings.items() if key != name)
    if (named or 2 * len(cells) > patterns) and ((cells >= 0) & (cells % 1 == 0)).all():
        rest = np.nan_to_num(np.delete(sample.original, j, axis=1), nan=-1)
        if len(np.unique(rest, axis=0)) == len(rest):
            yield doubt(
                "frequency_column",
                f"No pattern of answers occurs twice, so {name!r} may say how often each was seen.",
                f"If so, give it as {arg('weights=')}, and do not fit it.",
                [name],
            )


@check(30)
def _not_identified(found: Findings) -> Iterator[Doubt]:
    sample, winner = found.sample, found.winner
    codings = sample.codings.values()
    if sample.measured.columns or sample.classes or any(each.counts for each in codings):
        return
    patterns = math.prod(len(each.levels) for each in codings)
    if winner.parameter_count >= patterns:
        yield doubt(
            "not_identified",
            f"The answers can form only {patterns} patterns, which cannot determine "
            f"{winner.parameter_count} parameters. Other groups would fit just as well.",
            "Use fewer groups or more columns.",
        )
    elif len(codings) < 3 and (winner.candidate.groups > 1 or found.most_groups > 1):
        yield doubt(
            "not_identified",
            f"With only {counted(len(codings), 'categorical column')}, many sets of groups fit "
            "equally well, so these say little.",
            "Use at least three columns.",
        )


@check(55, distorts=True)
def _copies(found: Findings) -> Iterator[Doubt]:
    sample = found.active
    for j, source in list(find_copies(sample.original, sample.discrete).items())[:1]:
        name = sample.columns[j]
        yield doubt(
            "redundant_column",
            f"Column {name!r} follows from {sample.columns[source]!r}, so groups may merely follow "
            "those two.",
            "Leave it out.",
            [name],
        )


@check(105)
def _codes_among_levels(found: Findings) -> Iterator[Doubt]:
    shapes, sample = {}, found.active
    for j, coding in sample.discrete.items() if len(sample.original) else ():
        cells = shape_of(sample.original[:, j])
        levels = np.array([coding.level(each) for each in cells.levels])
        if levels.dtype.kind == "i":
            shape = Shape(np.sort(levels).astype(float), cells.counts[levels.argsort()])
            if (code := shape.code) and (code.value < 0 or code.value % 10 in _CODES_END):
                shapes[sample.columns[j]] = shape
    return code_doubts(shapes)


@check(204)
def _unsuited_order(found: Findings) -> Iterator[Doubt]:
    sample = found.estimated_from
    ratings = [name for name, coding in sample.codings.items() if coding.kind == "ordinal"]
    if (
        ratings
        and sample.has_rows
        and (names := against_order(sample, found.rows.posterior, ratings))
    ):
        yield doubt(
            "unsuited_order",
            f"{columns_that(names, 'is', 'are')} fitted as ordered, but the groups differ there by "
            "more than a shift along the scale.",
            f"Name such a column in {arg('categorical=')}, and declare no order for it.",
            names,
        )


@check(205)
def _local_dependence(found: Findings) -> Iterator[Doubt]:
    sample = found.estimated_from
    if not sample.codings or not sample.has_rows or raised_by(_copies, found):
        return
    rows = sample.some_rows(min(_MOST_ROWS, math.ceil(sample.size)))
    tie = Coordinates.of(sample, sample.values[rows]).tie(found.rows.posterior[rows])
    if tie and tie.correlation >= _MARKED:
        pair = [sample.columns[j] for j in tie.columns]
        yield doubt(
            "local_dependence",
            f"Columns {pair[0]!r} and {pair[1]!r} go together within the groups (correlation "
            f"{tie.correlation:.2f}), where the model takes them as independent. The posteriors "
            "are then too sure, and BIC adds groups.",
            "Check that the groups remain without one of them.",
            pair,
        )
