"""The automatic analysis: the steps that find the real groups in a table, in one call."""

from ..._core.method import GAUSSIAN_FAMILY, Method

AUTO = Method(
    name="auto",
    folder=__name__,
    entry="entry:automixt",
    title="{kind} {code}",
    family=GAUSSIAN_FAMILY,
    has_twins=True,
    takes_gaps=True,
    screens_outliers=True,
    own_defaults=True,
    compared_by_default=False,
)
