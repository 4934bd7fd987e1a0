"""Things that processors do quickly, and that numba has no word for.

A mask is a whole number whose k-th bit says whether the k-th entry of something passed a test.
The processor cannot predict which entries pass, and a wrong guess costs more than the test. So one
loop notes the results in a mask, and a second visits the bits that are set.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..._jit import intrinsic, passage
from ._state import BATCH


def repeat(builder: Any, number: Any, count: int = BATCH) -> Any:
    """A vector of copies of a number."""
    index = ir.IntType(32)
    vector = builder.insert_element(ir.VectorType(number.type, count)(None), number, index(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(index, count)(None))


@intrinsic
def distance2(_: Any, one: Any, other: Any, L: Any) -> Any:
    """The squared distance between two places, by the nearest image. It takes x and y at once."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        both, axis = ir.VectorType(ir.DoubleType(), 2), ir.IntType(32)
        a, b = (builder.load(builder.bitcast(p, both.as_pointer()), align=8) for p in args[:2])
        L = repeat(builder, args[2], 2)
        fabs = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(both, [both]), "llvm.fabs.v2f64"
        )
        direct = builder.call(fabs, [builder.fsub(a, b)])
        around = builder.fsub(L, direct)
        gap = builder.select(builder.fcmp_ordered("<", direct, around), direct, around)
        squares = builder.fmul(gap, gap)
        return builder.fadd(*(builder.extract_element(squares, axis(k)) for k in (0, 1)))

    return types.float64(one, other, types.float64), build


@passage
def lowest(n: int) -> int:
    """The mask of the first n entries, for n from 1 to BATCH."""
    return ~(-2 << (n - 1))


@intrinsic
def pop(_: Any, mask: Any) -> Any:
    """The position of the lowest set bit of a mask, and the mask without it."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        position = builder.cttz(args[0], ir.IntType(1)(1))
        rest = builder.and_(args[0], builder.sub(args[0], args[0].type(1)))
        return context.make_tuple(builder, signature.return_type, [position, rest])

    return types.Tuple([types.uint64, types.int64])(types.int64), build


@intrinsic
def count_bits(_: Any, mask: Any) -> Any:
    """The number of set bits in a mask."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.int64), build


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an entry into the cache. It has no other effect, even out of bounds."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        pointer, number = cgutils.voidptr_t, ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [args[1]]), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(function, [address, number(0), number(3), number(1)])
        return context.get_dummy_value()

    return types.none(array, types.int64), build
