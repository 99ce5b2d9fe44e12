"""The 24 simulated designs of Coretto and Hennig (2016), from section 3 of their supplement."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from .._core.arrays import Floats, Integers
from .._errors import InputError
from .._options import checks
from ._drawing import stream, table

if TYPE_CHECKING:
    import pandas as pd

_Pair = tuple[float, float]
_LEVEL = 1e-4  # the share of a Gaussian group that lies outside its region


@dataclass(frozen=True)
class _Design:
    """The groups differ in the first two columns alone."""

    shares: tuple[float, ...]  # of the groups; the rest is uniform noise
    means: tuple[_Pair, ...]
    spreads: tuple[_Pair, ...]  # the variance of both columns, and their covariance
    box: tuple[_Pair, _Pair] = ((0, 0), (0, 0))  # the noise's ranges of x1 and of x2
    heavy: Literal["none", "first", "rest"] = "none"  # the columns that are t with 3 degrees
    columns: int = 2

    @property
    def rows(self) -> int:
        return 1000 if self.columns == 2 else 2000

    @property
    def noise(self) -> float:
        return abs(round(1 - sum(self.shares), 9))

    def moments(self) -> tuple[Floats, Floats]:
        """The means, (G, p), and the covariances, (G, p, p)."""
        covariance = np.tile(np.eye(self.columns), (len(self.shares), 1, 1))
        covariance[:, :2, :2] = [[[own, joint], [joint, own]] for own, joint in self.spreads]
        return np.pad(np.array(self.means, float), [(0, 0), (0, self.columns - 2)]), covariance

    def robust_factors(self) -> Floats:
        """(p,): the MCD scatter over the covariance, as the supplement prints it."""
        first, rest = {
            ("first", 2): (0.3643, 1.0),
            ("first", 20): (0.5023, 0.9739),
            ("rest", 20): (0.9829, 0.3247),
        }.get((self.heavy, self.columns), (1.0, 1.0))
        return np.repeat([first, rest], [2, self.columns - 2])


def _list_designs() -> dict[str, _Design]:
    three = _Design((1 / 3,) * 3, ((0, 3), (7, 1), (5, 9)), ((1, 0.5), (2, -1.5), (2, 1.3)))
    five = _Design(
        (0.15, 0.3, 0.1, 0.15, 0.3),
        (*three.means, (-10, 5), (3, 13)),
        (*three.spreads, (0.5, 0), (2.5, 0)),
    )
    wide, side = ((-10, 10), (-5, 15)), ((-50, 5), (-50, 5))
    planar = {
        "WideNoise.2": _Design((0.75, 0.2), ((0, 5), (1, 5)), ((0.2, 0), (1, 0)), wide),
        "WideNoise.3": replace(three, shares=(0.3,) * 3, box=wide),
        "SideNoise.2": _Design((0.1, 0.8), ((-10, 5), (3, 13)), ((0.4, 0), (1.5, -1.1)), side),
        "SideNoise.3": _Design((0.15, 0.35, 0.4), ((0, 0), *three.means[1:]), three.spreads, side),
        "SunSpot.3": replace(three, shares=(0.325,) * 3, box=((1e5, 1e5 + 10), (1e5, 1e5 + 10))),
        "SunSpot.5": _Design(
            tuple(0.998 * share for share in five.shares),
            (*three.means, (-11, 5), (-9, 5)),
            five.spreads,
            ((30, 40), (30, 40)),
        ),
        "TGauss.3": replace(three, heavy="first"),
        "TGauss.5": replace(five, heavy="first"),
        "GaussT.2": _Design(
            (0.15, 0.85), ((-1, 0.5), (0.3, 1.3)), ((0.2, 0), (1, -0.8)), heavy="rest"
        ),
        "GaussT.3": replace(three, heavy="rest"),
        "Noiseless.3": three,
        "Noiseless.5": replace(five, means=tuple((x / 3**0.5, y / 3**0.5) for x, y in five.means)),
    }
    return {
        name + letter: replace(design, columns=columns)
        for name, design in planar.items()
        for letter, columns in (("l", 2), ("h", 20))
    }


_DESIGNS = _list_designs()


def otrimle_designs() -> pd.DataFrame:
    """List the designs of `make_otrimle_design`.

    Returns
    -------
    DataFrame of shape (24, 4)
        By name: the paper's number of rows ``n``, of columns ``p`` and of groups ``G``, and the
        share of uniform ``noise``.

    Examples
    --------
    >>> otrimle_designs().loc[["WideNoise.2l", "TGauss.5h"]]
                     n   p  G  noise
    design
    WideNoise.2l  1000   2  2   0.05
    TGauss.5h     2000  20  5   0.00
    """
    import pandas as pd

    facts = [(each.rows, each.columns, len(each.shares), each.noise) for each in _DESIGNS.values()]
    return pd.DataFrame(facts, pd.Index(list(_DESIGNS), name="design"), ["n", "p", "G", "noise"])


def make_otrimle_design(name: str, n: int | None = None, *, seed: int = 0) -> pd.DataFrame:
    """Draw a sample from one of the 24 designs of Coretto and Hennig (2016).

    Parameters
    ----------
    name : str
        A name from `otrimle_designs`, in any letter case. It gives the kind, the number of groups,
        and ``l`` for 2 columns or ``h`` for 20. The groups differ in the first two columns alone.
        WideNoise, SideNoise and SunSpot have uniform noise over, beside or far from the groups.
        TGauss has t tails in the first two columns, and GaussT in the others.
    n : int, optional
        The number of rows. By default 1,000 for 2 columns, and 2,000 for 20.
    seed : int, default 0

    Returns
    -------
    DataFrame of shape (n, p + 2)
        ``x1`` to ``xp``; the paper's reference ``group``, which is the row's likeliest, unless it
        is outside the 99.99% ellipsoid of every group; and the ``component`` that drew the row.
        In both, 0 is noise.

    Examples
    --------
    >>> data = make_otrimle_design("SideNoise.2l", seed=1)
    >>> list(data.columns), len(data)
    (['x1', 'x2', 'group', 'component'], 1000)
    """
    design = {key.lower(): each for key, each in _DESIGNS.items()}.get(str(name).lower())
    if design is None:
        raise InputError(f"No design is named {name!r}. Choose from {', '.join(_DESIGNS)}.")
    count = design.rows if n is None else checks.whole("n", n, 1, 10**8)
    values, component = _draw(design, count, stream(seed))
    mean, covariance = design.moments()
    group = gaussian_regions(
        values, np.array(design.shares), mean, covariance * design.robust_factors()
    )
    return table(values, group, component=component)


def gaussian_regions(values: Floats, prior: Floats, mean: Floats, scatter: Floats) -> Integers:
    """(n,): the paper's formula (4.1). The likeliest group from 1, or 0 outside all ellipsoids."""
    from scipy.special import chdtri

    centred = values - mean[:, None, :]
    distance = (centred @ np.linalg.inv(scatter) * centred).sum(axis=2).T
    score = np.log(prior) - (np.linalg.slogdet(scatter)[1] + distance) / 2
    inside = distance.min(axis=1) <= chdtri(values.shape[1], _LEVEL)
    return np.where(inside, score.argmax(axis=1) + 1, 0)


def _draw(design: _Design, count: int, rng: np.random.RandomState) -> tuple[Floats, Integers]:
    component = rng.choice(len(design.shares) + 1, count, p=[design.noise, *design.shares])
    values = rng.standard_normal((count, design.columns))
    if design.heavy != "none":
        # Not divided by its 3 degrees, so that the covariance is 1, and not the scale.
        heavy = slice(2) if design.heavy == "first" else slice(2, None)
        values[:, heavy] /= np.sqrt(rng.chisquare(3, (count, 1)))
    for group, (mean, covariance) in enumerate(zip(*design.moments(), strict=True), 1):
        rows = component == group
        values[rows] = mean + values[rows] @ np.linalg.cholesky(covariance).T
    low, high = np.transpose(design.box)
    values[component == 0, :2] = rng.uniform(low, high, (np.sum(component == 0), 2))
    return values, component
