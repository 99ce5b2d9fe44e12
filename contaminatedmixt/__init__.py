"""Model-based clustering and outlier detection with mixtures of contaminated normals.

Start with :func:`CNmixt`. Names load on first use, so importing the package costs nothing.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._core.errors import FitError, FitWarning, InputError

__version__ = "0.1.0"

_HOMES = {
    "._faces.cnmixt": ("CNmixt",),
    "._faces.extractors": (
        "agree",
        "assess",
        "getBestModel",
        "getCluster",
        "getDetection",
        "getIC",
        "getPar",
        "getPosterior",
        "getSize",
        "pairs",
        "plot",
        "predict",
        "summary",
        "whichBest",
    ),
    "._faces.distribution": ("CNpredict", "dCN", "rCN"),
    "._faces.loading": ("load",),
    "._faces.model": ("Model",),
    "._faces.mstep": ("m_step",),
    "._faces.result": ("Result",),
    "._faces.validation": ("CNmixtCV", "getCV", "whichBestCV"),
    "._files.reading": ("read_table",),
    "._files.table": ("Table",),
    "._files.writing": ("open_output",),
}

__all__ = [
    "CNmixt",
    "CNmixtCV",
    "CNpredict",
    "FitError",
    "FitWarning",
    "InputError",
    "Model",
    "Result",
    "Table",
    "__version__",
    "agree",
    "assess",
    "dCN",
    "datasets",
    "getBestModel",
    "getCV",
    "getCluster",
    "getDetection",
    "getIC",
    "getPar",
    "getPosterior",
    "getSize",
    "load",
    "m_step",
    "open_output",
    "pairs",
    "plot",
    "predict",
    "rCN",
    "read_table",
    "summary",
    "whichBest",
    "whichBestCV",
]

if TYPE_CHECKING:
    from . import datasets
    from . import estimators as estimators  # not in __all__: it needs an extra
    from ._faces.cnmixt import CNmixt
    from ._faces.distribution import CNpredict, dCN, rCN
    from ._faces.extractors import (
        agree,
        assess,
        getBestModel,
        getCluster,
        getDetection,
        getIC,
        getPar,
        getPosterior,
        getSize,
        pairs,
        plot,
        predict,
        summary,
        whichBest,
    )
    from ._faces.loading import load
    from ._faces.model import Model
    from ._faces.mstep import m_step
    from ._faces.result import Result
    from ._faces.validation import CNmixtCV, getCV, whichBestCV
    from ._files.reading import read_table
    from ._files.table import Table
    from ._files.writing import open_output
else:  # hidden from type checkers, which would otherwise accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in ("datasets", "estimators"):
            return _import_module(f".{name}", __name__)
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = value = getattr(_import_module(home, __name__), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
