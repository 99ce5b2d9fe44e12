"""Which candidates are worth the full search. The others get a brief one, and say so.

On a wide table an iteration with correlations is dear, and nearly all candidates end hundreds
behind in BIC. So the cheap structures look for the groups first. The rest start from what those
found, and go on only if they then have a chance.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from ..._core.fit import FAR_BEHIND, TOO_FEW_ROWS, Candidate
from ..._core.structure import Structure, structures_for
from ..._options.analysis import CRITERIA
from ..criteria import compute_criteria
from ..em.runs import Runs
from ..em.target import Target
from ..plan import WIDE_TABLE
from ..rows import Rows

BRIEF_ITERATIONS = 8
_LEADERS = 2  # of each number of groups, which pass their fits on to its neighbours
_MARGIN = 1.0  # in BIC, for each row: about the most that further starts add to a leading fit
_MOST_CONTENDERS = 8


class Triage:
    """Keeps the set of ``spared`` candidates, each with the reason."""

    def __init__(self, targets: Mapping[Candidate, Target], rows: Rows) -> None:
        self.targets, self.spared = targets, dict[Candidate, str]()
        # Whoever names the structures gets the full search for each of them.
        structures = {candidate.structure for candidate in targets}
        self._active = structures == set(structures_for(rows.columns))
        self._wide = self._active and rows.columns >= WIDE_TABLE
        hopeless = {key: TOO_FEW_ROWS for key in targets if not _may_be_valid(targets[key], rows)}
        self._hopeless = hopeless if self._active and len(hopeless) < len(targets) else {}
        dear = [key for key in targets if key.groups > 1 and not _is_cheap(key.structure)]
        self.spared = dict.fromkeys(dear * self._wide, FAR_BEHIND) | self._hopeless

    def searched(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Those that are not spared."""
        return [candidate for candidate in candidates if candidate not in self.spared]

    def review(self, pools: Mapping[Candidate, Runs], rows: Rows) -> list[Candidate]:
        """Spare the candidates that are far behind on these rows. Returns those promoted."""
        scores = {
            key: compute_criteria(bar, target.parameter_count, rows.size, 0.0)
            for key, target in self.targets.items()
            if key in pools and (bar := pools[key].bar) > -math.inf
        }
        if not (self._wide and scores):
            return []
        ranked = sorted(scores, key=lambda key: -scores[key]["BIC"])
        least = scores[ranked[0]]["BIC"] - _MARGIN * rows.size
        kept = {key for key in ranked[:_MOST_CONTENDERS] if scores[key]["BIC"] > least}
        kept |= {max(scores, key=lambda key: scores[key][name]) for name in CRITERIA}
        for groups in {key.groups for key in ranked}:
            kept.update([key for key in ranked if key.groups == groups][:_LEADERS])
        promoted = [key for key in self.spared if key in kept and key not in self._hopeless]
        behind = [key for key in self.targets if key.groups > 1 and key not in kept]
        self.spared = dict.fromkeys(behind, FAR_BEHIND) | self._hopeless
        return promoted

    def end(self) -> None:
        """Give every candidate the full search from now on."""
        self._wide, self._hopeless, self.spared = False, {}, {}


def _is_cheap(structure: Structure) -> bool:
    return structure.diagonal or structure.code == "EEE"


def _may_be_valid(target: Target, rows: Rows) -> bool:
    return bool((target.limits["least_size"] - 0.5).sum() <= rows.size)
