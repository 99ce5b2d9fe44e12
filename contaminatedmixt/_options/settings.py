"""The table of the options that steer a fit. A method adds its own in a subclass."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._messages import arg
from .checks import (
    group_counts,
    job_count,
    kinds_of_fit,
    number,
    one_of,
    random_seed,
    switch,
    whole,
)
from .option import Flag, option

POLICIES = ("use", "drop", "error")  # for rows with missing cells
_EFFORTS = ("quick", "normal", "thorough")
_STARTS = "mixt kmeans random.post random.clas random.soft random.hard InitClust".split()


def _limit(meaning: str, default: float | None = None) -> Any:
    return option(default, flag=Flag("Model", "X[,X...]", meaning, list, none="0" * bool(default)))


@dataclass(frozen=True, eq=False)
class Settings:
    """Checked values, under CNmixt's names. An ``object`` is checked later, against the data."""

    # fmt: off
    G: tuple[int, ...] | None = option(None, group_counts,
        in_r={"teigen": "Gs", "MSclust": "k", "tclust": "k"},
        elsewhere=("k", "gs", "groups", "n_components", "n_clusters"),
        flag=Flag("Model", "RANGE", "Numbers of groups: 3, 2,3 or 1:4 (default).", names="--G -G"))
    model: object = option(in_r={"teigen": "models", "oclust": "modelNames"},
        elsewhere=("models", "modelnames", "covariance_type"), neutral=True,
        flag=Flag("Model", "CODES", "Covariance structures, as in EEE,VVV. Default: all."))
    contamination: tuple[bool, ...] = option((False, True), kinds_of_fit,
        flag=Flag("Model", "", "Fit contaminated groups, Gaussian ones, or both (default).",
            choices={"yes": True, "no": False, "both": None}))
    standardize: bool = option(False, switch, in_r={"teigen": "scale", "oclust": "scale"},
        elsewhere=("scale",),
        flag=Flag("Columns", "",
            "Scale each column to mean 0 and variance 1. Default: only for auto.", bool,
            names="--standardize/--no-standardize"))
    transform: object = option(
        flag=Flag("Columns", "HOW",
            "Take out skew: auto, log, sqrt, none, or powers as in mass=0,length=0.5.",
            none="none"))
    missing: str = option("error", one_of, POLICIES,
        flag=Flag("Columns", "",
            "Rows with missing cells: use what they have (the default for cn, auto, lca and t, "
            "which alone can), drop them, or stop.", choices=POLICIES))
    weights: object = option(elsewhere=("sample_weight",), neutral=True, by_row=True)
    label: object = option(in_r={"teigen": "known"}, elsewhere=("known",), neutral=True,
        by_row=True)
    ind_label: object = option(neutral=True, by_row=True)
    alphafix: object = _limit("Fix the share of good points, for all groups or for each.")
    alphamin: object = _limit("Least share of good points. Default: 0.5.", 0.5)
    etafix: object = _limit("Fix the variance inflation of bad points.")
    etamax: object = _limit("Largest variance inflation. Default: no limit.")
    min_size: float | None = option(None, number, 0.0, neutral=True,
        flag=Flag("Model", "N", "Fewest good points in a group. Default: set by the structure.",
            int))
    eps: float = option(1e-100, number, 0.0,
        flag=Flag("Model", "X", "Least covariance eigenvalue. Default: 1e-100.", float))
    components: tuple[int, ...] | None = option(None, group_counts,
        flag=Flag("Model", "RANGE",
            "With --label, let each class have so many components, as in 1:3. BIC chooses."))
    AICcond: bool = option(False, switch,
        flag=Flag("Choice and checks", "", "With --label, add the criteria AICcond and BEC.", bool,
            names="--aiccond"))
    effort: str = option("normal", one_of, _EFFORTS, neutral=True,
        flag=Flag("Search", "", "How hard to search for each maximum. Default: normal.",
            choices=_EFFORTS))
    start_v: object = option(by_row=True)
    initialization: object = option("mixt", in_r={"teigen": "init", "MSclust": "ini"}, neutral=True,
        by_row=True,
        flag=Flag("Search", "NAME",
            "mixt (the full search, default), or one start: kmeans, random.post or random.clas.",
            choices=_STARTS))
    start_z: object = option(in_r={"MSclust": "sz"}, neutral=True, by_row=True)
    initial: object = option(by_row=True)
    start: int = option(0, whole, 0, 100_000,
        flag=Flag("Search", "N", "Extra random starts. Default: 0.", int))
    seed: int = option(0, random_seed, elsewhere=("random_state",),
        flag=Flag("Search", "N", "Chooses other random starts. A run repeats with or without it.",
            int))
    iter_max: int = option(1000, whole, 1, 10**9, in_r={"teigen": "maxit", "oclust": "nmax"},
        elsewhere=("max_iter", "maxit", "nmax"),
        flag=Flag("Search", "N", "Most iterations of a fit; 1000 for cn.", int))
    threshold: float | None = option(None, number, 0.0, in_r={"teigen": "eps", "otrimle": "tol"},
        elsewhere=("tol",), neutral=True,
        flag=Flag("Search", "X", "Tolerance of Aitken's rule; 0 runs every iteration.", float))
    parallel: bool = option(True, switch, recorded=False)
    n_jobs: int | None = option(None, job_count, in_r={"otrimle": "ncores", "oclust": "mc_cores"},
        recorded=False,
        flag=Flag("Search", "N", "Workers. Default: all cores.", int, names="--jobs"))
    verbose: bool = option(False, switch,
        in_r={"MSclust": "VB", "otrimle": "monitor", "oclust": "verb"}, neutral=True,
        recorded=False)
    # fmt: on

    @classmethod
    def translated(cls, given: Mapping[str, Any]) -> Mapping[str, Any]:
        """The arguments, with any form that only R's package has put into the shared one."""
        return given

    def for_rows(self, counted: Any) -> Settings:
        """For a repeat in which only the rows of this (n,) mask take part."""
        return self

    @property
    def workers(self) -> int | None:
        """``n_jobs``, with ``parallel`` allowed for."""
        if not self.parallel and self.n_jobs not in (None, 1):
            jobs = arg(f"n_jobs={self.n_jobs}")
            raise InputError(f"parallel=False contradicts {jobs}. Leave out one of them.")
        return self.n_jobs if self.parallel else 1
