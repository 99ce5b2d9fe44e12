"""The functions that ``lanes.py`` names, as LLVM instructions."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from ..layout import NARROW, QUAD, WIDE

_DOUBLE, _INT32, _INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
_BYTES, _LINE = ir.IntType(8).as_pointer(), 64
_FUSE = ("contract",)
_numba: Any = extending  # these hooks carry no annotations
_codegen: Any = cgutils
_intrinsic: Callable[[Callable[..., Any]], Any] = _numba.intrinsic


class Lanes(types.Type):
    """The numba type of ``width`` float64 values that are worked on together."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Lanes({width})")


def _model(manager: Any, kind: Lanes) -> Any:
    return _numba.models.PrimitiveModel(manager, kind, ir.VectorType(_DOUBLE, kind.width))


_numba.register_model(Lanes)(_model)


def _constant(element: Any, value: float, width: int) -> Any:
    return ir.Constant(ir.VectorType(element, width), [value] * width)


def _spread(context: Any, builder: Any, value: Any, kind: Any, width: int) -> Any:
    if isinstance(kind, Lanes):
        return value
    blank = ir.Constant(ir.VectorType(_DOUBLE, width), ir.Undefined)
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(blank, number, _INT32(0))
    return builder.shuffle_vector(first, blank, _constant(_INT32, 0, width))


def _widest(*kinds: Any) -> Lanes | None:
    return next((kind for kind in kinds if isinstance(kind, Lanes)), None)


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    width = signature.return_type.width
    pairs = zip(values, signature.args, strict=True)
    return [_spread(context, builder, value, kind, width) for value, kind in pairs]


def _define_operator(instruction: str, *functions: Any) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = _operands(context, builder, signature, values)
        return getattr(builder, instruction)(*operands, flags=_FUSE)

    for function in functions:
        _numba.type_callable(function)(lambda context: lambda left, right: _widest(left, right))
        for kinds in ((Lanes, Lanes), (Lanes, types.Float), (types.Float, Lanes)):
            _numba.lower_builtin(function, *kinds)(lower)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)


def _address(context: Any, builder: Any, signature: Any, values: Any, width: int) -> Any:
    """Where ``array[index]`` lies, as the start of a vector. Nothing is checked."""
    array_kind, index_kinds = signature.args[:2]
    array = context.make_array(array_kind)(context, builder, values[0])
    parts = zip(_codegen.unpack_tuple(builder, values[1]), index_kinds, strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    pointer = _codegen.get_item_pointer(context, builder, array_kind, array, index)
    return builder.bitcast(pointer, ir.VectorType(_DOUBLE, width).as_pointer())


def _loader(width: int) -> Any:
    def load(typing: Any, array: Any, index: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, width), align=8)

        return Lanes(width)(array, index), lower

    return _intrinsic(load)


def _filler(width: int) -> Any:
    def fill(typing: Any, number: Any) -> Any:
        return Lanes(width)(number), lambda *code: _operands(*code)[0]

    return _intrinsic(fill)


wide, narrow, quad = map(_loader, (WIDE, NARROW, QUAD))
wide_of, narrow_of, quad_of = map(_filler, (WIDE, NARROW, QUAD))


@_intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write the lanes into the array's last axis, from ``index`` on."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, lanes.width)
        builder.store(values[2], address, align=8)
        return context.get_dummy_value()

    return types.void(array, index, lanes), lower


@_intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for the memory at ``index`` to be brought into the second cache."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values, 1), _BYTES)
        _call_c(builder, "llvm.prefetch.p0", ir.VoidType(), address, *map(_INT32, (0, 2, 1)))
        return context.get_dummy_value()

    return types.void(array, index), lower


@_intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """The sum of the lanes, added in the same order on every processor."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, width = values[0], lanes.width
        while width > 1:
            width //= 2
            picks = (list(range(start, start + width)) for start in (0, width))
            masks = (ir.Constant(ir.VectorType(_INT32, width), pick) for pick in picks)
            vector = builder.fadd(*(builder.shuffle_vector(vector, vector, m) for m in masks))
        return builder.extract_element(vector, _INT32(0))

    return types.float64(lanes), lower


@_intrinsic
def if_above(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, ``then if left > right else otherwise``."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b, yes, no = _operands(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(">", a, b), yes, no)

    return Lanes(left.width)(left, right, then, otherwise), lower


@_intrinsic
def any_above(typing: Any, lanes: Any, limit: Any) -> Any:
    """Whether some lane is above the limit, or NaN."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bound = _spread(context, builder, values[1], limit, lanes.width)
        mask = builder.bitcast(
            builder.fcmp_unordered(">", values[0], bound), ir.IntType(lanes.width)
        )
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(lanes, limit), lower


