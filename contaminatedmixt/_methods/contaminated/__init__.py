"""Mixtures of contaminated normals (Punzo and McNicholas, 2016), and their Gaussian twins."""

from ..._core.method import GAUSSIAN_FAMILY, Method

BY_CLASS = Method(
    name="cn",
    folder=__name__,
    entry="entry:CNmixt",
    title="one mixture for each class",
    family="classes",
    papers=("contaminated", "package"),
    described="models with a mixture of its own for each class",
    result="classes:ClassesResult",
    mixture="nested:NestedMixture",
    has_structures=False,
    takes_gaps=True,
)
CN = Method(
    name="cn",
    folder=__name__,
    entry="entry:CNmixt",
    title="{kind} {code}",
    family=GAUSSIAN_FAMILY,
    papers=("contaminated", "package"),
    relatives=(BY_CLASS,),
    has_twins=True,
    takes_gaps=True,
    takes_partitions=True,
)
