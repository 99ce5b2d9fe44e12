"""Which candidates a call asks for."""

from __future__ import annotations

from collections.abc import Sequence

from .._core.fit import Candidate
from .._core.method import Method
from .._core.structure import Structure
from .._errors import InputError

MOST_CANDIDATES = 2000


def list_candidates(
    method: Method,
    counts: Sequence[int],
    structures: Sequence[Structure],
    kinds: Sequence[bool] = (False,),
) -> list[Candidate]:
    """Every combination. Structures that coincide for one group count once, as the first."""
    distinct = {structure.for_one_group(): structure for structure in reversed(structures)}
    alone = [structure for structure in structures if structure in distinct.values()]
    candidates = [
        Candidate(structure, groups, kind, method)
        for groups in counts
        for structure in (structures if groups > 1 else alone)
        for kind in kinds
    ]
    return within_limit(candidates)


def within_limit(candidates: list[Candidate]) -> list[Candidate]:
    """The candidates, unless there are too many."""
    if len(candidates) > MOST_CANDIDATES:
        raise InputError(
            f"That makes {len(candidates)} candidates, and the limit is {MOST_CANDIDATES}. "
            "Ask for fewer values of G or fewer models."
        )
    return candidates
