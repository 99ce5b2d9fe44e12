"""From a call of `oclust` to its result."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Flags
from ..._core.doubt import doubt
from ..._core.fit import Candidate
from ..._core.sample import Sample
from ..._core.structure import Structure
from ..._errors import InputError
from ..._options.checks import number, switch, whole
from ..._options.option import option
from ..._options.settings import Settings
from ..call import Call
from . import OCLUST
from .refits import require_feasible, require_few_rows
from .result import OclustResult


@dataclass(frozen=True, eq=False)
class OclustSettings(Settings):
    """With oclust's own options."""

    maxO: object = option()
    grossOuts: object = option()
    kuiper: bool = option(False, switch)
    pval: float = option(0.05, number, 0.0)
    B: int = option(100, whole, 1, 10**6)

    def for_rows(self, counted: Flags) -> OclustSettings:
        gross = np.ravel(np.asarray(() if self.grossOuts is None else self.grossOuts))
        return replace(self, grossOuts=[int(row) for row in gross if counted[int(row)]])


def fit_oclust(call: Call[OclustSettings]) -> OclustResult:
    """Choose the model if there are several, and trim."""
    from .trimming import Trimming, trim

    given, sample, counts = call.settings, call.sample, call.counts
    count, columns = int(sample.size), len(sample.columns)
    require_few_rows(count)
    structures = asked_structures(call)
    gross = _positions(given.grossOuts, sample)
    usual = len(gross) + (count - len(gross)) // 8
    most = usual if given.maxO is None else whole("maxO", given.maxO, 0, count)
    if most < len(gross):
        raise InputError(f"maxO is {most}, but it includes the {len(gross)} grossOuts. Raise it.")
    level = _kuiper_level(given.kuiper, given.pval, given.B)
    if not (possible := [each for each in counts if each * (columns + 2) <= count - most]):
        raise InputError(
            f"With maxO = {most}, {count - most} rows are left, and G = {min(counts)} needs "
            f"{min(counts) * (columns + 2)}. Lower maxO or G, or use fewer columns."
        )
    candidate, notes = Candidate(structures[0], possible[0], False, OCLUST), []
    codes = [each.code for each in structures]
    if len(counts) * len(structures) > 1:
        from ..noise.entry import noisemixt

        rest = sample.values[sample.leaving_out(np.array(gross, dtype=np.int64)).counted]
        pilot = noisemixt(
            rest, possible, model=codes, missing=given.missing, seed=given.seed, n_jobs=given.n_jobs
        )
        candidate = Candidate(Structure(pilot.model), pilot.G, False, OCLUST)
        notes.append(
            doubt(
                "chosen_before_trimming",
                f"{pilot.model} with G = {pilot.G} was chosen before trimming, as the best by BIC "
                f"of {len(pilot.models)} mixtures with uniform noise.",
                "Give one G and model to set them.",
            )
        )
    remedy = "Lower maxO, pass grossOuts"
    require_feasible(sample.without_idle_rows(), candidate, most + 1 - len(gross), remedy)
    labels = call.initial.for_all_rows(sample, candidate.groups) if call.initial else None
    plan = Trimming(most, gross, level, given.B, given.iter_max, given.seed, labels)
    with call.working("Trimming") as (workers, progress):
        fit = trim(sample, candidate, plan, workers, progress)
    fit = replace(fit, caveats=(*fit.caveats, *notes))
    return OclustResult([fit], call.record(model=codes, maxO=most, grossOuts=gross))


def asked_structures(call: Call[Settings]) -> tuple[Structure, ...]:
    """By default, the one with no constraints."""
    return call.structures[-1:] if call.settings.model is None else call.structures


def _kuiper_level(kuiper: bool, level: float, draws: int) -> float | None:
    if not kuiper:
        if (level, draws) != (0.05, 100):
            raise InputError("pval and B belong to Kuiper's test. Add kuiper=True, or drop them.")
        return None
    if not 1 / (draws + 1) <= level < 1:
        raise InputError(
            f"With B = {draws}, pval must be from {1 / (draws + 1):.3g} to below 1, or the test "
            "would always give one answer. Change pval or B."
        )
    return level


def _positions(rows: object, sample: Sample) -> tuple[int, ...]:
    items = () if rows is None else np.asarray(rows, dtype=object).reshape(-1)
    name = "Each of grossOuts, a row's position,"
    positions = tuple(whole(name, item, 0, sample.count - 1) for item in items)
    if len(set(positions)) < len(positions) or not sample.counted[list(positions)].all():
        raise InputError("grossOuts repeats a row, or has one with missing cells. Leave that out.")
    return positions
