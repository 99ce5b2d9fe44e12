"""The contaminated normal distribution, and prediction, from parameters that the user gives."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._core.arrays import Floats
from ..._core.mixture import Mixture
from ..._errors import InputError
from ..._input.newdata import read_rows
from ..._input.parameters import contaminated, draw_rows, read_matrices, read_numbers, shaped
from ..._options import checks
from ..._result.result import Result


def dCN(
    x: Any,
    mu: ArrayLike,
    Sigma: ArrayLike,
    alpha: float = 0.99,
    eta: float = 1.01,
    log: bool = False,
) -> Floats:
    """Give the density of a contaminated normal distribution.

    Parameters
    ----------
    x : array-like of shape (n, p), or one row
        Columns go by position. For one column, a number or a list of them. A row with NaN gets
        the marginal density of its other cells.
    mu : float or array-like of shape (p,)
    Sigma : array-like of shape (p, p)
        The covariance of the good points; for one column, their variance.
    alpha : float, default 0.99
        The share of good points, from 0 to 1.
    eta : float, default 1.01
        The factor, at least 1, that inflates the covariance of the bad points.
    log : bool, default False
        Give the logarithm, which stays finite far from the mean.

    Returns
    -------
    ndarray of shape (n,)

    Examples
    --------
    >>> from contaminatedmixt import dCN
    >>> dCN([0, 3], 0, 1, alpha=0.9, eta=4).round(4)
    array([0.379 , 0.0105])
    """
    mixture = _one_group(mu, Sigma, alpha, eta)
    logs = mixture.assess(read_rows(x, mixture.mean.shape[1])[0]).log_density
    return logs.copy() if checks.switch("log", log) else np.exp(logs)


def rCN(
    n: int,
    mu: ArrayLike,
    Sigma: ArrayLike,
    alpha: float = 0.99,
    eta: float = 1.01,
    seed: int | None = None,
) -> Floats:
    """Draw rows from a contaminated normal distribution.

    Parameters
    ----------
    n : int
    mu, Sigma, alpha, eta
        As in `dCN`.
    seed : int, optional
        Makes the draw repeat. Without it, each call gives other rows.

    Returns
    -------
    ndarray of shape (n, p)

    Examples
    --------
    >>> from contaminatedmixt import rCN
    >>> rCN(100, [0, 5], [[1, 0.5], [0.5, 2]], alpha=0.9, eta=20, seed=1).shape
    (100, 2)
    """
    return draw_rows(_one_group(mu, Sigma, alpha, eta), n, seed)[0]


def CNpredict(
    newdata: Any,
    prior: Any,
    mu: ArrayLike | None = None,
    invSigma: ArrayLike | None = None,
    eta: ArrayLike | None = None,
    alpha: ArrayLike | None = None,
) -> NDArray[Any]:
    """Give each new row's most probable group, under given parameters or a result.

    ``CNpredict(newdata, res)`` and ``CNpredict(res, newdata)`` are ``res.predict(newdata)``.

    Parameters
    ----------
    newdata : DataFrame or array-like of shape (n, p), or one row
        With given parameters, columns go by position.
    prior : array-like of shape (G,), or Result
        The mixing proportions: positive, with a sum of 1.
    mu : array-like of shape (G, p)
    invSigma : array-like of shape (G, p, p)
        The inverse of each group's covariance.
    eta, alpha : float or array-like of shape (G,), optional
        Each group's inflation and share of good points. Without them the groups are Gaussian.

    Returns
    -------
    ndarray of shape (n,)
        Groups count from 1, or have the names of a result's labels.

    Examples
    --------
    >>> from contaminatedmixt import CNpredict
    >>> CNpredict([-1, 4], prior=[0.5, 0.5], mu=[0, 5], invSigma=[1, 1])
    array([1, 2])
    """
    result, rows = (newdata, prior) if isinstance(newdata, Result) else (prior, newdata)
    if isinstance(result, Result):
        if any(given is not None for given in (mu, invSigma, eta, alpha)):
            raise InputError(
                "A result brings its own parameters. Leave out mu, invSigma, eta and alpha; "
                "res.predict takes a criterion."
            )
        return result.predict(rows)
    shares, means = read_numbers(prior, "prior").ravel(), read_numbers(mu, "mu")
    if (shares <= 0).any() or abs(shares.sum() - 1) > 0.02:  # printed proportions are rounded
        raise InputError("prior must hold a positive proportion for each group, with a sum of 1.")
    groups, columns = len(shares), max(means.size // len(shares), 1)
    means = shaped(means, "mu", (groups, columns))
    covariance = np.linalg.inv(read_matrices(invSigma, "invSigma", groups, columns))
    parts = shares / shares.sum(), means, np.asarray(covariance, dtype=np.float64)
    if (alpha is None) != (eta is None):
        raise InputError("alpha and eta go together. Give both, or neither for Gaussian groups.")
    mixture = Mixture(*parts) if alpha is None else contaminated(*parts, alpha, eta)
    return mixture.assess(read_rows(newdata, columns)[0]).group + 1


def _one_group(mu: ArrayLike, Sigma: ArrayLike, alpha: float, eta: float) -> Mixture:
    mean, covariance = read_numbers(mu, "mu"), read_numbers(Sigma, "Sigma")
    if mean.ndim == 0 and covariance.ndim:
        mean = np.full(covariance.shape[-1], mean)
    columns = max(mean.size, 1)
    mean = shaped(mean, "mu", (1, columns))
    covariance = read_matrices(covariance, "Sigma", 1, columns)
    return contaminated(np.ones(1), mean, covariance, alpha, eta)
