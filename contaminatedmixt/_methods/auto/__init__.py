"""The automatic analysis: the steps that find the real groups in a table, in one call."""

from ..._core.method import GAUSSIAN_FAMILY, MOST_FOR_AUTO, Method
from ..._options.analysis import CONSENSUS

AUTO = Method(
    name="auto",
    folder=__name__,
    entry="entry:automixt",
    title="{kind} {code}",
    family=GAUSSIAN_FAMILY,
    papers=("contaminated", "package"),
    most_columns=MOST_FOR_AUTO,
    has_twins=True,
    takes_gaps=True,
    takes_categories=True,
    criterion=CONSENSUS,
    usual_groups="1:9",
    own_defaults=True,
    chooses_columns=True,
    compared_by_default=False,
)
