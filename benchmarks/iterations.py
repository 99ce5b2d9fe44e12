"""One iteration on one thread, beside scikit-learn's: `python benchmarks/iterations.py`.

Each figure is the difference between a long run and a short one from the same start, so that
checking the data and starting are left out. The limit is the speed of a large matrix product.
The rows stay in their random order, so that the pass skips none of the operations that are counted.
"""

import re
import warnings
from unittest import mock

import numpy as np
from common import describe_machine, show, simulate, timed
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

import contaminatedmixt as cm
from contaminatedmixt._kernels.compiler import machine
from contaminatedmixt._kernels.rows import sum_rows
from contaminatedmixt._search.rows import Rows

SIZES = ((100_000, 5, 3), (1_000_000, 10, 4), (20_000, 50, 5))


def per_iteration(run, short, long):
    """The CPU seconds of one iteration, and the answer of the long run."""
    least = min(timed(run, short)[1] for _ in range(2))
    answer, most = min((timed(run, long) for _ in range(2)), key=lambda pair: pair[1])
    return (most - least) / (long - short), answer


def ours(values, group, model="VVV"):
    start = np.eye(group.max() + 1)[group]
    options = {"model": model, "contamination": True, "start_z": start, "threshold": 0, "n_jobs": 1}
    return per_iteration(lambda count: cm.CNmixt(values, iter_max=count, **options), 2, 42)


def scikit_learn(values, group):
    means = [values[group == g].mean(axis=0) for g in range(group.max() + 1)]
    options = {"tol": 0, "means_init": means, "init_params": "random_from_data", "random_state": 0}

    def run(count):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return GaussianMixture(len(means), max_iter=count, **options).fit(values)

    return per_iteration(run, 1, 5)


def operations(rows, columns, groups):
    """Floating-point operations of a pass: two triangular products, and the scalar work per row."""
    return rows * groups * (2 * columns * (columns + 1) + 6 * columns + 75)


def vector_share():
    """The share of the pass's floating-point instructions that work on whole vectors (x86 only)."""
    listing = machine.listing(sum_rows.translate(sum_rows.signatures[1]))
    for name in ("measure", "_log_densities", "_exponentiate", "add_masses", "add_moments"):
        code = re.search(rf"(?ms)^_+ZN\w+\d{name}B\w+:.*?func_end", listing)[0]
        found = re.findall(r"\bv?(?:fn?m(?:add|sub)\d*|mul|div)([ps])d\b", code)
        print(f"{name}: {found.count('p')} of {len(found)} multiplications are vector instructions")


def main():
    describe_machine()
    cm.CNmixt(cm.datasets.faithful(), 2)  # loads the kernels
    rows = []
    unsorted = mock.patch.object(Rows, "tiles_for_passes", property(lambda rows: rows.tiles))
    with threadpool_limits(1), unsorted:
        square = np.ones((2000, 2000))
        limit = 2 * 2000**3 / min(timed(np.matmul, square, square)[1] for _ in range(3))
        for size in SIZES:
            values, group = simulate(*size)
            (mine, res), (theirs, peer) = ours(values, group), scikit_learn(values, group)
            rows.append(
                {
                    "rows, columns, G": str(size),
                    "ours, ms": 1e3 * mine,
                    "scikit-learn, ms": 1e3 * theirs,
                    "times faster": theirs / mine,
                    "our loglik": res.loglik,
                    "its loglik": peer.score(values) * len(values),
                    "GFLOP/s": operations(*size) / mine / 1e9,
                    "of the limit": operations(*size) / mine / limit,
                    "VVI, ms": 1e3 * ours(values, group, "VVI")[0],
                }
            )
    show(rows)
    print(f"The limit is {limit / 1e9:.0f} GFLOP/s.")
    vector_share()


if __name__ == "__main__":
    main()
