"""The table of methods. Each has a folder, which is imported when the method is first used."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, cast

from .._errors import InputError

if TYPE_CHECKING:
    from .._core.method import Method

# A folder holds the method's record under its name in capitals. The first is the default.
FOLDERS = {
    "cn": ".contaminated",
    "t": ".student",
    "mscn": ".scaled",
    "mst": ".scaled",
    "noise": ".noise",
    "rimle": ".rimle",
    "otrimle": ".rimle",
    "tclust": ".tclust",
    "ot_tclust": ".tclust",
    "oclust": ".oclust",
    "auto": ".auto",
    "lca": ".latent",
}
METHODS = tuple(FOLDERS)
"""The names that `cluster` takes as ``method``. The first is the default."""


def find_method(name: object = METHODS[0]) -> Method:
    """The record of the method with this name, in any letter case."""
    if not isinstance(name, str) or name.lower() not in FOLDERS:
        raise InputError(f"Unknown method {name!r:.40}. Choose from {', '.join(FOLDERS)}.")
    return cast("Method", getattr(import_module(FOLDERS[name.lower()], __name__), name.upper()))
