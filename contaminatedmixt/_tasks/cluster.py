"""Every method behind one call, with CNmixt's names for the options that they share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

from .._core.method import Method
from .._errors import InputError
from .._input.choices import GroupChoice
from .._methods import find_method
from .._methods.call import refuse_unknown
from .._result import Result


def cluster(X: Any, G: GroupChoice | None = None, *, method: str = "cn", **settings: Any) -> Result:
    """Fit any of the methods, with the names of `CNmixt` for the options that they share.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int, list of int, range or str, optional
        By default the number of labelled classes, or else 1 to 4.
    method : str, default "cn"
        One of `METHODS`: "cn" for `CNmixt`, "t" for `teigen`, "noise" for `noisemixt`, or the
        function's own name, such as "tclust". "auto" is `automixt`, with all its own defaults.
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
    chosen, asked = find_method(method), G
    check_arguments(chosen, settings)
    arguments = {chosen.own_name(name): value for name, value in settings.items()}
    groups, scale, label, start = map(chosen.own_name, ("G", "standardize", "label", chosen.start))
    if len(arguments) < len(settings) or (G is not None and groups in arguments):
        own = [chosen.own_name(name) for name in ("G", *settings)]
        name = next(name for name in settings if own.count(chosen.own_name(name)) > 1)
        raise InputError(f"{name}= repeats an option under another name. Leave one of them out.")
    if G is None and arguments.get(label) is None and isinstance(arguments.get(start), str | None):
        G = "1:4"
    usual = {groups: G} | ({scale: False} if scale in chosen.defaults else {})
    if chosen.own_defaults:
        usual = {groups: asked}
    return cast(Result, chosen.load(chosen.entry)(X, **usual | arguments))


def check_arguments(method: Method, names: Iterable[str], others: Iterable[str] = ()) -> None:
    """Refuse a name that is not the method's own, one of CNmixt's for those, or of ``others``."""
    known = {*method.defaults, *method.own_names, *others}
    if "eps" in method.own_names.values():  # then it is a threshold, where CNmixt's is a floor
        known.remove("eps")
    refuse_unknown(method, names, sorted(known))
