"""The way from the data's own units to the fitted ones: a power, a shift and a divisor."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._words import first_few
from .arrays import Floats, Integers
from .fields import array, entry, require

MOST_POWER = 3.0  # either way
_ROOM_BELOW, _ROOM_ABOVE = 1e-3, 10.0  # times the least and the greatest fitted value
_SNUG_ABOVE = 3.0  # the end of a long tail may have been taken for an outlier
_ROOM_IF_ESTIMATED = 0.5  # a new value may well lie below an origin that was estimated


class Curves(NamedTuple):
    """The transformation that is asked for. Both are (p,)."""

    power: Floats
    shift: Floats  # NaN for the usual one, that of `positive_shift`

    @classmethod
    def none(cls, columns: int) -> Curves:
        """Those that change nothing."""
        return cls(np.ones(columns), np.full(columns, np.nan))

    @property
    def bend(self) -> bool:
        """Whether any column is changed."""
        return bool((self.power != 1).any())

    def take(self, columns: Sequence[int]) -> Curves:
        """Those of some columns."""
        return Curves(self.power[list(columns)], self.shift[list(columns)])


class Power(float):
    """A column's power. It remembers its ``shift``, so that it can be asked for again."""

    shift: float = math.nan


@dataclass(frozen=True, eq=False)
class Powers:
    """Box and Cox's transformation of each column: v**power / power, or log v, of v = x + shift.

    Beyond ``low`` and ``high`` the curve goes on as a straight line. So every number has an image
    and an inverse, and a wild value stays wild. All arrays are (p,).
    """

    power: Floats
    shift: Floats
    low: Floats  # of v
    high: Floats

    @classmethod
    def none(cls, columns: int) -> Powers:
        """Those that change nothing."""
        return cls(np.ones(columns), np.zeros(columns), np.ones(columns), np.ones(columns))

    @classmethod
    def of(cls, curves: Curves, values: Floats, snug: bool = False) -> Powers:
        """The curve is exact well beyond these (n, p) rows, or if ``snug`` only near them.

        A shift that would leave one of them at 0 or less is raised.
        """
        power, (_, shift, low, high) = curves.power, astuple(cls.none(len(curves.power)))
        for j in np.flatnonzero(power != 1):
            usual = positive_shift(column := values[~np.isnan(values[:, j]), j])
            least, shift[j] = column.min(), curves.shift[j]
            if np.isnan(shift[j]):
                shift[j] = usual
            elif least + shift[j] <= 0:
                shift[j] = positive_shift(column - least) - least
            room = _ROOM_BELOW if shift[j] == usual else _ROOM_IF_ESTIMATED
            low[j] = (least + shift[j]) * (1 if snug else room)
            high[j] = (column.max() + shift[j]) * (_SNUG_ABOVE if snug else _ROOM_ABOVE)
        return cls(power, shift, low, high)

    def apply(self, values: Floats) -> Floats:
        """(n, p) rows on the transformed scale."""
        image = np.array(values, dtype=np.float64, order="K")
        for power, j in self._alike:
            inside = self._inside(values, j)
            beyond = values[..., j] + self.shift[j] - inside
            image[..., j] = _curve(inside, power) + beyond * inside ** (power - 1)
        return image

    def undo(self, image: Floats) -> Floats:
        """The inverse of `apply`."""
        values = np.array(image, dtype=np.float64, order="K")
        for power, j in self._alike:
            inside = image[..., j].clip(_curve(self.low[j], power), _curve(self.high[j], power))
            root = (power * inside) ** (1 / power) if power else np.exp(inside)
            values[..., j] = root + (image[..., j] - inside) * root ** (1 - power) - self.shift[j]
        return values

    def log_slopes(self, values: Floats) -> Floats:
        """The log of each cell's derivative, (n, p); 0 for a missing cell."""
        logs = np.zeros(values.shape)
        for power, j in self._alike:
            logs[..., j] = np.nan_to_num((power - 1) * np.log(self._inside(values, j)))
        return logs

    def take(self, columns: Sequence[int]) -> Powers:
        """Those of some columns."""
        return replace(self, **{name: part[list(columns)] for name, part in asdict(self).items()})

    def describe(self, names: Sequence[str], most: int = 0) -> str:
        """A sentence with each formula, such as ``log(mass + 1)``, but for a constant factor."""
        texts, changed = [], np.flatnonzero(self.power != 1)
        for j in changed[: most or None]:
            inner, shift = names[j], self.shift[j]
            if shift:  # with enough digits to place the origin beside the least value
                digits = min(max(math.ceil(math.log10(abs(shift) / self.low[j])), 0) + 3, 15)
                inner += f" {'+' if shift > 0 else '-'} {float(f'{abs(shift):.{digits}g}'):.15g}"
            forms = {0.0: "log({})", 0.5: "sqrt({})", -0.5: "1/sqrt({})", -1.0: "1/({})"}
            texts.append(forms.get(self.power[j], f"({{}})^{self.power[j]:g}").format(inner))
        return f"Transformed for the fit: {first_few(texts, len(texts), total=len(changed))}."

    @property
    def _alike(self) -> list[tuple[float, Integers]]:
        """Each power but 1, with the columns that have it."""
        powers = np.unique(self.power[self.power != 1])
        return [(power, np.flatnonzero(self.power == power)) for power in powers]

    def _inside(self, values: Floats, j: Integers) -> Floats:
        return np.asarray(np.clip(values[..., j] + self.shift[j], self.low[j], self.high[j]))


