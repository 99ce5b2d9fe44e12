"""Doubts about rows that are odd in company."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.doubt import Doubt, doubt
from ..._words import first_few, groups_named, listed, quoted
from ..findings import Findings
from ..outliers.company import Company
from .checks import check

_MOST_COLUMNS, _MOST_ROWS = 3, 3
_UNITS = {
    2.54: "centimetres and inches",
    25.4: "millimetres and inches",
    2.205: "pounds and kilograms",
    3.281: "feet and metres",
    60.0: "seconds and minutes",
}


@check(108)
def _suspect_groups(found: Findings) -> Iterator[Doubt]:
    names = found.sample.columns
    for company in found.companies:
        signs = "; ".join(signs_of(company, found))
        blamed = [*(company.fault.columns if company.fault else ()), *company.apart]
        columns = [names[j] for j in dict.fromkeys(blamed)]
        if company.clear and signs:
            yield doubt(
                "alike_outliers",
                f"{name_of(company, found)} are clear outliers with signs of one fault: {signs}.",
                "Check them against your records.",
                columns,
            )
        elif not company.clear:
            verb = "is" if len(company.groups) == 1 else "form"
            told = f"Signs of a fault: {signs}." if signs else "It may be a rare kind, or a fault."
            yield doubt(
                "suspect_group",
                f"{name_of(company, found)} {verb} a suspect group, small and far from the rest: "
                f"{apart_in(company, found)}. {told}",
                "Check these rows before you report them as a group.",
                columns,
            )


def name_of(company: Company, found: Findings) -> str:
    """The start of a sentence: its groups, or else some of its rows."""
    sample, rows = found.sample, company.rows
    size = f"{company.share:.2%} of the rows" if sample.is_part else f"{len(rows):,} rows"
    if company.groups and not company.clear:
        groups = groups_named([found.winner.group_names[g] for g in company.groups])
        return f"G{groups[1:]} ({size})"
    if sample.is_part:
        return f"About {size}"
    some = [sample.name_row(row, found.count_from) for row in rows[:_MOST_ROWS]]
    return f"Rows {first_few(some, _MOST_ROWS, total=len(rows))}"


def apart_in(company: Company, found: Findings) -> str:
    """The columns that set it apart."""
    names = found.sample.columns
    parts = [f"{'high' if z > 0 else 'low'} {quoted(names[j])}" for j, z in company.apart.items()]
    return first_few(parts, _MOST_COLUMNS)


def signs_of(company: Company, found: Findings) -> list[str]:
    """A clause for each."""
    signs, sample = [], found.sample
    if fault := company.fault:
        names = [sample.columns[j] for j in fault.columns]
        if fault.factor == 1:
            signs.append(f"{quoted(names[0])} and {quoted(names[1])} seem swapped")
        else:
            times = round(max(fault.factor, 1 / fault.factor), 6)
            which = "all measurements" if company.everywhere else listed(names, _MOST_COLUMNS)
            verb, way = "are" if len(names) > 1 else "is", "large" if fault.factor > 1 else "small"
            units = f", as between {_UNITS[times]}" if times in _UNITS else ""
            signs.append(f"{which} {verb} about {times:,.10g} times too {way}{units}")
    if company.repeated:
        column, value = company.repeated
        signs.append(f"{quoted(sample.columns[column])} repeats the value {value:.10g}")
    if company.run:
        first, last = (sample.name_row(row, found.count_from) for row in company.run)
        signs.append(f"they are consecutive, from row {first} to row {last}")
    return signs
