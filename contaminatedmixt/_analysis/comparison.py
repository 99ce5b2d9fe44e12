"""How the verdicts of several methods on one data set agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core.classes import Classes
from .._core.fit import Fit
from .groups.agreement import adjusted_rand


@dataclass(frozen=True, eq=False)
class Entry:
    """What one method made of the data."""

    fit: Fit | None  # None if it could not be used
    seconds: float
    doubts: Sequence[str] = ()
    reason: str = ""


@dataclass(frozen=True, eq=False)
class SideBySide:
    """The tables of a comparison. ``Comparison`` describes them."""

    table: pd.DataFrame
    groups: pd.DataFrame
    flags: pd.DataFrame
    agreement: pd.DataFrame
    overlap: pd.DataFrame
    consensus: pd.DataFrame
    doubts: dict[str, list[str]]
    fits: dict[str, Fit]
    failures: dict[str, str]  # the reason of each


def set_side_by_side(entries: Mapping[str, Entry], truth: Classes | None) -> SideBySide:
    """Tabulate entries, of which at least one has a fit."""
    fits = {name: entry.fit for name, entry in entries.items() if entry.fit}
    index = next(iter(fits.values())).sample.index
    nearest, groups, flags = {}, {}, {}
    for name, fit in fits.items():
        rows = fit.rows()
        nearest[name], groups[name], flags[name] = rows.group, rows.assigned + 1, rows.bad
    lines = []
    for name, entry in entries.items():
        line = {"method": name, "model": None, "G": None, "outliers": None}
        if entry.fit:
            model = entry.fit.candidate
            line |= {"model": model.title, "G": model.groups, "outliers": flags[name].sum()}  # type: ignore[dict-item]
        rand = adjusted_rand(truth, nearest[name]) if truth and entry.fit else np.nan
        status = entry.fit.status if entry.fit else "failed"
        lines.append(
            line
            | {
                "adjusted_rand": rand,
                "seconds": entry.seconds,
                "status": status,
                "reason": entry.reason,
            }
        )
    table = pd.DataFrame(lines).set_index("method").astype({"G": "Int64", "outliers": "Int64"})
    agreement = [
        [adjusted_rand(Classes(a, ()), b) for b in nearest.values()] for a in nearest.values()
    ]
    overlap = [
        [(a & b).sum() / (a | b).sum() if (a | b).any() else 1.0 for b in flags.values()]
        for a in flags.values()
    ]
    flagged = pd.DataFrame(flags, index=index)
    return SideBySide(
        table=table.drop(columns=[] if truth else ["adjusted_rand"]),
        groups=pd.DataFrame(groups, index=index),
        flags=flagged,
        agreement=pd.DataFrame(agreement, list(fits), list(fits)),
        overlap=pd.DataFrame(overlap, list(fits), list(fits)),
        consensus=_consensus(flagged),
        doubts={name: list(entries[name].doubts) for name in fits},
        fits=fits,
        failures={name: entry.reason for name, entry in entries.items() if not entry.fit},
    )


def _consensus(flags: pd.DataFrame) -> pd.DataFrame:
    votes = flags.to_numpy().sum(axis=1)
    most = np.flatnonzero(2 * votes > flags.shape[1])
    most = most[np.argsort(-votes[most], kind="stable")]
    table = flags.iloc[most].copy()
    table.insert(0, "votes", votes[most])
    table.insert(0, "position", most)
    return table
