"""Arithmetic on sketches and cells, written for the processor's vectors, which numba cannot name.

A sketch, a SPOT's cell and a TICKET's step are each two numbers of 16 bits. One instruction treats
both axes alike, and those of many plants at once.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..._jit import intrinsic
from ._processor import repeat
from ._state import BATCH, BIN_SIZE, LAST_UNIT, LAYER_BITS, NOBODY, SKETCH_BITS

_SHORT, _WIDE, _LONG = ir.IntType(16), ir.IntType(32), ir.IntType(64)
_LANES = ir.VectorType(_WIDE, BATCH)
_AXES = ir.VectorType(_SHORT, 2 * BATCH)  # the same bits, read as x, y, x, y, …


def _join(builder: Any, one: Any, other: Any) -> Any:
    count = 2 * one.type.count
    return builder.shuffle_vector(one, other, ir.VectorType(_WIDE, count)([*range(count)]))


def _every_other(builder: Any, vector: Any, first: int) -> Any:
    return builder.shuffle_vector(vector, vector, _LANES([*range(first, 2 * BATCH, 2)]))


def _dot(builder: Any, ones: Any, others: Any) -> Any:
    """The scalar products of two vectors of x, y, x, y, …"""
    wide = ir.VectorType(_WIDE, 2 * BATCH)
    products = builder.mul(builder.sext(ones, wide), builder.sext(others, wide))
    return builder.add(_every_other(builder, products, 0), _every_other(builder, products, 1))


def _gaps2(builder: Any, ones: Any, others: Any) -> Any:
    """Δx² + Δy² between two vectors of sketches.

    Differences of 16-bit numbers wrap around, so each is that to the nearest image.
    """
    gaps = builder.sub(builder.bitcast(ones, _AXES), builder.bitcast(others, _AXES))
    return _dot(builder, gaps, gaps)


class _Batch:
    """The fields of a record of PROPOSALS, as vectors."""

    def __init__(self, builder: Any, record: Any, kind: Any) -> None:
        self.builder, self.record, self.kind = builder, record, kind

    def _address(self, field: str, words: int) -> Any:
        whole = ir.VectorType(_WIDE, words * BATCH)
        return cgutils.get_record_member(self.builder, self.record, self.kind.offset(field), whole)

    def read(self, field: str) -> Any:
        return self.builder.load(self._address(field, 1), align=4)

    def write(self, field: str, vector: Any) -> None:
        self.builder.store(vector, self._address(field, 1), align=4)

    def half(self, field: str, which: int) -> Any:
        """The first or the second 32 bits of each entry of a field of 64."""
        whole = self.builder.load(self._address(field, 2), align=4)
        return _every_other(self.builder, whole, which)


@intrinsic
def locate(_: Any, place: Any, spot: Any, fineness: Any, scale: Any, side: Any) -> Any:
    """Fill in the SPOT of a place, and return its cell. The numbers are those of the `Grid`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place, spot, fineness, scale, side = args
        floats, whole, short = (ir.VectorType(t, 2) for t in (ir.DoubleType(), _WIDE, _SHORT))
        both = builder.load(builder.bitcast(place, floats.as_pointer()), align=8)

        def rounded_down(per_length: Any) -> Any:
            return builder.fptosi(builder.fmul(both, repeat(builder, per_length, 2)), whole)

        half_cells = rounded_down(builder.fadd(fineness, fineness))
        lines = builder.lshr(half_cells, whole([1, 1]))
        raised = builder.add(lines, repeat(builder, side, 2))
        upper = builder.icmp_signed("!=", builder.and_(half_cells, whole([1, 1])), whole(None))
        facing = builder.select(upper, builder.neg(raised), raised)
        fields = _join(builder, *(builder.trunc(v, short) for v in (facing, rounded_down(scale))))
        builder.store(fields, builder.bitcast(spot, fields.type.as_pointer()), align=4)
        row, column = (builder.extract_element(lines, _WIDE(axis)) for axis in (0, 1))
        return builder.add(builder.mul(row, side), column)

    return types.uint32(place, spot, types.float64, types.float64, types.int32), build


