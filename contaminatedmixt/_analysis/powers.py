"""Choose a power and a shift for each column, by the likelihood within the groups of a search.

The power that makes a whole column look normal would squeeze real groups together. Shifts are
measured from a column's own least value, so the choice is the same for every unit and origin.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from .._core.arrays import Flags, Floats
from .._core.fit import Fit
from .._core.scaling import Curves, positive_shift
from .._search.criteria import ranked

LADDER = (0.0, 0.25, 0.5, -0.5, -1.0, 2.0)
# For each power, the first distances to try between the origin and the least value. They are
# powers of 2, in units of the mean distance from that value.
_OFFSETS = {0.0: (-30, -6, -4, -3, -2, -1, 0, 1), 0.25: (-30,), 0.5: (-30, -3), -1.0: (-2, 0)}
_OFFSETS |= {2.0: (-30, 0)}
_NUDGES = (-0.5, -0.125, 0.125, 0.5)
_MOST_ROWS, _MOST_CELLS, _FEWEST_ROWS = 4000, 200_000, 400
_MOST_CORRELATED = 60  # columns; beyond this, each is judged by itself
_SWEEPS = 5
_FURTHER_CLIMBS, _MORE_TO_GAIN = 2, 1.0  # the latter in parameters, for each column
_FEWEST_VALUES = 6  # a power of fewer distinct values only moves piles about
_MOST_DIGITS = 30  # a power may not take a column further than this from 1
_RIDGE, _TINY = 1e-9, np.finfo(float).tiny


class Remedy(NamedTuple):
    """A transformation, and what it would do."""

    curves: Curves  # the same for every origin
    plain: Curves  # with the data's own origin, wherever that fits as well
    bic: float  # about what the best fit would then have, less a charge for each curve
    groups: int  # of that fit
    gain: float  # in BIC, over the best of the fits as they are


class _Rung(NamedTuple):
    """One curve for one column."""

    power: float = 1.0
    shift: float = 0.0
    cost: float = 0.0  # in parameters


class _Column:
    """The values of one column, and the curves that it may have."""

    def __init__(self, values: Floats, weights: Floats, ends: tuple[float, float]) -> None:
        self.values, self.weights, (self.least, self.most) = values, weights, ends
        levels, counts = np.unique(values, return_counts=True)
        self.free = len(levels) >= _FEWEST_VALUES
        self.unit = float(values.mean() - self.least)
        self._size = float(weights.sum())
        self.image = cache(self._image)
        if self.free:
            # The likelihood grows without end as the origin nears the least value.
            near = np.sort(values)[min(2 * counts[0], len(values) - 1)]
            self._closest = max((levels[1] - levels[0]) / 2, (near - levels[0]) / 4)
            self._closest = max(self._closest, abs(self.least) * 1e-9)

    def shifted(self, held: _Rung) -> list[_Rung]:
        """A coarse choice of all curves, and a fine one near the curve that it has."""
        if held.power == 1:
            return self._coarse
        offset = round(8 * math.log2((self.least + held.shift) / self.unit)) / 8
        return self._coarse + self._at([(held.power, offset + nudge) for nudge in _NUDGES])

    @cached_property
    def _coarse(self) -> list[_Rung]:
        return [_Rung(), *self._at([(k, each) for k, some in _OFFSETS.items() for each in some])]

    def _at(self, offers: Sequence[tuple[float, float]]) -> list[_Rung]:
        # A curve costs its power and its shift. Any but the logarithm must do better still.
        rungs = (
            _Rung(power, max(self.unit * 2**offset, self._closest) - self.least, 2 + (power != 0))
            for power, offset in offers
        )
        return list(filter(self._in_range, rungs))

    def plain(self) -> list[_Rung]:
        """The curves from the data's own origin, which spare the estimate of one."""
        shift = positive_shift(np.append(self.values, self.least))
        rungs = (_Rung(power, shift, 1 + (power != 0)) for power in LADDER)
        return list(filter(self._in_range, rungs))

    def _in_range(self, rung: _Rung) -> bool:
        low, high = self.least + rung.shift, self.most + rung.shift
        return low > 0 and abs(rung.power) * math.log10(max(1 / low, high)) < _MOST_DIGITS

    def _image(self, power: float, shift: float) -> tuple[Floats, float]:
        """The z-scores under a curve, and the log of their Jacobian."""
        image, jacobian = self.values, 0.0
        if power != 1:
            logs = np.log(np.maximum(self.values + shift, _TINY))
            image = np.exp(power * logs) / power if power else logs
            jacobian = (power - 1) * float(self.weights @ logs)
        image = image - image.sum() / len(image)
        spread = math.sqrt(image @ image / len(image)) or 1.0
        return image / spread, jacobian - self._size * math.log(spread)


