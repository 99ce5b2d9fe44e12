"""Known classes of rows, and the groups that stand for them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from .arrays import Integers


@dataclass(frozen=True, eq=False)
class Classes:
    """The known class of each row."""

    codes: Integers  # (n,): positions in ``names``; -1 where the class is unknown
    names: tuple[Hashable, ...]
    unknown_is_zero: bool = False  # whether all unknown rows, and some, have the label 0

    def places(self, groups: int) -> Integers:
        """The group, from 0, of each class. Classes that are group numbers keep them."""
        if self._numbered and set(self.names) <= set(range(1, groups + 1)):
            return np.array(self.names, dtype=np.int64) - 1
        return np.arange(len(self.names), dtype=np.int64)

    def search_order(self, groups: int) -> Integers:
        """The groups as the search holds them: those of the classes, and then the others."""
        places = self.places(groups)
        return np.concatenate([places, np.setdiff1d(np.arange(groups), places)])

    def group_labels(self, groups: int) -> tuple[Any, ...]:
        """What each group is called: its class, or a name that no class has."""
        known = dict(zip(self.places(groups).tolist(), self.names, strict=False))
        offers = count(1) if self._numbered else (f"new {number}" for number in count(1))
        spare = (name for name in offers if name not in self.names)
        return tuple(known[group] if group in known else next(spare) for group in range(groups))

    @property
    def _numbered(self) -> bool:
        return all(type(name) is int for name in self.names)
