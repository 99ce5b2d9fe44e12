"""The cost of missing cells and of more rows, on one thread: `python benchmarks/scaling.py`.

Memory is the peak that a fit allocates through Python and NumPy, beyond the caller's data.
"""

import tracemalloc

import numpy as np
from common import describe_machine, show, simulate, timed
from iterations import ours
from threadpoolctl import threadpool_limits

import contaminatedmixt as cm

ROWS, COLUMNS, GROUPS = 100_000, 5, 3


def missing_cells():
    values, group = simulate(ROWS, COLUMNS, GROUPS)
    gappy = np.where(np.random.default_rng(2).random(values.shape) < 0.1, np.nan, values)
    whole, partial = ours(values, group)[0], ours(gappy, group)[0]
    return {"complete, ms": 1e3 * whole, "10% missing, ms": 1e3 * partial, "ratio": partial / whole}


def fit(values):
    return cm.CNmixt(values, GROUPS, model="VVV", contamination=True, n_jobs=1)


def cost(rows):
    """The CPU seconds and the peak megabytes of one model's search."""
    values = simulate(rows, COLUMNS, GROUPS)[0]
    seconds = timed(fit, values)[1]
    tracemalloc.start()  # in a run of its own, since tracing takes time
    fit(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def main():
    describe_machine()
    fit(simulate(5000, COLUMNS, GROUPS)[0])  # loads the kernels
    with threadpool_limits(1):
        show([missing_cells()])
        small, large = cost(ROWS), cost(10 * ROWS)
    lines = {f"{ROWS:,}": small, f"{10 * ROWS:,}": large, "ratio": large / small}
    show([{"rows": name, "seconds": s, "peak MB": mb} for name, (s, mb) in lines.items()])


if __name__ == "__main__":
    main()
