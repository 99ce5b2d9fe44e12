"""The automatic analysis in its own words: what it did, and the call that gives the same fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._analysis.choice.ensemble import ensemble_of
from ..._columns.dummies import source_columns
from ..._core.fit import Fit
from ..._core.steps import ChooseColumns, SetAside
from ..._input.transform import written_transform
from ..._options.automatic import AutoSettings
from ..._options.settings import Settings
from ..call import Call
from .description import Held

_MOST_NAMED = 6


def describe_search(fits: Sequence[Fit], asked: Sequence[int], what: str) -> str:
    """A sentence on what was searched."""
    searched = sorted({fit.candidate.groups for fit in fits})
    scale = f"the {'standardised ' * fits[0].sample.standardized}{what}"
    scale = "the columns as latent classes" if fits[0].sample.codings else scale
    both = len({not fit.sample.powers for fit in fits}) > 1
    ways = ", with and without a transformation for skew" * both
    skipped = searched[-1] < max(asked)
    early = " Larger G were skipped, as the last two brought no clear gain." * skipped
    return f"Searched G = {_span(searched, ' to ')} on {scale}{ways}.{early}"


def describe_description(agreed: Fit, best: Fit, fit: Fit, which: str) -> str:
    """A sentence, if the returned ``fit`` is the ``best`` description and not the agreed model."""
    if best.identity == agreed.identity and not isinstance(fit.recipe, Held):
        return ""
    index = ensemble_of(agreed).consensus.between(agreed, fit)
    kept = (
        "the same groups" if index == 1 else f"nearly the same groups (adjusted Rand {index:.2f})"
    )
    gain = fit.criteria["BIC"] - agreed.criteria["BIC"]
    if index == 1 and abs(gain) < 0.05 and fit.candidate == agreed.candidate:
        return ""
    nearly = ", so a fit to its own groups differs a little" * (index < 1)
    held = f" It was estimated with those groups held fixed{nearly}." * isinstance(fit.recipe, Held)
    return (
        f"The returned model has {kept} as the {which} fit, with a BIC that is "
        f"{abs(gain):.1f} {'higher' if gain >= 0 else 'lower'}.{held}"
    )


def same_model(call: Call[AutoSettings], fit: Fit, columns: ChooseColumns, aside: SetAside) -> str:
    """Source code, in which ``res`` is the automatic result."""
    sample, model, settings, written = fit.within.sample, fit.candidate, call.settings, call.given
    unwanted = source_columns(call.steps, columns.schema.left_out)
    data = f"X.drop({'columns=' * (not call.polars)}{unwanted})" if unwanted else "X"
    data, held = "res.project()" if fit.subspace else data, isinstance(fit.within.recipe, Held)
    powers: Any = written_transform(sample)
    if len(powers) > _MOST_NAMED or any(isinstance(each, list) for each in powers.values()):
        powers = "res.transform"
        if fit.sample.named_powers != sample.named_powers:
            powers = "{k: v for k, v in res.transform.items() if k in res.selected}"
    given = {
        "G": model.groups,
        **(_named(call, columns) if sample.codings else {}),
        "model": bool(fit.spanned) and repr(model.structure.code),
        "contamination": bool(fit.spanned) and repr(model.contaminated),
        "standardize": sample.standardized,
        "transform": powers,
        "start_z": model.groups > 1 and not held and "res.getPosterior()",
        "label": held and "res.getCluster()",
        **{k: k for k in ("label", "ind_label", "weights") if written[k] is not None},
        "missing": settings.missing == "drop" and "'drop'",
        "iter_max": settings.iter_max != Settings.iter_max and settings.iter_max,
    }
    if aside.count:
        given["weights"] = "weights * " * ("weights" in given) + "~res.getOutliers()['clear']"
    arguments = ", ".join([data, *(f"{k}={v}" for k, v in given.items() if v)])
    return f"{'lca' if sample.codings else 'CNmixt'}({arguments})"


def _named(call: Call[AutoSettings], columns: ChooseColumns) -> dict[str, str]:
    """The lists of columns that make `lca` take them as this analysis did."""
    fitted, kind_of = [e for e in columns.schema.columns if e.role == "fitted"], call.sample.kind_of
    lists = {
        option: [e.name for e in fitted if kind_of(e.name) == kind and (given or e.kind != kind)]
        for option, kind, given in call.settings.named
    }
    return {option: repr(names) for option, names in lists.items() if names}


def _span(counts: Sequence[int], dash: str) -> str:
    if len(counts) > 1 and counts[-1] - counts[0] == len(counts) - 1:
        return f"{counts[0]}{dash}{counts[-1]}"
    return ",".join(map(str, counts))
