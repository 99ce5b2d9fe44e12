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
            "Start with auto, which takes any table, sets outliers aside and finds the groups "
            "that many models agree on. The default, cn, is R's CNmixt. lca fits latent classes "
            "to categories. The full list is {methods}."))
    truth: str | None = option(flag=_column("COL",
            "Compare the groups with the known classes in this column, which is not fitted."))
    label: str | None = option(
        flag=_column("COL",
            "Keep each row in the class that this column gives. A 0 or an empty cell means that "
            "the class is unknown."))
    weights: str | None = option(flag=_column("COL",
            "Count each row as often as this column says that it was seen."))
    covariates: NameChoice | None = option(
        flag=_column("A,B",
            "Estimate how these columns, such as age, predict a row's group. They are not fitted.",
            tuple, repeats=True))
    outcomes: NameChoice | None = option(
        flag=_column("A,B",
            "Compare the groups in these columns, which are not fitted.",
            tuple, repeats=True))
    columns: NameChoice | None = option(
        flag=_column("A,B",
            "Fit just these columns. By default the numeric ones are fitted, apart from constants, "
            "dates and identifiers. lca fits categories too, and auto as --categorical says.",
            tuple, repeats=True))
    exclude: NameChoice | None = option(
        flag=_column("A,B",
            "Leave these columns out of the fit.", tuple, repeats=True))
    criterion: str | None = option(
        flag=_choice("NAME",
            f"Choose the winner by one of {', '.join(CRITERIA)} and {SABIC}, for which larger is "
            "better, or by consensus, which takes the fit that the others agree with most. The "
            "default is BIC, but --method auto uses the consensus. "
            f"{' and '.join(LABEL_CRITERIA)} need --aiccond.",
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
        flag=_choice("A,B",
            "Give the groups these names, in their order.",
            tuple, repeats=True))
    # fmt: on
