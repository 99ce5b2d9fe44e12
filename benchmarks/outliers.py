"""Outliers beside scikit-learn's detectors: `python benchmarks/outliers.py [PART ...]`."""

import time

import numpy as np
import pandas as pd
from common import real_tables, run_parts, show, simulate, timed
from planting import KINDS, plant
from sklearn.covariance import MinCovDet
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import LocalOutlierFactor, NearestNeighbors

import contaminatedmixt as cm

PEERS = {
    "isolation forest": lambda x: -IsolationForest(random_state=0).fit(x).score_samples(x),
    "LOF": lambda x: -LocalOutlierFactor().fit(x).negative_outlier_factor_,
    "5th neighbour": lambda x: NearestNeighbors(n_neighbors=5).fit(x).kneighbors()[0][:, -1],
    "MCD": lambda x: MinCovDet(random_state=0).fit(x).mahalanobis(x),
}


def flags(values):
    """The clear outliers and the bad points of the default search."""
    res = cm.CNmixt(values)
    return res.getOutliers()["clear"].to_numpy(), res.detection["innergroup"].to_numpy() == "bad"


def ranking():
    rows = []
    for name, values, labels in real_tables("outliers"):
        res, scaled = cm.CNmixt(values), (values - values.mean(axis=0)) / values.std(axis=0)
        scores = {"score": res.getOutliers()["score"], "1 - p_good": -res.assess(values)["p_good"]}
        scores |= {peer: score(scaled) for peer, score in PEERS.items()}
        rows.append({"data": name} | {k: roc_auc_score(labels, v) for k, v in scores.items()})
    print("Area under the ROC curve:")
    show([*rows, {"data": "mean", **pd.DataFrame(rows).mean(numeric_only=True)}])


def planted():
    tables = [values for _, values, _ in real_tables("groups")]
    clear, bad = np.mean([np.mean(flags(values), axis=1) for values in tables], axis=0)
    print(f"Rows of the untouched tables: {clear:.2%} clear outliers, {bad:.2%} bad points")
    rows = []
    for kind in KINDS:
        shares = []
        for values, spoiled in (plant(values, kind) for values in tables):
            clear, bad = flags(values)
            shares.append([clear[spoiled].mean(), bad[spoiled].mean(), clear[~spoiled].mean()])
        found = zip(("clear", "bad", "clear among others"), np.mean(shares, axis=0), strict=True)
        rows.append({"planted": kind, **dict(found)})
    show(rows)


def clean():
    rows = []
    for p in (1, 2, 3, 5, 10, 20):
        row = {"columns": p}
        for n in (30, 100, 400):
            found = []
            for seed in range(40):
                rng = np.random.default_rng([seed, n, p])
                centres = rng.normal(0, 5, (1 + seed % 2, p))
                noise = rng.normal(size=(n, p)) @ (np.eye(p) + rng.normal(0, 0.3, (p, p)))
                found.append(flags(centres[rng.integers(len(centres), size=n)] + noise)[0].any())
            row[f"n = {n}"] = np.mean(found)
        rows.append(row)
    print("Share of Gaussian samples with any clear outlier:")
    show(rows)


def directions():
    rows = []
    for p in (2, 3, 5, 10, 15):
        shares = []
        for seed in range(10):
            rng = np.random.default_rng([seed, p])
            values = rng.normal(size=(400, p)) + 8 * (np.arange(400)[:, None] % 2)
            untouched = (cm.mscn(values, 2).detection["innergroup"] == "bad").mean()
            values[:8, 0] += rng.choice([-1, 1], 8) * rng.uniform(7, 12, 8)
            bad = (cm.mscn(values, 2).detection["innergroup"] == "bad").to_numpy()
            shares.append([untouched, bad[:8].mean(), bad[8:].mean()])
        found = zip(("clean rows", "planted", "beside them"), np.mean(shares, axis=0), strict=True)
        rows.append({"columns": p, **dict(found)})
    print("Share that mscn flags:")
    show(rows)


def cost():
    import dask.array

    tables = {"wine": cm.datasets.wine().select_dtypes("number")}
    tables |= {f"{n:,} x {p}": simulate(n, p, 3)[0] for n, p in ((300, 100), (5000, 5))}
    tables |= {f"{n:,} x 10": simulate(n, 10, 3)[0] for n in (100_000, 1_000_000)}
    tables["the same, on Dask"] = dask.array.from_array(tables["1,000,000 x 10"], (125_000, 10))
    cm.CNmixt(tables["wine"], 1).getOutliers()  # loads the kernels
    rows = []
    for name, values in tables.items():
        res, search = timed(cm.CNmixt, values, clock=time.perf_counter)
        _, added = timed(lambda r: np.asarray(r.getOutliers()), res, clock=time.perf_counter)
        rows.append({"data": name, "search": search, "outliers": added, "ratio": added / search})
    print("Wall-clock seconds:")
    show(rows)


if __name__ == "__main__":
    run_parts((ranking, planted, clean, directions, cost), __doc__)
