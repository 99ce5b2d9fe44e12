"""Multiple scaled contaminated normal and t mixtures (Punzo and Tortora, 2021)."""

from dataclasses import replace
from functools import partial

from ..._core.method import Method, OwnView
from .mixture import ScaledMixture

_CELLS = OwnView("plots:draw_cells", "The principal directions along which each outlier is bad.")
MSCN = Method(
    name="mscn",
    folder=__name__,
    entry="entry:mscn",
    title="MSCN",
    family="mscn",
    result="result:ScaledResult",
    read=ScaledMixture.from_saved,
    own_names={"G": "k", "initialization": "ini", "start_z": "sz", "verbose": "VB"},
    settings="entry:SETTINGS",
    views={"cells": _CELLS},
    has_structures=False,
)
MST = replace(
    MSCN,
    name="mst",
    entry="entry:mst",
    title="MSt",
    family="mst",
    read=partial(ScaledMixture.from_saved, student=True),
)
