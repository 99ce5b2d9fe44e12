"""Name the columns of a grid, and turn their text into numbers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from .._columns import cells
from .._columns.kinds import is_whole, runs
from .._columns.levels import key_of, plain_level
from .._messages import arg
from .._options.reading import Reading
from .._words import clean, listed, quoted
from .grid import Declared, Grid
from .rules import CellRule

_UNNAMED = ("", "Unnamed: 0")
_CENSORED = "<>≤≥~ "
_SUBSTITUTED = {"half": "half of it", "limit": "that limit", "zero": "0", "missing": "gaps"}
_GLANCE = 1000  # distinct cells that are enough to tell a column of words


def build_frame(grid: Grid, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The table's data, and a name for each column of the grid (empty for those not in it)."""
    typed = grid.header or [""] * grid.values.shape[1]
    labels = [clean(name) for name in typed]
    rules = [grid.rule(label or f"V{j + 1}") for j, label in enumerate(labels)]
    columns = {j: _convert(grid.values[j], rule) for j, rule in enumerate(rules)}
    index: pd.Index[Any] = pd.RangeIndex(len(grid.values))
    if grid.header and len(labels) > 1 and labels[0] in _UNNAMED and _can_name_rows(columns[0]):
        notes.append("Took the first column, which has no name, as row names.")
        first = columns.pop(0)
        if not (runs(first) and first.iloc[0] in (0, 1)):
            is_text = grid.values[0].dtype.kind == "O"
            index = pd.Index(grid.values[0].fillna("").str.strip() if is_text else first)
            index = index.rename(None)
    columns = {j: column for j, column in columns.items() if labels[j] or column.notna().any()}
    names = _distinct({j: labels[j] or f"V{j + 1}" for j in columns}, notes)
    frame = pd.DataFrame({names[j]: column for j, column in columns.items()}, copy=False)
    if not len(frame.columns):
        frame = pd.DataFrame(index=index)
    frame.index = index
    return frame, [names.get(j, "") for j in range(len(labels))]


def piece_frame(grid: Grid, names: Sequence[str]) -> pd.DataFrame:
    """The data of one piece of a file, under the names that its first piece gave."""
    frame = pd.DataFrame(
        {name: _convert(grid.values[j], grid.rule(name)) for j, name in enumerate(names) if name},
        index=grid.values.index,
    )
    return frame.set_axis(frame.index + (grid.first_row or 0))


def conversion_notes(grid: Grid, data: pd.DataFrame, names: Sequence[str]) -> Iterator[str]:
    """Sentences on the cells that were not read just as they were typed."""
    done: dict[str, list[str]] = {}
    for j, (name, dtype) in enumerate(zip(names, grid.values.dtypes, strict=True)):
        if name and (dtype.kind not in "iuf" or grid.reading.na):
            numeric = data[name].dtype.kind in "iuf"
            for what in dict.fromkeys(_conversions(grid.values[j], grid.rule(name), numeric)):
                done.setdefault(what, []).append(name)
    return (f"{what} in {listed(columns)}." for what, columns in done.items())


def idle_codes(grid: Grid, names: Sequence[str]) -> Iterator[str]:
    """A sentence on the declared codes that no cell holds, since they may be mistyped."""

    def is_held(entry: str) -> bool:
        alone = Reading(na=(entry,))
        rules = {j: CellRule.of(alone, name, grid.decimal) for j, name in enumerate(names) if name}
        return any(_holds_code(grid.values[j], rule) for j, rule in rules.items())

    if idle := [entry for entry in grid.reading.na if not is_held(entry)]:
        yield f"No cell holds {listed(idle)}, given with {arg('na=')}."


def _holds_code(typed: pd.Series[Any], rule: CellRule) -> bool:
    if typed.dtype.kind in "iuf":
        # The parser has already taken the usual marks, such as NA.
        usual = typed.hasnans and any(map(cells.is_missing, rule.words))
        return bool(usual or typed.isin(cells.stored_forms(rule.numbers)).any())
    return any(map(rule.is_declared, typed.dropna().unique()))


def _conversions(typed: pd.Series[Any], rule: CellRule, numeric: bool) -> Iterator[str]:
    if typed.dtype.kind in "iuf":
        held = (code for code in rule.numbers if typed.isin(cells.stored_forms([code])).any())
        yield from (f"Took {code:.15g} as missing" for code in held)
        return
    if not (numeric or rule.words):
        return
    for cell in typed.dropna().unique():
        if rule.is_declared(cell):
            number = cells.to_number(cell, rule.decimal)
            yield f"Took {quoted(cell.strip()) if number is None else f'{number:.15g}'} as missing"
        elif not numeric or (cell[-1:].isdigit() and cell[:1].isdigit()):
            continue
        elif cells.is_error(cell) and cell not in cells.ALWAYS_MISSING:
            yield "Took the spreadsheet's errors as missing"
        elif rule.censored and (bound := cells.to_bound(cell, rule.decimal)):
            by = _SUBSTITUTED[rule.censored if bound[0] or rule.censored == "missing" else "limit"]
            yield f"Replaced values {'below' if bound[0] else 'above'} a limit by {by}"
        elif sign := cells.sign_of(cell):
            yield f"Read the numbers without their {sign}"


