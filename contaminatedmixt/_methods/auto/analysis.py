"""The automatic analysis, from a call to its result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._analysis.choice.ensemble import join
from ..._analysis.verdict.alternatives import find_alternatives
from ..._columns.copies import find_copies
from ..._columns.encoding import CodeAnswers
from ..._columns.inference import for_components, for_normal_groups
from ..._core.arrays import Integers
from ..._core.choice import Origin
from ..._core.fit import Embedding, Fit
from ..._core.method import MOST_COLUMNS
from ..._core.sample import Sample
from ..._core.schema import Schema
from ..._core.steps import ChooseColumns, SetAside, Step
from ..._errors import InputError
from ..._input.data import check_width, make_sample
from ..._input.transform import parse_transform
from ..._messages import arg
from ..._options.automatic import AutoSettings
from ..._result.result import Result
from ..call import Call
from ..contaminated.pilot import with_true_orders
from . import AUTO
from .account import same_model
from .crossing import crossing
from .description import Held
from .order import column_order, put_back, row_order, rows_back
from .reduction import Components, reduces
from .screening import flat_without
from .search import Answer, Search
from .selection import narrowed, site_for
from .sites import Site


def analyse(call: Call[AutoSettings]) -> Result:
    """Choose the columns, set the outliers aside, transform, search, and take the consensus."""
    call.check_classes()
    if call.sample.codings:
        _check_for_categories(call.sample, call.settings)
        call = with_true_orders(call, _arranged(call.sample)[0])
    site, schema, rows = _prepare(call, replace(call.sample, scaling=None))
    search = Search.of(site)
    answer = search.answer()
    finish = partial(_finished, call, site, schema, rows)
    fit = finish(answer)
    with call.progress("Looking for other answers"):
        others = _alternatives(search, fit, answer.agreed, finish)
    codes, kinds = [each.code for each in site.call.structures], site.call.kinds
    record = replace(call, sample=fit.sample).record(model=codes, contamination=kinds)
    return Result([replace(fit, alternatives=others)], record)


def _alternatives(
    search: Search, fit: Fit, agreed: Fit, finish: Callable[[Answer], Fit]
) -> tuple[Fit, ...]:
    further = crossing(search.site, agreed)
    return find_alternatives(fit, agreed, lambda e: finish(search.other_answer(e)), further)


def _finished(
    call: Call[AutoSettings], site: Site, schema: Schema, rows: Integers, answer: Answer
) -> Fit:
    """The answer as a model of the table, with the steps that led to it."""
    table = replace(call.sample, scaling=None)
    columns = ChooseColumns(call.schema.updated(schema))
    table, own = table.named_columns(columns.schema.fitted), site.call.sample
    rule = site.rule.take([own.places[name] for name in table.columns])
    aside = SetAside(rule, int(own.counted[site.outliers].sum()))
    chosen, *_ = join(_put_back(site, answer, table, rows), rule)
    choice = answer.choice.shifted(chosen.criteria["BIC"] - answer.fit.criteria["BIC"])
    steps = (*(_after(step, columns, table) for step in call.steps), aside)
    told = [*filter(None, [*(step.describe() for step in steps), *answer.told])]
    weights = None if own.weights is None else own.weights[rows.argsort()]
    return replace(
        chosen,
        candidate=replace(chosen.candidate, method=AUTO),
        sample=replace(chosen.sample, weights=weights),
        weak_groups=(),
        kept=chosen.sample.size,
        removed=np.sort(rows[site.outliers]),
        steps=steps,
        start="",
        origin=Origin(choice, told, same_model(call, chosen, columns, aside)),
    )


def _after(step: Step, columns: ChooseColumns, table: Sample) -> Step:
    """One of the call's steps, now that more columns may have been left out."""
    if isinstance(step, CodeAnswers):
        return replace(step, columns=table.columns, codings=table.codings)
    return columns if isinstance(step, ChooseColumns) else step


