"""The 24 designs of Coretto and Hennig (2016): every method's misclassification, beside theirs.

python benchmarks/study_designs.py --keep designs.csv --designs "*l" --methods "cn,paper*"
"""

import argparse
import itertools
import warnings
from concurrent.futures import ProcessPoolExecutor, as_completed
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import describe_machine, timed
from replicates import features
from scipy.optimize import linear_sum_assignment

from contaminatedmixt import FitWarning, InitClust, InputError, cluster, datasets
from contaminatedmixt.datasets._otrimle import gaussian_regions

# The paper's Table 2: percent, with standard errors, over 1,000 samples.
TABLE_2 = pd.read_csv(Path(__file__).with_name("otrimle_table_2.csv"), index_col="design")
PUBLISHED = TABLE_2.map(lambda cell: float(cell.partition("(")[0]))
DESIGNS = datasets.otrimle_designs()
RATIO = 20  # of the eigenvalues

# What stands for each of its columns.
THEIRS = {
    "gmix.u": {"method": "noise", "model": "VVV", "volume": "box"},
    "ot.rimle": {"method": "otrimle"},
    "ot.rimle.p": {"method": "otrimle", "beta": 1 / 3},
    "tclust": {"method": "tclust", "alpha": 0.1, "restr_fact": RATIO},
    "ot.tclust": {"method": "ot_tclust"},
    "ot.tclust.p": {"method": "ot_tclust", "beta": 1 / 3},
    "tmix": {"method": "t", "model": "VVV", "df": 3},
    "gmix": {"method": "cn", "model": "VVV", "contamination": False},
}
OTHERS = {
    "cn": {"method": "cn", "model": "VVV", "contamination": True},
    "t": {"method": "t", "model": "VVV"},
    **{name: {"method": name} for name in ("mscn", "mst", "rimle", "oclust")},
}
AUTOMATIC = {"auto": {"method": "auto"}, "auto.free": {"method": "auto", "G": None}}
FROM_PAPER = {f"paper.{name}": settings for name, settings in THEIRS.items()}
OWN_START = {name: THEIRS[name] for name in THEIRS if name not in ("ot.tclust.p", "gmix")}
METHODS = FROM_PAPER | OWN_START | OTHERS | AUTOMATIC
FIELDS = ["design", "method", "seed", "error", "seconds", "groups"]


def misclassified(truth, found):
    """The percentage of disagreements under the best matching of groups. Noise stays noise."""
    counts = np.zeros((max(truth.max(), found.max()) + 1,) * 2)
    np.add.at(counts, (truth, found), 1)
    groups = counts[1:, 1:]
    agreed = counts[0, 0] + groups[linear_sum_assignment(groups, maximize=True)].sum()
    return 100 * (1 - agreed / len(truth))


def bounded(covariances):
    """The paper's bound on its mixtures: after the fit, the small eigenvalues are raised."""
    values, axes = np.linalg.eigh(covariances)
    return axes * values.clip(values.max() / RATIO)[:, None, :] @ axes.swapaxes(1, 2)


@cache
def papers_start(design, seed):
    """Byers and Raftery's noise, and then Gaussian agglomeration."""
    X = features(datasets.make_otrimle_design(design, seed=seed))
    return InitClust(X, int(DESIGNS.loc[design, "G"]), k=5, knnd_trim=None)


def by_papers_rule(X, fit, method):
    """Each row's likeliest group, or 0 if it is outside the 99.99% ellipsoid of every group."""
    means, covariances = fit.mu, fit.Sigma
    if scale := fit.transformed:
        power, shifted = scale["power"], X + scale["shift"]
        with np.errstate(all="ignore"):  # each column takes only one of the two
            X = np.where(power == 0, np.log(shifted), shifted**power / power)
        means, covariances = scale["mu"], scale["Sigma"]
    if "df" in METHODS[method]:  # the paper judges tmix by its covariances
        covariances = 3 * covariances
    if method in FROM_PAPER:
        covariances = bounded(covariances)
    if method == "mscn":  # its Sigma may be that of a narrow core along every direction
        group = np.where(fit.detection["innergroup"] == "good", fit.group, 0)
        own = zip((X[group == g + 1] for g in range(fit.G)), covariances, strict=True)
        covariances = np.array([np.cov(x.T) if len(x) > 2 * X.shape[1] else c for x, c in own])
    return gaussian_regions(X, fit.prior, means, covariances)


def off_the_bounds(X, fit, settings):
    """The paper's OTRIMLE discards every fit that met a constraint, unless all did."""
    tried = fit.optimization
    free = tried[(tried["code"] > 0) & (tried["flag"].map(len) == 0)]
    if free.empty:
        return fit
    return cluster(X, logicd=free.loc[free["criterion"].idxmin(), "logicd"], **settings)