def stray_rows(column: pd.Series[Any], rule: CellRule) -> Sequence[int]:
    """The positions of the words in a column that is mostly numbers; none for any other."""
    if column.dtype.kind in "iuf":
        return []
    some = column.dropna().iloc[:: len(column) // _GLANCE + 1]
    glance = [cell for cell in some if not cells.is_missing(cell)]
    if all(map(cells.is_choice_list, glance)) and sum(not c.isdigit() for c in glance) > 1:
        return []
    numbers = sum(cells.is_number(cell.lstrip(_CENSORED)) for cell in glance)
    return word_rows(column, rule) if 2 * numbers >= max(len(glance), 1) else []


def word_rows(column: pd.Series[Any], rule: CellRule) -> list[int]:
    """The positions of the cells that are neither numbers nor missing, or are in another unit."""
    distinct = list(column.dropna().unique())
    words = [cell for cell in distinct if rule.value(cell) is None]
    return [int(row) for row in np.flatnonzero(column.isin(words or _odd_units(distinct, rule)))]


def _odd_units(distinct: Sequence[str], rule: CellRule) -> list[str]:
    """Among percentages a bare 0.5 could be a half, but money often has its sign only once."""
    if not cells.sign_of(" ".join(distinct)):
        return []
    signs = {cell: cells.sign_of(cell) for cell in distinct if abs(rule.value(cell) or 0) > 0}
    if "%" not in signs.values():
        signs = {cell: sign for cell, sign in signs.items() if sign}
    usual = Counter(signs.values()).most_common(1)
    return [cell for cell, sign in signs.items() if sign != usual[0][0]]


def _convert(column: pd.Series[Any], rule: CellRule) -> pd.Series[Any]:
    """Numbers if every cell is one or is missing; otherwise tidy text."""
    if column.dtype.kind in "iuf":
        return (
            column.mask(column.isin(cells.stored_forms(rule.numbers))) if rule.numbers else column
        )
    codes, distinct = pd.factorize(column.to_numpy(dtype=object))  # NaN gets -1, the last place
    numbers = list(takewhile(lambda number: number is not None, map(rule.value, distinct)))
    if len(numbers) == len(distinct) and not _odd_units(list(distinct), rule):
        return pd.Series(np.array([*numbers, math.nan])[codes])
    tidy = (clean(text) for text in distinct)
    texts = [math.nan if t in cells.ALWAYS_MISSING or rule.is_declared(t) else t for t in tidy]
    return pd.Series(np.array([*texts, math.nan], dtype=object)[codes], dtype=object)


def _distinct(names: dict[int, str], notes: list[str]) -> dict[int, str]:
    taken, copies, renamed = set(names.values()), dict[str, int](), {}
    for position, name in names.items():
        if name in copies:
            while f"{name}.{copies[name]}" in taken:
                copies[name] += 1
            renamed[position] = f"{name}.{copies[name]}"
            taken.add(renamed[position])
        copies.setdefault(name, 1)
    if renamed:
        notes.append(f"Some columns share a name. The later ones are {listed(renamed.values())}.")
    return names | renamed


def _can_name_rows(column: pd.Series[Any]) -> bool:
    if column.dtype.kind == "O":
        return bool(2 * column.count() > len(column))
    # R makes repeated row names distinct as 7, 7.1, 7.2.
    resampled = column.is_unique and (column // 1).isin(column).all()
    return not column.hasnans and bool(is_whole(column) or resampled)


def with_labels(column: pd.Series[Any], declared: Declared) -> pd.Series[Any]:
    """As the categories that the file declares, however its cells were read."""
    known = {key_of(plain_level(value)): label for value, label in declared.labels.items()}
    known |= {str(value): label for value, label in declared.labels.items()}
    cells = column.dropna().unique()
    labels = {e: known.get(str(e), known.get(key_of(plain_level(e)), e)) for e in cells}
    order = dict.fromkeys([*declared.labels.values(), *labels.values()])
    kind = pd.CategoricalDtype(pd.Index(list(order), dtype=object), declared.ordered)
    return column.map(labels).astype(kind)
