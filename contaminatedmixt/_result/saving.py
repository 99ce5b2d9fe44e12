"""How a result is kept for later."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import IO, Any, SupportsIndex, TypeVar

from .._files.options import Reading
from .._input.newdata import read_coded_rows
from .choosing import Choosing
from .lazy import without_rows
from .model_file import write_model

_Same = TypeVar("_Same", bound="Saving")


class Saving(Choosing):
    """Writing a model file, with what it must remember of the file that was fitted."""

    @property
    def reading(self) -> dict[str, Any]:
        """The ``na`` and ``censored`` that the fitted file was read with, if any.

        Read new rows alike, with ``read_table(path, **res.reading)``. Codes that are numbers also
        count as missing in any rows that are passed to `predict` and its like.
        """
        return Reading.from_call(self._settings.get("reading", {})).remembered

    def _read_with(self: _Same, reading: Reading) -> _Same:
        self._settings |= {"reading": reading.remembered} if reading.remembered else {}
        return self

    @property
    def _reader(self) -> Callable[[Any], Any]:
        reading = Reading.from_call(self.reading)
        codes = [reading.rule(name).numbers for name in self._sample.columns]
        return partial(read_coded_rows, super()._reader, codes) if any(codes) else super()._reader

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if self._sample.partitions:  # a collection may be huge, or live on one cluster only
            return type(self), (without_rows(self._fits, keep_rule=True), self._settings)
        return super().__reduce_ex__(protocol)

    def save(self, path: str | os.PathLike[str] | IO[bytes]) -> None:
        """Write every candidate to a JSON file that `load` reads. The rows are not saved.

        Parameters
        ----------
        path : path or binary file
            A path is written whole or not at all.

        Examples
        --------
        >>> import io, json
        >>> from contaminatedmixt import CNmixt, datasets
        >>> file = io.BytesIO()
        >>> CNmixt(datasets.faithful(), G=2, model="VVV").save(file)
        >>> json.loads(file.getvalue())["columns"]
        ['eruptions', 'waiting']
        """
        write_model(path, self._fits, self._settings)
