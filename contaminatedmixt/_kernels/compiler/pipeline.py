"""numba's pipeline, changed so that LLVM neither unrolls, vectorises nor inlines on its own.

The hot loops are vector code already. numba optimises each callee again inside every caller, so
code that LLVM had blown up would take four times as long to compile, and run no faster.
"""

from __future__ import annotations

from typing import Any

from numba.core import compiler, compiler_machinery, lowering, typed_passes

_compiler: Any = compiler  # these hooks carry no annotations
_machinery: Any = compiler_machinery
_lowering: Any = lowering
_passes: Any = typed_passes


class _CompactLower(_lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        self.function.attributes.add("noinline")


@_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(_passes.NativeLowering):  # type: ignore[misc]
    _name = "contaminatedmixt_compact_lowering"
    lowering_class = _CompactLower


class CompactPipeline(_compiler.CompilerBase):  # type: ignore[misc]
    """The usual passes, with compact lowering."""

    def define_pipelines(self) -> list[Any]:
        manager = _compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_CompactLowering if kind is _passes.NativeLowering else kind, description)
            for kind, description in manager.passes
        ]
        manager.finalize()
        return [manager]
