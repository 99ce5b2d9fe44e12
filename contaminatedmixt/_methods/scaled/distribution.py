"""Densities and random rows of one multiple scaled distribution."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import Floats
from ..._core.method import MOST_COLUMNS
from ..._errors import InputError
from ..._input.newdata import read_rows
from ..._input.parameters import draw_rows, read_matrices, read_numbers, shaped
from ..._options import checks
from .mixture import ScaledMixture

Given = ArrayLike | None


def dmscn(
    x: Any,
    mu: Given = None,
    L: Given = None,
    G: Given = None,
    Sigma: Given = None,
    alpha: ArrayLike = 0.99,
    eta: ArrayLike = 1.01,
    log: bool = False,
) -> Floats:
    """Give the density of a multiple scaled contaminated normal.

    Parameters
    ----------
    x : array-like of shape (n, p) or (p,)
    mu : array-like of shape (p,), optional
        The centre; by default 0.
    L : array-like of shape (p,) or diagonal (p, p), optional
        The squared scale along each direction; by default 1.
    G : array-like of shape (p, p), optional
        The directions, as orthonormal columns; by default the axes.
    Sigma : array-like of shape (p, p), optional
        Instead of ``L`` and ``G``: its eigenvectors are the directions, the widest first.
    alpha, eta : float or array-like of shape (p,), default 0.99 and 1.01
        The share of good values and the inflation along each direction.
    log : bool, default False

    Returns
    -------
    ndarray of shape (n,)

    Examples
    --------
    >>> from contaminatedmixt import dmscn
    >>> dmscn([[0, 0], [0, 4]], alpha=0.9, eta=[1, 16]).round(4)
    array([0.1472, 0.0025])
    """
    return _density(x, _distribution(_width(x), mu, L, G, Sigma, alpha, eta), log)


def dmst(
    x: Any,
    mu: Given = None,
    L: Given = None,
    G: Given = None,
    Sigma: Given = None,
    theta: ArrayLike = 20.0,
    log: bool = False,
) -> Floats:
    """Give the density of a multiple scaled t distribution.

    Parameters
    ----------
    x, mu, L, G, Sigma, log
        As in `dmscn`.
    theta : float or array-like of shape (p,), default 20
        The degrees of freedom along each direction.

    Returns
    -------
    ndarray of shape (n,)

    Examples
    --------
    >>> from contaminatedmixt import dmst
    >>> dmst([[0, 0]], theta=1).round(4)
    array([0.1013])
    """
    return _density(x, _distribution(_width(x), mu, L, G, Sigma, None, theta), log)


def rmscn(
    n: int,
    d: int | None = None,
    mu: Given = None,
    L: Given = None,
    G: Given = None,
    Sigma: Given = None,
    alpha: ArrayLike = 0.99,
    eta: ArrayLike = 1.01,
    seed: int | None = None,
) -> Floats:
    """Draw rows from a multiple scaled contaminated normal.

    Parameters
    ----------
    n : int
    d : int, optional
        The number of columns; by default that of the parameters, or else 2.
    mu, L, G, Sigma, alpha, eta
        As in `dmscn`.
    seed : int, optional
        Without it, each call gives other rows.

    Returns
    -------
    ndarray of shape (n, d)

    Examples
    --------
    >>> from contaminatedmixt import rmscn
    >>> rmscn(5, mu=[0, 0, 0], alpha=0.9, eta=[2, 10, 50], seed=1).shape
    (5, 3)
    """
    return draw_rows(_distribution(2, mu, L, G, Sigma, alpha, eta, d), n, seed)[0]


def rmst(
    n: int,
    d: int | None = None,
    mu: Given = None,
    L: Given = None,
    G: Given = None,
    Sigma: Given = None,
    theta: ArrayLike = 20.0,
    seed: int | None = None,
) -> Floats:
    """Draw rows from a multiple scaled t distribution.

    Parameters
    ----------
    n, d, seed
        As in `rmscn`.
    mu, L, G, Sigma, theta
        As in `dmst`.

    Returns
    -------
    ndarray of shape (n, d)

    Examples
    --------
    >>> from contaminatedmixt import rmst
    >>> rmst(5, theta=[3, 30], seed=1).shape
    (5, 2)
    """
    return draw_rows(_distribution(2, mu, L, G, Sigma, None, theta, d), n, seed)[0]


def _width(x: Any) -> int:
    shape = getattr(x, "shape", None) or np.asarray(x, dtype=object).shape
    return int(shape[1]) if len(shape) == 2 else 1


def _density(x: Any, distribution: ScaledMixture, log: object) -> Floats:
    values = read_rows(x, distribution.mean.shape[1])[0]
    if np.isnan(values).any():
        raise InputError("A multiple scaled density needs every cell. Drop or fill the gaps.")
    logs = distribution.assess(values).log_density
    return logs if checks.switch("log", log) else np.exp(logs)


def _distribution(
    usual: int,
    mu: Given,
    L: Given,
    G: Given,
    Sigma: Given,
    alpha: Given,
    tail: ArrayLike,
    d: object = None,
) -> ScaledMixture:
    tail_name = "theta" if alpha is None else "eta"
    named = {"mu": mu, "L": L, "G": G, "Sigma": Sigma, "alpha": alpha, tail_name: tail}
    given = {k: np.atleast_1d(read_numbers(v, k)) for k, v in named.items() if v is not None}
    sizes = [len(v) for k, v in given.items() if len(v) > 1 or k not in ("alpha", tail_name)]
    p = max(sizes, default=usual) if d is None else checks.whole("d", d, 1, 100 * MOST_COLUMNS)

    def by_direction(name: str, default: float) -> Floats:
        value = given.get(name, np.array([default]))
        return np.full((1, p), value.item()) if value.size == 1 else shaped(value, name, (1, p))

    if Sigma is not None:
        if L is not None or G is not None:
            raise InputError("Sigma fixes both L and G. Give it, or those two.")
        spreads, columns = np.linalg.eigh(read_matrices(Sigma, "Sigma", 1, p))
        spreads, axes = spreads[:, ::-1], columns.transpose(0, 2, 1)[:, ::-1]
    else:
        if L is not None and given["L"].shape == (p, p):
            if np.count_nonzero(given["L"] - np.diag(given["L"].diagonal())):
                raise InputError("L must be diagonal. For a full matrix, give Sigma.")
            given["L"] = given["L"].diagonal()
        spreads = by_direction("L", 1.0)
        axes = shaped(given.get("G", np.eye(p)), "G", (1, p, p)).transpose(0, 2, 1)
        if not np.allclose(axes[0] @ axes[0].T, np.eye(p), atol=1e-3):
            raise InputError("The columns of G must have length 1, and be at right angles.")
    shares, tails = (
        None if alpha is None else by_direction("alpha", 1.0),
        by_direction(tail_name, 1.0),
    )
    if (spreads <= 0).any() or (tails <= 0).any():
        raise InputError(f"Every value of L and {tail_name} must be positive.")
    if shares is not None and not ((shares > 0) & (shares <= 1) & (tails >= 1)).all():
        raise InputError("alpha must be above 0 and at most 1, and eta at least 1.")
    return ScaledMixture.of(np.ones(1), by_direction("mu", 0.0), axes, spreads, shares, tails)
