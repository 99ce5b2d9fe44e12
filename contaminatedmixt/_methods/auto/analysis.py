"""The automatic analysis, from a call to its result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._analysis.choice.account import describe_choice
from ..._analysis.choice.ensemble import join
from ..._columns.inference import for_normal_groups, infer_schema
from ..._core.arrays import Integers
from ..._core.choice import Choice, Origin
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.scaling import Curves
from ..._core.schema import Column, Schema
from ..._core.steps import ChooseColumns, SetAside
from ..._input.candidates import list_candidates
from ..._input.data import make_sample, transformed
from ..._input.transform import parse_transform
from ..._options.analysis import CONSENSUS
from ..._options.checks import switch
from ..._options.option import option
from ..._options.settings import Settings
from ..._result.result import Result
from ..._search.criteria import ranked
from ..._search.fitting import fit_candidates
from ..call import Call, require_one
from ..contaminated import CN
from ..contaminated.family import USUAL
from . import AUTO
from .account import describe_description, describe_search, same_model
from .description import Describer, Held
from .order import column_order, put_back, row_order
from .steps import Screening, screen, search_in_stages, without_outliers


@dataclass(frozen=True, eq=False)
class AutoSettings(Settings):
    """With the options of the steps."""

    drop: bool = option(True, switch)


class _Answer(NamedTuple):
    """What the search and the consensus found."""

    fit: Fit
    agreed: Fit  # whose groups it has
    peers: list[Fit]  # the other valid fits of its G
    choice: Choice
    told: list[str]  # a sentence on each step


def analyse(call: Call[AutoSettings]) -> Result:
    """Choose the columns, set the outliers aside, transform, search, and take the consensus."""
    table = replace(call.sample, scaling=None)
    given = parse_transform(call.settings.transform, table.columns)
    call.check_classes()
    arranged = table.of_columns(column_order(table))
    arranged = arranged.part(rows := row_order(arranged))
    schema = _schema(table, arranged, call.settings.drop)
    while True:
        inner = _on(call, arranged, schema, rows)
        kept = [table.columns.index(name) for name in inner.sample.columns]
        curves = None if isinstance(given, str) else given.take(kept)
        with call.progress("Looking for outliers and skew"):
            screening = screen(inner.sample, call.counts, inner.plan(), curves)
        if not (call.settings.drop and (flat := _flat_without(screening.outliers, inner.sample))):
            break
        schema = schema.without(dict.fromkeys(flat, "constant but for a few rows"))
    answer = _search(inner, screening, imposed=curves is not None)

    columns = ChooseColumns(schema.in_order(table.columns))
    table = table.of_columns([table.columns.index(name) for name in columns.schema.fitted])
    rule = screening.rule.take([inner.sample.columns.index(name) for name in table.columns])
    aside = SetAside(rule, int(inner.sample.counted[screening.outliers].sum()))
    agreed, *fits = put_back([answer.agreed, answer.fit, *answer.peers], table, rows)
    chosen, *_ = join(fits, rule)
    if isinstance(chosen.recipe, Held):
        chosen = replace(chosen, recipe=replace(chosen.recipe, source=agreed))
    told = [*filter(None, [columns.describe(), aside.describe(), *answer.told])]
    weights = inner.sample.weights
    fit = replace(
        chosen,
        candidate=replace(chosen.candidate, method=AUTO),
        sample=replace(chosen.sample, weights=None if weights is None else weights[rows.argsort()]),
        weak_groups=(),
        kept=chosen.sample.size,
        removed=np.sort(rows[screening.outliers]),
        steps=(columns, aside),
        origin=Origin(answer.choice, told, same_model(call, chosen, columns, aside)),
    )
    codes, kinds = [each.code for each in inner.structures], call.settings.contamination
    return Result([fit], replace(call, sample=fit.sample).record(model=codes, contamination=kinds))


def _schema(table: Sample, arranged: Sample, drop: bool) -> Schema:
    """The user chose these columns, so only what a mixture cannot describe is left out."""
    own, frame = (
        pd.DataFrame(each.without_idle_rows().original, columns=each.columns, copy=False)
        for each in (table, arranged)
    )
    schema = Schema(tuple(Column(each.name, each.kind) for each in infer_schema(own).columns))
    schema = schema.in_order(arranged.columns)
    return for_normal_groups(schema, frame) if drop else schema


def _on(
    call: Call[AutoSettings], arranged: Sample, schema: Schema, rows: Integers
) -> Call[AutoSettings]:
    """The call for the fitted columns of the arranged table."""
    fitted = arranged.of_columns([arranged.columns.index(name) for name in schema.fitted])
    sample = make_sample(fitted, call.settings.standardize, fitted.weights)
    if call.initial is not None:
        labels = call.initial.labels
        call = call.changed(
            effort="normal", **({} if labels is None else {"initial": labels[rows]})
        )
    return replace(call, sample=sample)


def _flat_without(outliers: Integers, sample: Sample) -> list[str]:
    """The columns that vary in these rows alone, which would stop all but the spherical models."""
    rest = sample.leaving_out(outliers).without_idle_rows().original
    flat = ~(np.fmax.reduce(rest, initial=-np.inf) > np.fmin.reduce(rest, initial=np.inf))
    return [] if flat.all() else [sample.columns[j] for j in np.flatnonzero(flat)]


def _search(call: Call[AutoSettings], screening: Screening, imposed: bool) -> _Answer:
    """Search with and without the curves, unless they are imposed."""
    plain = without_outliers(call.sample, screening)

    def bent(curves: Curves) -> Sample:
        return transformed(plain, curves, imposed=imposed)

    def search(rows: Sample, counts: Sequence[int]) -> list[Fit]:
        candidates = list_candidates(CN, counts, call.structures, call.settings.contamination)
        plan = call.plan(rows)
        plan = plan if counts[0] in call.counts else replace(plan, start="search", memberships={})
        with call.progress(f"Fitting {len(candidates)} candidates") as progress:
            return fit_candidates(rows, candidates, USUAL, plan, progress)

    samples = list(dict.fromkeys([*[plain] * (not imposed), bent(screening.curves)]))
    fits = search_in_stages(samples, call.counts, screening.groups, search)
    fits = join(require_one(fits), screening.rule)
    agreed = ranked(fits, CONSENSUS)[0]
    alone = (
        [] if 1 in call.counts or plain.classes else [f for s in samples for f in search(s, [1])]
    )
    choice = describe_choice(fits, CONSENSUS, alone)
    assert choice is not None
    groups, valid = agreed.candidate.groups, [fit for fit in ranked([*fits, *alone]) if fit.valid]
    peers = [fit for fit in valid if fit.candidate.groups == groups]
    # Of one group and several, the best of the kind that was not chosen.
    rival = [fit for fit in valid if (fit.candidate.groups == 1) != (groups == 1)][:1]
    with call.progress("Describing the groups"):
        describer = Describer(agreed, call.plan(plain), choice.one_group_bic)
        best = describer.best(peers, samples)
        fit = describer.plainer(best, bent(screening.plain), rival)
    told = [describe_search(fits, call.counts), describe_description(agreed, best, fit)]
    others = [each for each in peers if each.identity != fit.identity]
    return _Answer(fit, agreed, others, choice, told)