class _Arithmetic:
    """Shorthand for emitting the instructions of ``exp`` and ``log``."""

    def __init__(self, builder: Any, width: int) -> None:
        self.builder, self.width = builder, width

    def number(self, value: float) -> Any:
        return _constant(_DOUBLE, value, self.width)

    def integer(self, value: int) -> Any:
        return _constant(_INT64, value, self.width)

    def bits(self, vector: Any) -> Any:
        return self.builder.bitcast(vector, ir.VectorType(_INT64, self.width))

    def from_bits(self, vector: Any) -> Any:
        return self.builder.bitcast(vector, ir.VectorType(_DOUBLE, self.width))

    def times_plus(self, a: Any, b: Any, c: Any) -> Any:
        return self.builder.fadd(self.builder.fmul(a, b, flags=_FUSE), c, flags=_FUSE)

    def polynomial(self, x: Any, coefficients: list[float]) -> Any:
        result = self.number(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            result = self.times_plus(result, x, self.number(coefficient))
        return result


@_intrinsic
def exp(typing: Any, lanes: Any) -> Any:
    """exp(x) for x <= 0, to about 1e-14. Below -200 it is 0, which keeps slow subnormals out."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        emit, x = _Arithmetic(builder, lanes.width), values[0]
        # Adding 1.5 * 2**52 rounds x / log(2) to an integer k, and leaves k in the low bits.
        shifter = emit.number(1.5 * 2.0**52)
        shifted = emit.times_plus(x, emit.number(1 / math.log(2)), shifter)
        rest = emit.times_plus(builder.fsub(shifted, shifter), emit.number(-math.log(2)), x)
        series = emit.polynomial(rest, [1 / math.factorial(k) for k in range(12)])
        scaled = builder.add(emit.bits(series), builder.shl(emit.bits(shifted), emit.integer(52)))
        wanted = builder.fcmp_ordered(">", x, emit.number(-200.0))
        return builder.select(wanted, emit.from_bits(scaled), emit.number(0.0))

    return lanes(lanes), lower


@_intrinsic
def log(typing: Any, lanes: Any) -> Any:
    """log(x) for positive, finite and normal x, to about 1e-15."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        emit = _Arithmetic(builder, lanes.width)
        # Write x as 2**k * m with m between sqrt(1/2) and sqrt(2).
        root_half, one, two_to_52 = 0x3FE6A09E667F3BCD, 0x3FF0000000000000, 0x4330000000000000
        moved = builder.add(emit.bits(values[0]), emit.integer(one - root_half))
        biased = builder.or_(builder.lshr(moved, emit.integer(52)), emit.integer(two_to_52))
        k = builder.fsub(emit.from_bits(biased), emit.number(2.0**52 + 1023))
        fraction = builder.and_(moved, emit.integer(2**52 - 1))
        m = emit.from_bits(builder.add(fraction, emit.integer(root_half)))
        s = builder.fdiv(builder.fsub(m, emit.number(1.0)), builder.fadd(m, emit.number(1.0)))
        series = emit.polynomial(builder.fmul(s, s), [2 / (2 * j + 1) for j in range(10)])
        return emit.times_plus(k, emit.number(math.log(2)), builder.fmul(s, series))

    return lanes(lanes), lower


def array_at(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """The C array of this numba type whose data start at an address."""
    array = context.make_array(kind)(context, builder)
    strides = [_INT64(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(address, array.data.type)
    fields = {"data": data, "shape": shape, "strides": strides, "itemsize": strides[-1]}
    context.populate_array(array, **fields, meminfo=None)
    return array._getvalue()


def _call_c(builder: Any, name: str, returned: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(returned, [each.type for each in arguments])
    return builder.call(_codegen.get_or_insert_function(builder.module, kind, name), arguments)


def _allocator(function: str, *more: Any) -> Any:
    """Its arrays start on a cache line, and the word before that says what to free."""

    def allocate(typing: Any, shape: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            lengths, size = _codegen.unpack_tuple(builder, values[0]), _INT64(8)
            for length in lengths:
                size = builder.mul(size, length)
            room = _call_c(builder, function, _BYTES, builder.add(size, _INT64(_LINE)), *more)
            with _codegen.if_unlikely(builder, _codegen.is_null(builder, room)):
                context.call_conv.return_user_exc(builder, MemoryError)
            start = builder.add(builder.ptrtoint(room, _INT64), _INT64(_LINE))
            start = builder.and_(start, _INT64(-_LINE))
            builder.store(room, _word_before(builder, start))
            return array_at(context, builder, signature.return_type, start, lengths)

        return types.Array(types.float64, len(shape), "C")(shape), lower

    return _intrinsic(allocate)


def _word_before(builder: Any, address: Any) -> Any:
    return builder.inttoptr(builder.sub(address, _INT64(8)), _BYTES.as_pointer())


empty, zeros = _allocator("malloc"), _allocator("calloc", _INT64(1))


@_intrinsic
def release(typing: Any, arrays: Any) -> Any:
    """Free a tuple of the arrays that ``empty`` and ``zeros`` made. Nothing else does."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for kind, value in zip(arrays, _codegen.unpack_tuple(builder, values[0]), strict=True):
            start = builder.ptrtoint(context.make_array(kind)(context, builder, value).data, _INT64)
            _call_c(builder, "free", ir.VoidType(), builder.load(_word_before(builder, start)))
        return context.get_dummy_value()

    return types.void(arrays), lower
