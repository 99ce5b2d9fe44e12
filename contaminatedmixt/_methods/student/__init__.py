"""Mixtures of multivariate t distributions, as in R's teigen (Andrews and McNicholas, 2012)."""

from ..._core.method import Method
from .mixture import COMMON, FREE, StudentMixture

T = Method(
    name="t",
    folder=__name__,
    entry="entry:teigen",
    title="t {code}",
    family="t",
    result="result:TResult",
    read=StudentMixture.from_saved,
    own_names={
        "G": "Gs",
        "model": "models",
        "initialization": "init",
        "standardize": "scale",
        "label": "known",
        "iter_max": "maxit",
        "threshold": "eps",
    },
    aliases={"X": "x"},
    nested_variants=((FREE, COMMON),),
    takes_gaps=True,
    takes_partitions=True,
)
