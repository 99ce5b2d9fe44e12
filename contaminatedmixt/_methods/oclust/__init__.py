"""OCLUST and the test for one outlier: both judge a row by the refit without it."""

from ..._core.method import Method, OwnView

OCLUST = Method(
    name="oclust",
    folder=__name__,
    entry="entry:oclust",
    title="OCLUST {code}",
    family="oclust",
    papers=("oclust",),
    described="normal mixtures from which outliers were trimmed one by one, by OCLUST",
    result="result:OclustResult",
    mixture="_core.noise:TrimmedMixture",
    r_package="oclust",
    views={
        "kl": OwnView("plots:draw_divergence", "How far from normal the kept rows are, by round."),
        "pval": OwnView("plots:draw_kuiper", "Kuiper's test of the kept rows, by round."),
    },
    chooses_groups=False,
    tuning_view="kl",
)
