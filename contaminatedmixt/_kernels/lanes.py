"""What kernels have besides Python's arithmetic: short vectors of float64, and working memory.

Loops written with vectors are vector code by construction, and keep their sums in registers. LLVM
splits each into whatever the processor has: 16 lanes are four AVX2 registers, two of AVX-512 or
eight of NEON. ``+ - * /`` work on lanes, and spread a plain number across them.
``compiler/intrinsics.py`` defines and describes each function.
"""

from .compiler import Builtin

# wide(array, (j, i)) is array[j, i:i + 16], and wide_of(x) is x in every lane.
wide, narrow, quad = map(Builtin, ("wide", "narrow", "quad"))
wide_of, narrow_of, quad_of = map(Builtin, ("wide_of", "narrow_of", "quad_of"))
store, total, if_above, exp, log = map(Builtin, ("store", "total", "if_above", "exp", "log"))
any_above, prefetch = map(Builtin, ("any_above", "prefetch"))
empty, zeros, release = map(Builtin, ("empty", "zeros", "release"))
