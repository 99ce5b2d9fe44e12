"""The options of the automatic analysis."""

from __future__ import annotations

from dataclasses import dataclass

from ..._options.checks import switch
from ..._options.option import option
from ..._options.settings import Settings


@dataclass(frozen=True, eq=False)
class AutoSettings(Settings):
    """With those of the steps."""

    drop: bool = option(True, switch)
