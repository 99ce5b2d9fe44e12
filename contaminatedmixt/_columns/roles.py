"""Which columns a method that takes categories fits, and as what."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd

from .._core.method import MOST_COLUMNS
from .._core.schema import DISCRETE, Column, Kind, Schema
from .._errors import InputError
from .._messages import arg
from .._words import quoted
from .inference import MOST_LEVELS, has_stray_words, holds_numbers
from .kinds import DATES, names_answer, names_time
from .levels import tally

_FEWEST = 3  # discrete columns that form groups beside measurements
_MOST_COUNTS = 30  # more are a wide table of measurements, such as abundances, unless named
_MOST_CLASSES = 30
_MOST_NAMED_LEVELS = 4 * MOST_LEVELS


def without_unasked(schema: Schema, frame: pd.DataFrame, asked: Collection[str]) -> Schema:
    """Text with few levels is fit. A column that seems to hold the answer or a time is not."""

    def judged(column: Column) -> Column:
        name, kind, _, reason = column
        if kind in DISCRETE and reason == "text":
            column = Column(name, kind)
        if (kind, reason) == ("text", "text") and has_stray_words(frame[name]):
            return Column(name)  # whoever reads its numbers names the word
        if name in asked:
            return Column(name, kind) if reason not in ("empty", "text") else column
        if column.role == "fitted" and names_answer(name) and _are_classes(frame[name]):
            return Column(name, kind, "unfit", "looks like the answer")
        if column.role == "fitted" and names_time(name, frame[name]):
            return Column(name, "date", "unfit", DATES)
        if (kind, reason) == ("text", "text"):
            count = frame[name].dropna().map(str).nunique()  # a list cannot be hashed
            return column._replace(reason=f"{count:,} different texts" if count > 1 else "constant")
        return column

    return replace(schema, columns=tuple(map(judged, schema.columns)))


def with_kinds(schema: Schema, frame: pd.DataFrame, named: Mapping[str, Kind]) -> Schema:
    """These columns are fitted as these kinds. Categories keep an order that they declare."""

    def imposed(name: str, kind: Kind) -> Column:
        if kind in ("nominal", "ordinal"):
            found = tally(frame[name])
            kind = "ordinal" if found.ordered else kind
            if (count := len(found.levels)) > _MOST_NAMED_LEVELS or count < 2:
                raise InputError(
                    f"Column {quoted(name)} has {count:,} different values, and a categorical one "
                    f"needs 2 to {_MOST_NAMED_LEVELS}. Join some of them, or leave the column out."
                )
        return Column(name, kind)

    columns = (imposed(e.name, named[e.name]) if e.name in named else e for e in schema.columns)
    return replace(schema, columns=tuple(columns))


def forming_groups(
    schema: Schema, frame: pd.DataFrame, named: Collection[str], policy: str, numbers_too: bool
) -> list[str]:
    """The discrete columns that are fitted as such. The ``named`` ones always are.

    The ``policy`` for the others is "all", "none", or "auto": all if they are a large part of the
    table. With "auto", those that hold numbers count only if ``numbers_too``.
    """
    fitted = [each for each in schema.columns if each.role == "fitted"]
    discrete = [each for each in fitted if each.kind in DISCRETE]
    if policy == "auto":
        numeric = [each for each in discrete if holds_numbers(frame[each.name])]
        counts = [each for each in discrete if each.kind == "count"]
        wide = len(numeric) > MOST_COLUMNS or not numbers_too
        plain = set(numeric if wide else counts if len(counts) > _MOST_COUNTS else ())
        discrete = [each for each in discrete if each not in plain or each.name in named]
        measured = len(fitted) - len(discrete)
        policy = "all" if not measured or len(discrete) >= max(measured, _FEWEST) else "none"
    return [each.name for each in discrete if policy == "all" or each.name in named]


def nothing_to_fit(schema: Schema) -> InputError:
    """The error for a schema that fits no column."""
    return InputError(
        f"No column is left to fit after leaving out {schema.describe_left_out()}. To fit one all "
        f"the same, name it in {arg('categorical=')} or {arg('measurements=')}."
    )


def _are_classes(column: pd.Series) -> bool:
    return not holds_numbers(column) or column.nunique() <= min(_MOST_CLASSES, len(column) / 3)
