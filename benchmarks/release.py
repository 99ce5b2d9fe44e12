"""Speed beside an earlier release: `python benchmarks/release.py [PART ...]`.

The release comes from the history. The two take turns, as the speed of a machine drifts.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from common import real_tables, run_parts, show, simulate
from sklearn.metrics import adjusted_rand_score

RELEASE, CHECKOUT = "d484ab9", Path(__file__).resolve().parents[1]
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
WORKER = """
import json, sys, time, warnings
import numpy as np, contaminatedmixt as cm
warnings.simplefilter("ignore")
cm.automixt(cm.datasets.faithful(), n_jobs=1)  # loads the kernels
for line in sys.stdin:
    values, start = np.array(json.loads(line)), time.process_time()
    group = cm.automixt(values, n_jobs=1).getCluster()
    print(json.dumps([time.process_time() - start, np.asarray(group).tolist()]), flush=True)
"""


@contextmanager
def sources():
    """A folder with each one's files. Ours are those of the last commit."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = {name: Path(scratch, name) for name in (RELEASE, "HEAD")}
        for name, folder in folders.items():
            folder.mkdir()
            archive = subprocess.check_output(["git", "archive", name], cwd=CHECKOUT)
            subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        yield folders


def automatic():
    real = [*real_tables("groups"), *real_tables("more_groups")]
    large = [(f"seed {seed}", *simulate(100_000, 8, 3, seed)) for seed in (1, 2, 3)]
    with sources() as folders:
        workers = {name: _worker(folder) for name, folder in folders.items()}
        for title, tables in (("Real tables", real), ("100,000 x 8", large)):
            rows = [_turns(workers, *table) for table in tables]
            means = {key: np.mean([row[key] for row in rows]) for key in list(rows[0])[1:]}
            print(f"{title}, by automixt:")
            show([*rows, {"data": "mean", **means}])
            print(f"Share of the release's CPU: {means['HEAD CPU'] / means[f'{RELEASE} CPU']:.3f}")
        for worker in workers.values():
            worker.communicate()


def _worker(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", WORKER]  # which finds the package in its own folder first
    return subprocess.Popen(command, cwd=folder, env=os.environ | ONE_THREAD, **pipes)


def _turns(workers, name, values, labels):
    row = {"data": name}
    for version, worker in workers.items():
        print(json.dumps(values.tolist()), file=worker.stdin, flush=True)
        seconds, group = json.loads(worker.stdout.readline())
        row |= {f"{version} CPU": seconds, f"{version} Rand": adjusted_rand_score(labels, group)}
    return row


def waiting():
    """Each is installed by pip into a fresh environment, and has an empty cache."""
    with sources() as folders:
        for folder in folders.values():
            subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
            install = [folder / "env/bin/python", "-m", "pip", "install", "--quiet", folder]
            subprocess.run(install, check=True, capture_output=True)
        runs = [[_command(folder) for folder in folders.values()] for _ in range(10)]
    later = [statistics.median(each) for each in zip(*runs[1:], strict=True)]
    print("Wall-clock seconds of cnmixt fit wine.csv --G 1:4:")
    show(
        {"run": name, RELEASE: theirs, "HEAD": ours, "share": ours / theirs}
        for name, (theirs, ours) in (("first", runs[0]), ("later", later))
    )


def _command(folder):
    command = [folder / "env/bin/cnmixt", "fit", folder / "datasets/wine.csv", "--G", "1:4"]
    variables, start = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}, time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=variables)
    return time.perf_counter() - start


if __name__ == "__main__":
    run_parts((automatic, waiting), __doc__)
