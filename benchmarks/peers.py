"""Model searches by us and by each peer, on one thread, with their answers in one form."""

import importlib.util
import os
import shutil
import signal
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import timed
from threadpoolctl import threadpool_limits

import contaminatedmixt as cm

PATIENCE = 60.0  # seconds, after which pymclustR or mclust is stopped

# Each script reads x and most, and leaves `fits` (a data frame) and `group` (of the winner by BIC).
_R_MCLUST = """
fit <- Mclust(x, G = 1:most, verbose = FALSE)
fits <- expand.grid(G = 1:most, model = colnames(fit$BIC), stringsAsFactors = FALSE)
fits$contamination <- FALSE
fits$BIC <- as.vector(fit$BIC[, ])
count <- mapply(nMclustParams, fits$model, ncol(x), fits$G)
fits$loglik <- (fits$BIC + count * log(nrow(x))) / 2
group <- fit$classification
"""
# One failed start ends R's whole search, so each candidate gets a call of its own.
_R_CONTAMINATED = """
codes <- strsplit("EII VII EEI VEI EVI VVI EEE VEE EVE EEV VVE VEV EVV VVV", " ")[[1]]
fits <- expand.grid(G = 1:most, model = codes, contamination = c(FALSE, TRUE),
                    stringsAsFactors = FALSE)
fits <- fits[fits$G > 1 | fits$model %in% c("EII", "EEI", "EEE"), ]
fits$BIC <- fits$loglik <- NA
for (k in seq_len(nrow(fits))) try(silent = TRUE, {
  fit <- CNmixt(x, G = fits$G[k], model = fits$model[k], contamination = fits$contamination[k],
                seed = 1, verbose = FALSE)$models[[1]]
  fits$loglik[k] <- fit$loglik
  fits$BIC[k] <- 2 * fit$loglik - fit$npar * log(nrow(x))
  if (isTRUE(fits$BIC[k] == max(fits$BIC, na.rm = TRUE))) group <- fit$group
})
"""


class _OutOfTime(BaseException):
    """Not an Exception, which a peer might catch as a failed fit."""


@dataclass
class Search:
    """The outcome of a search over G = 1 to ``most``."""

    seconds: float  # of CPU
    fits: pd.DataFrame  # model, G, contamination, loglik, BIC
    group: np.ndarray  # of the winner by BIC

    @property
    def winner(self):
        best = self.fits.loc[self.fits["BIC"].idxmax()]
        name = f"{'contaminated ' * bool(best['contamination'])}{best['model']} {best['G']}"
        return {"winner": name, "loglik": best["loglik"], "BIC": best["BIC"]}


def ours(values, most=4, **options):
    """All candidates. Only sound fits are listed."""
    res, seconds = timed(cm.CNmixt, values, f"1:{most}", n_jobs=1, **options)
    fits = res.getIC("BIC").assign(loglik=[fit.loglik for fit in res.models])
    sound = [fit.status in ("converged", "iteration limit") for fit in res.models]
    return Search(seconds, fits[sound], res.group)


def scikit_learn(values, most=4):
    """Its four Gaussian structures."""
    from sklearn.mixture import GaussianMixture

    kinds = {"spherical": "VII", "diag": "VVI", "tied": "EEE", "full": "VVV"}
    values, rows, groups, seconds = np.asarray(values), [], [], 0.0
    for count in range(1, most + 1):
        for kind, code in kinds.items():
            mixture = GaussianMixture(count, covariance_type=kind, random_state=0)
            with threadpool_limits(1), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                seconds += timed(mixture.fit, values)[1]
            rows.append(
                (code, count, False, mixture.score(values) * len(values), -mixture.bic(values))
            )
            groups.append(mixture.predict(values))
    fits = pd.DataFrame(rows, columns=["model", "G", "contamination", "loglik", "BIC"])
    return Search(seconds, fits, groups[fits["BIC"].idxmax()])


def pymclust(values, most=4):
    """pymclustR's Gaussian search. Only its winner is listed."""
    from mclust_py import Mclust

    def give_up(*_):
        raise _OutOfTime

    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
    try:
        with threadpool_limits(1), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fit, seconds = timed(Mclust, np.asarray(values, dtype=float), G=range(1, most + 1))
    except _OutOfTime:
        return _stopped(values)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    best = {"model": fit.model_name, "G": fit.G, "loglik": fit.loglik, "BIC": fit.bic}
    return Search(seconds, pd.DataFrame([best | {"contamination": False}]), fit.classification)


def mclust(values, most=4):
    """On some tables its inner iteration does not end."""
    try:
        return run_r("mclust", _R_MCLUST, values, most, PATIENCE)
    except subprocess.TimeoutExpired:
        return _stopped(values)


def _stopped(values):
    best = {"model": "stopped", "G": 0, "contamination": False, "loglik": np.nan, "BIC": -np.inf}
    return Search(PATIENCE, pd.DataFrame([best]), np.zeros(len(values)))


def run_r(package, script, values, most=4, timeout=None):
    """Run a script that leaves `fits` and `group`, and time it without R's start."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pd.DataFrame(values).to_csv(folder / "x.csv", index=False)
        (folder / "run.R").write_text(
            f'library({package})\nx <- as.matrix(read.csv("x.csv"))\nset.seed(1)\nmost <- {most}\n'
            f"spent <- system.time({{{script}}})\n"
            'write.csv(fits, "fits.csv", row.names = FALSE)\n'
            'write(c(spent[1] + spent[2], group), "out.txt", 1)\n'
        )
        one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        subprocess.run(
            ["Rscript", "run.R"],
            cwd=folder,
            env=one_thread,
            check=True,
            capture_output=True,
            timeout=timeout,
        )
        seconds, *group = np.loadtxt(folder / "out.txt")
        return Search(seconds, pd.read_csv(folder / "fits.csv"), np.array(group))


@cache
def has_r(package):
    """Whether R and this package of it are installed."""
    if not shutil.which("Rscript"):
        return False
    command = ["Rscript", "-e", f"library({package})"]
    return subprocess.run(command, capture_output=True).returncode == 0


def installed(wanted):
    """The peers among ``wanted`` that can run here, by name. It says which cannot."""
    peers = {
        "scikit-learn": (scikit_learn, lambda: importlib.util.find_spec("sklearn")),
        "pymclustR": (pymclust, lambda: importlib.util.find_spec("mclust_py")),
        "mclust": (mclust, lambda: has_r("mclust")),
        "ContaminatedMixt": (
            partial(run_r, "ContaminatedMixt", _R_CONTAMINATED),
            lambda: has_r("ContaminatedMixt"),
        ),
    }
    found = {name: peers[name][0] for name in wanted if peers[name][1]()}
    for name in wanted:
        if name not in found:
            print(f"{name} is not installed, so it is left out.")
    return found


PEERS = ["ContaminatedMixt", "mclust", "pymclustR", "scikit-learn"]
