"""Punzo and Tortora's simulation of outliers in one direction (Tables 1 and 2)."""

import pandas as pd
from replicates import cases, features, main, tabulate
from scipy.optimize import linear_sum_assignment

import contaminatedmixt as cm

METHODS = {
    "normal": lambda X: cm.CNmixt(X, 3, model="VVV", contamination=False, n_jobs=1),
    "teigen": lambda X: cm.teigen(X, 3, models="UUUU", n_jobs=1),
    "mst": lambda X: cm.mst(X, 3, n_jobs=1),
    "CNmixt": lambda X: cm.CNmixt(X, 3, model="VVV", contamination=True, n_jobs=1),
    "mscn": lambda X: cm.mscn(X, 3, n_jobs=1),
    "mscn, no screen": lambda X: cm.mscn(X, 3, screen=False, n_jobs=1),
}


def error_rate(truth, group):
    """The share of rows in a wrong group, under the best matching of groups."""
    counts = pd.crosstab(truth, group).to_numpy()
    return 1 - counts[linear_sum_assignment(counts, maximize=True)].sum() / len(truth)


def directions(replicates, _quick):
    """Three groups and 11 wild rows: percent misplaced, 100 times adjusted Rand, rows flagged."""
    rows = []
    for (seed,) in cases(replicates):
        data = cm.datasets.make_directional_outliers(seed=seed)
        for name, fit in METHODS.items():
            res = fit(features(data))
            bad = res.detection["innergroup"] == "bad"
            rows.append(
                {
                    "method": name,
                    "misplaced": 100 * error_rate(data["group"], res.group),
                    "Rand": 100 * res.adjusted_rand(data["group"]),
                    "found": bad[data["bad"]].sum(),
                    "false": bad[~data["bad"]].sum(),
                }
            )
    tabulate(rows, "method", digits=2)


if __name__ == "__main__":
    main(__doc__, directions=(directions, 25, 2))
