"""Latent classes beside StepMix and k-means: `python benchmarks/latent.py [PART ...]`.

StepMix comes from `pip install stepmix`.
"""

import resource
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pandas as pd
import surveys
from common import SHARED, in_parallel, run_parts, show, timed
from groups import k_means_on, tabulate
from sklearn.metrics import adjusted_rand_score, roc_auc_score
from threadpoolctl import threadpool_limits

import contaminatedmixt as cm

STARTS = 20
SIZES = ((150, 2, 10), (200, 3, 15), (600, 4, 15), (1500, 5, 20), (100, 1, 10), (1000, 1, 20))


def mixed_tables():
    for path in sorted((SHARED / "real" / "mixed").glob("*.csv")):
        table = pd.read_csv(path)
        yield path.stem, table.iloc[:, 1:], table.iloc[:, 0].to_numpy()


def with_dummies(table):
    numbers = table.select_dtypes("number")
    scores = ((numbers - numbers.mean()) / numbers.std()).fillna(0)
    return pd.get_dummies(scores.join(table.drop(columns=numbers.columns))).to_numpy(float)


def match(given, case):
    name, table, labels = case
    groups = len(np.unique(labels)) if given else None
    found = {
        "automixt": cm.automixt(table, groups, n_jobs=1).getCluster(),
        "lca": cm.lca(table, groups, n_jobs=1).getCluster(),
        "k-means": k_means_on(with_dummies(table), groups),
    }
    return {"data": name} | {k: adjusted_rand_score(labels, v) for k, v in found.items()}


def real():
    for given, title in ((False, "G unknown:"), (True, "G given:")):
        tabulate(title, partial(match, given), mixed_tables(), halves=False)


def recover(job):
    kind, (rows, groups, columns) = job
    rng = np.random.default_rng([kind, rows, groups])
    group, make = surveys.classes(rng, rows, groups), surveys.KINDS[kind]
    res = cm.automixt(make(rng, group, columns), n_jobs=1)
    found = {"right G": groups == res.G, "match": adjusted_rand_score(group, res.getCluster())}
    return {"kind": make.__name__, **found, "clear outliers": res.getOutliers()["clear"].mean()}


def simulated():
    jobs = [(kind, size) for kind in range(len(surveys.KINDS)) for size in SIZES]
    jobs = [(kind, size) for kind, size in jobs if size[1] > 1 or kind < len(surveys.KINDS) - 1]
    found = pd.DataFrame(in_parallel(recover, jobs))
    print(
        f"automixt on {len(jobs)} simulated tables, of which {found['right G'].sum()} get their G:"
    )
    show(found.groupby("kind", sort=False).mean().reset_index())


def categorical_tables():
    tables = {name: table for name, table, _ in mixed_tables()}
    wanted = {"biopsy": (2, 4), "mushrooms": (2, 6), "promoters": (2,), "zoo": (4, 7)}
    for name in filter(tables.__contains__, wanted):
        yield name, tables[name], wanted[name]
    rng = np.random.default_rng(0)
    yield "yes/no, 500 x 12", surveys.yes_no(rng, surveys.classes(rng, 500, 4), 12, 0.25), (3, 5)
    yield "choices, 5,000 x 30", surveys.choices(rng, surveys.classes(rng, 5000, 5), 30, 5, 3), (5,)


def stepmix(codes, groups):
    from stepmix.stepmix import StepMix

    kind = "categorical_nan" if np.isnan(codes).any() else "categorical"
    quiet = {"verbose": 0, "progress_bar": 0, "random_state": 0}
    fit = StepMix(groups, measurement=kind, n_init=STARTS, **quiet).fit(codes)
    return fit.score(codes) * len(codes)


def without_smoothing(res, table):
    """The log-likelihood that plain EM steps reach from our fit."""
    marks = [pd.get_dummies(column).to_numpy(float) for _, column in table.items()]
    posterior = res.posterior
    for _ in range(300):
        logs = np.log(posterior.mean(axis=0))
        for mark in marks:
            tallies = mark.T @ posterior + 1e-300
            logs = logs + mark @ np.log(tallies / tallies.sum(axis=0))
        density = np.logaddexp.reduce(logs, axis=1, keepdims=True)
        posterior = np.exp(logs - density)
    return density.sum()


def maxima():
    rows = []
    cm.lca(cm.datasets.make_survey(), 2)  # loads the kernels
    for name, table, counts in categorical_tables():
        codes = table.apply(lambda column: pd.factorize(column)[0]).replace(-1, np.nan).to_numpy()
        for groups in counts:
            with threadpool_limits(1):
                res, ours = timed(cm.lca, table, groups, categorical=list(table))
                best, theirs = timed(stepmix, codes, groups)
            leads = {"lead": res.loglik - best, "unsmoothed": without_smoothing(res, table) - best}
            times = {"CPU": ours, "its CPU": theirs, "ratio": theirs / ours}
            rows.append({"data": name, "G": groups, "StepMix": best, **leads, **times})
    print(f"Log-likelihoods against those of StepMix with {STARTS} starts:")
    show(rows)
    totals = pd.DataFrame(rows)[["CPU", "its CPU"]].sum()
    print(f"In all, StepMix takes {totals['its CPU'] / totals['CPU']:.0f} times our CPU.\n")


def catch(job):
    share, seed = job
    survey = cm.datasets.make_survey(careless=share, seed=seed)
    careless = (survey["type"] == "careless").to_numpy()
    odd = cm.automixt(survey.select_dtypes(exclude="number"), n_jobs=1).getOutliers()
    return {
        "careless": share,
        "found": odd["clear"][careless].mean(),
        "AUC": roc_auc_score(careless, odd["score"]) if share else np.nan,
        "others flagged": odd["clear"][~careless].mean(),
    }


def careless():
    jobs = [(share, seed) for share in (0, 0.01, 0.05, 0.1) for seed in range(10)]
    print("Careless respondents among 600, with 15 answers each:")
    show(pd.DataFrame(in_parallel(catch, jobs)).groupby("careless").mean().reset_index())


def one_size(method, rows):
    """Run in a process of its own, so that the peak of memory is its own."""
    rng = np.random.default_rng(0)
    group = surveys.classes(rng, rows, 4)
    makers = (surveys.yes_no, surveys.choices, surveys.ratings)
    table = pd.concat([make(rng, group, 10) for make in makers], axis=1)
    getattr(cm, method)(table[:300])  # loads the kernels
    res, seconds = timed(getattr(cm, method), table, clock=time.perf_counter)
    str(res.summary())
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20, res.G)


def scaling():
    rows = []
    for method in ("lca", "automixt"):
        for count in (10_000, 100_000):
            code = f"import latent; latent.one_size({method!r}, {count})"
            said = subprocess.check_output([sys.executable, "-c", code], cwd=sys.path[0], text=True)
            found = dict(zip(("seconds", "GiB", "G"), map(float, said.split()), strict=True))
            rows.append({"call": method, "rows": count, **found})
    print("30 answers in 4 classes:")
    show(rows)


if __name__ == "__main__":
    run_parts((real, simulated, maxima, careless, scaling), __doc__)
