"""A candidate, and what became of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Protocol, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .._errors import FitError
from .._messages import Message, arg, marked
from .._options.analysis import CONSENSUS, SABIC
from .arrays import Flags, Floats, Integers
from .choice import Origin
from .doubt import Doubt, doubt
from .embedded import EmbeddedMixture
from .method import Method
from .mixed import MixedMixture
from .mixture import Assessment, Mixture
from .sample import Sample
from .steps import SetAside, Step
from .structure import LATENT_CLASSES, Structure
from .subspace import Subspace
from .verdict import Replication, Verdict
from .warped import WarpedMixture

_Found = TypeVar("_Found")
Status = Literal["converged", "iteration limit", "degenerate", "failed"]
CV_SCORE = "CVscore"  # the held-out accuracy; or without labels, the held-out log-likelihood
_THOROUGH = arg("effort", "thorough")
FAR_BEHIND: str = Message(
    f"it is too far behind to be worth a full search; {_THOROUGH} gives it one"
)
TOO_FEW_ROWS: str = Message(
    f"no fit to so few rows can be valid, so the search was brief; see {_THOROUGH}"
)
UNPOLISHED: str = Message(
    f"it is too far behind to be worth converging on all rows; {_THOROUGH} does that"
)


@dataclass(frozen=True)
class Candidate:
    """One model that the search is asked to fit."""

    structure: Structure
    groups: int
    contaminated: bool
    method: Method
    variant: str = ""  # tells apart the method's models that have one structure

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:  # of numbers alone, whose hashes are the same in every process
        return hash((self.structure.freedom, self.groups, self.contaminated, len(self.variant)))

    def __str__(self) -> str:
        return f"{self.title}, G = {self.groups}"

    @property
    def title(self) -> str:
        """Its name, without the number of groups."""
        if self.structure == LATENT_CLASSES:
            return "latent classes"
        name = self.method.title.format(kind=self.kind, code=self.structure.code)
        return f"{name} with {self.variant}" if self.variant else name

    @property
    def kind(self) -> str:
        """What tells it from the other candidates with its structure and G."""
        if self.method.has_twins:
            return "contaminated" if self.contaminated else "Gaussian"
        return self.variant or self.method.family

    @property
    def gaussian(self) -> bool:
        """Whether its groups are plain normals, with no room for outliers."""
        return self.method.has_twins and not self.contaminated

    @property
    def plainest(self) -> Candidate:
        """The same model under its simplest code: for one group, VVV is EEE."""
        return self if self.groups > 1 else replace(self, structure=self.structure.for_one_group())


def nesting(candidates: Sequence[Candidate]) -> Flags:
    """[k, j]: whether every fit of candidate j is also one of candidate k. All have one method."""
    outer, inner = (
        np.array(
            [(*key.structure.freedom, key.contaminated, key.groups, -key.groups) for key in keys]
        )
        for keys in (candidates, [candidate.plainest for candidate in candidates])
    )
    variants = np.array([candidate.variant for candidate in candidates])
    akin = variants[:, None] == variants
    for wide, narrow in candidates[0].method.nested_variants:
        akin |= np.outer(variants == wide, variants == narrow)
    return np.asarray(akin & (outer[:, None] >= inner).all(axis=2))


class Refitter(Protocol):
    """How a fit was made."""

    def refit(self, fit: Fit, sample: Sample) -> Fit: ...


@dataclass(frozen=True, eq=False)
class Embedding:
    """How a fit in a subspace was made."""

    inner: Refitter  # of the mixture within it
    again: Callable[[Fit, Sample], Fit]

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        return self.again(fit, sample)


class Peers(Protocol):
    """The fits of one search, as far as the consensus needs them."""

    def agreement(self, fit: Fit) -> float: ...
    def rank(self, fits: Sequence[Fit]) -> list[int]: ...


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
    caveats: tuple[Doubt, ...] = ()  # that whoever chooses this fit is warned of
    remarks: tuple[str, ...] = ()  # sentences on how to read its flags
    account: str = ""  # a sentence on a choice that was made within this one fit
    details: Mapping[str, object] = field(default_factory=dict)  # its method's own, as JSON
    kept: float | None = None  # the n of its criteria, if they rest on some rows alone
    removed: Integers | None = None  # the fitted rows that it trimmed, if no rule gives just those
    steps: tuple[Step, ...] = ()  # that came before its search
    names: Mapping[int, str] = field(default_factory=dict)  # that the user gave groups, from 0
    origin: Origin | None = None  # if it was chosen from fits that are gone
    alternatives: tuple[Fit, ...] = ()  # other good answers, if their search or rows are gone
    verdict: Verdict | None = None  # what was found while it had its rows, once they are gone
    replication: Replication | None = None  # likewise
    start: str = ""  # tells it from another fit of its candidate, if the search made two
    recipe: Refitter | None = None  # how its method would make it again; None for a saved fit
    ensemble: Peers | None = (
        None  # all fits of its search, which judge outliers and groups together
    )

    def once(self, work: Callable[[Fit], _Found]) -> _Found:
        """What a function finds out about this very fit, which is kept for the next call."""
        if work not in self._found:
            self._found[work] = work(self)
        return cast(_Found, self._found[work])

    @cached_property
    def _found(self) -> dict[object, object]:
        return {}

    @property
    def valid(self) -> bool:
        """Whether it may win against any other fit."""
        return self.status in ("converged", "iteration limit")

    @property
    def identity(self) -> object:
        """What tells it from the other fits of a search."""
        model = self.candidate
        return (
            model.structure,
            model.groups,
            model.contaminated,
            model.variant,
            not self.sample.powers,
            len(self.sample.columns),
            self.start,
        )

    @property
    def sets_aside(self) -> bool:
        """Whether its bad rows are the clear outliers, which were left out of its estimates."""
        return any(isinstance(step, SetAside) for step in self.steps)

    @property
    def flags(self) -> bool:
        """Whether it can call a row bad."""
        return self.sets_aside or self.parameters().flags

    def describe_groups(self) -> dict[str, Floats]:
        """What to show beside the groups' bad rows: nothing, if the tails do not decide those."""
        return {} if self.sets_aside else self.parameters().describe_groups()

    def value(self, criterion: str) -> float:
        """Its score under a criterion; NaN if it has none."""
        if criterion == CONSENSUS:
            return self.ensemble.agreement(self) if self.ensemble else math.nan
        if criterion == SABIC:
            return 2 * self.loglik - self.parameter_count * math.log((self.criteria_size + 2) / 24)
        return self.criteria.get(criterion, math.nan)

    @property
    def stopped_early(self) -> bool:
        """Whether the search left it, as too far behind to win."""
        return self.reason in (UNPOLISHED, FAR_BEHIND)

    @property
    def group_labels(self) -> tuple[Any, ...]:
        """What each group is called: its name, the class that it stands for, or its number."""
        groups, classes = self.candidate.groups, self.sample.classes
        plain = tuple(range(1, groups + 1)) if classes is None else classes.group_labels(groups)
        return tuple(self.names.get(g, label) for g, label in enumerate(plain))

    @property
    def group_names(self) -> tuple[str, ...]:
        """The same as text, wherever a group is shown."""
        return tuple(map(str, self.group_labels))

    @property
    def criteria_size(self) -> float:
        """The n of its criteria."""
        return self.sample.size if self.kept is None else self.kept

    def detail(self, name: str) -> Any:
        """One of its method's own findings, which that method knows the type of."""
        return self.details[name]

    def doubted(self, code: str, finding: str, remedy: str = "", *, unsaid: str = "") -> Fit:
        """The fit with one more caveat. The arguments are those of `doubt`."""
        return replace(self, caveats=(*self.caveats, doubt(code, finding, remedy, unsaid=unsaid)))

    def label(self, group: Integers) -> NDArray[Any]:
        """What the groups at these positions are called. A trimmed row, at -1, is in group 0."""
        labels = self.group_labels
        kinds = {type(label) for label in labels}
        named = np.array(labels, dtype=None if kinds in ({int}, {float}, {bool}) else object)[group]
        named[group < 0] = 0
        return named

    def on_part(self) -> Fit:
        """For a fit to a Dask collection: the same fit, as if its random part were all its rows."""
        if not self.sample.is_part:
            return self
        return replace(self, sample=replace(self.sample, source=None), recipe=None)

    def bare(self) -> Fit:
        """The fit without rows or peers, light enough to travel with every task."""
        light = replace(self, sample=self.sample.bare, alternatives=())
        return replace(light, recipe=None, removed=None, ensemble=None)

    def refit(self, sample: Sample) -> Fit:
        """The same model on other weights, without the rows that it set aside."""
        assert self.recipe is not None
        if not self.sets_aside:
            return self.recipe.refit(self, sample)
        again = self.recipe.refit(self, sample.leaving_out(self.removed))
        return replace(again, sample=sample, removed=self.removed)

    def estimated_from(self) -> Sample:
        """The rows at hand, with no weight on those that were set aside."""
        sample = self.on_part().sample
        return sample.leaving_out(self.removed) if self.sets_aside and sample.has_rows else sample

    def parameters(self) -> Mixture:
        """The mixture, or an error that says why there is none."""
        if self.mixture is None:
            raise FitError(f"The fit of {self.candidate} failed: {marked(self.reason)}.")
        return self.mixture

    @property
    def subspace(self) -> Subspace | None:
        """Where its groups lie, in the fitted units, unless that is in all the columns."""
        return self.mixture.space if isinstance(self.mixture, EmbeddedMixture) else None

    @property
    def dimensions(self) -> int:
        """The number that its groups differ in."""
        return self.subspace.dimensions if self.subspace else len(self.sample.columns)

    @property
    def spanned(self) -> int:
        """How many of those its covariance structure covers."""
        return self.dimensions - len(self.sample.codings)

    @property
    def selected(self) -> tuple[str, ...]:
        """The columns that those are made of."""
        names = self.sample.columns
        return tuple(names[j] for j in self.subspace.carriers) if self.subspace else names

    @cached_property
    def within(self) -> Fit:
        """The same groups and bad rows, as a fit to those dimensions alone."""
        if not isinstance(mixture := self.mixture, EmbeddedMixture):
            return self
        space = mixture.space
        return replace(
            self,
            sample=self.sample.within(space),
            mixture=mixture.inner if space.reduces else mixture.of_carriers(),
            parameter_count=self.parameter_count - space.parameter_count,
            recipe=self.recipe.inner if isinstance(self.recipe, Embedding) else None,
            ensemble=None,
        )

    @property
    def name(self) -> str:
        """Its candidate's, which leaves unsaid any discrete columns beside the measurements."""
        mixed = self.sample.codings and self.candidate.structure != LATENT_CLASSES
        return f"latent classes with {self.candidate}" if mixed else str(self.candidate)

    @property
    def measured(self) -> Fit:
        """Its measurements alone. The posteriors of that fit know nothing of the other columns."""
        if not self.sample.codings:
            return self
        mixture = self.mixture and self.mixture.measured
        return replace(self, sample=self.sample.measured, mixture=mixture, steps=(), ensemble=None)

    def in_own_units(self) -> Mixture:
        """The mixture in the data's own units."""
        mixture, powers = self.parameters().unscaled(self.sample.scaling), self.sample.powers
        if powers and isinstance(mixture, MixedMixture):
            return mixture.warped(powers)
        return WarpedMixture(mixture, powers) if powers else mixture

    def assess(self, values: Floats) -> Assessment:
        """Assess (n, p) rows in the data's own units. Densities are those of the fitted units."""
        rows = self.parameters().assess(self.sample.in_fitted_units(values))
        for step in self.steps:
            step.judge(values, rows)
        return rows

    def rows(self) -> Assessment:
        """Assess the rows that were fitted. This is a pass over all of them: keep the answer."""
        self.sample.require_rows()
        rows, classes = self.parameters().assess(self.sample.values), self.sample.classes
        if classes is not None:
            known, groups = classes.codes >= 0, self.candidate.groups
            rows.posterior[known] = np.eye(groups)[classes.places(groups)[classes.codes[known]]]
        if self.removed is not None:
            rows.good[:] = 1.0
            rows.good[self.removed] = 0.0
        return rows
