"""From a model file to a result."""

from __future__ import annotations

import os
from typing import IO

from .._files.models import read_model
from .methods import result_class
from .result import Result


def load(path: str | os.PathLike[str] | IO[bytes]) -> Result:
    """Read a model that `Result.save` or ``cnmixt fit --save`` wrote. No code in it is run.

    Parameters
    ----------
    path : path or binary file

    Returns
    -------
    Result
        It predicts exactly as the saved one did. It has no rows, so questions about the fitted
        rows, such as `getCluster`, raise an `InputError`.

    Raises
    ------
    InputError
        If the file is cut off, damaged, not a model, or from a newer release.

    Examples
    --------
    >>> import io
    >>> from contaminatedmixt import CNmixt, datasets, load
    >>> file = io.BytesIO()
    >>> CNmixt(datasets.faithful(), G=2, model="VVV").save(file)
    >>> load(io.BytesIO(file.getvalue())).predict([2.0, 50])
    array([2])
    """
    fits, settings = read_model(path)
    return result_class(settings.get("method"))(fits, settings)
