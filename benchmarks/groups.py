"""Groups beside mclust, k-means and HDBSCAN: `python benchmarks/groups.py [PART ...]`."""

import shutil
import subprocess
from contextlib import nullcontext
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from common import in_parallel, real_tables, run_parts, show
from designs import designs
from planting import plant
from sklearn.cluster import HDBSCAN, KMeans
from sklearn.metrics import adjusted_rand_score, silhouette_score

import contaminatedmixt as cm
from contaminatedmixt._analysis.choice.consensus import Consensus
from contaminatedmixt._methods.auto.sites import Site

PATIENCE = 60  # seconds; on some tables mclust's EVE and VVE do not end
MCLUST = """suppressMessages(library(mclust)); set.seed(1)
x <- read.csv(file("stdin"), header = FALSE)
models <- if ({hurried}) setdiff(mclust.options("emModelNames"), c("EVE", "VVE"))
fit <- Mclust(x, G = {groups}, modelNames = models, verbose = FALSE)
cat(if (is.null(fit)) rep(1, nrow(x)) else fit$classification)"""


def auto(values, groups, patch=nullcontext, **options):
    with patch():
        return cm.automixt(values, groups, n_jobs=1, **options).getCluster()


def plain(values, groups):
    return cm.CNmixt(values, groups or "1:4", n_jobs=1).getCluster()


def mclust(values, groups, hurried=False):
    """With its defaults, or if those take too long, without its two slowest structures."""
    rows = pd.DataFrame(values).to_csv(header=False, index=False)
    command = ["Rscript", "-e", MCLUST.format(groups=groups or "1:9", hurried=str(hurried).upper())]
    try:
        return subprocess.check_output(command, input=rows, text=True, timeout=PATIENCE).split()
    except subprocess.TimeoutExpired:
        print(f"mclust was stopped after {PATIENCE} s on a table of shape {values.shape}.")
        return np.ones(len(values)) if hurried else mclust(values, groups, hurried=True)


def z_scores(values):
    return (values - values.mean(axis=0)) / np.where(values.std(axis=0), values.std(axis=0), 1)


def k_means(values, groups):
    return k_means_on(z_scores(values), groups)


def k_means_on(scaled, groups):
    """The silhouette chooses the number of groups."""
    counts = [groups] if groups else range(2, 10)
    found = [KMeans(k, n_init=10, random_state=0).fit_predict(scaled) for k in counts]
    return found[0] if groups else max(found, key=partial(silhouette_score, scaled))


def hdbscan(values, groups):
    """It cannot be told the number of groups. Its noise counts as one."""
    return HDBSCAN(max(5, len(values) // 50)).fit_predict(z_scores(values))


def keeping_outliers():
    return mock.patch.object(Site, "outliers", np.zeros(0, dtype=int))


def choosing_by_bic():
    return mock.patch.object(Consensus, "_choose", lambda _, best_first: best_first[0])


METHODS = {"automixt": auto, "CNmixt": plain, "k-means": k_means, "HDBSCAN": hdbscan}
METHODS |= {"mclust": mclust} if shutil.which("Rscript") else {}
WITHOUT = {
    "all steps": auto,
    "all columns": partial(auto, drop=False),
    "all rows": partial(auto, patch=keeping_outliers),
    "no powers": partial(auto, transform=None),
    "by BIC": partial(auto, patch=choosing_by_bic),
}


def score(methods, given, table):
    name, values, labels = table
    groups = len(np.unique(labels)) if given else None
    found = {method: run(values, groups) for method, run in methods.items()}
    return {"data": name} | {k: adjusted_rand_score(labels, v) for k, v in found.items()}


def shift(table):
    """How well the other rows keep their groups when four are spoiled."""
    name, values, _ = table
    before, row = auto(values, None), {"data": name}
    for kind in ("slips", "coded cells"):
        changed, spoiled = plant(values, kind)
        row[kind] = adjusted_rand_score(before[~spoiled], auto(changed, None)[~spoiled])
    return row


def tabulate(title, job, tables, halves=True):
    """The rules were chosen on the first table, the third and so on. The others were kept aside."""
    rows = in_parallel(job, tables)
    parts = {"mean": rows} | ({"chosen on": rows[::2], "kept aside": rows[1::2]} if halves else {})
    print(title)
    means = [{"data": k, **pd.DataFrame(v).mean(numeric_only=True)} for k, v in parts.items()]
    show(rows + means)


def real():
    for given, title in ((False, "G unknown:"), (True, "G given:")):
        tabulate(title, partial(score, METHODS, given), real_tables("groups"))
        tabulate(title, partial(score, METHODS, given), real_tables("more_groups"), halves=False)


def simulated():
    tabulate("Simulated, G unknown:", partial(score, METHODS, False), designs(), halves=False)


def planted():
    tabulate("Against the answer for the untouched table:", shift, real_tables("groups"))


def steps():
    small = [table for table in real_tables("groups") if len(table[1]) < 1000]
    tabulate("Without each step, G unknown:", partial(score, WITHOUT, False), small, halves=False)


if __name__ == "__main__":
    run_parts((real, simulated, planted, steps), __doc__)
