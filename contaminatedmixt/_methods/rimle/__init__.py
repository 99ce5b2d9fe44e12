"""RIMLE and OTRIMLE (Coretto and Hennig, 2016): Gaussian groups over a constant noise density."""

from dataclasses import replace

from ..._core.method import Method, OwnView

_FIT = OwnView("plots:draw_fit", "Each group's distances, against a Gaussian group's.")
_TUNING = OwnView("plots:draw_tuning", "The criterion that chose the density of the noise.")
OTRIMLE = Method(
    name="otrimle",
    folder=__name__,
    entry="entry:otrimle",
    title="OTRIMLE",
    family="otrimle",
    papers=("rimle",),
    described="normal mixtures with an improper density for the noise",
    result="result:RimleResult",
    mixture="_core.noise:NoiseMixture",
    r_package="otrimle",
    aliases={"data": "X", "dataset": "X"},
    views={"tuning": _TUNING, "fit": _FIT, "iloglik": OwnView("plots:draw_likelihoods", "")},
    tuning_view="tuning",
    has_structures=False,
    chooses_groups=False,
)
RIMLE = replace(
    OTRIMLE,
    name="rimle",
    entry="entry:rimle",
    title="RIMLE",
    family="rimle",
    views={"fit": _FIT},
    tuning_view="",
    compared_by_default=False,
)
