"""Parquet files on a Dask cluster: `python benchmarks/cluster.py [--rows N] [--model CODES]`.

Two workers on this machine have 1 GiB each, which is less than the table. The peer is Dask's own
pass over the same files, for the column means.
"""

import argparse
import resource
import tempfile
import time
from pathlib import Path

import dask.dataframe as dd
import pandas as pd
from common import describe_machine, show, simulate, timed
from distributed import LocalCluster

import contaminatedmixt as cm

ROWS_PER_FILE = 500_000


def write_files(folder, rows):
    for number in range(-(-rows // ROWS_PER_FILE)):
        values, _ = simulate(min(ROWS_PER_FILE, rows - number * ROWS_PER_FILE), 10, 4, part=number)
        table = pd.DataFrame(values).add_prefix("x")
        table.to_parquet(Path(folder) / f"part-{number:04}.parquet", use_dictionary=False)


def peak_gib():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--model", help="By default all 14 structures.")
    arguments = parser.parse_args()
    describe_machine()
    options = {"threads_per_worker": 1, "memory_limit": "1GiB", "dashboard_address": None}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, host="127.0.0.1", **options) as cluster,
        cluster.get_client() as client,
    ):
        cm.CNmixt(cm.datasets.faithful(), 2)  # compiles the kernels, which the workers then load
        write_files(folder, arguments.rows)
        table, workers = dd.read_parquet(folder), set(client.run(peak_gib))
        reading = timed(table.mean().compute, clock=time.perf_counter)[1]
        res, seconds = timed(
            cm.CNmixt, table, "1:4", model=arguments.model, clock=time.perf_counter
        )
        peaks = client.run(peak_gib)
        show(
            [
                {
                    "rows": arguments.rows,
                    "candidates": len(res.models),
                    "winner": f"{'contaminated ' * res.contamination}{res.model} {res.G}",
                    "wall-clock": seconds,
                    "against one reading": seconds / reading,
                    "worker peak GiB": max(peaks.values()),
                    "client peak GiB": peak_gib(),
                    "workers lost": len(workers - set(peaks)),
                }
            ]
        )


if __name__ == "__main__":
    main()
