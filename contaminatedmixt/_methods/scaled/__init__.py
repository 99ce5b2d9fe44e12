"""Multiple scaled contaminated normal and t mixtures (Punzo and Tortora, 2021)."""

from dataclasses import replace

from ..._core.method import Method, OwnView

_CELLS = OwnView("plots:draw_cells", "The principal directions along which each outlier is bad.")
MSCN = Method(
    name="mscn",
    folder=__name__,
    entry="entry:mscn",
    title="MSCN",
    family="mscn",
    papers=("scaled",),
    described="mixtures of multiple scaled contaminated normal distributions",
    result="result:ScaledResult",
    mixture="mixture:ScaledMixture",
    r_package="MSclust",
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
    described="mixtures of multiple scaled t distributions",
    mixture="mixture:ScaledStudents",
)
