"""The table of what `fit_file` adds to the reading and the fit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from .checks import NameChoice, whole
from .option import Flag, option

CRITERIA = ("AIC", "AIC3", "AICc", "AICu", "AWE", "BIC", "CAIC", "ICL")
SABIC = "SABIC"  # BIC with the sample size adjusted (Sclove, 1987). It is in no default table
CONSENSUS = "consensus"  # nor is this, which is worked out on request
LABEL_CRITERIA = ("AICcond", "BEC")
LEAST_REFITS, LEAST_SAMPLES, MOST_REPLICATES = 2, 19, 1_000_000
MOST_ALTERNATIVES = 2

_column, _choice = partial(Flag, "Columns"), partial(Flag, "Choice and checks")


@dataclass(frozen=True)
class Analysis:
    """Which method runs on which columns of a file, and what is asked of its fit."""

    # fmt: off
    method: str = option("cn",
        flag=Flag("Model", "NAME",
            "One of {methods}. Default: cn, for contaminated normals. auto also sets outliers "
            "aside, transforms, and chooses among 1 to 9 groups by consensus. lca fits latent "
            "classes to categories, ratings and counts."))
    truth: str | None = option(flag=_column("COL", "Known classes, to compare with the groups."))
    label: str | None = option(
        flag=_column("COL", "Classes that rows keep; 0 or empty is unknown."))
    weights: str | None = option(flag=_column("COL", "How many times each row was seen."))
    covariates: NameChoice | None = option(
        flag=_column("A,B", "Columns that may predict the group, such as age. They are not fitted.",
            tuple, repeats=True))
    outcomes: NameChoice | None = option(
        flag=_column("A,B", "Columns to compare between the groups. They are not fitted.",
            tuple, repeats=True))
    columns: NameChoice | None = option(
        flag=_column("A,B",
            "Columns to fit. Default: the numeric ones, and for auto and lca the categories too, "
            "less constants, dates and identifiers.",
            tuple, repeats=True))
    exclude: NameChoice | None = option(
        flag=_column("A,B", "Columns to leave out.", tuple, repeats=True))
    criterion: str | None = option(
        flag=_choice("NAME",
            f"What chooses the winner: {', '.join(CRITERIA)}, {SABIC}; with --aiccond also "
            f"{' and '.join(LABEL_CRITERIA)}. Larger is better. Or consensus, the fit that the "
            "others agree with most. Default: BIC.",
            choices=[*CRITERIA, SABIC, *LABEL_CRITERIA, CONSENSUS]))
    bootstrap: int | None = option(None, whole, LEAST_REFITS, MOST_REPLICATES,
        flag=_choice("B", "Refit the winning model on B resamples, for standard errors.", int))
    bootstrapLRT: int | None = option(None, whole, LEAST_SAMPLES, MOST_REPLICATES,
        flag=_choice("B",
            "Test each number of groups against one more, with B simulated samples; try 199.", int,
            names="--bootstrap-lrt"))
    stability: int | None = option(None, whole, 1, MOST_REPLICATES,
        flag=_choice("N",
            "Repeat the whole analysis on N subsamples, to see how often G and the groups return; "
            "try 20.", int))
    alternative: int | None = option(None, whole, 1, MOST_ALTERNATIVES,
        flag=_choice("K", "Take the first or second of the other answers that the summary names.",
            int))
    names: NameChoice | None = option(
        flag=_choice("A,B", "A name for each group of the winner, in their order.",
            tuple, repeats=True))
    # fmt: on
