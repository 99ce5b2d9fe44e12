"""Write the portable code that a wheel carries: `python -m contaminatedmixt._tasks.shipping`."""

from __future__ import annotations

import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from typing import cast

from .._kernels import agglomerate, iterate, kmeans, ranking, rows
from .._kernels.compiler import cache
from .._kernels.compiler.kernel import Kernel
from .._methods.oclust import kernel as oclust
from .._methods.rimle import kernel as rimle
from .._methods.tclust import kernel as tclust

# Kernels that share their callees stay together, as each process must translate those once.
_LOTS = (
    (iterate.advance, rows.sum_rows, oclust.refit_without),
    (rimle.advance, tclust.concentrate),
    (ranking.shortlist, kmeans.refine_centres, agglomerate.agglomerate),
)
SHIPPED = cast(list[Kernel], [each for lot in _LOTS for each in lot])


def ship() -> None:
    """Into the package's own folder, unless it is all there."""
    names = [each.file_name(kinds) for each in SHIPPED for kinds in each.signatures]
    if all(map(cache.read_shipped, names)):
        return
    shutil.rmtree(cache.SHIPPED, ignore_errors=True)
    with ProcessPoolExecutor(min(os.cpu_count() or 1, len(_LOTS))) as pool:
        list(pool.map(_ship_lot, range(len(_LOTS))))


def _ship_lot(number: int) -> None:
    for kernel in cast(tuple[Kernel, ...], _LOTS[number]):
        for kinds in kernel.signatures:
            cache.write_shipped(kernel.file_name(kinds), kernel.translate(kinds))


if __name__ == "__main__":
    ship()
