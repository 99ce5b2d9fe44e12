"""The test of the number of groups, and classes of several components: `counting.py [PART ...]`."""

from multiprocessing import Pool

import numpy as np
from common import run_parts, show, timed
from peers import has_r, run_r

import contaminatedmixt as cm

SAMPLES, REPLICATES = 500, 39
# Rows, columns, the structure, and whether a twentieth of the rows have three times the spread.
SETTINGS = [(200, 2, "VVV", False), (100, 4, "EEE", False), (200, 2, "EEE", True)]
MCLUST = """tests <- mclustBootstrapLRT(x, "{code}", nboot = 199, verbose = FALSE)
fits <- data.frame(statistic = tests$obs, p_value = tests$p.value); group <- 0"""


def p_value(rows, columns, code, tails, groups, seed):
    """That of the true G, after a search of G = 1 to 3. Two groups are 5 SD apart."""
    rng = np.random.default_rng([seed, groups])
    values = rng.standard_normal((rows, columns))
    values[tails & (rng.random(rows) < 0.05)] *= 3
    values[:, 0] += 5 * rng.integers(groups, size=rows)
    res = cm.CNmixt(values, "1:3", model=code, contamination=tails, n_jobs=1)
    return res.bootstrapLRT(REPLICATES, G=groups, seed=seed, n_jobs=1)["p_value"].item()


def level():
    """The percentage of samples whose true G is rejected at level 5%."""
    lines = []
    with Pool() as pool:
        for setting in SETTINGS:
            line = dict(zip(("rows", "columns", "model", "contaminated"), setting, strict=True))
            for groups in (1, 2):
                found = pool.starmap(p_value, [(*setting, groups, s) for s in range(SAMPLES)])
                line[f"G = {groups}"] = 100 * np.mean(np.array(found) <= 0.05)
            lines.append(line)
    show(lines)


def mclust():
    """The p-values for G = 1, 2 and so on, and the CPU seconds with the fit, at 199 replicates."""
    iris, notes = (f().select_dtypes("number") for f in (cm.datasets.iris, cm.datasets.banknote))

    def ours(values, code):
        return cm.CNmixt(values, model=code, contamination=False, n_jobs=1).bootstrapLRT(n_jobs=1)

    ours(iris, "EII")  # loads the kernels
    lines = []
    for name, values, codes in (("iris", iris, "VEV VVV EEE"), ("banknote", notes, "VVE VVV EEE")):
        for code in codes.split():
            found = {"ours": timed(ours, values, code)}
            if has_r("mclust"):
                theirs = run_r("mclust", MCLUST.format(code=code), values.to_numpy())
                found["mclust"] = theirs.fits, theirs.seconds
            for who, (tests, seconds) in found.items():
                listed = {
                    k: tests[k].round(3 if k == "p_value" else 1).tolist()
                    for k in ("statistic", "p_value")
                }
                lines.append({"data": name, "model": code, "by": who, **listed, "seconds": seconds})
    show(lines)


def errors(centres, rng):
    """Percent of 5,000 new rows misclassified, after learning from 300. The last is the least."""
    lump = np.arange(5300) % 6
    values, known = centres[lump] + rng.standard_normal((len(lump), 4)), lump % 3 + 1
    fits = (cm.CNmixt(values[:300], label=known[:300], components=c) for c in (None, "1:3"))
    densities = np.exp(-((values[300:, None] - centres) ** 2).sum(axis=2) / 2)
    found = [fit.predict(values[300:]) for fit in fits]
    found.append((densities[:, :3] + densities[:, 3:]).argmax(axis=1) + 1)
    return [100 * np.mean(each != known[300:]) for each in found]


def classes():
    """Three classes of two lumps each, in 4 columns: the mean error over 20 samples."""
    layouts = {
        "in turn along a line": lambda rng: np.outer(np.arange(6), [2, 2, 2, 2]),
        "at random in a plane": lambda rng: np.pad(rng.normal(0, 6, (6, 2)), [(0, 0), (0, 2)]),
        "at random in all columns": lambda rng: rng.normal(0, 2.5, (6, 4)),
    }
    lines = []
    for name, place in layouts.items():
        found = [errors(place(rng), rng) for rng in map(np.random.default_rng, range(20))]
        means = zip(("one component", "1 to 3", "best possible"), np.mean(found, 0), strict=True)
        lines.append({"lumps": name, **dict(means)})
    show(lines)


if __name__ == "__main__":
    run_parts((level, mclust, classes), __doc__)
