"""How long the command makes a user wait: `python benchmarks/startup.py [--repeats N]`.

Wall-clock seconds of whole processes. The peer is a process that only imports our dependencies.
"""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CNMIXT = [sys.executable, "-m", "contaminatedmixt_cli"]
WINE = [*CNMIXT, "fit", str(Path(__file__).parents[1] / "datasets" / "wine.csv"), "--G", "1:4"]


def seconds(command: list[str], repeats: int, cache: str) -> float:
    """The median time of a command whose compiled kernels are kept in ``cache``."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(
            command, check=True, capture_output=True, env=os.environ | {"NUMBA_CACHE_DIR": cache}
        )
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats

    with tempfile.TemporaryDirectory() as cache:
        cold = seconds(WINE, 1, cache)
        warm = seconds(WINE, repeats, cache)
        usage = seconds([*CNMIXT, "--help"], repeats, cache)
        imports = seconds(
            [sys.executable, "-c", "import click, joblib, numba, pandas"], repeats, cache
        )
        click = seconds([sys.executable, "-c", "import click"], repeats, cache)

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"{'':32}{'seconds':>8}{'target':>8}{'x imports':>11}")
    print(f"{'cnmixt --help':32}{usage:8.2f}{0.3:8}{usage / click:11.1f}")
    print(f"{'cnmixt fit wine.csv --G 1:4':32}{warm:8.2f}{2.5:8}{warm / imports:11.1f}")
    print(f"{'one-time compile (cold - warm)':32}{cold - warm:8.2f}{25:8}")


if __name__ == "__main__":
    main()
