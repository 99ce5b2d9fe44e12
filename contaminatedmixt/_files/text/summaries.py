"""Rows that are about the table: its totals, means and the like, and remarks below it."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._columns.cells import is_unlike, is_word
from ..._core.arrays import Floats, Integers
from ..._errors import own_warning_filters
from ..._words import counted, listed, quoted
from ..grid import Grid
from ..rules import CellRule

_SURE = (
    "(?:grand |sub-?|sous-)?totals?|totale|totaal|totaux|totalt|sums?|summe|gesamt(?:summe)?"
    "|insgesamt|zwischensumme|somme|suma|somma|soma|summa|razem|celkem|yhteensä|toplam|итого|всего"
    "|合計|合计|总计|합계|means?|averages?|avg|mittel(?:wert)?|durchschnitt|moyenne|promedio|média"
    "|gemiddelde|medelvärde|średnia|среднее|平均值?|평균|std\\.? ?dev|stdev|standard deviation"
    "|standardabweichung|écart[- ]type|desviación (?:estándar|típica)"
)
# Each of these can also be a name, or the code of a country.
_UNSURE = (
    r"s\.?d|s\.?e\.?m?|std|cv|rsd|var(?:iance)?|standard error|media(?:na?)?|médiane|mw|stabw"
    r"|min(?:imum)?|max(?:imum)?|range|n|count|anzahl|all|overall"
)
_LABEL = re.compile(
    rf"(?:(?P<sure>{_SURE})(?: général| general| geral)?|{_UNSURE})(?: ?\(.*\)| ?[,=].*)?[.:]?"
    rf"|(?:{_SURE})[ :].{{1,30}}|.{{1,30}} (?:{_SURE}):?",
    re.IGNORECASE,
)
_REMARK = re.compile(r"(?:sources?|notes?) ?:|[*†©]+ ?\w+ |(?:\S+ ){5}|.*\S ?= ?\w", re.IGNORECASE)
_TAIL = 12  # rows
_FULLY_SEARCHED = 20_000  # rows; a longer table is searched only if its end shows a summary
_MOST_TRIED = 500  # rows; more of one kind are a class
_MOST_COLUMNS = 500  # that are compared
_LEAST_SUMMED = 3
_CHANCE, _CHANCE_IF_LABELLED = 1e-4, 1e-2  # that a row of data would match as well


def without_summaries(grid: Grid, notes: list[str]) -> Grid:
    """The grid less those rows. One among the data leaves a gap, so the others keep their place."""
    count = len(grid.values)
    if count > _FULLY_SEARCHED and not _ends_in_summary(grid):
        return grid
    labels, numbers = _split(grid)
    remarks = _remarks(labels, numbers)
    end = count - len(remarks)
    found = _by_arithmetic(labels[:end], numbers[:end]) if grid.first_row is None else []
    found = sorted({*found, *_by_label(labels[:end], found)})
    if found:
        names = listed(dict.fromkeys(labels[row] for row in found if labels[row]), 4)
        rows = "1 row that sums" if len(found) == 1 else f"{len(found)} rows that sum"
        notes.append(f"Skipped {rows} up others{f': {names}' if names else ', without a label'}.")
        if _are_afterthoughts(labels[:end], numbers[:end], found):
            remarks = range(end := found[-1] + 1, count)
    if remarks:
        lines = counted(len(remarks), "line")
        notes.append(f"Skipped the text below the table, {lines} from {quoted(labels[end])}.")
    if not (dropped := [*found, *remarks]):
        return grid
    kept = np.delete(np.arange(count), dropped)
    gaps = np.searchsorted(kept, sorted([*grid.gaps, *dropped]))
    return replace(
        grid,
        values=grid.values.iloc[kept].reset_index(drop=True),
        as_typed=_SomeRows(grid.as_typed, kept),
        gaps=gaps[gaps < len(kept)].tolist(),
    )


def note_total(grid: Grid, notes: list[str]) -> None:
    """Point out a last row that was kept, but may sum up the others."""
    for cell in grid.values.iloc[-1]:
        if isinstance(cell, str) and _is_sure(cell):
            notes.append(f"The last row says {quoted(cell)}. If it sums up the others, delete it.")


def is_summary_label(cell: str) -> bool:
    """Whether the cell could head a row of totals or statistics."""
    return bool(_LABEL.fullmatch(cell.strip()))


def _is_sure(cell: str) -> bool:
    return bool((found := _LABEL.fullmatch(cell.strip())) and found["sure"])


@dataclass(frozen=True, eq=False)
class _SomeRows:
    """Gives the text of these rows when asked. Unlike a closure, it can be pickled."""

    whole: Callable[[], pd.DataFrame]
    rows: Integers

    def __call__(self) -> pd.DataFrame:
        return self.whole().iloc[self.rows]


def _ends_in_summary(grid: Grid) -> bool:
    """A quick look at the end of a long table, and at the sums of its plain numbers."""
    labels, numbers = _split(replace(grid, values=grid.values.iloc[-50 * _TAIL :]))
    if any(map(is_summary_label, labels[-_TAIL:])) or _remarks(labels, numbers):
        return True
    if not all(labels[-_TAIL:]) and all(labels[:-_TAIL]):
        return True
    plain = (column.to_numpy(float) for _, column in grid.values.items() if column.dtype != object)
    return any(map(_ends_in_its_sum, plain))


def _ends_in_its_sum(column: Floats) -> bool:
    with np.errstate(all="ignore"):
        if np.isnan(total := column[:-1].sum()):  # nansum copies, so it is the second choice
            total = np.nansum(column[:-1])
        return bool(abs(total - column[-1]) < 1e-4 * abs(column[-1]))


def _split(grid: Grid) -> tuple[list[str], Floats]:
    """Each row's first word, and the columns that are mostly numbers."""
    labels, numbers = np.full(len(grid.values), "", dtype=object), []
    rule = CellRule.of(grid.reading, None, grid.decimal)
    for _, column in grid.values.items():
        if column.dtype.kind in "iuf":
            cells = column.to_numpy(float)
            numbers.append(
                np.where(np.isin(cells, rule.numbers), np.nan, cells) if rule.numbers else cells
            )
            continue
        codes, distinct = pd.factorize(column.to_numpy(dtype=object))
        values = [rule.value(cell) for cell in distinct]
        words = [c.strip() if v is None else "" for c, v in zip(distinct, values, strict=True)]
        own = np.array([*words, ""], dtype=object)[codes]
        labels = np.where(labels == "", own, labels)
        if 2 * np.count_nonzero(own != "") <= len(own):
            numbers.append(np.array([*values, None], dtype=float)[codes])
    table = np.array(numbers, dtype=float).reshape(len(numbers), len(labels)).T
    return labels.tolist(), np.where(np.isfinite(table), table, np.nan)


