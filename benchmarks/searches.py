"""Whole searches beside the peers: `python benchmarks/searches.py [--peers ...]`."""

import argparse
import time

import peers
from common import describe_machine, show, simulate, timed

import contaminatedmixt as cm

MOST_ROWS = {"ContaminatedMixt": 5000, "pymclustR": 5000}  # beyond these they take an hour


def against_peers(wanted):
    tables = {
        "wine": cm.datasets.wine().select_dtypes("number"),
        "5,000 x 5": simulate(5000, 5, 3)[0],
        "100,000 x 5": simulate(100_000, 5, 3)[0],
    }
    rivals = peers.installed(wanted)
    for data, values in tables.items():
        found = {"ours": min((peers.ours(values) for _ in range(3)), key=lambda run: run.seconds)}
        for name, search in rivals.items():
            if len(values) <= MOST_ROWS.get(name, len(values)):
                found[name] = search(values)
        unit = found["ours"].seconds
        show(
            {"data": data, "search": name, "CPU": run.seconds, "against ours": run.seconds / unit}
            | run.winner
            for name, run in found.items()
        )


def against_one_core():
    one_fit = {"G": 4, "model": "VVV", "contamination": True}
    fixed = {"initialization": "random.clas", "threshold": 0, "iter_max": 100}
    cases = {
        "search, wine": (cm.datasets.wine().select_dtypes("number"), {}),
        "search, 5,000 x 5": (simulate(5000, 5, 3)[0], {}),
        "search, 100,000 x 5": (simulate(100_000, 5, 3)[0], {}),
        "one fit, 1,000,000 x 10": (large := simulate(1_000_000, 10, 4)[0], one_fit),
        "the same, 100 iterations": (large, one_fit | fixed),
    }
    rows = []
    for name, (values, options) in cases.items():
        one, two = (
            min(
                timed(cm.CNmixt, values, clock=time.perf_counter, n_jobs=jobs, **options)[1]
                for _ in range(2)
            )
            for jobs in (1, 2)
        )
        rows.append({"work": name, "one core": one, "two cores": two, "times faster": one / two})
    print("Wall-clock seconds:")
    show(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="*", choices=peers.PEERS, default=peers.PEERS)
    wanted = parser.parse_args().peers
    describe_machine()
    cm.CNmixt(cm.datasets.faithful(), 2)  # loads the kernels
    against_peers(wanted)
    against_one_core()


if __name__ == "__main__":
    main()
