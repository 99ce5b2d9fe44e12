"""Trimmed clustering (García-Escudero, Gordaliza, Matrán and Mayo-Iscar, 2008)."""

from dataclasses import replace

from ..._core.method import Method, OwnView

_TRIMMING = OwnView("plots:draw_trimming", "The criterion that chose the trimmed share.")
TCLUST = Method(
    name="tclust",
    folder=__name__,
    entry="entry:tclust",
    title="TCLUST",
    family="tclust",
    papers=("tclust",),
    described="trimmed normal clusterings, by TCLUST",
    result="result:TclustResult",
    mixture="_core.noise:TrimmedMixture",
    r_package="tclust",
    aliases={"x": "X", "iter_max": "niter2"},
    views={"trimming": _TRIMMING},
    has_structures=False,
    chooses_groups=False,
)
OT_TCLUST = replace(
    TCLUST,
    name="ot_tclust",
    entry="entry:ot_tclust",
    settings="entry:SETTINGS",
    tuning_view="trimming",
    compared_by_default=False,
)