def trial(design, method, seed):
    """One fit's error by the paper's rule, or NaN if there is no fit, its CPU seconds and G."""
    warnings.simplefilter("ignore", FitWarning)
    data = datasets.make_otrimle_design(design, seed=seed)
    X = features(data).to_numpy()
    settings = {"G": int(DESIGNS.loc[design, "G"]), "seed": seed, "n_jobs": 1} | METHODS[method]
    if method in FROM_PAPER:
        settings["initial"] = papers_start(design, seed)
    try:
        fit, seconds = timed(cluster, X, **settings)
    except InputError:
        return design, method, seed, np.nan, np.nan, 0
    if method in FROM_PAPER and settings["method"] == "otrimle":
        fit = off_the_bounds(X, fit, settings)
    found = by_papers_rule(X, fit, method)
    return design, method, seed, misclassified(data["group"].to_numpy(), found), seconds, fit.G


def run(wanted, keep, jobs):
    """The trials that are wanted. Those in the file ``keep`` are read, and the others added."""
    done = pd.read_csv(keep) if keep and keep.exists() else pd.DataFrame(columns=FIELDS)
    rows = {row[:3]: row for row in done.itertuples(index=False, name=None)}
    with ProcessPoolExecutor(jobs) as pool:
        for future in as_completed([pool.submit(trial, *key) for key in wanted if key not in rows]):
            row = future.result()
            rows[row[:3]] = row
            if keep:
                line = pd.DataFrame([row], columns=FIELDS)
                line.to_csv(keep, mode="a", header=not keep.exists(), index=False)
    return pd.DataFrame([rows[key] for key in wanted], columns=FIELDS)


def tabulate(trials):
    """Print the means with their standard errors, and how they compare with the paper's."""
    cells = trials.groupby(["design", "method"], sort=False)
    mean, error = (getattr(cells["error"], name)().unstack(sort=False) for name in ("mean", "sem"))
    text = mean.map("{:.2f}".format) + error.map(" ({:.2f})".format)
    published = PUBLISHED.loc[mean.index]
    if names := [name for name in FROM_PAPER if name in mean]:
        theirs = published.add_prefix("paper.")[names]
        agrees = (mean[names] - theirs).abs() <= np.fmax(3 * error[names], 2)
        marked = text[names] + theirs.map(" / {:.2f}".format) + np.where(agrees, "", " *")
        print(marked.to_string(), f"\n{agrees.sum().sum()} of {agrees.size} cells agree\n")
    for table in (OWN_START, OTHERS, AUTOMATIC):
        if names := [name for name in table if name in mean]:
            print(text[names].assign(best=published.min(axis=1)).to_string(), "\n")
    for name in AUTOMATIC.keys() & set(mean):
        near = (mean[name] <= published.min(axis=1) + 2).sum()
        print(f"{name} is within 2 points of the best published method on {near} of {len(mean)}")
    if "auto.free" in mean:
        print("Its median G:", cells["groups"].median().unstack(sort=False)["auto.free"].to_dict())
    print(f"{trials['error'].isna().sum()} of {len(trials)} fits failed. Median CPU seconds:")
    seconds = trials.groupby([trials["design"].map(DESIGNS["p"]), "method"], sort=False)["seconds"]
    print(seconds.median().unstack(0, sort=False).round(2).to_string())


def matching(names, patterns):
    """The names that fit any of the comma-separated patterns."""
    chosen = []
    for pattern in patterns.split(","):
        found = [name for name in names if fnmatchcase(name.lower(), pattern.strip().lower())]
        if not found:
            raise argparse.ArgumentTypeError(f"{pattern!r} matches none of {', '.join(names)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="by default 2 samples of 3 designs, without oclust")
    add("--replicates", type=int, metavar="N", help="by default 20 at 2 columns, and 5 at 20")
    add("--designs", type=partial(matching, DESIGNS.index), help="names or patterns, as *l,Sun*")
    add("--methods", type=partial(matching, METHODS), help=f"from {', '.join(METHODS)}")
    add("--keep", type=Path, metavar="FILE", help="a CSV file of the fits so far, to resume from")
    add("--jobs", type=int, default=1, metavar="N", help="processes")
    given = parser.parse_args()
    if given.replicates is not None and given.replicates < 1:
        parser.error("--replicates must be at least 1")
    designs = ["WideNoise.3l", "SunSpot.3l", "TGauss.3l"] if given.quick else DESIGNS.index
    left_out = ("auto.free", "oclust") if given.quick else ("auto.free",)  # unless they are named
    methods = [name for name in METHODS if name not in left_out]
    wanted = []
    for design in given.designs or designs:
        wide = DESIGNS.loc[design, "p"] > 2
        count = given.replicates or (2 if given.quick else 5 if wide else 20)
        able = [name for name in given.methods or methods if not (wide and name == "oclust")]
        wanted += [(design, name, s) for s, name in itertools.product(range(1, count + 1), able)]
    describe_machine()
    tabulate(run(wanted, given.keep, given.jobs))


if __name__ == "__main__":
    main()
