"""Every method behind one call, with CNmixt's names for the options that they share."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, cast

from .._core.method import Method
from .._methods import find_method
from .._methods.names import to_own_names, unknown_argument
from .._options.checks import GroupChoice
from .._result.result import Result

_SETTING_GROUPS = ("label", "initialization", "start_z", "initial")  # if given row by row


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
        ``initial``, ``seed``, ``iter_max``, ``n_jobs`` and the like, as in `CNmixt`; and the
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
    groups, scale = chosen.own_name("G"), chosen.own_name("standardize")
    arguments = check_arguments(chosen, settings | ({} if G is None else {"G": G}))
    hints = (arguments.get(chosen.own_name(name)) for name in _SETTING_GROUPS)
    if G is None and all(isinstance(hint, str | None) for hint in hints):
        G = "1:4"
    usual = {groups: G} | ({scale: False} if scale in chosen.defaults else {})
    if chosen.own_defaults:
        usual = {groups: asked}
    return cast(Result, chosen.load(chosen.entry)(X, **usual | arguments))


def check_arguments(
    method: Method, settings: Mapping[str, Any], others: Collection[str] = ()
) -> dict[str, Any]:
    """The settings under the method's own names. Any of ``others`` is allowed too."""
    known = [*method.defaults, *others]
    if "eps" in settings and method.shared_name("eps") != "eps":
        raise unknown_argument(method, "eps", known)  # its is a threshold, and CNmixt's a floor
    return to_own_names(method, settings, known)
