"""The verdict on the groups, and the replication of the maximum, in words."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from .._analysis.verdict.judging import verdict_of
from .._core.fit import Fit
from .._core.verdict import Border, Replication, Verdict
from .._words import first_few, with_and

_MOST_NAMED = 3


def finding(border: Border) -> str:
    """A few words on one pair of groups."""
    return "dip" if border.dips else "too few rows to tell" if border.unsure else "no dip"


def describe_verdict(fit: Fit, verdict: Verdict) -> str:
    """A sentence or two that follow the word."""
    names, open_ = fit.group_names, [each for each in verdict.borders if not each.dips]
    apart = ", apart from outliers" * bool(verdict.of_outliers)
    if verdict.word == "single":
        return f"The rows form one group{apart}."
    if verdict.word == "distinct":
        return f"The rows thin out between the groups{apart}."
    unsure = _joined([each for each in open_ if not each.unsure]) != _joined(open_)
    if verdict.word == "continuum" and unsure:
        return "The rows are too few to show a clear dip between the groups."
    if verdict.word == "continuum":
        return "The groups run into each other. They are cuts, not kinds."
    sets = [with_and([names[g] for g in each]) for each in _joined(open_)]
    if _joined(open_) == _joined(verdict.borders):
        return f"Groups {sets[0]} run into each other, but only through a thin one."
    how = "show no clear dip between them" if unsure else "run into each other"
    more = f", as do {first_few(sets[1:], _MOST_NAMED, '; and ')}" * (len(sets) > 1)
    return f"Groups {sets[0]} {how}{more}."


def describe_replication(found: Replication) -> str:
    """A sentence that a paper can quote."""
    some = f" on {found.rows:,} of the rows" * bool(found.rows)
    starts = f"{found.reached} of {found.starts} fresh starts{some}"
    if found.higher:
        return f"{starts} did at least as well, and {found.higher} found a higher maximum."
    if found.reached:
        return f"{starts} reached this maximum."
    searched = "but a further search did" if found.again else "nor did any further search"
    return f"None of {found.starts} fresh starts{some} reached this maximum, {searched}."


def _joined(borders: Sequence[Border]) -> list[list[int]]:
    """The sets of groups that these link."""
    sets: list[set[int]] = []
    for border in borders:
        linked = [each for each in sets if each & set(border[:2])]
        sets = [each for each in sets if each not in linked]
        sets.append({border.one, border.other}.union(*linked))
    return sorted(map(sorted, sets))


def dips_table(fit: Fit) -> pd.DataFrame:
    """``Result.dips``."""
    verdict, labels = verdict_of(fit), fit.group_labels
    borders = verdict.borders if verdict else ()
    lines = [(labels[e.one], labels[e.other], min(e.depth, 1.0), e.dips) for e in borders]
    table = pd.DataFrame(lines, columns=["group", "other", "density", "dips"])
    return table.astype({"density": float, "dips": bool})
