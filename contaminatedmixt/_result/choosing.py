"""The candidates of a result, and the choice among them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from .._core.fit import Candidate, Fit
from .._core.structure import Structure, suited
from .._errors import FitError, InputError
from .._input.choices import parse_models
from .._messages import marked
from .._options.checks import group_counts, kinds_of_fit
from .._search.criteria import rank


def matching(fits: Sequence[Fit], G: object, model: object, contamination: object) -> list[int]:
    """Positions of the candidates that pass the filters."""
    candidates = [fit.candidate for fit in fits]
    fitted_counts = sorted({candidate.groups for candidate in candidates})
    counts = fitted_counts if G is None else group_counts("G", G)
    structures = _structures(model, fits[0])
    kinds = kinds_of_fit("contamination", contamination)
    positions = [
        position
        for position, candidate in enumerate(candidates)
        if candidate.groups in counts
        and candidate.contaminated in kinds
        and _has_structure(candidate, structures)
    ]
    if not positions:
        codes = dict.fromkeys(candidate.structure.code for candidate in candidates)
        fitted_kinds = sorted({candidate.contaminated for candidate in candidates})
        raise InputError(
            f"No candidate matches that G, model and contamination. This result has G in "
            f"{fitted_counts}, model in [{', '.join(codes)}] and contamination in "
            f"{fitted_kinds}. Choose among those, or fit again."
        )
    return positions


def winner_among(fits: Sequence[Fit], criterion: str, positions: Sequence[int]) -> int:
    """The position of the best of these fits."""
    if not (order := rank([fits[position] for position in positions], criterion)):
        first = fits[positions[0]]
        raise FitError(
            f"Every candidate asked for failed ({first.candidate}: {marked(first.reason)}). "
            "Choose another G or model."
        )
    return positions[order[0]]


def criteria_table(fits: Sequence[Fit], names: Sequence[str]) -> pd.DataFrame:
    """The table of ``Result.getIC``."""
    models = [fit.candidate for fit in fits]
    table = pd.DataFrame(
        [
            {"model": m.structure.code, "contamination": m.contaminated, "G": m.groups}
            for m in models
        ]
    )
    if any(model.variant for model in models):
        table["variant"] = [model.variant for model in models]
    table = table.assign(**{name: [fit.value(name) for fit in fits] for name in names})
    table.attrs["direction"] = "larger is better"
    return table


def _structures(model: object, fit: Fit) -> Sequence[Structure]:
    """A fit in one dimension of many columns goes by either kind of code."""
    with suppress(InputError):
        return parse_models(model, fit.spanned)
    return suited(parse_models(model, len(fit.sample.columns)), fit.spanned)


def _has_structure(candidate: Candidate, structures: Sequence[Structure]) -> bool:
    if candidate.groups > 1:
        return candidate.structure in structures
    return candidate.structure.for_one_group() in {each.for_one_group() for each in structures}
