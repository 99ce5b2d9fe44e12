"""Discriminant analysis in which BIC chooses a mixture for each class, as in MclustDA."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core.fit import Candidate, Fit
from ..._core.sample import Sample
from ..._core.structure import structures_for
from ..._errors import FitError
from ..._messages import Message, marked
from ..._result.result import Result
from ..._search.criteria import compute_criteria, rank
from ..._search.validity.status import failed_fit
from . import BY_CLASS
from .nested import NestedMixture


class ClassesResult(Result):
    """A result whose `getPar` also has the ``components`` of each class."""

    _parameter_names = (*Result._parameter_names, "components")

    @property
    def components(self) -> list[dict[str, Any]]:
        """For each class: its ``model``, and its components' parameters as `getPar` gives them."""
        mixture = self._fit.parameters()
        assert isinstance(mixture, NestedMixture)
        found = []
        for code, inner in zip(self._fit.detail("structures"), mixture.classes, strict=True):
            own = replace(self._fit, mixture=inner).in_own_units()
            values = own.prior, own.mean, own.covariance, own.good_share, own.inflation
            copies = (None if each is None else each.copy() for each in values)
            found.append({"model": code, **dict(zip(Result._parameter_names, copies, strict=True))})
        return found


@dataclass(frozen=True, eq=False)
class _Recipe:
    parts: Sequence[Fit]

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        """Each class's model on other weights."""
        pairs = zip(self.parts, _split(sample), strict=True)
        return _joined(sample, [part.refit(rows) for part, rows in pairs])


def fit_by_class(sample: Sample, search: Callable[[Sample], list[Fit]]) -> Fit:
    """Fit the labelled rows of each class apart, and keep its best candidate by BIC."""
    assert sample.classes is not None
    parts = []
    for name, rows in zip(
        sample.classes.group_labels(len(sample.classes.names)), _split(sample), strict=True
    ):
        fits = search(rows) if rows.counted.sum() > 1 else []
        if not (order := rank(fits, "BIC")):
            reason = fits[0].reason if fits else "it has fewer than two distinct rows"
            raise FitError(
                f"Class {name!r} cannot have a mixture of its own: {reason}. Label more rows, "
                "or leave out components."
            )
        parts.append(_noting_the_edge(fits[order[0]], fits))
    return _joined(sample, parts)


def _split(sample: Sample) -> list[Sample]:
    """The rows of each class, in the order of the groups."""
    assert sample.classes is not None
    codes = np.argsort(sample.classes.places(len(sample.classes.names)))
    return [replace(sample.part(sample.classes.codes == code), classes=None) for code in codes]


def _noting_the_edge(best: Fit, fits: Sequence[Fit]) -> Fit:
    counts = {fit.candidate.groups for fit in fits}
    return replace(
        best, details={"at_edge": len(counts) > 1 and best.candidate.groups == max(counts)}
    )


def _joined(sample: Sample, parts: Sequence[Fit]) -> Fit:
    assert sample.classes is not None
    candidate = Candidate(structures_for(len(sample.columns))[-1], len(parts), False, BY_CLASS)
    count = len(parts) - 1 + sum(part.parameter_count for part in parts)
    named = dict(zip(sample.classes.group_labels(len(parts)), parts, strict=True))
    trouble = ("converged", "iteration limit", "degenerate", "failed")
    name, worst = max(named.items(), key=lambda pair: trouble.index(pair[1].status))
    reason = Message(f"in class {name!r}, {marked(worst.reason)}") if worst.reason else ""
    if worst.mixture is None:
        return failed_fit(candidate, sample, count, reason)
    sizes = np.array([part.sample.size for part in parts])
    prior, size = sizes / sizes.sum(), float(sizes.sum())
    loglik = float(sizes @ np.log(prior)) + sum(part.loglik for part in parts)
    return Fit(
        candidate,
        sample,
        worst.status,
        reason,
        count,
        loglik,
        compute_criteria(loglik, count, size, 0.0),
        max(part.iterations for part in parts),
        NestedMixture.of(prior, [part.parameters() for part in parts]),
        account=_account(named, size < sample.size * (1 - 1e-12)),
        details={"structures": [part.candidate.structure.code for part in parts]},
        kept=size,
        recipe=_Recipe(parts),
    )


def _account(named: dict[Any, Fit], unlabelled: bool) -> str:
    choices = [
        f"{name} has {part.candidate.groups} ({part.candidate.title}"
        f"{', the most that were tried' * bool(part.details.get('at_edge'))})"
        for name, part in named.items()
    ]
    left_out = " Rows without a label take no part in the estimates." * unlabelled
    return f"BIC chose the components of each class: {'; '.join(choices)}.{left_out}"