def _curve(inside: Floats, power: float) -> Floats:
    return np.asarray(inside**power / power if power else np.log(inside))


def positive_shift(column: Floats) -> float:
    """What makes a column's values positive: 0 if they are, and 1 for counts that start at 0."""
    if (least := column.min()) > 0:
        return 0.0
    above = column[column > least] - least
    # A least value that lands next to 0 would be torn away from the others.
    return float(max(above.min(), np.median(above) / 10) - least) if len(above) else 1.0 - least


@dataclass(frozen=True, eq=False)
class Scaling:
    """The fitted value is (x - centre) / spread, where x has first been raised to its power."""

    centre: Floats
    spread: Floats
    powers: Powers | None = None
    # With powers and z-scores: the untransformed spreads, in which the likelihood is measured.
    unit: Floats | None = None

    @classmethod
    def none(cls, columns: int) -> Scaling:
        """That which changes nothing."""
        return cls(np.zeros(columns), np.ones(columns))

    @property
    def standardizes(self) -> bool:
        """Whether it does more than apply the powers."""
        return self.powers is None or bool(self.centre.any() or (self.spread != 1).any())

    def apply(self, values: Floats) -> Floats:
        """From the data's own units to the fitted ones."""
        return ((self.powers.apply(values) if self.powers else values) - self.centre) / self.spread

    def undo(self, values: Floats) -> Floats:
        """From the fitted units to the data's own."""
        values = values * self.spread + self.centre
        return self.powers.undo(values) if self.powers else values

    def log_stretch(self, values: Floats) -> Floats:
        """(n,): what turns a log density in the fitted units into one of these (n, p) rows."""
        stretch = -(~np.isnan(values) @ np.log(self.spread))
        return np.asarray(stretch + (self.powers.log_slopes(values).sum(1) if self.powers else 0))

    def take(self, columns: Sequence[int]) -> Scaling:
        """That of some columns."""
        kept = list(columns)
        powers, unit = self.powers and self.powers.take(kept), self.unit
        return Scaling(
            self.centre[kept], self.spread[kept], powers, unit if unit is None else unit[kept]
        )

    def with_part(self, columns: Integers, part: Scaling) -> Scaling:
        """With that of some columns replaced."""

        def joined(whole: Floats, some: Floats) -> Floats:
            whole = whole.copy()
            whole[columns] = some
            return whole

        centre, spread = joined(self.centre, part.centre), joined(self.spread, part.spread)
        if not (self.powers or part.powers):
            return Scaling(centre, spread)
        own, other = (
            astuple(each.powers or Powers.none(len(each.centre))) for each in (self, part)
        )
        unit = joined(*(each.spread if each.unit is None else each.unit for each in (self, part)))
        return Scaling(centre, spread, Powers(*map(joined, own, other)), unit)

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file."""
        powers = {"powers": asdict(self.powers)} if self.powers else {}
        return {"centre": self.centre, "spread": self.spread, **powers}


def read_scaling(owner: Mapping[str, Any], columns: int) -> Scaling | None:
    """The field ``scaling`` of a saved record. Anything impossible raises `Damage`."""
    if (record := entry(owner, "scaling", dict, type(None))) is None:
        return None
    centre, spread = (array(record, key, (columns,)) for key in ("centre", "spread"))
    require((spread > 0).all(), "spread")
    if "powers" not in record:
        return Scaling(centre, spread)
    saved = entry(record, "powers", dict)
    powers = Powers(*(array(saved, key, (columns,)) for key in ("power", "shift", "low", "high")))
    require((np.abs(powers.power) <= MOST_POWER).all(), "power")
    require(((powers.low > 0) & (powers.low <= powers.high)).all(), "low")
    return Scaling(centre, spread, powers)
