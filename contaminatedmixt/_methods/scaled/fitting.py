"""From a call of `mscn` or `mst` to its result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core.fit import Candidate, Fit
from ..._core.sample import Sample
from ..._core.structure import structures_for
from ..._errors import InputError
from ..._input.candidates import list_candidates
from ..._input.parameters import per_group
from ..._messages import arg
from ..._options.checks import number, one_of, switch
from ..._options.option import option
from ..._options.settings import Settings
from ..._search.criteria import rank
from ..._search.family import Gaussian
from ..._search.fitting import fit_candidates
from ..._search.plan import Plan
from ..call import Call, require_one
from . import MSCN
from .family import Scaled
from .result import ScaledResult

MOST_COLUMNS = 50  # an iteration costs n G p³
_MOST_DEGREES = 200.0
_STARTS = {"km": "kmeans", "pam": "kmeans", "mclust": "kmeans"}  # the last two are set afterwards


def _shares(name: str, given: Any) -> tuple[float, float]:
    shares = per_group(name, given, [np.size(given)], 1e-6, 1 - 1e-12)
    if len(shares) != 2 or shares[0] > shares[1]:
        raise InputError("al must be two shares between 0 and 1, the smaller first.")
    return float(shares[0]), float(shares[1])


@dataclass(frozen=True, eq=False)
class ScaledSettings(Settings):
    """With MSclust's own options."""

    al: tuple[float, float] = option((0.5, 0.999), _shares)
    eta_min: float = option(1.001, number, 1 + 1e-9)
    eta_max: object = option()
    screen: bool = option(True, switch)
    df_min: float = option(1.0, number, 0.1)
    m: str = option("bfgs", one_of, ["bfgs"])
    dfU: str = option("num", one_of, ["num"])
    frm: str = option("dir", one_of, ["dir"])

    @classmethod
    def translated(cls, given: Mapping[str, Any]) -> Mapping[str, Any]:
        if (stop := given["stop"]) is None:
            return given
        usual = all(given[name] == MSCN.defaults[name] for name in ("threshold", "iter_max"))
        if np.size(stop) != 2 or not usual:
            raise InputError("stop is a threshold and an iteration limit. Give it, or those two.")
        return {**given, "threshold": stop[0], "iter_max": stop[1]}


def fit_scaled(call: Call[ScaledSettings]) -> ScaledResult:
    """Search, or run the one start that is asked for."""
    given, sample, ini = call.settings, call.sample, call.settings.initialization
    if call.method == MSCN:
        inflations = given.eta_min, number("eta_max", given.eta_max, given.eta_min)
        family = Scaled(given.al, inflations, given.screen, least_size=given.min_size)
    else:
        degrees = given.df_min, max(given.df_min, _MOST_DEGREES)
        family = Scaled(None, degrees, least_size=given.min_size)
    if len(sample.columns) > MOST_COLUMNS:
        raise InputError(
            f"The data have {len(sample.columns)} columns, and this method takes {MOST_COLUMNS}. "
            f'Choose some of them, or use {arg("method", "cn")} or "t".'
        )
    plan = call.changed(
        initialization=_STARTS.get(ini, ini) if isinstance(ini, str) else ini
    ).plan()
    candidates = list_candidates(call.method, call.counts, call.structures[-1:])
    if ini == "mclust":
        fits = require_one([_from_gaussian(sample, each, family, plan) for each in candidates])
    else:
        plan = replace(plan, start="medoids") if ini == "pam" else plan
        fits = call.search(candidates, family, plan)
    return ScaledResult(fits, call.record())


def _from_gaussian(sample: Sample, candidate: Candidate, family: Scaled, plan: Plan) -> Fit:
    """Start from the memberships of the best Gaussian mixture with as many groups."""
    structures = structures_for(len(sample.columns))
    normals = list_candidates(candidate.method.gaussian, [candidate.groups], structures)
    fits = fit_candidates(sample, normals, Gaussian(), Plan(seed=plan.seed, n_jobs=plan.n_jobs))
    for best in rank(fits, "BIC")[:1]:
        memberships = {candidate.groups: fits[best].rows().posterior.T}
        plan = replace(plan, start="given", memberships=memberships, keep_order=True)
    return fit_candidates(sample, [candidate], family, plan)[0]
