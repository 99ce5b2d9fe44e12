"""How a result is kept for later."""

from __future__ import annotations

import os
from typing import IO, Any, SupportsIndex

from .._files.models import write_model
from .choosing import Choosing
from .lazy import without_rows


class Saving(Choosing):
    """Writing a model file."""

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
