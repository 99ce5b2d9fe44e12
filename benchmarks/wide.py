"""Wide tables and idle columns: `python benchmarks/wide.py [PART ...]`."""

import resource
import shutil
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
from common import SHARED, count_right, in_parallel, real_tables, run_parts, show, timed
from designs import designs
from groups import k_means, mclust
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm

ALONE = """import re, sys, pandas, contaminatedmixt as cm
cm.automixt(pandas.read_csv(sys.argv[1]).iloc[:, 1:])
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])"""


def analyse(values, groups=None):
    return cm.automixt(values, groups, n_jobs=1)


def children_clock():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def with_means(rows):
    show([*rows, {"data": "mean", **pd.DataFrame(rows).mean(numeric_only=True)}])


def match(table):
    name, values, labels = table
    methods = {"automixt": lambda *given: analyse(*given).getCluster(), "k-means": k_means}
    methods |= {"mclust": mclust} if shutil.which("Rscript") else {}
    return {"data": name} | {
        method + ", G given" * bool(groups): adjusted_rand_score(labels, run(values, groups))
        for groups in (None, len(np.unique(labels)))
        for method, run in methods.items()
    }


def real():
    print("Adjusted Rand index with the classes:")
    with_means(in_parallel(match, real_tables("wide")))


def cost():
    """The memory is the peak of a process of its own, which Linux reports."""
    cm.automixt(cm.datasets.faithful())  # loads the kernels
    rows = []
    for name, values, _ in real_tables("wide"):
        row = {"data": name, "automixt": timed(cm.automixt, values)[1]}
        if shutil.which("Rscript"):
            row["mclust"] = timed(mclust, values, None, clock=children_clock)[1]
        command = [sys.executable, "-c", ALONE, SHARED / "real" / "wide" / f"{name}.csv.gz"]
        rows.append(row | {"MiB": int(subprocess.check_output(command)) // 1024})
    print("CPU seconds, and the peak memory of automixt:")
    with_means(rows)


def growth():
    cm.automixt(cm.datasets.faithful())
    rows, group = [], np.arange(200) % 3
    for columns in (2000, 20_000, 50_000):
        rng = np.random.default_rng(columns)
        values = rng.normal(size=(200, columns)) + rng.normal(0, 0.3, (3, columns))[group]
        res, seconds = timed(cm.automixt, values)
        tracemalloc.start()
        cm.automixt(values)
        peak = tracemalloc.get_traced_memory()[1] // 2**20
        tracemalloc.stop()
        rows.append({"columns": columns, "G": res.G, "CPU seconds": seconds, "MiB": peak})
    print("200 rows in three groups:")
    show(rows)


def with_idle(job):
    seed, (name, values, group) = job
    idle = np.random.default_rng([seed, len(values)]).normal(size=(len(values), 18))
    alone, res = analyse(values), analyse(np.c_[values, idle])
    right, own = len(np.unique(group)), {f"x{j + 1}" for j in range(values.shape[1])}
    return {
        "data": name,
        "G without": right == alone.G,
        "G with": right == res.G,
        "adjusted Rand": adjusted_rand_score(group, res.getCluster()),
        "idle ones selected": len(set(res.selected) - own) * (right > 1),
    }


def idle():
    rows = in_parallel(with_idle, [(seed, each) for seed in (0, 1) for each in designs(seed)])
    print("The true G, without and with 18 idle columns, in two draws of each design:")
    means = pd.DataFrame(rows).groupby("data", sort=False, as_index=False).mean()
    with_means(means.to_dict("records"))


def spectra(rng):
    """Two kinds of smooth curves. The first five have a spike or a shifted peak."""
    x, group = np.linspace(0, 1, 300), np.arange(100) % 2
    places = np.tile([0.2, 0.45, 0.7, 0.85], (100, 1))
    places[:2, 1] += 0.03
    heights = np.array([[1, 0.6, 0.8, 0.3], [0.6, 0.6, 1.2, 0.3]])[group]
    heights = heights + rng.normal(0, 0.05, (100, 4))
    values = (heights[..., None] * np.exp(-(((x - places[..., None]) / 0.05) ** 2))).sum(axis=1)
    values += rng.normal(0, 0.05, (100, 1)) + rng.normal(0, 0.01, (100, 300))
    values[[2, 3, 4], rng.integers(300, size=3)] += 0.15
    clear = (res := analyse(values)).getOutliers()["clear"]
    return res.G == 2 and clear[:5].all() and clear[5:].sum() <= 1


def normal_noise(rng):
    return analyse(rng.normal(size=(200, 100))).G == 1


def other_noise(rng):
    kinds = rng.random, rng.standard_exponential, lambda size: rng.standard_t(4, size)
    return analyse(np.hstack([draw((200, 10)) for draw in kinds])).G == 1


def two_of_many(rng):
    values, group = rng.normal(size=(150, 1000)), np.arange(150) % 3
    values[:, :2] += 6 * np.array([[0, 0], [1, 0], [0.5, 0.87]])[group]
    return (res := analyse(values)).G == 3 and res.selected == ("x1", "x2")


def correlated(rng):
    values = rng.normal(size=(300, 6)) @ rng.normal(size=(6, 39)) + rng.normal(0, 0.5, (300, 39))
    return analyse(values + rng.normal(0, 0.6, (3, 39))[np.arange(300) % 3]).G == 3


KINDS = (spectra, normal_noise, other_noise, two_of_many, correlated)


def draws():
    count_right(KINDS)


if __name__ == "__main__":
    run_parts((real, cost, growth, idle, draws), __doc__)