def _remarks(labels: Sequence[str], numbers: Floats) -> range:
    """The last rows, if they are phrases without numbers."""
    start, empty = len(labels), np.isnan(numbers).all(axis=1)
    if empty.all():
        return range(0)
    usual = {labels[row] for row in np.flatnonzero(~empty)[-50 * _TAIL :]}
    for row in range(len(labels) - 1, int(np.flatnonzero(~empty)[-1]), -1):
        label = labels[row]
        phrase = " " in label and is_word(label) and label not in usual
        if phrase and (_REMARK.match(label) or (label.count(" ") > 1 and is_unlike(label, usual))):
            start = row
        elif label:
            break
    return range(start, len(labels))


def _are_afterthoughts(labels: Sequence[str], numbers: Floats, found: Sequence[int]) -> bool:
    """Whether a few rows follow the last summary, each with a label or a gap that no datum has."""
    after, data = range(found[-1] + 1, len(labels)), np.setdiff1d(range(found[-1]), found)
    if not 0 < len(after) <= min(_TAIL, len(data) / 4):
        return False
    usual, full = {labels[row] for row in data[-50 * _TAIL :]}, ~np.isnan(numbers[data]).any(axis=0)
    return all(
        labels[row] not in usual
        and (is_unlike(labels[row], usual) or np.isnan(numbers[row, full]).any())
        for row in after
    )


