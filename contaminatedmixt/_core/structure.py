"""Covariance structures: three choices, of volume, shape and orientation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .._words import with_and

# From the most constrained choice to the least: identity, equal across groups, varying.
_FREEDOM = "IEV"


@dataclass(frozen=True)
class Structure:
    """One way to constrain the groups' covariances, named by its code, such as ``"VEV"``."""

    code: str

    @cached_property
    def freedom(self) -> tuple[int, int, int]:
        """Volume, shape and orientation, each 0 (identity), 1 (equal) or 2 (varying)."""
        volume, shape, orientation = (_FREEDOM.index(letter) for letter in self.code.ljust(3, "I"))
        return volume, shape, orientation

    @property
    def diagonal(self) -> bool:
        """Whether the groups' axes are the columns."""
        return self.freedom[2] == 0

    @property
    def words(self) -> str:
        """The code spelt out."""
        if len(self.code) == 1:
            return "equal variance" if self.code == "E" else "varying variance"
        form = (
            "spherical" if self.code[1] == "I" else "diagonal" if self.diagonal else "ellipsoidal"
        )
        parts = [form]
        for letter, word in (("E", "equal"), ("V", "varying")):
            aspects = zip(("volume", "shape", "orientation"), self.code, strict=True)
            names = [name for name, choice in aspects if choice == letter]
            if names:
                parts.append(f"{word} {with_and(names)}")
        return ", ".join(parts)

    def count_parameters(self, groups: int, columns: int) -> int:
        """Free parameters in the covariances of ``groups`` groups."""
        sizes = (1, columns - 1, columns * (columns - 1) // 2)
        copies = (0, 1, groups)
        return sum(size * copies[choice] for size, choice in zip(sizes, self.freedom, strict=True))

    def for_one_group(self) -> Structure:
        """The simplest code for this structure when there is nothing to vary across."""
        return type(self)(self.code.replace("V", "E"))

    def least_group_size(self, columns: int) -> int:
        """The fewest good rows that support one group's own share of the parameters."""
        _, shape, orientation = self.freedom
        if shape == 2 and orientation > 0:
            return 2 * (columns + 1)
        return max(columns + 1, 3) if orientation == 2 else 3


class _Absent(Structure):
    """Stands in where no column is a measurement."""

    freedom = (0, 0, 0)
    words = "latent classes, within which the columns are independent"


LATENT_CLASSES = _Absent("LC")
MULTIVARIATE = tuple(
    Structure(code) for code in "EII VII EEI VEI EVI VVI EEE VEE EVE EEV VVE VEV EVV VVV".split()
)
UNIVARIATE = (Structure("E"), Structure("V"))


def structures_for(columns: int) -> tuple[Structure, ...]:
    """All structures that exist for data with this many columns of measurements."""
    return MULTIVARIATE if columns > 1 else UNIVARIATE if columns else (LATENT_CLASSES,)


def suited(structures: Sequence[Structure], columns: int) -> tuple[Structure, ...]:
    """What is left of these structures in so many dimensions: in one, only the volume."""
    if not columns:
        return (LATENT_CLASSES,)
    codes = (each.code[:1] if columns == 1 else each.code for each in structures)
    return tuple(map(Structure, dict.fromkeys(codes)))
