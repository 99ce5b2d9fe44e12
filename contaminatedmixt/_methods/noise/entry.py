"""The entry point for Gaussian mixtures with uniform noise."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ..._input.candidates import list_candidates
from ..._options.checks import GroupChoice, NameChoice, number, one_of
from ..._options.option import option
from ..._options.settings import Settings
from ..._result.noise import NoiseResult
from ..call import Call, entry_point
from . import NOISE
from .family import Noisy, find_box


def _volume(name: str, value: object) -> str | float:
    words = ("principal", "box")
    return one_of(name, value, words) if isinstance(value, str) else number(name, value, 1e-300)


@dataclass(frozen=True, eq=False)
class _Settings(Settings):
    volume: str | float = option("principal", _volume)


def _fit(call: Call[_Settings]) -> NoiseResult:
    if isinstance(volume := call.settings.volume, str):
        box, log_volume = find_box(call.sample.without_idle_rows(), volume == "principal")
    else:
        box, log_volume = None, math.log(volume)
    family = Noisy(-log_volume, box, call.settings.min_size)
    fits = call.search(list_candidates(NOISE, call.counts, call.structures), family)
    return NoiseResult(fits, call.record(model=[each.code for each in call.structures]))


@entry_point(NOISE, _Settings, _fit)
def noisemixt(
    X: Any,
    G: GroupChoice | None = None,
    *,
    model: NameChoice | None = None,
    volume: str | float = "principal",
    initialization: str = "mixt",
    start_z: ArrayLike | None = None,
    initial: ArrayLike | str | None = None,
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
    initialization, start_z, initial, iter_max, threshold, min_size
        As in `CNmixt`. A single start has a tenth of noise, unless ``initial`` sets rows aside.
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
