"""From categorical columns to the numbers that a sample holds, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Floats
from .._core.coding import Coding, Level
from .._core.fields import entry
from .._core.sample import Sample
from .._core.schema import Kind
from .._core.steps import Step
from .._errors import InputError, warn_of_fit
from .._words import columns_that, first_few, listed, quoted, with_and
from .cells import is_number
from .levels import key_of, rare_levels, tally

POOL = "(other)"
_MOST_NAMED = 3  # columns in a note


@dataclass(frozen=True, eq=False)
class CodeAnswers(Step):
    """Puts numbers in the place of levels. What the fit has not seen counts as missing."""

    columns: Sequence[str]  # all that are fitted
    codings: Mapping[str, Coding]
    notes: str = ""  # on the fitted rows
    guessed: Sequence[str] = ()  # the ratings whose order rests only on their being numbers

    def without_order(self, names: Sequence[str]) -> CodeAnswers:
        """With these ratings as plain categories."""
        plain = {name: replace(self.codings[name], kind="nominal") for name in names}
        told = f"Took {listed(names, _MOST_NAMED)} as unordered, since the groups ignore the order."
        notes = f"{self.notes} {told}".strip() if names else self.notes
        return replace(self, codings={**self.codings, **plain}, notes=notes)

    def prepare(self, frame: pd.DataFrame) -> pd.DataFrame:
        numbered = list(frame) == list(range(frame.shape[1]))
        names = list(self.columns if numbered else map(str, frame))
        if len(names) != frame.shape[1] or set(names).isdisjoint(self.columns):
            return frame  # the reader says what is wrong
        frame = frame.set_axis(names, axis=1)
        cells, new = dict.fromkeys(self.codings, np.full(len(frame), np.nan)), []
        for name in filter(frame.__contains__, self.codings):
            cells[name], unknown = encode(name, frame[name], self.codings[name])
            new += [f"{listed(unknown, 3)} in {quoted(name)}"] * bool(unknown)
        if absent := [name for name in self.codings if name not in frame]:
            warn_of_fit([f"{columns_that(absent, 'is', 'are')} absent, and taken as missing."])
        if new:
            some = first_few(new, _MOST_NAMED, "; ")
            warn_of_fit([f"Took levels that the fit has not seen as missing: {some}."])
        coded = pd.DataFrame(cells, index=frame.index, dtype=float)
        return pd.concat([frame.drop(columns=list(cells), errors="ignore"), coded], axis=1)

    def describe(self) -> str:
        return self.notes

    def saved(self) -> dict[str, object]:
        return {"answer_notes": self.notes}  # the file has the codings already

    @classmethod
    def from_saved(
        cls, details: Mapping[str, Any], columns: Sequence[str], codings: Mapping[str, Coding]
    ) -> CodeAnswers:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        return cls(columns, codings, entry(details, "answer_notes", str))


def learn_codings(
    frame: pd.DataFrame, kinds: Mapping[str, Kind], weights: Floats
) -> tuple[CodeAnswers, dict[str, Floats]]:
    """The step for a frame whose discrete columns have these kinds, and their cells."""
    codings, cells, merged, pooled = {}, {}, [], []
    for name, kind in kinds.items():
        if kind == "count":
            codings[name], cells[name] = Coding(kind), _as_counts(name, frame[name])
            continue
        found = tally(frame[name])
        rows = np.bincount(found.codes + 1, weights, len(found.levels) + 1)[1:]
        seen = np.flatnonzero(rows)
        rare = seen[rare_levels(rows[seen].astype(float))] if kind == "nominal" else seen[:0]
        levels = [found.levels[k] for k in seen if k not in rare]
        pool = tuple(found.levels[k] for k in rare)
        if pool:
            levels.append(POOL + "_" * (POOL in levels))
            pooled.append(f"{len(pool)} in {quoted(name)}")
        kind = "binary" if len(levels) <= 2 else "nominal" if kind == "binary" else kind
        codings[name] = coding = Coding(kind, tuple(levels), pool)
        cells[name] = _cells_of(found.levels, coding)[found.codes]
        merged += [f"{with_and([*map(quoted, e[:3])])} in {quoted(name)}" for e in found.spellings]
    notes = [f"Took spellings as one level: {first_few(merged, 2, '; ')}."] * bool(merged)
    notes += [f"Pooled rare levels as {POOL}: {first_few(pooled, _MOST_NAMED)}."] * bool(pooled)
    return CodeAnswers(list(frame.columns), codings, " ".join(notes)), cells


def encode(name: str, column: pd.Series[Any], coding: Coding) -> tuple[Floats, list[Level]]:
    """The cells of new rows, and the levels among them that are unknown."""
    if coding.counts:
        return _as_counts(name, column), []
    found = tally(column)
    cells = _cells_of(found.levels, coding)
    numbered = len(found.levels) > 1 and all(is_number(str(each)) for each in found.levels)
    if numbered and np.isnan(cells).all() and not any(is_number(str(e)) for e in coding.levels):
        raise InputError(
            f"Column {quoted(name)} holds the codes {listed(found.levels, 3)}, but the fit has "
            f"the levels {listed(coding.levels, 3)}. Give those, or a file that labels the codes."
        )
    return cells[found.codes], [found.levels[k] for k in np.flatnonzero(np.isnan(cells[:-1]))]


def decode(values: Floats, sample: Sample) -> pd.DataFrame:
    """(n, p) rows with the sample's levels. Those that are text make a categorical column."""
    table = pd.DataFrame(values, columns=list(sample.columns))
    for name, coding in sample.codings.items():
        if not coding.counts:
            cells, place = np.unique(table[name].to_numpy(), return_inverse=True)
            levels = pd.Series([None if np.isnan(e) else coding.level(e) for e in cells])
            table[name] = levels.to_numpy()[place]
        if any(isinstance(level, str) for level in coding.levels):
            known = [*coding.levels, *(e for e in coding.pooled if e in set(table[name]))]
            table[name] = pd.Categorical(table[name], known, coding.ranks)
    return table


def _cells_of(levels: Sequence[Level], coding: Coding) -> Floats:
    """The cell for each of these levels, and then NaN."""
    exact = {str(level): cell for level, cell in coding.cells.items()}
    loose = {key_of(level): cell for level, cell in coding.cells.items()}
    found = (exact.get(str(each), loose.get(key_of(each), np.nan)) for each in levels)
    return np.array([*found, np.nan])


def _as_counts(name: str, column: pd.Series[Any]) -> Floats:
    plain = column.astype(object) if isinstance(column.dtype, pd.CategoricalDtype) else column
    cells = pd.to_numeric(plain, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    whole = (cells >= 0) & (cells < 2**53) & (cells == np.floor(cells))
    if (wrong := column.notna().to_numpy() & ~whole).any():
        raise InputError(
            f"Column {name!r} holds counts, but row {column.index[wrong.argmax()]} has "
            f"{quoted(column.iloc[wrong.argmax()])}. Counts are whole numbers from 0 up."
        )
    return cells
