"""The entry point for Gaussian mixtures with uniform noise."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import Floats
from .._core.fit import Candidate
from .._core.noise import NoiseMixture
from .._methods.noise import Noisy, log_volume
from . import options
from .choices import GroupChoice, NameChoice, parse_groups, parse_models
from .result import Result
from .searching import prepare, recorded, run_search


class NoiseResult(Result):
    """What `noisemixt` returns: a `Result`, with these fields of the best fit by BIC.

    Noise is group 0. ``prior`` and ``posterior`` are those of a row that is not noise.

    Examples
    --------
    >>> from contaminatedmixt import datasets, noisemixt
    >>> noisemixt(datasets.artificial()[["x1", "x2"]], 2, model="EEI").tau.shape
    (420, 3)
    """

    _parameter_names = (*Result._parameter_names, "pi", "logicd")

    @property
    def pi(self) -> Floats:
        """The share of noise, and then of each group, (G + 1,)."""
        noise = self._noise.noise_share
        return np.append(noise, (1 - noise) * self.prior)

    @property
    def logicd(self) -> float:
        """The log density of the noise, in the fitted units."""
        return self._noise.level

    @property
    def tau(self) -> Floats:
        """Each row's probability of being noise, and then of each group, (n, G + 1)."""
        self._sample.require_rows()
        return self._noise.memberships(self._sample.values)

    @property
    def _noise(self) -> NoiseMixture:
        mixture = self._fit.parameters()
        assert isinstance(mixture, NoiseMixture)
        return mixture


def noisemixt(
    X: Any,
    G: GroupChoice | None = None,
    *,
    model: NameChoice | None = None,
    volume: str | float = "principal",
    initialization: str = "mixt",
    start_z: ArrayLike | None = None,
    iter_max: int = 1000,
    threshold: float | None = None,
    min_size: float | None = None,
    standardize: bool = False,
    weights: ArrayLike | None = None,
    missing: str = "error",
    seed: int | None = None,
    effort: str = "normal",
    n_jobs: int | None = None,
    verbose: bool = False,
) -> NoiseResult:
    """Cluster rows with Gaussian groups and a uniform background of noise.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int, list of int, range or str, optional
        The numbers of groups, apart from the noise. By default 1 to 4.
    model : str or list of str, optional
        Covariance structures. By default all.
    volume : {"principal", "box"} or float, default "principal"
        The volume that the noise fills. "box" is the box around the rows. "principal" is the
        smaller of that and the box along their principal components, as in mclust. A number is
        in the fitted units.
    missing : {"error", "drop"}, default "error"
    initialization, start_z, iter_max, threshold, min_size
        As in `CNmixt`. A single start has a tenth of noise.
    standardize, weights, seed, effort, n_jobs, verbose
        As in `CNmixt`.

    Returns
    -------
    NoiseResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, noisemixt
    >>> res = noisemixt(datasets.artificial()[["x1", "x2"]], "1:3")
    >>> res.model, res.G, int((res.getCluster() == 0).sum())
    ('EEI', 2, 19)
    """
    sample = prepare(X, standardize, weights, missing, uses_gaps=False)
    counts = options.default_groups(start_z, None) if G is None else parse_groups(G)
    if isinstance(volume, str):
        turned = options.one_of("volume", volume, ("principal", "box")) == "principal"
        level = -log_volume(sample.without_idle_rows().values, turned)
    else:
        level = -math.log(options.number("volume", volume, 1e-300))
    structures = parse_models(model, len(sample.columns))
    normals = options.list_candidates(counts, structures, [False])
    candidates = [Candidate(each.structure, each.groups, False, "noise") for each in normals]
    family = Noisy(level, None if min_size is None else options.number("min_size", min_size, 0.0))
    steering = {
        "initialization": options.start_name(initialization, start_z),
        "effort": effort,
        "seed": seed,
        "iter_max": iter_max,
        "threshold": threshold,
    }
    plan = options.make_plan(
        len(sample.index),
        counts,
        **steering,
        start=0,
        start_z=start_z,
        parallel=True,
        n_jobs=n_jobs,
    )
    settings = {
        "G": counts,
        "model": [each.code for each in structures],
        "volume": volume,
        "min_size": min_size,
    }
    settings |= {"standardize": standardize, "missing": missing, "weighted": weights is not None}
    return NoiseResult(
        run_search(sample, candidates, family, plan, verbose),
        recorded("noise", settings | steering),
    )