def _prepare(call: Call[AutoSettings], table: Sample) -> tuple[Site, Schema, Integers]:
    """Where to search, which columns are fitted, and the order of the rows there."""
    settings, given = (
        call.settings,
        parse_transform(call.settings.transform, table.measured.columns),
    )
    if isinstance(settings.reduce, int) and settings.reduce > len(table.columns):
        raise InputError(
            f"{arg(f'reduce={settings.reduce}')} asks for more dimensions than the "
            f"{len(table.columns)} that the data have. Give fewer, or leave it out."
        )
    arranged, rows = _arranged(table)
    schema = _schema(call.schema, table, arranged, settings)
    with call.progress("Looking for outliers and skew"):
        while True:
            inner = _on(call, arranged, schema, rows)
            kept = [table.places[name] for name in inner.sample.columns]
            curves = None if isinstance(given, str) else table.on_all_columns(given).take(kept)
            site = site_for(inner, curves, np.arange(len(kept)))
            if isinstance(site, Components) or not settings.drop:
                break
            if not (flat := flat_without(site.outliers, inner.sample)):
                break
            schema = schema.without(dict.fromkeys(flat, "constant but for a few rows"))
        return narrowed(site), schema, rows


def _arranged(table: Sample) -> tuple[Sample, Integers]:
    arranged = table.of_columns(column_order(table))
    return arranged.part(rows := row_order(arranged)), rows


def _check_for_categories(table: Sample, settings: AutoSettings) -> None:
    check_width(len(table.measured.columns), MOST_COLUMNS)
    if isinstance(settings.reduce, int) or settings.select is True:
        raise InputError(
            f"{arg('reduce=')} and {arg('select=')} are for tables of measurements. Leave them "
            f"out, or give {arg('categorical', 'none')}."
        )


def _schema(offered: Schema, table: Sample, arranged: Sample, settings: AutoSettings) -> Schema:
    """Of the arranged table, without the columns that a mixture cannot describe."""
    schema, measured = offered.in_order(arranged.columns), arranged.measured.without_idle_rows()
    if not settings.drop:
        return schema
    frame = pd.DataFrame(measured.original, columns=measured.columns, copy=False)
    if table.codings:
        names, copies = table.columns, find_copies(table.original[table.counted], table.discrete)
        reasons = {names[j]: f"follows from {names[source]!r}" for j, source in copies.items()}
        schema = schema.without(reasons, "redundant")
        own = schema.in_order(measured.columns)
        return schema.updated(for_normal_groups(own, frame)) if measured.columns else schema
    lenient = for_components(schema, frame)
    if reduces(settings.reduce, len(frame), len(lenient.fitted)):
        return lenient
    return for_normal_groups(schema, frame)


def _on(
    call: Call[AutoSettings], arranged: Sample, schema: Schema, rows: Integers
) -> Call[AutoSettings]:
    """The call for the fitted columns of the arranged table."""
    fitted = arranged.of_columns([arranged.places[name] for name in schema.fitted])
    sample = make_sample(fitted, call.settings.standardize, fitted.weights)
    if call.initial is not None:
        labels = call.initial.labels
        call = call.changed(
            effort="normal", **({} if labels is None else {"initial": labels[rows]})
        )
    return replace(call, sample=sample)


def _put_back(site: Site, answer: Answer, table: Sample, rows: Integers) -> list[Fit]:
    """The chosen fit and then its peers, in the table's order."""
    others = [answer.agreed, *answer.peers]
    (chosen,) = put_back([site.on_all_columns(answer.fit)], table, rows)
    reduced = isinstance(site, Components)
    agreed, *peers = rows_back(others, rows) if reduced else put_back(others, table, rows)
    if isinstance(recipe := answer.fit.recipe, Held):
        held, outer = replace(recipe, source=agreed), chosen.recipe
        whole = replace(outer, inner=held) if isinstance(outer, Embedding) else held
        chosen = replace(chosen, recipe=whole)
    shift = chosen.criteria["BIC"] - answer.fit.criteria["BIC"]
    peers = [replace(fit, criteria={"BIC": fit.criteria["BIC"] + shift}) for fit in peers]
    return [chosen, *peers]
