"""Read teigen's names for models, and its forms of a start."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sized
from typing import Any

import numpy as np
import pandas as pd

from ..._core.structure import Structure, structures_for
from ..._errors import InputError
from ..._input.choices import parse_models
from ..._input.labels import read_classes
from . import COMMON, FIXED, FREE

_SETS = {
    "ALL": (COMMON, FREE),
    "UNIVARIATE": (COMMON, FREE),
    "DFCONSTRAINED": (COMMON,),
    "DFUNCONSTRAINED": (FREE,),
}
_NORMAL_SETS = {"GAUSSIAN": (), "MCLUST": ("VEE", "EVE", "VVE", "EVV")}  # and what each lacks
_OURS = str.maketrans("CU", "EV")


def named_models(
    models: Any, columns: int, variant: str
) -> tuple[list[tuple[Structure, str]], bool]:
    """Each structure that is named, with its kind of df; and whether the groups are normal."""
    listed = models if isinstance(models, list) else str(models).split(",")
    names = [name.strip().upper().removeprefix("ALT") for name in listed]
    if not names:
        raise InputError('No model was named. Choose "all", or codes such as "VVV".')
    if "UNIVARIATE" in names and columns > 1:
        raise InputError(f'"univariate" is for one column, and the data have {columns}. Use "all".')
    if len(normal := {name in _NORMAL_SETS for name in names}) > 1:
        raise InputError('"gaussian" and "mclust" do not go with t models. Fit them apart.')
    pairs = []
    for name in names:
        structures, variants = _read_name(name, columns)
        if variants and variant not in (*variants, "", FIXED):
            raise InputError(f"The model {name!r} does not have {variant}. Leave out df.")
        pairs += [(each, variant or kind) for each in structures for kind in variants or [FREE]]
    return list(dict.fromkeys(pairs)), normal.pop()


def _read_name(name: str, columns: int) -> tuple[tuple[Structure, ...], tuple[str, ...]]:
    """Its structures, and the kinds of degrees of freedom that it insists on."""
    if name in _SETS or name in _NORMAL_SETS:
        lacking = _NORMAL_SETS.get(name, ())
        structures = (each for each in structures_for(columns) if each.code not in lacking)
        return tuple(structures), _SETS.get(name, ())
    if re.fullmatch("[CU][CUI]{2}[CU]", name):  # the orientation comes before the shape
        name = name[0] + name[2] + name[1] + name[3]
    if match := re.fullmatch("(?:UNIV([CUEV])|([CUEV][CUEVI]{2}))([CUEV])", name):
        code = (match[1] or match[2]).translate(_OURS)
        return parse_models(code, columns), (COMMON if match[3] in "CE" else FREE,)
    return parse_models(name, columns), ()


def start_tables(init: Any, index: pd.Index) -> dict[int, Any]:
    """From each G to its (n, G) memberships."""
    if isinstance(init, Mapping):
        starts = dict(init)
    elif _is_list_of_partitions(init, len(index)):
        starts = {groups: each for groups, each in enumerate(init, 1) if each is not None}
    else:
        table = _as_table(init, index)
        return {np.shape(table)[1]: table}
    tables = {groups: _as_table(each, index) for groups, each in starts.items()}
    for groups, table in tables.items():
        if np.shape(table)[1] != groups:
            raise InputError(
                f"The start in init for G = {groups!r} has {np.shape(table)[1]} groups. In a list "
                "the first is for one group, so put None for any G that you skip."
            )
    if not tables:
        raise InputError("init holds no start. Give a partition, or leave it out.")
    return tables


def _is_list_of_partitions(init: Any, count: int) -> bool:
    return (
        isinstance(init, list | tuple)
        and len(init) != count
        and all(each is None or (isinstance(each, Sized) and len(each) == count) for each in init)
    )


def _as_table(start: Any, index: pd.Index) -> Any:
    """Memberships from a partition, or from a table of them."""
    if np.asarray(start, dtype=object).ndim == 2 and np.shape(start)[1] > 1:
        return start
    classes = read_classes(start, index, "init")
    if (classes.codes < 0).any():
        raise InputError("init has a missing value. Give every row a group to start in.")
    return np.eye(len(classes.names))[classes.codes]
