"""Whole searches beside the peers: `python benchmarks/searches.py [--peers ...]`."""

import argparse
import time

import numpy as np
import peers
from common import describe_machine, show, simulate, timed, wide_tables

import contaminatedmixt as cm

# Beyond so many rows, columns or groups they take an hour.
LIMITS = {"ContaminatedMixt": (5000, 13, 4), "pymclustR": (5000, 13, 4)}


def against_peers(wanted):
    wine = cm.datasets.wine().select_dtypes("number")
    tables = [("wine", wine, 4), ("wine", wine, 9)]
    tables += [(f"{rows:,} x 5", simulate(rows, 5, 3)[0], 4) for rows in (5000, 100_000)]
    tables += [(name, values, 4) for name, values in wide_tables().items()]
    tables.append(("208 x 60", simulate(208, 60, 3)[0], 9))
    rivals = peers.installed(wanted)
    for data, values, most in tables:
        runs = [peers.ours(values, most) for _ in range(3)]
        found = {"ours": min(runs, key=lambda run: run.seconds)}
        for name, search in rivals.items():
            if np.less_equal((*values.shape, most), LIMITS.get(name, np.inf)).all():
                found[name] = search(values, most)
        unit = found["ours"].seconds
        show(
            {"data": data, "G": f"1:{most}", "search": name, "CPU": run.seconds}
            | {"against ours": run.seconds / unit, **run.winner}
            for name, run in found.items()
        )


def against_one_core():
    one_fit = {"G": 4, "model": "VVV", "contamination": True}
    fixed = {"initialization": "random.clas", "threshold": 0, "iter_max": 100}
    cases = {
        "search, wine": (cm.datasets.wine().select_dtypes("number"), {}),
        "search, 600 x 30": (simulate(600, 30, 3)[0], {}),
        "search, 5,000 x 5": (simulate(5000, 5, 3)[0], {}),
        "search, 100,000 x 5": (simulate(100_000, 5, 3)[0], {}),
        "one fit, 1,000,000 x 10": (large := simulate(1_000_000, 10, 4)[0], one_fit),
        "the same, 100 iterations": (large, one_fit | fixed),
    }
    rows = []
    for name, (values, options) in cases.items():
        walls, answers = {1: [], None: []}, []
        for _ in range(5):  # in turn, since the machine's speed drifts
            for jobs, times in walls.items():
                res, wall = timed(
                    cm.CNmixt, values, clock=time.perf_counter, n_jobs=jobs, **options
                )
                times.append(wall)
                answers.append(res.getIC())
        one, every = map(min, walls.values())
        same = all(answer.equals(answers[0]) for answer in answers)
        row = {"one worker": one, "default": every, "times faster": one / every, "same": same}
        rows.append({"work": name, **row})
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
