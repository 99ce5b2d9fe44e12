"""Mixtures of multivariate t distributions, as in R's teigen (Andrews and McNicholas, 2012)."""

from ..._core.method import Method

FREE, COMMON, FIXED = "free df", "common df", "fixed df"  # the candidates' variants

T = Method(
    name="t",
    folder=__name__,
    entry="entry:teigen",
    title="t {code}",
    family="t",
    papers=("t",),
    described="mixtures of t distributions",
    result="result:TResult",
    mixture="mixture:StudentMixture",
    r_package="teigen",
    aliases={"X": "x"},
    nested_variants=((FREE, COMMON),),
    usual_groups="1:9",
    takes_gaps=True,
    takes_partitions=True,
)
