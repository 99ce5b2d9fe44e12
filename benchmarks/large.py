"""Large tables on one machine: `python benchmarks/large.py`.

Each case runs in a process of its own, so that its peak memory, the data included, is its own. The
peer is scikit-learn, with one full-covariance fit at the true number of groups.
"""

import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from common import describe_machine, show, simulate, timed

import contaminatedmixt as cm

CASES = (
    ((100_000, 10, 4), {"G": "1:4"}),
    ((1_000_000, 10, 4), {"G": "1:4"}),
    ((50_000, 20, 20), {"G": 20, "model": "EEE"}),
)


def measure(size, options):
    values, _ = simulate(*size)
    cm.CNmixt(cm.datasets.faithful(), 2)  # loads the kernels
    res, seconds = timed(cm.CNmixt, values, clock=time.perf_counter, **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20

    from sklearn.mixture import GaussianMixture

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = timed(GaussianMixture(size[2], random_state=0).fit, values, clock=time.perf_counter)[
            1
        ]
    return {
        "rows, columns, G": str(size),
        "candidates": len(res.models),
        "wall-clock": seconds,
        "peak GiB": peak,
        "winner": f"{'contaminated ' * res.contamination}{res.model} {res.G}",
        "against one scikit-learn fit": seconds / peer,
    }


def main():
    describe_machine()
    rows = []
    for case in CASES:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            rows.append(process.submit(measure, *case).result())
    show(rows)


if __name__ == "__main__":
    main()
