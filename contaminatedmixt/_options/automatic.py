"""The table of the options of the automatic analysis."""

from __future__ import annotations

from dataclasses import dataclass

from .categories import MixedSettings
from .checks import auto_or_switch, dimensions, switch
from .option import Flag, option


@dataclass(frozen=True, eq=False)
class AutoSettings(MixedSettings):
    """With those of its steps."""

    # fmt: off
    drop: bool = option(True, switch)
    reduce: str | int | None = option("auto", dimensions,
        flag=Flag("Columns", "HOW",
            "For --method auto, seek the groups in so many principal components, or in none. The "
            "default, auto, uses components when the columns are many.", none="none"))
    select: str | bool = option("auto", auto_or_switch,
        flag=Flag("Columns", "",
            "For --method auto, seek the groups only in the columns that are more than noise. The "
            "default, auto, does so when at least half are noise.",
            choices={"auto": "auto", "yes": True, "no": False}))
    # fmt: on

    @property
    def policy(self) -> str:
        return self.categorical if isinstance(self.categorical, str) else "none"

    @property
    def numbers_too(self) -> bool:
        """Not if an option says how to treat them as measurements."""
        usual = self.model is None and len(self.contamination) > 1 and self.select is not True
        plain = isinstance(self.transform, str | None) and self.transform in ("auto", "none", None)
        return usual and plain and not isinstance(self.reduce, int)

    @property
    def keeps_numbers(self) -> bool:
        return not self.drop
