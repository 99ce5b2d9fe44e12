"""Latent classes for any mix of measurements, categories, ratings and counts."""

from ..._core.method import GAUSSIAN_FAMILY, Method

LCA = Method(
    name="lca",
    folder=__name__,
    entry="entry:lca",
    title="{kind} {code}",
    family=GAUSSIAN_FAMILY,
    papers=("contaminated", "package"),
    most_columns=5000,
    has_twins=True,
    takes_gaps=True,
    takes_categories=True,
    compared_by_default=False,
)
