"""What would make `automixt` confidently wrong: `python benchmarks/trust.py [PART ...]`."""

import numpy as np
import pandas as pd
from common import count_right, in_parallel, real_tables, run_parts, show
from sklearn.metrics import adjusted_rand_score

import contaminatedmixt as cm


def analyse(values):
    return cm.automixt(values, n_jobs=1)


def codes(res):
    return {doubt.code for doubt in res.doubts}


def one_clean_group(res):
    return res.G == 1 and not res.getOutliers()["clear"].any()


def alike(rng, rows, columns, correlation):
    """Standard normal columns that all have one correlation."""
    shared, own = rng.normal(size=(rows, 1)), rng.normal(size=(rows, columns))
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own


def fahrenheit(rng):
    return one_clean_group(analyse(1.8 * rng.lognormal(size=(300, 3)) + 32))


def kelvin(rng):
    values = np.exp(rng.uniform(0.4, 1.2) * alike(rng, 1000, 4, 0.5))
    return one_clean_group(analyse((values + 273.15).round(3)))


def price(rng):
    values = alike(rng, 300, 3, 0.93)
    values[:, 2] = np.exp(values[:, 2])
    return one_clean_group(res := analyse(values)) and res.transform == {"x3": 0}


def monotone_pair(rng):
    values = alike(rng, 300, 3, 0.9)
    curve = (np.exp, np.tanh, lambda x: -(x**3), lambda x: 1 / (x + 6))[rng.integers(4)]
    res = analyse(np.c_[values, curve(values[:, 2])].round(4))
    return one_clean_group(res) and len(res.columns) == 3


def correlated_groups(rng):
    blocks = 2 * np.c_[alike(rng, 600, 4, 0.96), alike(rng, 600, 4, 0.96)] + rng.normal(
        size=(600, 1)
    )
    res = analyse(blocks + rng.normal(0, 0.6, (3, 8))[np.arange(600) % 3])
    return not res.getOutliers()["clear"].any()


def many_parameters(rng):
    values = rng.normal(size=(300, 6)) @ rng.normal(size=(6, 39)) + rng.normal(0, 0.5, (300, 39))
    res = analyse(values + rng.normal(0, 0.6, (3, 39))[np.arange(300) % 3])
    return res.G == 3 or "few_rows" in codes(res)


def rare_traits(rng):
    """The summary may deny better fits only if a plain search has none."""
    values = rng.integers(3, size=(4, 16))[np.arange(48) % 4] + (rng.random((48, 16)) < 0.08)
    res = analyse(values)
    if "No fit with more groups has a better BIC" not in str(res.summary()):
        return True
    others = cm.CNmixt(values, "2:4", standardize=True, effort="quick", n_jobs=1)
    return not others.getIC()["BIC"].max() > res.IC["BIC"]


def mostly_empty(rng):
    values = alike(rng, 470, 6, 0.65)
    values[rng.random((470, 6)) < [0.9, 0.1, 0, 0, 0.05, 0.83]] = np.nan
    named = [doubt.columns for doubt in analyse(values).doubts if doubt.code == "mostly_empty"]
    return named == [("x1", "x6")]


KINDS = (fahrenheit, kelvin, price, monotone_pair, correlated_groups)
KINDS += (many_parameters, rare_traits, mostly_empty)


def draws():
    count_right(KINDS)


def disguise(table):
    name, values, labels = table
    res, rng = analyse(values), np.random.default_rng(0)
    rows, columns = rng.permutation(len(values)), rng.permutation(values.shape[1])
    groups, shuffled = res.getCluster(), analyse(values[rows][:, columns]).getCluster()
    return {
        "data": name,
        "classes": adjusted_rand_score(labels, groups),
        "reordered": adjusted_rand_score(groups[rows], shuffled),
        "1.8 x + 32": adjusted_rand_score(groups, analyse(1.8 * values + 32).getCluster()),
        "below one group": "below_one_group" in codes(res),
        "clear outliers": res.getOutliers()["clear"].mean(),
    }


def disguises():
    for folder in ("groups", "more_groups"):
        rows = in_parallel(disguise, real_tables(folder))
        print(f"Adjusted Rand indices of the answer for each table in {folder}:")
        show([*rows, {"data": "mean", **pd.DataFrame(rows).mean(numeric_only=True)}])


if __name__ == "__main__":
    run_parts((draws, disguises), __doc__)
