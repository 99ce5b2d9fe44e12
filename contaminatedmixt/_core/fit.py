"""A candidate, and what became of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .arrays import Integers
from .errors import FitError
from .mixture import Assessment, Mixture
from .sample import Sample
from .structure import Structure

Status = Literal["converged", "iteration limit", "degenerate", "failed"]


@dataclass(frozen=True)
class Candidate:
    """One model that the search is asked to fit."""

    structure: Structure
    groups: int
    contaminated: bool

    def __str__(self) -> str:
        kind = "contaminated" if self.contaminated else "Gaussian"
        return f"{kind} {self.structure.code}, G = {self.groups}"

    @property
    def plainest(self) -> Candidate:
        """The same model under its simplest code: for one group, VVV is EEE."""
        return self if self.groups > 1 else replace(self, structure=self.structure.for_one_group())

    def contains(self, other: Candidate) -> bool:
        """Whether every fit of ``other`` is also a fit of this candidate."""
        if self.groups != other.groups or self.contaminated < other.contaminated:
            return False
        return self.structure.contains(other.plainest.structure)


@dataclass(frozen=True, eq=False)
class Fit:
    """The outcome for one candidate. It keeps parameters, and works out rows on request."""

    candidate: Candidate
    sample: Sample
    status: Status
    reason: str  # why it is not "converged"; empty if it is
    parameter_count: int
    loglik: float  # NaN if it failed
    criteria: dict[str, float]  # larger is better; NaN if it failed
    iterations: int
    mixture: Mixture | None  # in the fitted units; None if it failed
    weak_groups: tuple[int, ...] = ()  # groups, from 0, whose flags are weak evidence
    caveats: tuple[str, ...] = ()  # sentences that whoever chooses this fit is warned of
    recipe: Any = None  # how its method would make it again; None for a saved fit

    @property
    def sound(self) -> bool:
        """Whether it may win against any other fit."""
        return self.status in ("converged", "iteration limit")

    @property
    def group_labels(self) -> tuple[Any, ...]:
        """What each group is called: its number from 1, or the class that it stands for."""
        groups, classes = self.candidate.groups, self.sample.classes
        return tuple(range(1, groups + 1)) if classes is None else classes.group_labels(groups)

    @property
    def group_names(self) -> tuple[str, ...]:
        """The same as text, wherever a group is shown."""
        return tuple(map(str, self.group_labels))

    def label(self, group: Integers) -> NDArray[Any]:
        """What the groups at these positions are called."""
        labels = self.group_labels
        kinds = {type(label) for label in labels}
        return np.array(labels, dtype=None if kinds in ({int}, {float}, {bool}) else object)[group]

    def parameters(self) -> Mixture:
        """The mixture, or an error that says why there is none."""
        if self.mixture is None:
            raise FitError(f"The fit of {self.candidate} failed: {self.reason}.")
        return self.mixture

    def rows(self) -> Assessment:
        """Assess the rows that were fitted. This is a pass over all of them: keep the answer."""
        self.sample.require_rows()
        rows, classes = self.parameters().assess(self.sample.values), self.sample.classes
        if classes is not None:
            known, groups = classes.codes >= 0, self.candidate.groups
            rows.posterior[known] = np.eye(groups)[classes.places(groups)[classes.codes[known]]]
        return rows
