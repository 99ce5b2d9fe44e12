"""The automatic analysis, from a call to its result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._analysis.choice.account import describe_choice
from ..._analysis.choice.ensemble import join
from ..._columns.inference import for_normal_groups, infer_schema
from ..._core.choice import Origin
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.schema import Column, Schema
from ..._core.steps import ChooseColumns, SetAside
from ..._input.candidates import list_candidates
from ..._input.data import make_sample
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
from .account import describe_search, same_fit
from .steps import screen, search_in_stages, versions


@dataclass(frozen=True, eq=False)
class AutoSettings(Settings):
    """With the options of the steps."""

    drop: bool = option(True, switch)


def analyse(call: Call[AutoSettings]) -> Result:
    """Choose the columns, set the outliers aside, transform, search, and take the consensus."""
    settings, offered = call.settings, call.sample
    given = parse_transform(settings.transform, offered.columns)
    columns = ChooseColumns(_schema(offered, settings.drop))
    kept = np.isin(offered.columns, columns.schema.fitted)
    power = None if isinstance(given, str) else given[kept]
    sample = make_sample(offered.of_columns(kept), settings.standardize, offered.weights)
    call = replace(call, sample=sample)
    structures, kinds = call.structures, settings.contamination
    steering = call if call.initial is None else call.changed(effort="normal")
    call.check_classes()
    with call.progress("Looking for outliers and skew"):
        screening = screen(sample, call.counts, steering.plan(), power)
    aside = SetAside(screening.rule, int(sample.counted[screening.outliers].sum()))

    def search(rows: Sample, counts: Sequence[int]) -> list[Fit]:
        candidates = list_candidates(CN, counts, structures, kinds)
        with call.progress(f"Fitting {len(candidates)} candidates") as progress:
            return fit_candidates(rows, candidates, USUAL, steering.plan(rows), progress)

    samples = versions(sample, screening, both=power is None)
    searches = search_in_stages(samples, call.counts, screening.groups, search)
    fits = join(require_one([fit for each in searches for fit in each.fits]), screening.rule)
    chosen, choice = ranked(fits, CONSENSUS)[0], describe_choice(fits, CONSENSUS)
    assert choice is not None
    stage = next(each.counts for each in searches if chosen.candidate.groups in each.counts)
    told = columns.describe(), aside.describe(), describe_search(chosen, searches, len(samples) > 1)
    fit = replace(
        chosen,
        candidate=replace(chosen.candidate, method=AUTO),
        sample=replace(chosen.sample, weights=sample.weights),
        weak_groups=(),
        kept=chosen.sample.size,
        removed=screening.outliers,
        steps=(columns, aside),
        origin=Origin(choice, [*filter(None, told)], same_fit(call, chosen, stage, columns, aside)),
    )
    codes = [each.code for each in structures]
    return Result([fit], replace(call, sample=fit.sample).record(model=codes, contamination=kinds))


def _schema(sample: Sample, drop: bool) -> Schema:
    """The user chose these columns, so only what a mixture cannot describe is left out."""
    frame = pd.DataFrame(sample.without_idle_rows().original, columns=sample.columns, copy=False)
    schema = Schema(tuple(Column(each.name, each.kind) for each in infer_schema(frame).columns))
    return for_normal_groups(schema, frame) if drop else schema
