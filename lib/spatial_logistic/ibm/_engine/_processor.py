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
from ._state import BATCH, BIN_SIZE, NOBODY

_SHORT, _WIDE, _LONG = ir.IntType(16), ir.IntType(32), ir.IntType(64)


@intrinsic
def distance2(_: Any, one: Any, other: Any, L: Any) -> Any:
    """The squared distance between two places, by the nearest image. It takes x and y at once."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        both, axis = ir.VectorType(ir.DoubleType(), 2), ir.IntType(32)
        a, b = (builder.load(builder.bitcast(p, both.as_pointer()), align=8) for p in args[:2])
        L = builder.insert_element(
            builder.insert_element(both(None), args[2], axis(0)), args[2], axis(1)
        )
        fabs = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(both, [both]), "llvm.fabs.v2f64"
        )
        direct = builder.call(fabs, [builder.fsub(a, b)])
        around = builder.fsub(L, direct)
        gap = builder.select(builder.fcmp_ordered("<", direct, around), direct, around)
        squares = builder.fmul(gap, gap)
        return builder.fadd(*(builder.extract_element(squares, axis(k)) for k in (0, 1)))

    return types.float64(one, other, types.float64), build


def _repeat(builder: Any, number: Any) -> Any:
    """A vector of BATCH copies of a 32-bit number."""
    zeros = ir.VectorType(_WIDE, BATCH)(None)
    return builder.shuffle_vector(builder.insert_element(zeros, number, _WIDE(0)), zeros, zeros)


def _gaps2(builder: Any, ones: Any, others: Any) -> Any:
    """Δx² + Δy² between two vectors of sketches.

    Differences of 16-bit numbers wrap around, so each is that to the nearest image.
    """
    halves = 2 * ones.type.count
    gaps = builder.sub(*(builder.bitcast(v, ir.VectorType(_SHORT, halves)) for v in (ones, others)))
    gaps = builder.sext(gaps, ir.VectorType(_WIDE, halves))
    squares = builder.mul(gaps, gaps)
    axes = (ones.type(list(range(axis, halves, 2))) for axis in (0, 1))
    return builder.add(*(builder.shuffle_vector(squares, squares, axis) for axis in axes))


@intrinsic
def within(_: Any, sketches: Any, taken: Any, around: Any, centre: Any, reach2: Any) -> Any:
    """The mask of the taken entries of four bins that have Δx² + Δy² < `reach2` from `centre`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        arrays = zip((sketches, taken, around), args, strict=False)
        entries, masks, bins = (context.make_array(t)(context, builder, v).data for t, v in arrays)
        entries = builder.bitcast(entries, ir.VectorType(_WIDE, BIN_SIZE).as_pointer())

        def join(one: Any, other: Any) -> Any:
            count = 2 * one.type.count
            return builder.shuffle_vector(one, other, ir.VectorType(_WIDE, count)([*range(count)]))

        four, in_use = [], _LONG(0)
        for k in range(4):
            number = builder.zext(builder.load(builder.gep(bins, [_WIDE(k)])), _LONG)
            four.append(builder.load(builder.gep(entries, [number]), align=4))
            mask = builder.zext(builder.load(builder.gep(masks, [number])), _LONG)
            in_use = builder.or_(in_use, builder.shl(mask, _LONG(k * BIN_SIZE)))
        gaps2 = _gaps2(builder, join(join(*four[:2]), join(*four[2:])), _repeat(builder, args[3]))
        passed = builder.icmp_signed("<", gaps2, _repeat(builder, args[4]))
        return builder.and_(builder.bitcast(passed, _LONG), in_use)

    return types.int64(sketches, taken, around, types.uint32, types.int32), build


@intrinsic
def sift(_: Any, proposals: Any) -> Any:
    """The masks of the PROPOSALS that found a plant within `sure`, and within `possible`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, both = ir.VectorType(_WIDE, BATCH), ir.VectorType(_WIDE, 2 * BATCH)

        def half(field: str, which: int) -> Any:
            """The first or the second 32 bits of each entry of a field."""
            address = cgutils.get_record_member(builder, args[0], proposals.offset(field), both)
            whole = builder.load(address, align=4)
            return builder.shuffle_vector(whole, whole, lanes([*range(which, 2 * BATCH, 2)]))

        def each(number: int) -> Any:
            return lanes([number] * BATCH)

        gaps2 = builder.lshr(_gaps2(builder, half("spot", 1), half("slot", 1)), each(16))
        empty = builder.icmp_signed("==", half("slot", 0), each(NOBODY))
        gaps2 = builder.select(empty, each(2**16), gaps2)
        limits = half("ticket", 1)
        sure, possible = builder.and_(limits, each(2**16 - 1)), builder.lshr(limits, each(16))
        masks = [
            builder.bitcast(builder.icmp_signed("<", gaps2, limit), ir.IntType(BATCH))
            for limit in (sure, possible)
        ]
        return context.make_tuple(builder, signature.return_type, masks)

    return types.UniTuple(types.int64, 2)(proposals), build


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
