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
        flag=Flag("Model", "RANGE",
            "Try these numbers of groups, as in 3, 2,3 or 1:4. The default is 1:4, or 1:9 for "
            "--method auto.", names="--G -G"))
    model: object = option(in_r={"teigen": "models", "oclust": "modelNames"},
        elsewhere=("models", "modelnames", "covariance_type"), neutral=True,
        flag=Flag("Model", "CODES",
            "Try only these covariance structures, as in EEE,VVV. By default all are tried."))
    contamination: tuple[bool, ...] = option((False, True), kinds_of_fit,
        flag=Flag("Model", "",
            "Fit groups with a wide tail for outliers (yes), plain Gaussian groups (no), or both. "
            "The default is both.",
            choices={"yes": True, "no": False, "both": None}))
    standardize: bool = option(False, switch, in_r={"teigen": "scale", "oclust": "scale"},
        elsewhere=("scale",),
        flag=Flag("Columns", "",
            "Scale each column to mean 0 and variance 1. Only --method auto does so by default.",
            bool,
            names="--standardize/--no-standardize"))
    transform: object = option(
        flag=Flag("Columns", "HOW",
            "Transform skewed columns. Give auto, log, sqrt, none, or powers as in "
            "mass=0,length=0.5. Only --method auto does so by default.",
            none="none"))
    missing: str = option("error", one_of, POLICIES,
        flag=Flag("Columns", "",
            "Use the cells that an incomplete row has, drop such rows, or stop with an error. The "
            "methods cn, auto, lca and t use them by default, and the others cannot.",
            choices=POLICIES))
    weights: object = option(elsewhere=("sample_weight",), neutral=True, by_row=True)
    label: object = option(in_r={"teigen": "known"}, elsewhere=("known",), neutral=True,
        by_row=True)
    ind_label: object = option(neutral=True, by_row=True)
    alphafix: object = _limit(
        "Fix the share of good points, with one number for all groups or one for each.")
    alphamin: object = _limit(
        "Keep each group's share of good points at least this large. The default is 0.5.", 0.5)
    etafix: object = _limit(
        "Fix how many times larger the variance of the bad points is.")
    etamax: object = _limit(
        "Let the variance of the bad points be at most so many times larger. By default there "
        "is no limit.")
    min_size: float | None = option(None, number, 0.0, neutral=True,
        flag=Flag("Model", "N",
            "Call a fit degenerate if a group has fewer good points than this. The default "
            "depends on the structure.",
            int))
    eps: float = option(1e-100, number, 0.0,
        flag=Flag("Model", "X",
            "Keep the eigenvalues of the covariances at least this large. The default is 1e-100.",
            float))
    components: tuple[int, ...] | None = option(None, group_counts,
        flag=Flag("Model", "RANGE",
            "With --label, let each class be a mixture of so many components, as in 1:3. BIC "
            "chooses among them."))
    AICcond: bool = option(False, switch,
        flag=Flag("Choice and checks", "", "With --label, add the criteria AICcond and BEC.", bool,
            names="--aiccond"))
    effort: str = option("normal", one_of, _EFFORTS, neutral=True,
        flag=Flag("Search", "",
            "Say how hard to search for each maximum. The default is normal, or quick for "
            "--method auto.",
            choices=_EFFORTS))
    start_v: object = option(by_row=True)
    initialization: object = option("mixt", in_r={"teigen": "init", "MSclust": "ini"}, neutral=True,
        by_row=True,
        flag=Flag("Search", "NAME",
            "The default, mixt, searches from many starts. kmeans, random.post, random.clas and "
            "InitClust each make a single start.",
            choices=_STARTS))
    start_z: object = option(in_r={"MSclust": "sz"}, neutral=True, by_row=True)
    initial: object = option(by_row=True)
    start: int = option(0, whole, 0, 100_000,
        flag=Flag("Search", "N",
            "Add so many random starts to the search.", int))
    seed: int = option(0, random_seed, elsewhere=("random_state",),
        flag=Flag("Search", "N",
            "Draw other random starts. The same command always gives the same answer, whether or "
            "not you give a seed.",
            int))
    iter_max: int = option(1000, whole, 1, 10**9, in_r={"teigen": "maxit", "oclust": "nmax"},
        elsewhere=("max_iter", "maxit", "nmax"),
        flag=Flag("Search", "N",
            "Stop a fit after so many iterations. The default is 1000 for --method cn.", int))
    threshold: float | None = option(None, number, 0.0, in_r={"teigen": "eps", "otrimle": "tol"},
        elsewhere=("tol",), neutral=True,
        flag=Flag("Search", "X",
            "Stop a fit when its log-likelihood is estimated to be within X of its maximum. With "
            "0, the fit runs for all the iterations of --iter-max.", float))
    parallel: bool = option(True, switch, recorded=False)
    n_jobs: int | None = option(None, job_count, in_r={"otrimle": "ncores", "oclust": "mc_cores"},
        recorded=False,
        flag=Flag("Search", "N",
            "Use so many cores. By default all are used, and the answer does not depend on the "
            "number.", int, names="--jobs"))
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
