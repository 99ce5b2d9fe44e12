"""numba's pipeline, changed so that LLVM neither unrolls, vectorises nor inlines on its own.

The hot loops are vector code already. numba optimises each callee again inside every caller, so
code that LLVM had blown up would take four times as long to compile, and run no faster.

An index is never counted from the end, since allowing for that would slow every inner loop.
"""

from __future__ import annotations

from typing import Any

from numba.core import compiler, compiler_machinery, ir, lowering, typed_passes, types

_compiler: Any = compiler  # these hooks carry no annotations
_machinery: Any = compiler_machinery
_lowering: Any = lowering
_passes: Any = typed_passes
_ir: Any = ir
_types: Any = types


class _CompactLower(_lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        self.function.attributes.add("noinline")
        self.fndesc.calltypes = calls = dict(self.fndesc.calltypes)
        for step, signature in calls.items():
            indexes = isinstance(step, _ir.SetItem) or getattr(step, "op", "") == "getitem"
            if indexes and signature and isinstance(signature.args[0], _types.Array):
                array, index, *value = signature.args
                calls[step] = signature.replace(args=(array, _unsigned(index), *value))


def _unsigned(index: Any) -> Any:
    if isinstance(index, _types.BaseTuple):
        return _types.BaseTuple.from_types([*map(_unsigned, index)])
    return _types.uintp if isinstance(index, _types.Integer) else index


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
