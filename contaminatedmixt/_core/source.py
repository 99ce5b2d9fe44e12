"""Where the rows of a sample are: in memory, in the partitions of a collection, or nowhere."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from .._errors import InputError
from .arrays import Floats

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class RowSource:
    """Rows that the sample does not hold. This class is for a saved model, which has none."""

    count: int  # of the rows that were fitted
    size: float  # the sum of their weights

    reachable: ClassVar[bool] = False

    @property
    def collection(self) -> object:
        """The user's lazy collection of them, if there is one."""
        return None

    def refusal(self) -> InputError:
        """The error for a question that needs them in memory."""
        return InputError(
            "This needs the fitted rows, which a saved model does not hold. Pass the data to "
            "predict or assess, or fit again."
        )

    def gather(
        self,
        function: Callable[[Floats], Value],
        join: Callable[[Value, Value], Value],
        counted_only: bool = False,
    ) -> Value:
        """``function`` of each block of rows in the data's own units, joined in their order."""
        raise self.refusal()
