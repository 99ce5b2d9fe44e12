"""OCLUST and the test for one outlier: both judge a row by the refit without it."""

from ..._core.method import Method, OwnView
from ..._core.noise import TrimmedMixture

OCLUST = Method(
    name="oclust",
    folder=__name__,
    entry="entry:oclust",
    title="OCLUST {code}",
    family="oclust",
    result="result:OclustResult",
    read=TrimmedMixture.from_saved,
    own_names={"model": "modelNames", "standardize": "scale", "iter_max": "nmax"},
    aliases={"mc_cores": "n_jobs", "verb": "verbose"},
    views={
        "kl": OwnView("plots:draw_divergence", "How far from normal the kept rows are, by round."),
        "pval": OwnView("plots:draw_kuiper", "Kuiper's test of the kept rows, by round."),
    },
    chooses_groups=False,
    tuning_view="kl",
)
