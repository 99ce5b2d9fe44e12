"""Time a batch of 50 files of 500 × 4, on all cores and on one: batch.py [FILES]."""

import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from common import describe_machine, show, simulate, timed

import contaminatedmixt as cn


def main(count):
    describe_machine()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed in range(count):
            values, _ = simulate(500, 4, 3, seed)
            pd.DataFrame(values, columns=list("abcd")).to_csv(folder / f"{seed}.csv", index=False)
        cn.fit_file(folder / "0.csv")  # compiles
        runs = {"one core": {"n_jobs": 1}, "all cores": {}, "resumed": {"resume": True}}
        rows = []
        for run, options in runs.items():
            summary, seconds = timed(
                cn.batch, folder, folder / "reports", clock=time.perf_counter, **options
            )
            rows.append({"run": run, "done": (summary["status"] == "ok").sum(), "seconds": seconds})
        show([row | {"ratio": row["seconds"] / rows[0]["seconds"]} for row in rows])


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
