"""What the benchmarks share: data, a clock, and a line about the machine."""

import argparse
import os
import platform
import time
import warnings
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd

SHARED = Path(os.environ.get("CNMIXT_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def simulate(rows, columns, groups, seed=1, part=0):
    """Groups with N(0, 3²) means and random covariances; 5% of rows have 4 times the spread.

    The seed fixes the groups, and each ``part`` has other rows of them.
    """
    rng, draws = np.random.default_rng(seed), np.random.default_rng([seed, part, 1])
    group = draws.integers(groups, size=rows)
    values = draws.standard_normal((rows, columns))
    values[draws.random(rows) < 0.05] *= 4
    for g in range(groups):
        root = rng.standard_normal((columns, columns))
        factor = np.linalg.cholesky(root @ root.T / columns + 0.3 * np.eye(columns))
        values[group == g] = rng.normal(0, 3, columns) + values[group == g] @ factor.T
    return values, group


def wide_tables():
    """Real tables where they are at hand, and simulated ones with three groups."""
    from sklearn.datasets import load_breast_cancer

    rng = np.random.default_rng(0)
    group = rng.integers(3, size=200)
    centres, spreads = rng.normal(0, 0.6, (3, 500)), rng.uniform(0.5, 1.5, (3, 500))
    tables = {"breast cancer, 569 x 30": load_breast_cancer().data}
    if (path := SHARED / "real" / "groups" / "wine27.csv").exists():
        tables["wine, 178 x 27"] = pd.read_csv(path).iloc[:, 1:]
    tables |= {f"{n} x {p}": simulate(n, p, 3)[0] for n, p in ((600, 30), (208, 60), (300, 100))}
    return tables | {"200 x 500": centres[group] + rng.normal(size=(200, 500)) * spreads[group]}


def real_tables(kind):
    """The name, features and labels of each table in ``real/<kind>``."""
    for path in sorted((SHARED / "real" / kind).glob("*.csv*")):
        table = pd.read_csv(path)
        name = path.name.partition(".")[0]
        yield name, table.iloc[:, 1:].to_numpy(dtype=float), table.iloc[:, 0].to_numpy()


def reference_data(name):
    """The features of a reference data set, and its known classes or None."""
    table = pd.read_csv(SHARED / "data" / f"{name}.csv")
    if name == "wholesale":
        return table.drop(columns=["Region", "Channel"]), table["Channel"]
    if name == "m5":
        return table.iloc[:, :-1], table.iloc[:, -1]
    text = table.select_dtypes(exclude="number")
    return table.select_dtypes("number"), text.iloc[:, 0] if text.shape[1] else None


def timed(function, *args, clock=time.process_time, **options):
    """The answer of a call, and the seconds that it took: CPU seconds, by default."""
    start = clock()
    answer = function(*args, **options)
    return answer, clock() - start


def in_parallel(job, items):
    """``job`` for each item, in processes of one thread each."""
    from threadpoolctl import threadpool_limits

    with Pool(initializer=threadpool_limits, initargs=(1,)) as pool:
        return pool.map(job, items, chunksize=1)


def count_right(kinds, draws=20):
    """Print how often each function of a random generator says that the answer was right."""
    jobs = [(kind, [seed, k]) for k, kind in enumerate(kinds) for seed in range(draws)]
    counts = np.reshape(in_parallel(_is_right, jobs), (len(kinds), -1)).sum(axis=1)
    print(f"Right answers in {draws} draws:")
    show([{"kind": kind.__name__, "right": n} for kind, n in zip(kinds, counts, strict=True)])


def _is_right(job):
    kind, seed = job
    return bool(kind(np.random.default_rng(seed)))


def run_parts(parts, description):
    """Run the functions that the command line names, or all of them."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(named)}. Default: all.")
    wanted = parser.parse_args().parts
    describe_machine()
    warnings.simplefilter("ignore")
    for name in wanted or named:
        named[name]()


def describe_machine():
    """Print the processor and the versions."""
    import numba

    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if "model name" in line), None)
    vectors = " with AVX-512" if any("avx512f" in line for line in lines) else ""
    print(
        f"{name or platform.processor()}{vectors}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, NumPy {np.__version__}, numba {numba.__version__}\n"
    )


def show(rows):
    """Print a list of dicts as a table."""
    print(pd.DataFrame(rows).to_string(index=False, na_rep="", float_format="{:.3f}".format), "\n")
