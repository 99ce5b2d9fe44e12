"""R's ``m.step``."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import Floats
from ..._core.mixture import Mixture
from ..._errors import FitError, InputError
from ..._input.choices import parse_models
from ..._input.data import make_sample
from ..._input.parameters import read_numbers
from ..._options import checks
from ..._search.maximise import maximise
from ..._search.rows import Rows


def m_step(
    X: Any, modelname: str, z: ArrayLike, mtol: float = 1e-10, mmax: int = 10
) -> dict[str, Floats]:
    """Estimate the means and covariances of a Gaussian mixture from given memberships.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p) or (n,)
        Without missing cells.
    modelname : str
        One covariance structure, from "EII" to "VVV"; "E" or "V" for one column.
    z : array-like of shape (n, G)
        Each row's weight in each group, such as its posterior probability.
    mtol : float, default 1e-10
        Structures with no closed form are updated in rounds. Stop when no covariance moves by
        more than this, on the scale of a correlation.
    mmax : int, default 10
        The most rounds.

    Returns
    -------
    dict
        ``mu`` (G, p), ``Sigma`` (G, p, p), its inverse ``invSigma`` (G, p, p), and ``px`` (n, G):
        each row's normal density in each group, without the mixing proportions.

    Examples
    --------
    >>> from contaminatedmixt import m_step
    >>> step = m_step([0, 2, 10, 14], "V", [[1, 0], [1, 0], [0, 1], [0, 1]])
    >>> step["mu"].ravel().tolist(), step["Sigma"].ravel().round(9).tolist()
    ([1.0, 12.0], [1.0, 4.0])
    """
    sample = make_sample(X)
    if np.isnan(sample.original).any():
        raise InputError("X has missing cells, which m_step cannot use. Drop or fill those rows.")
    structure, *others = parse_models(modelname, len(sample.columns))
    if others:
        raise InputError("modelname must name one covariance structure, such as 'VVV'.")
    weights = read_numbers(z, "z")
    weights = weights[:, None] if weights.ndim == 1 else weights
    if weights.ndim != 2 or len(weights) != sample.count or not weights.size:
        raise InputError(f"z must have {sample.count} rows, like X, and a column for each group.")
    if (weights < 0).any() or not weights.any(axis=0).all():
        raise InputError("z must have no negative weight, and a positive one in every group.")
    tolerance, rounds = checks.number("mtol", mtol, 0.0), checks.whole("mmax", mmax, 1, 10**9)
    mixture = maximise(Rows.of(sample), structure, weights.T, tolerance, rounds)
    if mixture is None:
        raise FitError(
            f"A group is empty or its covariance is singular under {structure.code}. "
            "Give each group more rows, or choose a simpler model."
        )
    normals = (
        Mixture(np.ones(1), mean[None], covariance[None])
        for mean, covariance in zip(mixture.mean, mixture.covariance, strict=True)
    )
    return {
        "mu": mixture.mean,
        "Sigma": mixture.covariance,
        "invSigma": np.asarray(np.linalg.inv(mixture.covariance), dtype=np.float64),
        "px": np.exp(np.column_stack([each.assess(sample.values).log_density for each in normals])),
    }
