"""A file's table, the choice of its columns, and its way back to a file."""

from __future__ import annotations

import difflib
import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from .._columns.cells import is_number, sign_of, to_bound
from .._columns.inference import infer_schema, without_redundant
from .._columns.kinds import IDENTIFIERS, own_output, possible_code
from .._columns.levels import key_of
from .._core.coding import Level
from .._core.schema import DISCRETE, Column, Schema
from .._errors import InputError
from .._messages import Message, arg
from .._words import clean, listed, quoted
from .columns import stray_rows, with_labels, word_rows
from .grid import LABELLED, Declared, Grid, advising
from .output.export import write_rows
from .output.writing import open_output

_MOST_COMPARED = 500
_ENDS = 20  # columns
_REPEATED = 1.5  # rows for each identifier
_SPARSE = 4  # rows for each filled cell


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The table in a file. `read_table` returns one.

    Attributes
    ----------
    data : DataFrame of shape (n, columns)
        Numbers where a whole column is numeric, and otherwise text. Missing cells are NaN. The
        index holds the file's row names, if it has any.
    notes : tuple of str
        What was decided about the file, and which columns `select` left out.

    Examples
    --------
    >>> import io
    >>> from contaminatedmixt import read_table
    >>> read_table(io.StringIO("site,x,y\\nA,1.5,7\\nB,2.5,4\\n"))
    <Table of 2 rows: 'site', 'x', 'y'>
    """

    data: pd.DataFrame
    notes: tuple[str, ...]
    _grid: Grid
    _names: Sequence[str]
    _path: Path | None

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(Message, self.notes)))

    def __repr__(self) -> str:
        return f"<Table of {len(self.data)} rows: {listed(self.data.columns)}>"

    def column(self, name: str) -> pd.Series[Any]:
        """Give one column, such as the known classes.

        Parameters
        ----------
        name : str
            In any letter case.

        Returns
        -------
        Series of shape (n,)

        Examples
        --------
        >>> import io
        >>> from contaminatedmixt import read_table
        >>> read_table(io.StringIO("site,x\\nA,1.5\\nB,2.5\\n")).column("SITE").tolist()
        ['A', 'B']
        """
        with advising(self._grid.advice):
            return self.data[self._find(name)].copy()

    def select(
        self,
        columns: str | Iterable[str] | None = None,
        *,
        exclude: str | Iterable[str] = (),
    ) -> Table:
        """Keep the columns that are measurements.

        Parameters
        ----------
        columns : str or list of str, optional
            Names in any letter case; a text may list several, with commas. By default, all
            numeric columns except constants, dates, running numbers, identifiers, the output of
            an earlier fit, and those that the others determine, such as a total.
        exclude : str or list of str, optional
            Columns to leave out.

        Returns
        -------
        Table
            Its ``data`` is all floats, and its ``notes`` also say what was left out, and which
            of the kept columns may be codes.

        Raises
        ------
        InputError
            If a name is unknown, no column is left, or a column of numbers holds a word.

        Examples
        --------
        >>> import io
        >>> from contaminatedmixt import read_table
        >>> chosen = read_table(io.StringIO("site,x,y\\nA,1.5,7\\nB,2.5,4\\n")).select()
        >>> list(chosen.data.columns), chosen.notes
        (['x', 'y'], ("Left out 'site' (text).",))
        """
        with advising(self._grid.advice):
            return self._select(columns, exclude, keep_redundant=False)

    def _select(
        self,
        columns: str | Iterable[str] | None,
        exclude: str | Iterable[str],
        keep_redundant: bool,
        categories: Collection[str] | None = None,
    ) -> Table:
        """With ``categories``, those stay whatever they hold, and so do all other categories."""
        unwanted = set(self._find_all(exclude))
        names = list(self.data.columns) if columns is None else self._find_all(columns)
        names, mixed = [name for name in names if name not in unwanted], categories is not None
        data = self._labelled(names) if mixed else self.data
        schema = self._schema(data[names], columns is None, categories)
        if columns is None and not keep_redundant:
            schema = without_redundant(schema, self.data, DISCRETE if mixed else ())
        kept, left_out = schema.fitted, dict[str, list[str]]()
        for column in sorted(schema.columns, key=lambda column: column.role == "redundant"):
            if column.reason:
                left_out.setdefault(column.reason, []).append(column.name)
        said = "; ".join(f"{listed(group)} ({reason})" for reason, group in left_out.items())
        discrete = {each.name for each in schema.columns if each.kind in DISCRETE}
        if not kept:
            other = f" For categories, use {arg('method', 'auto')}." * bool(discrete and not mixed)
            how = f", or say how to read the file with {arg('sep=')} and {arg('decimal=')}"
            raise InputError(
                f"No column {'to fit' if mixed else 'of measurements'} is left"
                f"{f' after leaving out {said}' if said else ''}. "
                f"Name some with {arg('columns=')}{how * self._grid.delimited}.{other}"
            )
        notes = [*self.notes, *[f"Left out {said}."] * bool(said)]
        notes += _repeated_subjects(self.data, left_out.get(IDENTIFIERS, []))
        plain = [name for name in kept if not (mixed and name in {*discrete, *(categories or ())})]
        notes += self._name_possible_codes(plain, len(kept)) if columns is None else []
        numeric = all(kind.kind in "iuf" for kind in data[kept].dtypes)
        data = data[kept] if mixed and not numeric else _as_floats(data[kept])
        return replace(self, data=data, notes=tuple(notes))

    def _labelled(self, names: Sequence[str]) -> pd.DataFrame:
        """These columns, with any categories that the file declares."""
        data, declared = self.data[list(names)], self._grid.declared.items()
        own = {self._names[j]: each for j, each in declared if self._names[j] in names}
        for name, each in own.items():
            data = data.copy(deep=False)
            data[name] = with_labels(data[name], each).array
        return data

    def _as_levels(self, name: str, levels: Iterable[Level]) -> pd.Series[Any]:
        """A column for a model that knows these levels, which may be its labels or its codes."""
        if not (labels := self._grid.labels.get(self._names.index(name))):
            return self._labelled([name])[name]
        known = set(map(key_of, levels))
        wanted = {code: each for code, each in labels.items() if key_of(str(each)) in known}
        return with_labels(self.data[name], Declared(wanted, False)) if wanted else self.data[name]

    def write_csv(
        self,
        target: str | os.PathLike[str] | IO[bytes],
        added: pd.DataFrame,
        *,
        sep: str | None = None,
    ) -> None:
        """Write every row and column of the file as it was typed, with more columns after them.

        Text that a spreadsheet would run as a formula gets a leading apostrophe.

        Parameters
        ----------
        target : path or binary file
            A path is written whole or not at all, and cannot be the file that was read.
        added : DataFrame of shape (n, k)
            Matched to the rows by position. A name that the file has gets the prefix ``fitted_``.
        sep : str, optional
            A comma by default, or a semicolon if the file has decimal commas.

        Examples
        --------
        >>> import io, pandas as pd
        >>> from contaminatedmixt import read_table
        >>> table, file = read_table(io.StringIO("site,x\\n=A1,-1.50\\nB,2\\n")), io.BytesIO()
        >>> table.write_csv(file, pd.DataFrame({"group": [2, 1]}))
        >>> file.getvalue().decode().splitlines()
        ['site,x,group', "'=A1,-1.50,2", 'B,2,1']
        """
        if not isinstance(added, pd.DataFrame) or len(added) != len(self.data):
            raise InputError(f"added must be a DataFrame with the table's {len(self.data)} rows.")
        if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
            raise InputError(f"The separator must be one character, not {sep!r}.")
        if isinstance(target, str | os.PathLike):
            with open_output(target, inputs=[self._path] if self._path else []) as file:
                write_rows(file, self._grid, self._names, added, sep)
        else:
            write_rows(target, self._grid, self._names, added, sep)

    def _schema(self, data: pd.DataFrame, choose: bool, named: Collection[str] | None) -> Schema:
        """Of these columns, which are all fitted unless it may ``choose``."""
        schema, aside = Schema(tuple(map(Column, data.columns))), self._aside() if choose else {}
        texts = {name for name, dtype in data.dtypes.items() if dtype.kind not in "iuf"}
        if choose or named is not None:
            schema = infer_schema(data, [self._names[j] for j in self._grid.padded])
        if named is not None:
            aside = {k: why for k, why in aside.items() if why != LABELLED and k not in named}
            able = (e for e in schema.columns if e.kind in DISCRETE and e.reason == "text")
            kept = {*named, *(each.name for each in able)}
            texts -= kept | set(data.select_dtypes("category"))
            own = (Column(e.name, e.kind) for e in schema.columns if e.name in kept or not choose)
            schema = schema.updated(Schema(tuple(own)))
        schema = schema.without(aside)
        for name, kind, _, reason in schema.columns:
            if name not in texts or name in aside or kind == "identifier":
                continue
            column, find = self.data[name], stray_rows if reason else word_rows
            if rows := find(column, self._grid.rule(name)):
                raise _stray_word(name, column, rows, self._grid)
        return schema

    def _aside(self) -> dict[str, str]:
        """Columns that are no measurements whatever they hold, each with the reason."""
        found = dict.fromkeys(own_output(list(self.data.columns)), "output of an earlier fit")
        header, gap, started = self._grid.header, False, False
        for j, name in enumerate(self._names):
            gap, started = gap or (started and not name), started or bool(name)
            if name not in self.data.columns:
                continue
            apart = gap or bool(header and not header[j].strip())
            if j in self._grid.aside:
                found[name] = self._grid.aside[j]
            elif j in self._grid.declared:
                found.setdefault(name, LABELLED)
            elif apart and 0 < _SPARSE * self.data[name].count() <= len(self.data):
                found[name] = "notes beside the table"
        return found

    def _is_padded(self, name: str) -> bool:
        return any(self._names[j] == name for j in self._grid.padded)

    def _name_possible_codes(self, kept: Sequence[str], among: int) -> list[str]:
        places = {self.data.columns[-1]: "last", self.data.columns[0]: "first"}
        found: dict[str, list[str]] = {}
        # Among very many measurements, codes stand at either end.
        for name in [*kept[:_ENDS], *kept[-_ENDS:]] if len(kept) > _MOST_COMPARED else kept:
            column, place = self.data[name], places.get(name, "")
            if kind := possible_code(name, column, self._is_padded(name), place):
                found.setdefault(kind, []).append(name)
        names = [name for group in found.values() for name in group]
        if not names or among == 1:
            return []
        said = "; ".join(f"{listed(group)} ({kind})" for kind, group in found.items())
        what, them = ("a code", "it") if len(names) == 1 else ("codes", "them")
        option = arg(f"exclude={','.join(names)!r}")
        return [f"Kept what may be {what}: {said}. To leave {them} out, give {option}."]

    def _find_all(self, names: str | Iterable[str]) -> list[str]:
        found = []
        for text in map(str, [names] if isinstance(names, str) else names):
            # A name may itself hold a comma.
            parts = [text] if self._matches(text) else filter(str.strip, text.split(","))
            found += [self._find(part) for part in parts]
        return list(dict.fromkeys(found))

    def _matches(self, name: str) -> list[str]:
        wanted = clean(str(name))
        if wanted in self.data.columns:
            return [wanted]
        return [known for known in self.data.columns if known.casefold() == wanted.casefold()]

    def _find(self, name: str) -> str:
        matches = self._matches(name)
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"{quoted(name)} could be {listed(matches)}. Type its exact case.")
        close = difflib.get_close_matches(str(name), list(self.data.columns), n=1)
        hint = f"Did you mean {quoted(close[0])}? " if close else ""
        raise InputError(
            f"No column is named {quoted(name)}. {hint}Choose from {listed(self.data.columns, 20)}."
        )


def _repeated_subjects(data: pd.DataFrame, identifiers: Sequence[str]) -> list[str]:
    """Advice for a table in long form, whose rows are not the things to be grouped."""
    each = {name: data[name].count() / data[name].nunique() for name in identifiers}
    if not each or (rows := each[name := min(each, key=each.__getitem__)]) < _REPEATED:
        return []
    return [
        f"Each {quoted(name)} has {round(rows, 1):g} rows on average, and every row is fitted by "
        "itself. To group those instead, give each one row, with its waves or repeats side by side."
    ]


def _as_floats(frame: pd.DataFrame) -> pd.DataFrame:
    """In one block, which is far quicker for many columns than one for each."""
    return pd.DataFrame(frame.to_numpy(dtype=float), frame.index, frame.columns)


def _stray_word(name: str, column: pd.Series[Any], rows: Sequence[int], grid: Grid) -> InputError:
    cell, least = column.iloc[rows[0]], "" if grid.first_row is None else "at least "
    others = f" (the first of {least}{len(rows)} such cells)" if len(rows) > 1 else ""
    if to_bound(cell, grid.decimal):
        remedy = (
            f"Give {arg('censored', 'half')} to put half the limit in the place of such values, or "
            '"limit", "zero" or "missing"'
        )
    elif is_number(cell) and any(map(sign_of, column.dropna().iloc[:_MOST_COMPARED])):
        remedy = "Give every cell the same unit"
    elif is_number(cell):
        remedy = f"Use one decimal mark throughout, name it with {arg('decimal=')}"
    else:
        remedy = f"Correct the cell, give {arg('na=' + quoted(cell))} if it is missing"
        remedy += f", name its line in {arg('skip=')} if it holds units" * (list(rows) == [0])
    return InputError(
        f"Row {rows[0] + (grid.first_row or 0) + 1} of the data has {quoted(cell)} in column "
        f"{quoted(name)}, where a number is needed{others}. {remedy}, or leave the column out "
        f"with {arg('exclude=')}."
    )
