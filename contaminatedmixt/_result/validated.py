"""The result of a cross-validation."""

from __future__ import annotations

import os
from typing import Any

from .._core.fit import CV_SCORE
from .._views.sections import Summary
from .._views.stability import Stability
from .result import Result


class Validated(Result):
    """A `Result` that describes the winner of its cross-validation, unless asked for another."""

    def summary(self, criterion: str = CV_SCORE, **options: Any) -> Summary:
        """As `Result.summary`."""
        return super().summary(criterion, **options)

    def stability(
        self, replicates: int = 20, criterion: str = CV_SCORE, **options: Any
    ) -> Stability:
        """As `Result.stability`."""
        return super().stability(replicates, criterion, **options)

    def write_up(self, criterion: str = CV_SCORE, **options: Any) -> str:
        """As `Result.write_up`."""
        return super().write_up(criterion, **options)

    def report(
        self, path: str | os.PathLike[str], criterion: str = CV_SCORE, **options: Any
    ) -> None:
        """As `Result.report`."""
        super().report(path, criterion, **options)
