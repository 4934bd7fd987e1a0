"""Upper bounds on the competition between a plant's cell and every other cell of the plane.

The 15 × 15 cells around a plant are bounded one by one. Around those lies a frame of blocks of
3 × 3 cells, around that one of blocks of 9 × 9, and so on out to the kernels' horizon. So even a
very fat tail needs only a few thousand blocks.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats
from .._engine._state import (
    BLOCK,
    CLOSE_LAYERS,
    LAYER_BITS,
    LIMITS,
    MARGIN,
    SKETCH_BITS,
    TICKET,
    Bounds,
    Records,
)
from ._kernels import PLATEAU, Kernels

ROUNDING = 1.5
"""Rounding down changes the distance between two sketches by less than √2."""

_SQUARE = np.mgrid[-MARGIN : MARGIN + 1, -MARGIN : MARGIN + 1].reshape(2, -1).T
_FRAME = _SQUARE[np.abs(_SQUARE).max(axis=1) > MARGIN // 3]
_FAINT = 3e-5
"""A cell with less than this share of the near ones' rate is treated as far. A whole ticket for it
would waste more than its slower proposals cost."""
_SHARES_PER_BLOCK = 16
"""On average. Rounding each block's shares up then wastes at most 1/16 of the proposals.
Times the number of near cells, it bounds the number of layers, which must fit in LAYER_BITS."""
_SLICES_PER_LAYER = 16
_MOST_SLICES = 2**16
"""Layers have fewer slices where there are so many classes that their table would exceed this."""


class Cover:
    """The near cells and the far blocks in which a pair at least `close` apart can compete."""

    def __init__(self, kernels: Kernels, width: float, side: int, close: float) -> None:
        self.kernels, self.side, self.close = kernels, side, close
        centres, sizes, size = [_SQUARE], [np.ones(len(_SQUARE), int)], 3
        while (size * (2 * MARGIN + 1) // 6) * width < kernels.horizon:
            centres.append(size * _FRAME)
            sizes.append(np.full(len(_FRAME), size))
            size *= 3
        centre, extent = np.concatenate(centres).T, np.concatenate(sizes)
        gap = np.hypot(*np.maximum(np.abs(centre) - extent // 2 - 1, 0)) * width
        blocks = np.zeros(len(extent), BLOCK)
        blocks["rows"], blocks["columns"] = centre - extent // 2
        blocks["size"], blocks["bound"] = extent, kernels.ceiling(np.maximum(gap, close))

        # A cell is near if the engine may take each plant in it for a nearest image. That is so
        # within half of the torus, and also if the cells that matter do not overlap around it.
        matters, away = blocks["bound"] > 0, np.abs(centre).max(axis=0)
        overlap = 2 * (away + extent // 2)[matters].max(initial=0) >= side
        near = (extent == 1) & ((2 * (away + 1) <= side) | (not overlap))
        near &= blocks["bound"] > _FAINT * blocks["bound"][near].sum()
        # A plant counts as lying in the lower half of its cell, further from the cells above it.
        steps = centre[:, near]
        gap = np.hypot(*np.maximum(np.abs(steps) - 1 + (steps > 0) / 2, 0)) * width
        cells = blocks[near]
        cells["bound"] = kernels.ceiling(np.maximum(gap, close))
        self.near, self.far = cells[cells["bound"] > 0], blocks[matters & ~near]
        if kernels.remainder:
            rows = math.ceil(2 * PLATEAU * kernels.horizon / width)
            self.far = np.append(self.far, np.array((rows, 0, side, kernels.remainder), BLOCK))

        # Sketches are finest if they wrap around just beyond twice the widest gap that they judge.
        widest = (away[matters & near].max(initial=0) + 1) * width
        folds = max(1, int(0.499 * side * width / widest))
        self.scale = folds * 2.0**SKETCH_BITS / (side * width)
        self.near_rate, self.far_rate = _rates(self.near).sum(), _rates(self.far).sum()

    @cached_property
    def bounds(self) -> Bounds:
        """The engine's tables. Bounds are raised a little, so that one draw picks among them."""
        heights, thickness = _whole_shares(_rates(self.near))
        peak = self.kernels.peak if self.close else 0.0
        slices = self._slices(peak, thickness, heights.max(initial=0))
        inner2, outer2 = slices["inner2"][:, :, -1], slices["outer2"][:, :, 0]
        limits = np.zeros(inner2.shape, LIMITS)
        limits["possible"] = self._sketched(outer2, ROUNDING) + 1
        if not self.close:  # Otherwise any pair might be a close one, which has its own source.
            limits["sure"] = self._sketched(inner2, -ROUNDING)

        # A close pair counts as having no gap, so it is sure only where any close pair would be.
        close2 = self.close**2
        limits["sure"][:, :CLOSE_LAYERS] = inner2[:, :CLOSE_LAYERS] > (1 - 1e-14) * close2
        limits["possible"][:, :CLOSE_LAYERS] = outer2[:, :CLOSE_LAYERS] > 0
        flat = bool(limits["sure"][:, :CLOSE_LAYERS].all())

        tickets = np.zeros(heights.sum(), TICKET)
        earlier = np.repeat(np.cumsum(heights) - heights, heights)
        layer = CLOSE_LAYERS + np.arange(len(tickets)) - earlier
        tickets["rows"] = np.repeat(self.near["rows"] << LAYER_BITS, heights) + layer
        tickets["columns"] = np.repeat(self.near["columns"] << LAYER_BITS, heights)
        tickets["sure"] = limits["sure"].min(axis=0)[layer]
        tickets["possible"] = limits["possible"].max(axis=0)[layer]

        repeats, share = _whole_shares(_rates(self.far))
        blocks = self.far.copy()
        blocks["bound"] *= repeats * share / _rates(self.far)
        blocks = np.repeat(blocks, repeats)
        near, far = thickness * len(tickets), share * len(blocks)
        return Bounds(limits, slices, thickness, close2, peak, flat, tickets, near, blocks, far)

    def _slices(self, peak: float, thickness: float, layers: int) -> Records:
        """The slices of the layers for close pairs, up to `peak`, and of so many over cells."""
        classes, total = len(self.kernels.classes), CLOSE_LAYERS + layers
        parts = min(max(_MOST_SLICES // (classes * total), 1), _SLICES_PER_LAYER)
        close = np.linspace(0, peak, CLOSE_LAYERS * parts + 1)
        near = thickness / parts * np.arange(layers * parts + 1)
        bottoms, tops = np.append(close[:-1], near[:-1]), np.append(close[1:], near[1:])
        return self.kernels.slices(bottoms, tops).reshape(classes, total, parts)

    def _sketched(self, r2: Floats, allowance: float) -> Floats:
        """r² as LIMITS hold it, once r has been moved by so many units of a sketch."""
        r = np.maximum(np.sqrt(r2) * self.scale + allowance, 0)
        return np.floor(np.minimum(r * r / 2**SKETCH_BITS, 2**SKETCH_BITS - 2))


def _rates(blocks: Records) -> Floats:
    """Each block's proposals per unit time, for one plant and one level of slots."""
    return blocks["bound"] * blocks["size"].astype(float) ** 2


def _whole_shares(weights: Floats) -> tuple[NDArray[np.int64], float]:
    """Each weight rounded up to a whole number of equal shares, and the size of one share."""
    if not len(weights):
        return np.zeros(0, np.int64), 0.0
    most = math.ceil(_SHARES_PER_BLOCK * weights.max() / weights.mean())
    return np.ceil(weights / weights.max() * most).astype(np.int64), float(weights.max() / most)
