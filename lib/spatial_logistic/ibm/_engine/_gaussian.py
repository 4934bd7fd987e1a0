"""Gaussian numbers from a ziggurat (Marsaglia and Tsang, 2000), and gamma numbers from those.

The curve exp(−x²/2) is covered by strips of equal area, one above another. A uniform point in a
random strip nearly always lies inside the edge of the next, and so under the curve.
"""

import math

import numpy as np

from ..._jit import inline, int64, own_loop, step, uint64
from ..._types import Floats
from ._random import draw, fraction, reserve, word
from ._state import Record

_STRIPS = 256
_TAIL = 3.6541528853610088
"""Where the tail begins. With this value the strips end exactly at the top of the curve."""


def _edges() -> Floats:
    """Each strip's half-width. The lowest is widened by the area of the tail."""
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    edges = [area / height, _TAIL]
    while len(edges) < _STRIPS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _edges()
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


@step
def _from_rim(x: float, strip: int, tally: Record) -> float:
    """The number that a point beyond the edge of the next strip stands for, or NaN if none."""
    own_loop()
    if strip > 0:
        below, above = _HEIGHTS[strip], _HEIGHTS[uint64(strip + 1)]
        height = below + fraction(draw(tally)) * (above - below)
        return x if height < math.exp(-x * x / 2) else math.nan
    while True:
        beyond = math.sqrt(_TAIL * _TAIL - 2 * math.log(1 - fraction(draw(tally))))
        if fraction(draw(tally)) * beyond < _TAIL:
            return beyond if x > 0 else -beyond


@inline
def _gaussian(bits: int, tally: Record) -> float:
    """A number with mean 0 and variance 1, which these random bits nearly always suffice for."""
    while True:
        strip = uint64(bits & (_STRIPS - 1))
        x = int64(bits) * 2.0**-63 * _EDGES[strip]
        if abs(x) < _EDGES[uint64(strip + 1)]:
            return x
        x = _from_rim(x, strip, tally)
        if not math.isnan(x):
            return x
        bits = draw(tally)


@step
def fill_gaussian(out: Floats, sd: float, tally: Record) -> None:
    """Fill `out` with independent numbers of this standard deviation."""
    own_loop()
    first = reserve(tally, len(out))
    for k in range(len(out)):
        out[k] = sd * _gaussian(word(first, k), tally)


@step
def gamma(shape: int, tally: Record) -> float:
    """The time of the `shape`-th arrival in a Poisson process of rate 1.

    It is drawn by rejection from the cube of a Gaussian, which is also due to Marsaglia and Tsang.
    """
    own_loop()
    d = shape - 1 / 3
    while True:
        x = _gaussian(draw(tally), tally)
        root = 1 + x / math.sqrt(9 * d)
        v = root * root * root
        if v > 0 and math.log(fraction(draw(tally))) < x * x / 2 + d * (1 - v + math.log(v)):
            return d * v
