"""From a table with columns of any kind to a checked sample."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._columns.dummies import find_dummies
from .._columns.encoding import learn_codings
from .._columns.inference import holds_numbers, infer_schema, numbers_among_words
from .._columns.roles import forming_groups, nothing_to_fit, with_kinds, without_unasked
from .._columns.variables import Variable, describable
from .._core.sample import Sample
from .._core.schema import DISCRETE, Kind, Schema
from .._core.steps import ChooseColumns, Step
from .._errors import InputError
from .._messages import arg
from .._options.categories import MixedSettings
from .choices import parse_column
from .data import as_frame, as_numbers, check_size, read_weights

_MOST_SEARCHED = 2000  # columns, for dummies


class Chosen(NamedTuple):
    """A table whose columns the user has named one by one, so that none is taken for unfit."""

    frame: pd.DataFrame


def read_mixed(
    data: Any, settings: MixedSettings, most_columns: int
) -> tuple[Sample, tuple[Step, ...], list[Variable]]:
    """The columns that are to be fitted, the steps that lead to them, and the other columns."""
    given = _as_table(data.frame if isinstance(data, Chosen) else data)
    check_size(given, most_columns)
    named, weights = _named_kinds(settings, list(given.columns)), np.ones(len(given))
    if settings.weights is not None:
        weights = read_weights(settings.weights, given.index)
    searched = settings.policy != "none" and given.shape[1] <= _MOST_SEARCHED
    dummies = find_dummies(given, list(named)) if searched else None
    frame = dummies.prepare(given) if dummies else given
    asked = {*named, *(frame if isinstance(data, Chosen) else ())}
    schema, discrete = _choose(frame, settings, named, asked, weights.sum())
    if dummies and not discrete and settings.keeps_numbers:
        frame, dummies = given, None
        schema, discrete = _choose(frame, settings, named, asked, weights.sum())
    if not schema.fitted:
        raise nothing_to_fit(schema)
    steps: list[Step] = [*filter(None, [dummies]), ChooseColumns(schema)]
    fitted, codings = frame[schema.fitted] if schema.left_out else frame, {}
    if discrete:
        kinds = {each.name: each.kind for each in schema.columns if each.name in discrete}
        step, cells = learn_codings(fitted, kinds, weights)
        fitted = pd.DataFrame(
            {name: cells.get(name, fitted[name].array) for name in fitted.columns}
        )
        fitted, codings = fitted.set_axis(frame.index), dict(step.codings)
        numbers = (name for name in codings if holds_numbers(frame[name]) and name not in named)
        steps.append(replace(step, guessed=[e for e in numbers if codings[e].kind == "ordinal"]))
    sample = Sample(as_numbers(fitted), tuple(fitted.columns), frame.index.copy())
    others = [e.name for e in schema.columns if e.role != "fitted" and e.kind != "date"]
    return replace(sample, codings=codings), tuple(steps), describable(frame[others])


def _as_table(data: Any) -> pd.DataFrame:
    """With text for names, and with numbers where the cells are numbers in some other form."""
    if isinstance(data, list | tuple) and data and isinstance(data[0], list | tuple):
        data = np.array(data, dtype=object) if len({len(row) for row in data}) == 1 else data
    frame = as_frame(data)
    frame = frame.set_axis([str(name) for name in frame.columns], axis=1)
    for name, dtype in frame.dtypes.items():
        if dtype.kind in "OSU" and not isinstance(dtype, pd.CategoricalDtype):
            frame[name] = numbers_among_words(frame[name])
    return frame


def _named_kinds(settings: MixedSettings, columns: list[str]) -> dict[str, Kind]:
    named: dict[str, Kind] = {}
    for option, kind, given in settings.named:
        for each in given:
            name = columns[parse_column(each, columns, f"A column in {arg(f'{option}=')}")]
            if named.setdefault(name, kind) != kind:
                raise InputError(f"Column {name!r} is given two kinds. Name it in one list alone.")
    return named


def _choose(
    frame: pd.DataFrame,
    settings: MixedSettings,
    named: dict[str, Kind],
    asked: set[str],
    size: float,
) -> tuple[Schema, set[str]]:
    """The schema, and which of its fitted columns are taken as discrete."""
    numeric = {str(name) for name, dtype in frame.dtypes.items() if dtype.kind in "iufb"}
    schema = infer_schema(frame, size=size)
    if not schema.fitted and all(each.reason == "constant" for each in schema.columns):
        asked = asked | numeric  # the fit says what is wrong with them
    kept = asked | numeric if settings.keeps_numbers else asked
    schema = with_kinds(without_unasked(schema, frame, kept), frame, named)
    wanted = {name for name in asked if name in named or not holds_numbers(frame[name])}
    discrete = set(forming_groups(schema, frame, wanted, settings.policy, settings.numbers_too))
    aside = {e.name for e in schema.columns if e.role == "fitted" and e.kind in DISCRETE}
    aside -= discrete | numeric
    return schema.without(dict.fromkeys(aside, "categories")), discrete
