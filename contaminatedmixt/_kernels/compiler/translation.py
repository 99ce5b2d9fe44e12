"""From Python source to portable code, by numba.

This file, ``pipeline.py`` and ``intrinsics.py`` use numba's private interfaces, so pyproject.toml
bounds its version. They change nothing for other code that uses numba.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from types import FunctionType
from typing import Any, cast

import numba
from llvmlite import binding, ir

from ..._errors import InputError
from ..layout import Form
from .machine import SYMBOL
from .source import Builtin, Inner, Kind, parts_of

try:
    from numba.core import cgutils, config, types

    from . import intrinsics
    from .pipeline import CompactPipeline
except (ImportError, AttributeError) as error:
    raise InputError(
        f"contaminatedmixt cannot use numba {numba.__version__} ({error}). Install "
        "contaminatedmixt again with pip, which then chooses a numba that it works with."
    ) from error

_numba: Any = numba  # its annotations lack the private options
_types: Any = types
_WORD = ir.IntType(64)
# Only fused multiply-adds: the other fast-math flags would remove the checks for NaN.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
    "_nrt": False,
    "pipeline_class": CompactPipeline,
}


def translate(function: Callable[..., Any], signature: Sequence[Kind]) -> bytes:
    """LLVM bitcode that needs only the C library. Its function takes the block of arguments."""
    if cast(Any, config).DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but the kernels of contaminatedmixt are vector code that "
            "runs only when compiled. Unset that environment variable."
        )
    dispatcher, kinds = _dispatcher(function), tuple(map(_numba_type, signature))
    dispatcher.compile(kinds)
    compiled = dispatcher.overloads[kinds]
    module = binding.parse_assembly(compiled.library.get_llvm_str())
    module.link_in(binding.parse_assembly(str(_doorway(compiled, signature))))
    return bytes(module.as_bitcode())


@functools.cache
def _dispatcher(function: Callable[..., Any]) -> Any:
    """Of a copy of the function, in which the names of its callees mean compiled code."""
    names = dict(function.__globals__)
    for name in names.keys() & function.__code__.co_names:
        if isinstance(callee := names[name], Builtin):
            names[name] = getattr(intrinsics, callee.name)
        elif isinstance(callee, Inner):
            names[name] = _dispatcher(callee.function)
    compiled = _numba.njit(**_OPTIONS)(FunctionType(function.__code__, names))
    # numba would compile it afresh for each constant that it is called with.
    resolve, general = compiled.get_call_template, _types.unliteral
    compiled.get_call_template = lambda kinds, named: resolve([*map(general, kinds)], named)
    return compiled


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, Form):
        return _types.Array(_numba.from_dtype(kind.dtype), kind.dimensions, "C")
    plain = {None: _types.none, float: _types.float64, int: _types.int64, bool: _types.boolean}
    return plain.get(kind) or _types.NamedTuple([*map(_numba_type, parts_of(kind))], kind)


def _doorway(compiled: Any, signature: Sequence[Kind]) -> Any:
    """A C function that unpacks the block, and returns the kernel's answer, or -1 if it failed."""
    context, returned = compiled.target_context, compiled.signature.return_type
    module = context.create_module(SYMBOL)
    function = ir.Function(module, ir.FunctionType(_WORD, [_WORD]), SYMBOL)
    builder = ir.IRBuilder(function.append_basic_block())
    arguments = _Block(context, builder, function.args[0], signature).arguments()
    callee = context.declare_function(module, compiled.fndesc)
    status, answer = context.call_conv.call_function(
        builder, callee, returned, compiled.signature.args, [*arguments]
    )
    answer = _WORD(0) if returned == _types.none else builder.zext(answer, _WORD)
    builder.ret(builder.select(status.is_error, _WORD(-1), answer))
    return module


class _Block:
    """Reads its words: the size of an object's header, the arrays' addresses, and the numbers."""

    def __init__(self, context: Any, builder: Any, start: Any, signature: Sequence[Kind]) -> None:
        self.context, self.builder, self.start, self.signature = context, builder, start, signature
        count = sum(isinstance(part, Form) for kind in signature for part in parts_of(kind))
        self._arrays, self._numbers = itertools.count(1), itertools.count(1 + count)

    def arguments(self) -> Iterator[Any]:
        for kind in self.signature:
            values = [*map(self._part, parts := parts_of(kind))]
            if parts == [kind]:
                yield values[0]
            elif parts:
                yield self.context.make_tuple(self.builder, _numba_type(kind), values)
            else:
                yield self.context.get_dummy_value()

    def _part(self, kind: Kind) -> Any:
        if isinstance(kind, Form):
            return self._array(kind)
        word = self._word(self.start, next(self._numbers))
        if kind is bool:
            return cast(Any, cgutils).is_true(self.builder, word)
        return self.builder.bitcast(word, ir.DoubleType()) if kind is float else word

    def _array(self, form: Form) -> Any:
        """NumPy's C interface fixes the first fields: the data, their rank, and their shape."""
        header, address = (self._word(self.start, k) for k in (0, next(self._arrays)))
        fields = self.builder.add(address, header)
        shape = [self._word(self._word(fields, 2), k) for k in range(form.dimensions)]
        data = self._word(fields, 0)
        return intrinsics.array_at(self.context, self.builder, _numba_type(form), data, shape)

    def _word(self, address: Any, position: int) -> Any:
        place = self.builder.add(address, _WORD(8 * position))
        return self.builder.load(self.builder.inttoptr(place, _WORD.as_pointer()), align=1)
