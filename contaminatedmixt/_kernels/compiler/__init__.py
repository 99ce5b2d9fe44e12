"""How a kernel gets from Python source to machine code, in two steps.

numba *translates* it into LLVM's portable code, which is slow, and is done when the package is
built. llvmlite *assembles* that for the processor at hand, once. So a fit does not import numba.
"""

from .kernel import brief_entry, entry
from .source import Builtin, inner

__all__ = ["Builtin", "brief_entry", "entry", "inner"]
