"""Pictures of fits. Each draws on Axes or a Figure that it is given; only `canvas` uses pyplot."""

import os
import sys
from contextlib import suppress

# Jupyter passes its backend on to every process that it starts. Where that backend is not
# installed, matplotlib's own import raises.
if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)) is not None:
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