def _cells(builder: Any, batch: _Batch, side: Any) -> Any:
    """The cell that each ticket leads to from its spot."""
    steps = builder.bitcast(batch.half("ticket", 0), _AXES)
    steps = builder.ashr(steps, _AXES([LAYER_BITS] * _AXES.count))
    lines = builder.add(builder.bitcast(batch.half("spot", 0), _AXES), steps)
    lines = builder.select(builder.icmp_signed("<", lines, _AXES(None)), builder.neg(lines), lines)
    # Each is now below 3 × side, so two subtractions wrap it around the torus.
    sides = repeat(builder, builder.trunc(side, _SHORT), _AXES.count)
    for _ in range(2):
        less = builder.sub(lines, sides)
        lines = builder.select(builder.icmp_unsigned("<", less, lines), less, lines)
    side_and_one = repeat(builder, builder.or_(side, _WIDE(1 << 16)))
    return _dot(builder, lines, builder.bitcast(side_and_one, _AXES))


@intrinsic
def aim(_: Any, proposals: Any, side: Any, attacked: Any, lowest: Any, faced: Any) -> Any:
    """Turn the random bits in each `aim` of the PROPOSALS into the number of a slot.

    They pick evenly among `attacked` levels from 0 up, whose plant would be the target, and
    `faced` levels from `lowest` up, whose plant would be the agent. Returns the mask of the former.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        batch, long = _Batch(builder, args[0], proposals), ir.VectorType(_LONG, BATCH)
        side, attacked, lowest, faced = args[1:]
        choices = repeat(builder, builder.add(attacked, faced))
        product = builder.mul(builder.zext(batch.read("aim"), long), builder.zext(choices, long))
        choice = builder.trunc(builder.lshr(product, long([32] * BATCH)), _LANES)
        attacks = builder.icmp_signed("<", choice, repeat(builder, attacked))
        moved = builder.add(choice, repeat(builder, builder.sub(lowest, attacked)))
        level = builder.select(attacks, choice, moved)
        below = builder.mul(level, repeat(builder, builder.mul(side, side)))
        batch.write("aim", builder.add(below, _cells(builder, batch, side)))
        return builder.bitcast(attacks, _LONG)

    return types.int64(proposals, *[types.int32] * 4), build


@intrinsic
def sift(_: Any, proposals: Any) -> Any:
    """The masks of the PROPOSALS that found another plant within `sure`, and within `possible`.

    It also fills in their `gap2`.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        batch = _Batch(builder, args[0], proposals)

        def each(number: int) -> Any:
            return _LANES([number] * BATCH)

        gaps2 = _gaps2(builder, batch.half("spot", 1), batch.half("slot", 1))
        found = batch.half("slot", 0)
        no_rival = builder.or_(
            builder.icmp_signed("==", found, each(NOBODY)),
            builder.icmp_signed("==", found, batch.read("chooser")),
        )
        gaps2 = builder.select(no_rival, each(LAST_UNIT), builder.lshr(gaps2, each(SKETCH_BITS)))
        batch.write("gap2", gaps2)
        limits = batch.half("ticket", 1)
        sure, possible = builder.and_(limits, each(2**16 - 1)), builder.lshr(limits, each(16))
        masks = [
            builder.bitcast(builder.icmp_signed("<", gaps2, limit), _LONG)
            for limit in (sure, possible)
        ]
        return context.make_tuple(builder, signature.return_type, masks)

    return types.UniTuple(types.int64, 2)(proposals), build


@intrinsic
def within(_: Any, sketches: Any, taken: Any, around: Any, centre: Any, reach2: Any) -> Any:
    """The mask of the taken entries of four bins that have Δx² + Δy² < `reach2` from `centre`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        arrays = zip((sketches, taken, around), args, strict=False)
        entries, masks, bins = (context.make_array(t)(context, builder, v).data for t, v in arrays)
        entries = builder.bitcast(entries, ir.VectorType(_WIDE, BIN_SIZE).as_pointer())

        four, in_use = [], _LONG(0)
        for k in range(4):
            number = builder.zext(builder.load(builder.gep(bins, [_WIDE(k)])), _LONG)
            four.append(builder.load(builder.gep(entries, [number]), align=4))
            mask = builder.zext(builder.load(builder.gep(masks, [number])), _LONG)
            in_use = builder.or_(in_use, builder.shl(mask, _LONG(k * BIN_SIZE)))
        found = _join(builder, _join(builder, *four[:2]), _join(builder, *four[2:]))
        gaps2 = _gaps2(builder, found, repeat(builder, args[3]))
        passed = builder.icmp_signed("<", gaps2, repeat(builder, args[4]))
        return builder.and_(builder.bitcast(passed, _LONG), in_use)

    return types.int64(sketches, taken, around, types.uint32, types.int32), build