class _Climb:
    """The likelihood of normal groups with these memberships, as one column's curve changes."""

    def __init__(
        self, columns: Sequence[_Column], masses: Floats, correlated: bool, thinning: float
    ) -> None:
        self.columns, self.correlated = columns, correlated
        self.masses = masses[:, masses.sum(axis=0) > 1e-6].T
        self.sizes = self.masses.sum(axis=1)
        self.size = float(self.sizes.sum())
        # Where each row stands for several, its chance gains count several times too.
        self.price = thinning * math.log(max(self.size, 2)) / 2

    def score(self, rungs: Sequence[_Rung]) -> float:
        """The log-likelihood but for a constant, less the price of the curves."""
        images, rewards = self._look(self.columns, rungs)
        if not self.correlated:
            return float(rewards.sum() - self.sizes @ np.log(self._variances(images)).sum(1) / 2)
        covariances = self._covariances(self._pulled(images), images) + _RIDGE * np.eye(len(rungs))
        return float(rewards.sum() - self.sizes @ np.linalg.slogdet(covariances)[1] / 2)

    def from_straight(self) -> list[_Rung]:
        """The best curves of all."""
        return self.best([_Rung()] * len(self.columns), lambda j, e: self.columns[j].shifted(e))

    def best(
        self, start: Sequence[_Rung], offers: Callable[[int, _Rung], list[_Rung]]
    ) -> list[_Rung]:
        """Climb from the start. Correlated columns must bend together, so from a second one too."""
        alone = self._sweep(start, offers, False)
        if not self.correlated:
            return alone
        starts = [start] if alone == list(start) else [start, alone]
        return max((self._sweep(each, offers, True) for each in starts), key=self.score)

    def _sweep(
        self, start: Sequence[_Rung], offers: Callable[[int, _Rung], list[_Rung]], together: bool
    ) -> list[_Rung]:
        held, images = list(start), self._look(self.columns, start)[0]
        pulled = self._pulled(images) if together else None
        among = None if pulled is None else self._covariances(pulled, images)
        unsettled = [j for j, column in enumerate(self.columns) if column.free]
        for _ in range(_SWEEPS):
            changed = []
            for j in unsettled:
                rungs = list(dict.fromkeys([held[j], *offers(j, held[j])]))
                tried, rewards = self._look([self.columns[j]] * len(rungs), rungs)
                left = variances = self._variances(tried)
                if among is not None and pulled is not None:
                    between = self._covariances(pulled, tried)
                    left = (variances - _explained(among, between, j)).clip(_RIDGE)
                if k := int((rewards - self.sizes @ np.log(left) / 2).argmax()):
                    held[j] = rungs[k]
                    changed.append(j)
                    if among is not None and pulled is not None:
                        pulled[:, j : j + 1] = self._pulled(tried[k : k + 1])
                        among[:, j] = among[:, :, j] = between[:, :, k]
                        among[:, j, j] = variances[:, k]
            unsettled = unsettled if together and changed else changed
        return held

    def _look(self, columns: Sequence[_Column], rungs: Sequence[_Rung]) -> tuple[Floats, Floats]:
        """The images, (k, n), and what each adds to the score besides its variances."""
        pairs = zip(columns, rungs, strict=True)
        images, jacobians = zip(*(c.image(r.power, r.shift) for c, r in pairs), strict=True)
        return np.array(images), np.array(jacobians) - [self.price * rung.cost for rung in rungs]

    def _variances(self, images: Floats) -> Floats:
        scatters = self.masses @ images.T**2 - (self.masses @ images.T) ** 2 / self.sizes[:, None]
        return self._pooled(scatters).clip(_RIDGE)

    def _pulled(self, images: Floats) -> Floats:
        """(G, k, n): less each group's mean, and times its masses."""
        means = self.masses @ images.T / self.sizes[:, None]
        return np.asarray((images - means[:, :, None]) * self.masses[:, None])

    def _covariances(self, pulled: Floats, images: Floats) -> Floats:
        scatters = pulled.reshape(-1, images.shape[1]) @ images.T
        return self._pooled(scatters.reshape(*pulled.shape[:2], -1))

    def _pooled(self, scatters: Floats) -> Floats:
        """Each group's own, drawn toward those of all by p + 2 rows."""
        pull = len(self.columns) + 2
        drawn = scatters + scatters.sum(axis=0) * (pull / self.size)
        return np.asarray((drawn.T / (self.sizes + pull)).T)


def choose_powers(fits: Sequence[Fit], kept: Flags) -> Remedy:
    """The curves that raise BIC most, from the ``kept`` rows of the fits of one sample."""
    order, leaders = ranked(fits), dict[int, Fit]()
    for fit in order:
        if fit.valid == order[0].valid:
            leaders.setdefault(fit.candidate.groups, fit)
    columns, posterior_of = _columns(order[0], kept)
    thinning = float((kept & order[0].sample.counted).sum() / len(columns[0].values))
    now = [_Rung()] * len(columns)
    if powers := order[0].sample.powers:
        now = [_Rung(*pair) for pair in zip(powers.power, powers.shift, strict=True)]

    climbs, bases = {}, {}
    for groups, fit in leaders.items():
        correlated = fit.candidate.structure.freedom[2] and len(columns) <= _MOST_CORRELATED
        climbs[groups] = climb = _Climb(columns, posterior_of(fit), bool(correlated), thinning)
        bases[groups] = fit.criteria["BIC"] - 2 * climb.score(now)
    bic, groups, rungs = _best_climb(climbs, bases)
    climb = climbs[groups]
    plain = climb.best(rungs, lambda j, _: [rungs[j], *columns[j].plain()] * (rungs[j].power != 1))
    spent = 2 * climb.price * sum(2 + (each.power != 0) for each in now if each.power != 1)
    gain = bic - order[0].criteria["BIC"] + spent
    return Remedy(_as_curves(rungs), _as_curves(plain), bic, groups, gain)


def _best_climb(
    climbs: Mapping[int, _Climb], bases: Mapping[int, float]
) -> tuple[float, int, list[_Rung]]:
    """The BIC, G and curves. The climbs come best first, and twice a score adds to their bases.

    A skewed cloud looks like several groups until it is transformed. So the fewest groups climb
    too, and then those that do best under the curves that have been found.
    """

    def bic(groups: int, rungs: list[_Rung]) -> float:
        return bases[groups] + 2 * climbs[groups].score(rungs)

    def climb(groups: int) -> tuple[float, int, list[_Rung]]:
        return bic(groups, rungs := climbs[groups].from_straight()), groups, rungs

    first = dict.fromkeys([next(iter(climbs)), min(climbs)])
    found = [*map(climb, first)]
    best, _, curves = max(found, key=itemgetter(0))
    near = {g: max(bic(g, rungs) for *_, rungs in found) for g in climbs if g not in first}
    for groups in sorted(near, key=near.__getitem__, reverse=True)[:_FURTHER_CLIMBS]:
        if near[groups] > best - 2 * _MORE_TO_GAIN * climbs[groups].price * len(curves):
            found.append(climb(groups))
    return max(found, key=itemgetter(0))


def _columns(best: Fit, kept: Flags) -> tuple[list[_Column], Callable[[Fit], Floats]]:
    """Those of some rows, with the gaps filled; and what gives these rows' weighted posteriors."""
    sample, rows = best.sample, np.flatnonzero(kept & best.sample.counted)
    size = float(len(rows) if sample.weights is None else sample.weights[rows].sum())
    ends = sample.least_near(kept & sample.counted), np.fmax.reduce(sample.original[rows])
    most = min(max(_MOST_CELLS // len(sample.columns), _FEWEST_ROWS), _MOST_ROWS)
    if len(rows) > most:
        rows = np.random.default_rng(0).choice(rows, most, replace=False)
    part = sample.part(np.isin(np.arange(len(kept)), rows))
    weights = part.row_weights
    weights = weights * size / weights.sum()

    def posterior_of(fit: Fit) -> Floats:
        return np.asarray(replace(fit, sample=part).rows().posterior * weights[:, None])

    filled = best.in_own_units().impute(part.original, posterior_of(best) / weights[:, None])
    values = np.asfortranarray(filled.clip(*ends))
    limits = zip(*(end.tolist() for end in ends), strict=True)
    return [
        _Column(v, weights, pair) for v, pair in zip(values.T, limits, strict=True)
    ], posterior_of


def _explained(among: Floats, between: Floats, j: int) -> Floats:
    """(G, k): the variances that a regression on all columns but ``j`` accounts for."""
    among, between = among + _RIDGE * np.eye(among.shape[1]), between.copy()
    among[:, j] = among[:, :, j] = between[:, j] = 0.0
    among[:, j, j] = 1.0
    return np.asarray((between * np.linalg.solve(among, between)).sum(axis=1))


def _as_curves(rungs: Sequence[_Rung]) -> Curves:
    return Curves(np.array([each.power for each in rungs]), np.array([e.shift for e in rungs]))
