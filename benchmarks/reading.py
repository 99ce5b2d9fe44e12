"""`read_table` beside `pandas.read_csv` on a clean 100 MB file: `python benchmarks/reading.py`."""

import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from contaminatedmixt import read_table


def main() -> None:
    block = pd.DataFrame(np.random.default_rng(0).normal(size=(10_000, 10))).add_prefix("x")
    header, rows = block.assign(site="abc").to_csv(index=False).split("\n", 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clean.csv")
        path.write_text(f"{header}\n{rows * 50}")
        theirs, ours = (
            min(timeit.repeat(partial(read, path), number=1, repeat=3))
            for read in (pd.read_csv, read_table)
        )
    print(f"pandas {pd.__version__}: {theirs:.2f} s; read_table: {ours:.2f} s")
    print(f"ratio {ours / theirs:.2f} (target 1.5)")


if __name__ == "__main__":
    main()
