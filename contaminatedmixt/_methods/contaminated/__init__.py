"""Mixtures of contaminated normals (Punzo and McNicholas, 2016), and their Gaussian twins."""

from ..._core.method import GAUSSIAN_FAMILY, Method

CN = Method(
    name="cn",
    folder=__name__,
    entry="entry:CNmixt",
    title="{kind} {code}",
    family=GAUSSIAN_FAMILY,
    has_twins=True,
    takes_gaps=True,
    takes_partitions=True,
)
