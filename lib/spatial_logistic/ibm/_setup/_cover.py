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
from .._engine._state import BLOCK, CLOSE_LAYERS, MARGIN, SKETCH_BITS, TICKET, Bounds, Records
from ._kernels import PLATEAU, Kernels

ROUNDING = 1.5
"""Rounding down changes the distance between two sketches by less than √2."""

_SQUARE = np.mgrid[-MARGIN : MARGIN + 1, -MARGIN : MARGIN + 1].reshape(2, -1).T
_FRAME = _SQUARE[np.abs(_SQUARE).max(axis=1) > MARGIN // 3]
_FAINT = 3e-5
"""A cell with less than this share of the near ones' rate is treated as far. A whole ticket for it
would waste more than its slower proposals cost."""
_SHARES_PER_BLOCK = 16
"""On average. Rounding each block's shares up then wastes at most 1/16 of the proposals."""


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
        self.near, self.far = blocks[matters & near], blocks[matters & ~near]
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
        rows, columns = self.near["rows"] + MARGIN, self.near["columns"] + MARGIN
        tickets = np.zeros(heights.sum(), TICKET)
        tickets["step"] = np.repeat(rows * (self.side + 2 * MARGIN) + columns, heights)
        earlier = np.repeat(np.cumsum(heights) - heights, heights)
        layer_of = (CLOSE_LAYERS + np.arange(len(tickets)) - earlier).astype(np.uint32)

        peak = self.kernels.peak if self.close else 0.0
        close_stack = np.linspace(0, peak, CLOSE_LAYERS + 1)
        near_stack = thickness * np.arange(heights.max(initial=0) + 1)
        bottoms = np.append(close_stack[:-1], near_stack[:-1])
        layers = self.kernels.layers(bottoms, np.append(close_stack[1:], near_stack[1:]))
        inner2, outer2 = layers["inner2"].min(axis=0), layers["outer2"].max(axis=0)
        tickets["possible"] = self._sketched(outer2, ROUNDING)[layer_of] + 1
        if not self.close:  # Otherwise any pair might be a close one, which has its own source.
            tickets["sure"] = self._sketched(inner2, -ROUNDING)[layer_of]

        repeats, share = _whole_shares(_rates(self.far))
        blocks = self.far.copy()
        blocks["bound"] *= repeats * share / _rates(self.far)
        blocks = np.repeat(blocks, repeats)
        near, far = thickness * len(tickets), share * len(blocks)
        close2 = self.close**2
        flat = bool(inner2[:CLOSE_LAYERS].min() > (1 - 1e-14) * close2)
        return Bounds(layers, close2, peak, flat, tickets, layer_of, near, blocks, far)

    def _sketched(self, r2: Floats, allowance: float) -> Floats:
        """r² as a TICKET holds it, once r has been moved by so many units of a sketch."""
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
