"""What the repeats on subsamples found, as tables."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._analysis.resampling.subsamples import Repeat
from .._core.fit import Fit
from .._words import counted, printable, with_and
from .blocks import Paragraph, Passage, Table, as_html, as_text, figure

_RECOVERED, _DISSOLVED = 0.75, 0.5  # Jaccard indices (Hennig, 2007)
FIRM = 0.8  # of the repeats


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """How much the answer moves when the whole analysis is repeated. `stability` returns one.

    Attributes
    ----------
    G : Series
        How many of the repeats chose each number of groups, which is the index.
    adjusted_rand : ndarray of shape (replicates,)
        Each repeat's agreement with the result, over all the fitted rows.
    groups : DataFrame of shape (G, 3)
        By group: ``jaccard``, its mean overlap with the most similar group of a repeat, from 0 to
        1; ``recovered``, the share of the repeats in which that is above 0.75; and ``dissolved``,
        the share in which it is at most 0.5.
    rows : Series of shape (n,)
        On the input's index: the share of the repeats that put each row in its own group.
    verdicts : Series
        How many of the repeats gave each verdict.
    replicates, failed : int
        The repeats that were used, and those that gave no answer.
    share : float
        Of the rows, in each subsample.
    notes : tuple of str
        What to know before quoting the figures.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> firm = CNmixt(datasets.faithful(), G="1:2", model="VVV").stability(5)
    >>> firm.G.to_dict(), firm.groups.shape
    ({2: 5}, (2, 3))
    """

    G: pd.Series[int]
    adjusted_rand: np.ndarray[tuple[int], np.dtype[np.float64]]
    groups: pd.DataFrame
    rows: pd.Series[float]
    verdicts: pd.Series[int]
    replicates: int
    failed: int
    share: float
    notes: tuple[str, ...]
    _of: bytes  # the digest of the groups that were repeated

    def __repr__(self) -> str:
        return as_text([in_words(self)])

    def _repr_html_(self) -> str:
        return as_html([in_words(self)])


def tabulate_repeats(
    fit: Fit, outcomes: Sequence[Repeat | str], share: float, notes: Sequence[str]
) -> Stability:
    """The tables for a fit and its repeats."""
    repeats = [each for each in outcomes if isinstance(each, Repeat)]
    if failures := Counter(each for each in outcomes if isinstance(each, str)):
        lead = f"{failures.total()} of {len(outcomes)} repeats failed, so the answer is less firm"
        notes = [f"{lead} than the others show. {failures.most_common(1)[0][0]}", *notes]
    overlap = np.array([each.overlap for each in repeats])
    columns = {
        "jaccard": overlap,
        "recovered": overlap > _RECOVERED,
        "dissolved": overlap <= _DISSOLVED,
    }
    stays = sum(each.stays.astype(float) for each in repeats) / len(repeats)
    return Stability(
        pd.Series([each.groups for each in repeats], name="G").value_counts().sort_index(),
        np.array([each.adjusted_rand for each in repeats]),
        pd.DataFrame(
            {name: values.mean(axis=0) for name, values in columns.items()},
            index=pd.Index(fit.group_labels, name="group"),
        ),
        pd.Series(stays, index=fit.sample.index.copy(), name="stability"),
        pd.Series([each.verdict for each in repeats], name="verdict").value_counts(),
        len(repeats),
        failures.total(),
        share,
        tuple(notes),
        digest(fit),
    )


def digest(fit: Fit) -> bytes:
    """What tells one fit's groups from another's."""
    return hashlib.sha256(fit.rows().assigned.tobytes() + ascii(fit.group_names).encode()).digest()


def findings(firm: Stability) -> list[str]:
    """Sentences on the repeats as a whole."""
    counts = zip(firm.G.index, firm.G, strict=True)
    chosen = with_and([f"{counted(groups, 'group')} in {count}" for groups, count in counts])
    verdicts = with_and([f"{word} in {count}" for word, count in firm.verdicts.items()])
    index, loose = firm.adjusted_rand, int((firm.rows < FIRM).sum())
    return [
        f"The whole analysis was repeated on {firm.replicates} subsamples of {firm.share:.0%} of "
        f"the rows. It chose {chosen} of them. The verdict was {verdicts}.",
        f"The adjusted Rand index with this answer is {index.mean():.2f} on average, and from "
        f"{index.min():.2f} to {index.max():.2f}. Of the {len(firm.rows):,} rows, {loose:,} kept "
        f"their group in under {FIRM:.0%} of the repeats.",
        *firm.notes,
    ]


def groups_table(firm: Stability) -> Table:
    """How well each group returns."""
    columns = {str(k).capitalize(): list(map(figure, v)) for k, v in firm.groups.items()}
    return Table.of({"Group": list(map(printable, firm.groups.index)), **columns})


def in_words(firm: Stability) -> Passage:
    """All but the figures for each row."""
    return [*map(Paragraph, findings(firm)), groups_table(firm)]
