"""The result of a search. Each kind of question that it answers has a module here."""

from .predicting import Predicting
from .reporting import Reporting
from .rows import FittedRows
from .saving import Saving
from .showing import Showing


class Result(FittedRows, Predicting, Reporting, Saving, Showing):
    """Every candidate of a search, with its fit. `CNmixt` returns one.

    Printing it names the winner under each criterion, the groups' sizes and the clear outliers.
    The fields of the best fit by BIC (see `Model`) are its attributes too: ``res.G``,
    ``res.loglik``, ``res.mu`` and so on.

    All criteria are "larger is better". A degenerate fit loses to any valid one; an extractor
    that has to choose one emits a `FitWarning`.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> res = CNmixt(datasets.faithful(), G="1:2", model="VVV")
    >>> len(res.models), res.G, res.columns
    (4, 2, ('eruptions', 'waiting'))
    """
