"""Multiple scaled and t mixtures beside their peers: `python benchmarks/families.py`.

Both sides start from the reference's k-medoids partition, on one thread. MSclust 1.0.3 stops with
a type error under Matrix 1.5, so its figures are those recorded in the reference, not of this run.
"""

import importlib.util
import json
import warnings

import numpy as np
import pandas as pd
from common import SHARED, describe_machine, show, timed
from peers import has_r, run_r
from threadpoolctl import threadpool_limits

import contaminatedmixt as cm

MODELS = "CIIU UIIU CICU UICU CIUU UIUU CCCU UCCU CCUU CUCU UCUU UUCU CUUU UUUU".split()
_R_TEIGEN = f"""
group <- x[, ncol(x)]
starts <- list()
starts[[max(group)]] <- group
fits <- data.frame(model = strsplit("{" ".join(MODELS)}", " ")[[1]], loglik = NA, seconds = NA)
for (k in seq_len(nrow(fits))) try(silent = TRUE, {{
  used <- system.time(gcFirst = FALSE, fit <- teigen(
    x[, -ncol(x)], max(group), fits$model[k], init = starts, scale = FALSE, dfstart = 20,
    verbose = FALSE))
  if (is.finite(fit$logl)) fits[k, -1] <- c(fit$logl, used[1] + used[2])
}})
"""


def cases():
    """Each data set's name, rows, start (from 0) and reference figures."""
    reference = json.loads((SHARED / "reference" / "mscn.json").read_text())["datasets"]
    for name in ("wholesale", "sim", "iris"):
        case = reference[name]
        table = pd.read_csv(SHARED / "data" / case["data"])[case["columns"]]
        if case["standardised"]:
            table = (table - table.mean()) / table.std()
        yield name, table.to_numpy(), np.array(list(case["start_partition"]), int) - 1, case


def best_of_three(function, *args, **options):
    return min((timed(function, *args, **options) for _ in range(3)), key=lambda pair: pair[1])


def ours_t(values, start, model):
    options = {"models": model, "init": start, "scale": False, "dfstart": 20, "n_jobs": 1}
    res, seconds = best_of_three(cm.teigen, values, **options)
    return res.loglik, seconds


def line(data, peer, seconds, their_seconds, lead):
    return {
        "data": data,
        "peer": peer,
        "ours, ms": 1e3 * seconds,
        "peer, ms": 1e3 * their_seconds,
        "times less": their_seconds / seconds,
        "least lead in loglik": lead,
    }


def against_msclust(name, values, start, case):
    for function in (cm.mscn, cm.mst):
        peer, memberships = case[function.__name__]["peer"], np.eye(case["k"])[start]
        res, seconds = best_of_three(function, values, ini="manual", sz=memberships, n_jobs=1)
        # The lesser of its times: with its slowest loop replaced by a matrix product.
        theirs = peer["cpu_seconds_vectorised_objective"]
        label = f"MSclust {function.__name__} (recorded)"
        yield line(name, label, seconds, theirs, res.loglik - peer["loglik_reported"])


def against_teigen(name, values, start):
    """At its default tolerance, added up over the structures that it can fit."""
    fits = run_r("teigen", _R_TEIGEN, np.column_stack([values, start + 1])).fits.dropna()
    logliks, seconds = np.array([ours_t(values, start, model) for model in fits["model"]]).T
    label, lead = f"teigen, {len(fits)} models", (logliks - fits["loglik"]).min()
    return line(name, label, seconds.sum(), fits["seconds"].sum(), lead)


def against_studenttmixture(name, values, start):
    from studenttmixture import EMStudentMixture

    parts = [values[start == g] for g in range(start.max() + 1)]
    scales = np.array([np.cov(part.T, bias=True) for part in parts])

    class Started(EMStudentMixture):
        def initialize_params(self, *_, **__):
            means, factors = [part.mean(axis=0) for part in parts], np.linalg.cholesky(scales)
            shares = np.bincount(start) / len(start)
            return np.array(means), scales.T.copy(), shares, factors.transpose(1, 2, 0).copy()

    peer = Started(len(parts), df=20.0, fixed_df=False)
    theirs = best_of_three(peer.fit, values)[1]
    loglik, seconds = ours_t(values, start, "UUUU")
    lead = loglik - peer.score(values) * len(values)
    return line(name, "studenttmixture, VVV", seconds, theirs, lead)


def main():
    describe_machine()
    warnings.simplefilter("ignore", cm.FitWarning)
    rows, has_student = [], importlib.util.find_spec("studenttmixture")
    with threadpool_limits(1):
        for name, values, start, case in cases():
            rows += against_msclust(name, values, start, case)
            if has_r("teigen"):
                rows.append(against_teigen(name, values, start))
            if has_student:
                rows.append(against_studenttmixture(name, values, start))
    show(rows)
    for peer, found in {"teigen": has_r("teigen"), "studenttmixture": has_student}.items():
        if not found:
            print(f"{peer} is not installed, so it is left out.")


if __name__ == "__main__":
    main()