def _by_label(labels: Sequence[str], known: Sequence[int]) -> list[int]:
    """The labelled rows at the end, from the first whose label or arithmetic is beyond doubt."""
    start = len(labels)
    while start > 1 and (start - 1 in known or is_summary_label(labels[start - 1])):
        start -= 1
    # A word that other rows have too, such as "average", is a class.
    classes = set(np.delete(np.array(labels, dtype=object), [*known, *range(start, len(labels))]))
    tail = list(labels[start:])
    for row, label in enumerate(tail, start):
        if row in known or (_is_sure(label) and label not in classes and tail.count(label) == 1):
            return list(range(row, len(labels)))
    return []


def _by_arithmetic(labels: Sequence[str], numbers: Floats) -> list[int]:
    """Rows that hold a statistic of all rows above them, or of those since the last such row."""
    count = len(labels)
    kinds = {label for label in set(labels) if label and is_summary_label(label)}
    named = [row for row, label in enumerate(labels) if label in kinds]
    blank = [row for row, label in enumerate(labels) if not label]
    tried = {*named[-_MOST_TRIED:], *range(max(count - _TAIL, 0), count)}
    tried |= set(blank[-_MOST_TRIED:]) if 3 * len(blank) < count else set()
    is_data, found, start, block = np.ones(count, dtype=bool), list[int](), 0, numbers[:0]
    for row in sorted(tried):
        if row > start:  # or else it follows a summary, and describes the same rows
            block = numbers[start:row]
        scopes = [block, numbers[:row][is_data[:row]]] if found else [block]
        if not row and labels[0] in kinds:
            scopes = [numbers[1:]]
        closing = row >= count - _TAIL or (found and row == start)
        if any(
            _sums_up(numbers[row], rows, labels[row] in kinds, bool(closing)) for rows in scopes
        ):
            is_data[row], start = False, row + 1
            found.append(row)
    # Most rows of a class match nothing, so the few that do so match by chance.
    uses, matches = Counter(labels), Counter(labels[row] for row in found)
    return [row for row in found if not (label := labels[row]) or 2 * matches[label] > uses[label]]


def _sums_up(row: Floats, rows: Floats, labelled: bool, closing: bool) -> bool:
    """Whether the cells are statistics of these rows, more exactly than chance would have it.

    Only a row that is ``closing`` the table or another summary may hold more than sums and means.
    """
    if len(rows) < _LEAST_SUMMED:
        return False
    filled = ~np.isnan(row) & (np.fmax.reduce(rows) > np.fmin.reduce(rows))
    if not filled.any():
        return False
    some = np.flatnonzero(filled)[:_MOST_COLUMNS]
    row, rows = row[some], rows[:, some]
    with own_warning_filters(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        spread, seen = np.nanstd(rows, axis=0, ddof=1), (~np.isnan(rows)).sum(axis=0)
        mean = np.nanmean(rows, axis=0)
        statistics = [mean, mean * seen, *[spread, spread * np.sqrt(1 - 1 / seen)] * closing]
        if labelled and closing:
            statistics += [*np.nanquantile(rows, [0, 0.5, 1], axis=0), spread / np.sqrt(seen), seen]
        slack = np.array([_last_digit(value) for value in row]) * 0.51 + np.abs(row) * 1e-9
        slack += np.abs(row) * 1e-3 * labelled  # the data may have been rounded since
        matches = (np.abs(np.array(statistics) - row) <= slack).any(axis=0)
        alike = (np.abs(rows - row) <= slack).mean(axis=0)
        chances = np.maximum(alike, 4 * slack / np.maximum(spread, np.abs(row - mean))).clip(max=1)
    chance = chances[matches].prod()
    if labelled:
        return bool(2 * matches.sum() > len(row) and chance < _CHANCE_IF_LABELLED)
    return bool(matches.all() and chance < _CHANCE)


def _last_digit(value: float) -> float:
    return next((10.0**-k for k in range(12) if round(value, k) == value), 1e-12)
