"""Every method behind one call, with CNmixt's names for the options that they share."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, cast

from .._errors import InputError
from . import options
from .choices import GroupChoice
from .result import Result


@dataclass(frozen=True)
class _Method:
    module: str  # beside this one, imported when it is needed
    function: str
    result: str  # the class that it returns
    names: Mapping[str, str] = field(default_factory=dict)  # its own, for CNmixt's


_SCALED_NAMES = {"G": "k", "initialization": "ini", "start_z": "sz", "verbose": "VB"}
_METHODS = {
    "cn": _Method("cnmixt", "CNmixt", "Result"),
    "t": _Method(
        "teigen",
        "teigen",
        "TResult",
        {
            "G": "Gs",
            "model": "models",
            "initialization": "init",
            "standardize": "scale",
            "label": "known",
            "iter_max": "maxit",
            "threshold": "eps",
        },
    ),
    "mscn": _Method("scaled", "mscn", "ScaledResult", _SCALED_NAMES),
    "mst": _Method("scaled", "mst", "ScaledResult", _SCALED_NAMES),
    "tclust": _Method("tclust", "tclust", "TclustResult", {"G": "k"}),
    "ot_tclust": _Method("tclust", "ot_tclust", "TclustResult", {"G": "k"}),
    "noise": _Method("noisemixt", "noisemixt", "NoiseResult"),
    "oclust": _Method(
        "oclust",
        "oclust",
        "OclustResult",
        {"model": "modelNames", "standardize": "scale", "iter_max": "nmax"},
    ),
    "rimle": _Method("otrimle", "rimle", "RimleResult", {"threshold": "tol"}),
    "otrimle": _Method("otrimle", "otrimle", "RimleResult", {"threshold": "tol"}),
}
_FIXING_G = ("label", "known", "start_z", "sz", "initial", "k", "Gs")
METHOD_NAMES = tuple(_METHODS)


def cluster(X: Any, G: GroupChoice | None = None, *, method: str = "cn", **settings: Any) -> Result:
    """Fit any of the methods, with the names of `CNmixt` for the options that they share.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int, list of int, range or str, optional
        By default the number of labelled classes, or else 1 to 4.
    method : str, default "cn"
        "cn" for `CNmixt`, "t" for `teigen`, "noise" for `noisemixt`, or the function's own name:
        "mscn", "mst", "rimle", "otrimle", "tclust", "ot_tclust" or "oclust".
    **settings
        ``model``, ``standardize`` (by default False), ``weights``, ``missing``, ``label``,
        ``seed``, ``effort``, ``iter_max``, ``n_jobs`` and the like, as in `CNmixt`; and the
        method's own arguments. One that the method cannot honour is an error. Apart from ``G`` and
        ``standardize``, the defaults are the method's own.

    Returns
    -------
    Result

    Examples
    --------
    >>> from contaminatedmixt import cluster, datasets
    >>> cluster(datasets.faithful(), "1:2", method="t", model="VVV").G
    2
    """
    chosen = _METHODS[method := options.one_of("method", method, METHOD_NAMES)]
    function = getattr(import_module(f".{chosen.module}", __package__), chosen.function)
    if (
        G is None
        and all(settings.get(name) is None for name in _FIXING_G)
        and isinstance(settings.get("init", ""), str)
    ):
        G = "1:4"
    given = {} if G is None and chosen.names.get("G") in settings else {"G": G}
    accepted, arguments = inspect.signature(function).parameters, {}
    open_ended = "settings" in accepted  # it refuses what it does not know itself
    if (own := chosen.names.get("standardize", "standardize")) in accepted and own not in settings:
        settings = {"standardize": False} | settings
    for name, value in (given | settings).items():
        own = chosen.names.get(name, name)
        # teigen's eps is a threshold, where CNmixt's is a floor.
        if not (own in accepted or open_ended) or (name == "eps" and own in chosen.names.values()):
            raise InputError(f"{name}= does not apply to method={method!r}. Leave it out.")
        if own in arguments:
            raise InputError(
                f"{name}= repeats an option under another name. Leave one of them out."
            )
        arguments[own] = value
    return cast(Result, function(X, **arguments))


def result_class(method: object) -> type[Result]:
    """The class of a method's results."""
    chosen = _METHODS.get(str(method), _METHODS["cn"])
    return cast(
        type[Result], getattr(import_module(f".{chosen.module}", __package__), chosen.result)
    )
