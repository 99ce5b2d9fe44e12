"""Find the separator and the decimal mark that give the most regular table, or else ask."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..._columns.cells import is_choice_list, is_number, is_word, to_number
from ..._errors import InputError
from ..._messages import arg
from ..._options.reading import SEPARATORS, SPACES
from ..._words import quoted
from .records import ONE_COLUMN, Record, sample, stands_above, typical

_OTHER = {".": ",", ",": "."}
_OFTEN = 0.3  # of a column's cells have a decimal mark, if it holds fractions at all
_FEW = 3


def find_separator(text: bytes, decimal: str | None) -> str:
    """The one that leaves the most digits in numbers, unless another makes a better table."""
    start = text[: 1 << 22]
    samples, refusals = {}, []
    for sep in (ONE_COLUMN, *SEPARATORS):
        if sep == ONE_COLUMN or sep.encode() in start or (sep == SPACES and b"\t\t" in start):
            try:
                samples[sep] = sample(text, sep)
            except InputError as error:
                refusals.append(error)
    scores = {sep: _digits_in_numbers(records) for sep, records in samples.items()}
    if not any(scores.values()):
        if refusals:
            raise refusals[-1]
        return max(samples, key=lambda sep: _has_header(samples[sep]))
    best = max(scores, key=scores.__getitem__)
    if best == ONE_COLUMN and scores.get(SPACES) == scores[best] and _width(samples[SPACES]) > 1:
        best = SPACES  # every line is like "1 200": two numbers, sooner than one with thousands
    rivals = [sep for sep in samples if sep not in (ONE_COLUMN, SPACES, best)]
    for sep in rivals:
        if not (scores[sep] and _has_header(samples[sep])):
            continue
        named = _has_header(samples[best])
        if best in (ONE_COLUMN, SPACES):
            # "1,5" and "Plot 1,5" hold a decimal comma only if the header says so.
            keep = named and scores[best] > scores[sep] and " " not in _first_text(samples[sep])
            return best if keep else sep
        if not named and _regularity(samples[sep]) > _regularity(samples[best]):
            return sep
    if best == SPACES:
        return _spaces_or_names(samples, rivals, decimal)
    if best == ONE_COLUMN and scores.get(",") and decimal != ",":
        return _one_column_or_two(samples[ONE_COLUMN], decimal)
    return best


def _digits_in_numbers(records: Sequence[Record]) -> int:
    numbers = "".join(cell for row in typical(records) for cell in row.cells if is_number(cell))
    return sum(map(numbers.count, "0123456789"))


def _width(records: Sequence[Record]) -> int:
    rows = typical(records) or records
    return len(rows[-1].cells) if rows else 0


def _regularity(records: Sequence[Record]) -> float:
    """The share of the lines that have the commonest width; 0 if that is one cell."""
    widths = Counter(len(each.cells) for each in records if each.filled and not each.commented)
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    return count / widths.total() if width > 1 else 0.0


def _has_header(records: Sequence[Record]) -> bool:
    """Whether a line of several words is as wide as the data."""
    width = _width(records)
    return width > 1 and any(
        len(record.cells) == width and any(map(is_word, record.cells)) and not record.has_number
        for record in records
    )


def _first_text(records: Sequence[Record]) -> str:
    """The words in the last typical record, unless they are pieces of numbers."""
    cells = typical(records)[-1].cells
    return "".join(cell.strip() for cell in cells if any(map(str.isalpha, cell)))


def _spaces_or_names(
    samples: Mapping[str, Sequence[Record]], rivals: Sequence[str], decimal: str | None
) -> str:
    """Spaces also find the numbers within names, as in ``Plot 33 north``."""
    rows, regularity = typical(samples[SPACES]), _regularity(samples[SPACES])
    for sep in rivals:
        own = _regularity(samples[sep])
        texts = [cell.split() for each in samples[sep] for cell in each.cells if is_word(cell)]
        unsplit = sum(sum(map(is_number, words)) > 1 for words in texts)
        if not own or own < regularity or (own == regularity and 2 * unsplit > len(rows)):
            continue
        torn = [cell for cell in rows[-1].cells if sep in cell and is_number(cell)]
        if torn and own == regularity:
            if decimal is None:
                raise _two_readings(" ".join(rows[-1].cells))
            return SPACES if decimal == "," else sep
        return sep
    return SPACES


def _one_column_or_two(records: Sequence[Record], decimal: str | None) -> str:
    """Settle a file whose lines are like ``1,5``, with no comma in any header."""
    filled = [record for record in records if record.filled and not record.commented]
    lines = [record.cells[0] for record in filled]
    numbers = [line for line in lines if is_number(line)]
    with_comma = [line for line in numbers if "," in line]
    if not with_comma or len(with_comma) < len(numbers):
        return ONE_COLUMN
    named_by_r = all(line.startswith(f"{row},") for row, line in enumerate(numbers, 1))
    named = is_word(lines[0]) and not stands_above(filled[0], filled[1:])
    if named and not named_by_r:
        return ONE_COLUMN
    if decimal == "." or named:
        return ","
    raise _two_readings(with_comma[0])


def _two_readings(line: str) -> InputError:
    return InputError(
        f"In a line such as {quoted(line)}, the comma could lie between two columns or within one "
        f"number. Give {arg('sep', ',')} for columns, or {arg('decimal', ',')} for a decimal comma."
    )


@dataclass
class _Marks:
    """The points and commas of one column."""

    cells: int = 0
    proofs: Counter[str] = field(default_factory=Counter)  # cells that only this mark can read
    doubtful: dict[str, str] = field(default_factory=dict)  # a cell such as 1.234, by its mark
    listing: bool = True  # so far, every cell with a mark could be ticked answers
    halves: bool = True  # and ends in ",5"

    def add(self, cell: str) -> None:
        self.cells += bool(cell)
        if "." not in cell and "," not in cell:
            return
        by_point, by_comma = to_number(cell, "."), to_number(cell, ",")
        if by_point is not None and by_comma is not None:
            self.doubtful.setdefault("," if "," in cell else ".", cell.strip())
        elif by_point is not None or by_comma is not None:
            self.proofs["." if by_comma is None else ","] += 1
        self.listing = self.listing and is_choice_list(cell)
        self.halves = self.halves and cell.endswith(",5")

    @property
    def lists_choices(self) -> bool:
        return self.listing and not self.halves and self.proofs[","] >= _FEW


def find_decimal(
    rows: Iterable[Sequence[str]], columns: Sequence[int], sep: str
) -> tuple[str, str]:
    """The decimal mark if these columns settle it, or else any cell that the user must explain."""
    marks = {column: _Marks() for column in columns}
    for row in rows:
        for column, each in marks.items():
            if column < len(row):
                each.add(row[column])
    # With another separator, a comma needs no quotes, and is most likely a decimal one.
    telling = [each for each in marks.values() if not (sep == "," and each.lists_choices)]
    votes = sum((each.proofs for each in telling), Counter[str]())
    doubtful = {mark: cell for each in telling[::-1] for mark, cell in each.doubtful.items()}
    if not votes:
        # 1.234 is a plain number, except among semicolons: they go with decimal commas.
        return "", doubtful.get(",") or doubtful.get(".", "") * (sep == ";")
    mark = max(".,", key=votes.__getitem__)
    if not (at_stake := doubtful.get(_OTHER[mark])):
        only_lists = all(each.lists_choices for each in telling if each.proofs)
        return ("", doubtful[mark]) if only_lists and mark in doubtful else (mark, "")
    # That cell would grow a thousandfold, so a few odd cells must not decide.
    firm = any(e.proofs[mark] >= _OFTEN * e.cells > 0 and not e.lists_choices for e in telling)
    if sep == ",":
        return ("", at_stake) if mark == "," and firm else (".", "")
    usual = mark == "." and sep != ";" and votes[mark] >= _FEW
    return (mark, "") if firm or usual else ("", at_stake)


def ambiguous_number(cell: str) -> InputError:
    """The error for a cell such as ``1,234`` that nothing else in the file explains."""
    return InputError(
        f"{quoted(cell)} could be {to_number(cell, '.'):.10g} or {to_number(cell, ','):.10g}. "
        f"Name the decimal mark: {arg('decimal', '.')} or {arg('decimal', ',')}."
    )
