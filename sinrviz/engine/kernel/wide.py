"""A SIMD type for numba: a *wide* number is a vector of 16 single-precision floats.

numba vectorises only long loops, and a loop over one sender's links is too short. Wide numbers let
such a loop be vectorised by hand. They use LLVM's vector type, which compiles for any processor.

The operators +, −, * and / accept any mix of wide and plain numbers. A *mask* is an integer with
one bit for each of the 16 elements.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16
_FLOATS, _INTS, _LONGS = (
    ir.VectorType(kind, WIDTH) for kind in (ir.FloatType(), ir.IntType(32), ir.IntType(64))
)


class _Wide(types.Type):
    pass


_WIDE = _Wide("wide")
register_model(_Wide)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _WIDE:
        return value
    single = context.cast(builder, value, kind, types.float32)
    vector = builder.insert_element(_FLOATS(None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(vector, vector, _INTS(0))


def _of_two(build: Callable[[Any, Any, Any], Any], result: Any = _WIDE) -> Any:
    def typed(_: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return build(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

        return result(first, second), generate

    return intrinsic(typed)


def _overload_operator(symbol: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    work = _of_two(build)
    overload(symbol, jit_options={"forceinline": True, "no_cpython_wrapper": True})(
        lambda a, b: (lambda a, b: work(a, b)) if _WIDE in (a, b) else None
    )


def _mask(builder: Any, a: Any, b: Any) -> Any:
    flags = builder.fcmp_ordered("<", a, b)
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))


# A product and a sum may become one instruction, which only rounds less.
_overload_operator(operator.add, partial(ir.IRBuilder.fadd, flags=["contract"]))
_overload_operator(operator.mul, partial(ir.IRBuilder.fmul, flags=["contract"]))
_overload_operator(operator.sub, ir.IRBuilder.fsub)
_overload_operator(operator.truediv, ir.IRBuilder.fdiv)
lesser = _of_two(lambda ops, a, b: ops.select(ops.fcmp_ordered("<", a, b), a, b))
greater = _of_two(lambda ops, a, b: ops.select(ops.fcmp_ordered(">", a, b), a, b))
#: The mask of the places where the first is below the second.
below = _of_two(_mask, types.int64)


@intrinsic
def split(_: Any, value: Any) -> Any:
    """Split a SIMD vector of positive floats into (exponents, mantissas), each a vector.

    Each float equals mantissa × 2^exponent, where 1 ≤ mantissa < 2.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], _INTS)
        exponent = builder.sub(builder.lshr(bits, _INTS(23)), _INTS(127))
        mantissa = builder.or_(builder.and_(bits, _INTS(2**23 - 1)), _INTS(127 << 23))
        parts = builder.sitofp(exponent, _FLOATS), builder.bitcast(mantissa, _FLOATS)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_WIDE, 2)(value), generate


@intrinsic
def two_to(_: Any, whole: Any) -> Any:
    """Return 2^e for each integer e (−126 to 127) in the vector `whole`.

    This is a numba intrinsic, so numba itself supplies the first argument.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        biased = builder.add(builder.fptosi(values[0], _INTS), _INTS(127))
        return builder.bitcast(builder.shl(biased, _INTS(23)), _FLOATS)

    return _WIDE(whole), generate


def _place(context: Any, builder: Any, signature: Any, values: Any, kind: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer())


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Return `array[start:start + 16]` as a SIMD vector, without checking the bounds."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_place(context, builder, signature, values, _FLOATS), align=4)

    return _WIDE(types.float32[::1], types.int64), generate


@intrinsic
def count_in(_: Any, counts: Any, start: Any, mask: Any) -> Any:
    """Add 1 to `counts[start + k]` for each bit k that is set in the 16-bit `mask`.

    Return the number of bits that are set. Callers leave out `_`, which numba supplies.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = _place(context, builder, signature, values, _LONGS)
        bits = builder.trunc(values[2], ir.IntType(WIDTH))
        ones = builder.zext(builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH)), _LONGS)
        builder.store(builder.add(builder.load(place, align=8), ones), place, align=8)
        return builder.ctpop(values[2])

    return types.int64(types.int64[::1], types.int64, types.int64), generate


@intrinsic
def first_of(_: Any, mask: Any) -> Any:
    """Return the position of the lowest set bit in `mask`. Callers omit `_`; numba supplies it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate
