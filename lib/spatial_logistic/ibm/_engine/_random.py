"""Random numbers from Wang Yi's wyrand, whose k-th word is a function of the seed and k alone.

A loop reserves its words beforehand, and so carries no generator from one turn to the next.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from ..._jit import inline, int64, intrinsic, own_loop, step, uint64
from ._state import Record

_STRIDE = 0x2D358DCCAA6C78A5
_TWIST = 0x8BB84B93962EACC9


@intrinsic
def choose(_: Any, bits: Any, n: Any) -> Any:
    """Split the fraction `bits`/2⁶⁴, times n, into a whole number below n and unused bits."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide, narrow = ir.IntType(128), ir.IntType(64)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        halves = [builder.trunc(x, narrow) for x in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), build


@inline
def reserve(tally: Record, n: int) -> int:
    """The position of the first of n fresh words."""
    first = tally["stream"]
    tally["stream"] = first + uint64(n) * uint64(_STRIDE)
    return first


@inline
def word(first: int, k: int) -> int:
    """The 64 random bits that come k places after position `first`."""
    z = first + uint64(k) * uint64(_STRIDE)
    high, low = choose(z, z ^ uint64(_TWIST))  # the two halves of their product
    return high ^ low


@inline
def draw(tally: Record) -> int:
    """One fresh word."""
    return word(reserve(tally, int64(1)), int64(0))


@inline
def fraction(bits: int) -> float:
    """The top 53 bits as a number in [0, 1)."""
    return int64(bits >> 11) * 2.0**-53


@intrinsic
def bits_of(_: Any, number: Any) -> Any:
    """The bits of a float, which for positive numbers rise nearly as its logarithm."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], ir.IntType(64))

    return types.int64(types.float64), build


@step
def poisson(mean: float, tally: Record) -> int:
    """A Poisson number, by transformed rejection (Hörmann, 1993) unless the mean is small.

    numba's own allocates an array in each call, and takes long to compile.
    """
    own_loop()
    if mean < 10:
        count, product, floor = 0, fraction(draw(tally)), math.exp(-mean)
        while product >= floor:
            count, product = count + 1, product * fraction(draw(tally))
        return count
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = fraction(draw(tally)) - 0.5, fraction(draw(tally))
        margin = 0.5 - abs(u)
        k = np.floor((2 * a / margin + b) * u + mean + 0.43)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return int64(k)
        hat = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
        if k >= 0 and math.log(hat) <= k * math.log(mean) - mean - math.lgamma(k + 1):
            return int64(k)
