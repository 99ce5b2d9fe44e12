"""Write the portable code that a wheel carries: `python -m contaminatedmixt._kernels.shipping`."""

from __future__ import annotations

import shutil
from typing import cast

from . import agglomerate, iterate, kmeans, ranking, rows
from .compiler import cache
from .compiler.kernel import Kernel

# Those that the methods share. The few others are translated when they are first needed.
_SHARED = iterate.advance, rows.sum_rows, ranking.shortlist, kmeans.refine_centres
SHIPPED = cast(list[Kernel], [*_SHARED, agglomerate.agglomerate])


def ship() -> None:
    """Into the package's own folder, unless it is all there."""
    wanted = {each.file_name(kinds): (each, kinds) for each in SHIPPED for kinds in each.signatures}
    if all(map(cache.read_shipped, wanted)):
        return
    shutil.rmtree(cache.SHIPPED, ignore_errors=True)
    for name, (kernel, signature) in wanted.items():
        cache.write_shipped(name, kernel.translate(signature))


if __name__ == "__main__":
    ship()
