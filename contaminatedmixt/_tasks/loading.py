"""From a model file to a result."""

from __future__ import annotations

import os
from typing import IO

from .._core.fit import CV_SCORE
from .._core.method import Method
from .._methods import FOLDERS, find_method
from .._result.model_file import read_model
from .._result.result import Result
from .._result.validated import Validated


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
    fits, settings = read_model(path, _find_record)
    method = fits[0].candidate.method
    usual = Validated if CV_SCORE in fits[0].criteria else Result
    kind: type[Result] = method.load(method.result) if method.result else usual
    return kind(fits, settings)


def _find_record(name: object, family: str) -> Method | None:
    """The record for a saved fit: its method's, or else any that has its family."""
    named = [name] if isinstance(name, str) and name in FOLDERS else []
    for method in map(find_method, [*named, *FOLDERS]):
        for record in (method, *method.relatives, method.gaussian):
            if record.family == family:
                return record
    return None
