"""Are the groups real? `python benchmarks/verdict.py [PART ...]`."""

import time
from collections import Counter
from itertools import product
from unittest import mock

import clouds
import numpy as np
import pandas as pd
from common import SHARED, in_parallel, real_tables, run_parts, show, timed

import contaminatedmixt as cm
from contaminatedmixt._methods.auto import analysis

WORDS = ("single", "continuum", "partial", "distinct")
COLUMNS = (1, 2, 5, 10, 30, 100)
MOST_CELLS = 150_000  # the search, and not the verdict, takes minutes at 5,000 x 100
FORCED = ((2, "EII"), (2, "EEE"), (2, "VVI"), (3, "EEE"), (5, "EII"))


def tally(title, kinds, verdicts, right):
    table = pd.crosstab(np.array(kinds), np.array(verdicts)).reindex(columns=WORDS, fill_value=0)
    table.loc["all"] = table.sum()
    table["right"] = table[list(right)].sum(axis=1) / table.sum(axis=1)
    print(title)
    show(table.rename_axis(index="tables", columns=None).reset_index())


def judge_cloud(job):
    seed, (kind, rows, columns, *forced) = job
    values = kind(np.random.default_rng([1, seed]), rows, columns)
    if not forced:
        return cm.automixt(values, n_jobs=1).verdict
    groups, model = forced[0]
    try:
        return cm.CNmixt(values, groups, model=model, contamination=False, n_jobs=1).verdict
    except cm.FitError:  # too few rows for this model, so the table is not counted
        return "none"


def none():
    designs = product(clouds.WITHOUT_GROUPS, (50, 200, 1000, 5000), COLUMNS)
    designs = [each for each in designs if each[1] * each[2] <= MOST_CELLS]
    verdicts = in_parallel(judge_cloud, list(enumerate(designs)))
    tally("No groups, by automixt:", [each[0].__name__ for each in designs], verdicts, WORDS[:2])


def forced():
    designs = list(product(clouds.WITHOUT_GROUPS, (50, 200, 1000), (2, 10, 40), FORCED))
    verdicts = in_parallel(judge_cloud, list(enumerate(designs)))
    tally("No groups, with G imposed:", [each[0].__name__ for each in designs], verdicts, WORDS[:2])


def judge_groups(job):
    seed, (kind, *design) = job
    res = cm.automixt(kind(np.random.default_rng([2, seed]), *design)[0], n_jobs=1)
    return res.verdict, bool(res.alternatives())


def apart():
    designs = [
        *product([clouds.measured_apart], (200, 500, 2000), COLUMNS, (2, 3, 4, 5)),
        *product([clouds.ticked_apart, clouds.rated_apart], (200, 500, 2000), (12, 24), (2, 3)),
    ]
    verdicts, others = zip(*in_parallel(judge_groups, list(enumerate(designs))), strict=True)
    kinds = [f"{kind.__name__}, {rows} rows" for kind, rows, *_ in designs]
    tally("Groups that are 5 SD apart:", kinds, verdicts, WORDS[3:])
    print(f"{sum(others)} of these {len(others)} tables have an alternative.\n")


def judge_real(table):
    name, kind, values, labels = table
    spent, find = [0.0], analysis._alternatives

    def finding(*arguments):
        others, spent[0] = timed(find, *arguments)
        return others

    cm.automixt(values[:40], 2, n_jobs=1).summary()  # loads the kernels
    with mock.patch.object(analysis, "_alternatives", finding):
        res, whole = timed(cm.automixt, values, n_jobs=1)
    others, after = timed(lambda: [each for each in res.alternatives() if each.verdict])
    after += timed(lambda: res.verdict)[1]
    own = res.adjusted_rand(labels)
    return {
        "data": name,
        "kind": kind,
        "G": res.G,
        "verdict": res.verdict,
        "answer": own,
        "others": len(others),
        "best": max([own, *(each.adjusted_rand(labels) for each in others)]),
        "seconds": whole - spent[0],
        "added": (spent[0] + after) / (whole - spent[0]),
    }


def real():
    folders = {"groups": "narrow", "more_groups": "narrow", "wide": "wide"}
    tables = [(e[0], kind, *e[1:]) for name, kind in folders.items() for e in real_tables(name)]
    for path in sorted((SHARED / "real" / "mixed").glob("*.csv")):
        table = pd.read_csv(path)
        tables.append((path.stem, "mixed", table.iloc[:, 1:], table.iloc[:, 0]))
    found = pd.DataFrame(in_parallel(judge_real, tables))
    print("Adjusted Rand with the classes, and the share that both add to a call's CPU time:")
    show(found)
    show(found.groupby("verdict")["answer"].agg(["size", "mean"]).reset_index())
    show(found.groupby("kind")[["answer", "best", "others", "added"]].mean().reset_index())
    print(f"In all they add {np.average(found['added'], weights=found['seconds']):.1%}.\n")


def replicate(table):
    name, values, _ = table
    res, seconds = timed(cm.CNmixt, values, "2:4", standardize=True, n_jobs=1)
    found, more = timed(lambda: res.replication)
    doubts = [each.code for each in res.doubts if "maximum" in each.code]
    return {"data": name, **(found or {}), "doubt": "".join(doubts), "added": more / seconds}


def maxima():
    rows = in_parallel(replicate, real_tables("groups"))
    print("Fresh starts of CNmixt's winner:")
    show(rows)
    print(dict(Counter(row["doubt"] or "no doubt" for row in rows)), "\n")


def repeats():
    wine = cm.datasets.wine()
    cm.automixt(wine, 2)
    res, once = timed(cm.automixt, wine, clock=time.perf_counter)
    seconds = {
        jobs: timed(res.stability, n_jobs=jobs, clock=time.perf_counter)[1] for jobs in (1, 2)
    }
    print("Twenty subsamples of wine, in wall-clock time over that of the call:")
    show([{"workers": jobs, "ratio": each / once} for jobs, each in seconds.items()])


if __name__ == "__main__":
    run_parts((none, forced, apart, real, maxima, repeats), __doc__)
