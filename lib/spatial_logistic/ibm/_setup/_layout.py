"""The choice of a grid for the plants as they stand. It sets the speed, never the law of a run."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats
from .._engine._state import (
    BIN_SIZE,
    MOST_SIDE,
    PAIR,
    SEARCH,
    SKETCH_BITS,
    SLOT,
    TENANT,
    TIER,
    Bins,
    Grid,
)
from ._cover import ROUNDING, Cover
from ._kernels import Kernels

# Rough costs in nanoseconds, of which only the ratios matter.
_PROPOSAL = 4.0  # one pick of a slot in a near cell
_CLOSE_PROPOSAL = 10.0  # one pick of a close pair, and its distance
_FAR_PROPOSAL = 20.0  # one pick of a slot in a far cell
_CELL = 3.0  # the room that one cell takes in the cache, for a generation
_SEAT = 25.0  # putting a seedling on the grid, and taking it off
_DEEP_UPKEEP = 30.0  # keeping one plant in the list of deep ones for a generation
_TIER = 1000.0  # turning to one tier in each window of a generation
_SEARCH = 35.0  # reading the four bins around a seedling
_UPKEEP = 30.0  # listing one close pair, and keeping it for a generation

_WIDTHS = (0.7, 1.0, 1.5, 2.2)
"""The widths of cell to try, in radii of the top-hat that is as high as a kernel."""
_WIDTHS_WITH_EDGE = (0.5, 1.0)
"""The same for a kernel that ends, whose bound is tightest if half-cells divide its radius."""
_CACHED = 10_000
"""More plants than this do not fit in the processor's faster caches."""
_MOST_SLOTS = 40
"""For each plant, beyond an allowance that any population gets."""
_ALLOWANCE = 2**22
_SPARE_LEVELS = 6000
_FULLEST_BIN = BIN_SIZE - 4
_MOST_FOLDS = 10**6


class Binning(NamedTuple):
    """How pairs closer than `close` are found. See `Bins` for the fields."""

    close: float = 0.0
    scale: float = 0.0
    reach: int = 0
    side: int = 0
    most_pairs: int = 0

    def empty(self, room: int) -> Bins:
        """Bins for plants whose indices are below `room`."""
        entries, room = self.side**2 * BIN_SIZE, room if self.close else 0
        return Bins(
            close=self.close,
            pairs=np.empty(self.most_pairs + 4 * BIN_SIZE, PAIR),
            scale=self.scale,
            reach=self.reach,
            reach2=math.ceil((self.close * self.scale + ROUNDING) ** 2),
            side=self.side,
            taken=np.zeros(self.side**2, np.uint16),
            sketches=in_whole_lines(entries),
            plants=in_whole_lines(entries),
            entry=np.zeros(room, np.uint32),
            searches=np.empty(room, SEARCH),
        )


class Layout(NamedTuple):
    """A way to hold the plants, and its cost per unit time. See `Grid` for the fields."""

    cost: float
    side: int
    depth: int
    shallow: int
    binning: Binning

    def empty_grid(self, L: float, scale: float, room: int) -> Grid:
        side, slots = self.side, self.side**2 * self.depth
        tiers, low = np.zeros(self.depth, TIER), self.shallow
        while low < self.depth:
            high = _tier_end(low)
            tiers[low:high], low = (low, high, 0), high
        return Grid(
            L=L,
            scale=scale,
            fineness=_fineness(side, L),
            side=side,
            depth=self.depth,
            slots=np.zeros(slots, SLOT),
            counts=np.zeros(side**2, np.uint32),
            shallow=self.shallow,
            tiers=tiers,
            tenants=np.zeros(slots, TENANT),
            arrivals=np.empty(room, np.uint32),
        )


class Planner:
    """Lays out the plants of one run, again and again as their number and pattern change."""

    def __init__(self, kernels: Kernels, L: float) -> None:
        self.kernels, self.L = kernels, L
        widths, coarse = [kernels.horizon or L], [kernels.horizon or L]
        by_height = sorted(kernels.members, key=lambda member: member.peak)
        for member in by_height[:1] + by_height[-1:]:
            factors = _WIDTHS_WITH_EDGE if member.kernel.edge else _WIDTHS
            tried = [factor / math.sqrt(math.pi * member.peak) for factor in factors]
            widths += tried
            coarse += tried[len(tried) // 2 :]
        self.sides = {int(L / width * (1 + 1e-15)) for width in widths}
        self.coarse_sides = {int(L / width * (1 + 1e-15)) for width in coarse}
        self._covers: dict[tuple[int, float], Cover] = {}

    def cover(self, side: int, close: float) -> Cover:
        """The bounds between the cells of a grid, for the pairs that are not close."""
        if (side, close) not in self._covers:
            self._covers[side, close] = Cover(self.kernels, self.L / side, side, close)
        return self._covers[side, close]

    def layouts(self, x: Floats, y: Floats, b: float) -> list[Layout]:
        """Layouts that can hold these plants, which are sown at rate b."""
        if not self.kernels.horizon:
            return [Layout(0.0, 2, 0, 0, Binning())]
        finest = min(math.isqrt(3 * len(x) + 20_000), MOST_SIDE)
        # Once a grid outgrows the cache, fine cells cost more in waiting than they save in picks.
        candidates = self.sides if len(x) <= _CACHED else self.coarse_sides
        sides = sorted({max(2, min(side, finest)) for side in candidates})
        layouts = [layout for side in sides for layout in self.on_grid(side, x, y, b)]
        for close, side in {min(self.L / n, self.kernels.horizon): n for n in sides}.items():
            layouts += self.with_pairs(close, side, x, y, b)
        # A crowd makes every cell deep, so that only a few cells fit.
        side = sides[0]
        while not layouts:
            side = max(2, side // 2)
            layouts = self.on_grid(side, x, y, b)
        return layouts

    def on_grid(
        self, side: int, x: Floats, y: Floats, b: float, close: float = 0.0
    ) -> list[Layout]:
        """The layout whose cells serve the pairs at least `close` apart, if it fits in memory."""
        fineness = _fineness(side, self.L)
        n, cells_with = len(x), _census(x * fineness, y * fineness, side)
        fullest = len(cells_with) - 1
        # A full cell forces a new layout, which a small population should seldom have to pay for.
        depth = fullest + fullest // 2 + 4 + _SPARE_LEVELS // (n + 200)
        if side**2 * depth > min(_MOST_SLOTS * n + _ALLOWANCE, 2**32 - 1):
            return []

        cover = self.cover(side, close)
        searched, deep, tiers = _searches(cells_with)
        costs = _PROPOSAL * cover.near_rate * searched + b * (_DEEP_UPKEEP * deep + _TIER * tiers)
        best = int(costs.argmin())
        cost = costs[best] + b * (_SEAT * n + _CELL * side**2)
        cost += _FAR_PROPOSAL * cover.far_rate * n * (fullest + 1)
        shallow = best + 1
        for_seedlings = (shallow + 2) // 10
        return [Layout(cost, side, depth, shallow + for_seedlings, Binning())]

    def with_pairs(self, close: float, side: int, x: Floats, y: Floats, b: float) -> list[Layout]:
        """The layout that lists the pairs closer than `close`, if no bin would be crowded."""
        n, units = len(x), 2**SKETCH_BITS
        # More bins than this would be mostly empty. Folding the torus keeps them narrow anyway.
        finest = math.isqrt(n // 2 + 10_000)
        folds = min(max(1, int(self.L / (2 * close * finest))), _MOST_FOLDS)
        scale = units * folds / self.L
        reach = math.ceil(close * scale + ROUNDING)
        across = min(units // (2 * reach), finest)
        if across < 2 or n > across**2 * BIN_SIZE / 2:
            return []
        rows, columns = ((v * scale).astype(np.int64) % units * across // units for v in (x, y))
        bins_with = _census(rows, columns, across)
        if len(bins_with) - 1 > _FULLEST_BIN:
            return []

        pairs = _found(bins_with) / 2 * math.pi * (close * scale * across / units) ** 2
        cost = _CLOSE_PROPOSAL * 2 * self.kernels.peak * pairs
        cost += b * (_SEARCH * n + _UPKEEP * pairs)
        # Adjacent bins cannot hold more pairs than 4.5 Σ count², however the counts are arranged.
        squares = int(bins_with @ np.arange(len(bins_with)) ** 2)
        binning = Binning(close, scale, reach, across, 9 * squares + 1000)
        if close >= self.kernels.horizon and not self.kernels.remainder:
            return [Layout(cost, 2, 0, 0, binning)]
        grids = self.on_grid(side, x, y, b, close)
        return [grid._replace(cost=grid.cost + cost, binning=binning) for grid in grids]


def _fineness(side: int, L: float) -> float:
    """Cells per length, less a hair that keeps a place just short of L within the last cell.

    The engine must use this very number, or a crowd on an edge could overflow its planned cell.
    """
    return (1 - 2.0**-51) * side / L


def _census(rows: NDArray[Any], columns: NDArray[Any], side: int) -> NDArray[np.int64]:
    """How many of side × side cells hold 0, 1, 2, … of the plants."""
    rows, columns = (v.astype(np.intp) for v in (rows, columns))
    return np.bincount(np.bincount(rows * side + columns, minlength=side**2))


def _tier_end(low: Any) -> Any:
    """The level after a tier. Tiers widen as they get emptier, so that even a crowd has few."""
    return low + 1 + low // 2


def _searches(cells_with: NDArray[np.int64]) -> tuple[Floats, Floats, Floats]:
    """For 1, 2, … shallow levels: the levels that all plants search, deep plants, and tiers."""
    fullest = len(cells_with) - 1
    at_level = cells_with.sum() - cells_with.cumsum()
    from_level = at_level[::-1].cumsum()[::-1].astype(float)
    low, deep = np.arange(1, fullest + 1), from_level[1:]
    searched, tiers = low * (from_level[0] - deep), np.zeros(fullest)
    while low[0] < fullest:
        high = np.minimum(_tier_end(low), fullest)
        searched += (from_level[low] - from_level[high]) * (low + high)
        tiers += low < fullest
        low = high
    return searched, deep, tiers


def _found(cells_with: NDArray[np.int64]) -> float:
    """The plants that all plants find in one nearby cell each.

    It lies between two estimates: that from their own cells, and that from the mean density.
    """
    counts = np.arange(len(cells_with))
    n = int(cells_with @ counts)
    return float(cells_with @ counts**2 - n + n * n / cells_with.sum()) / 2


def in_whole_lines(entries: int) -> NDArray[np.uint32]:
    """Zeros that begin at a line of the processor's cache, which NumPy does not ensure."""
    padded = np.zeros(entries + BIN_SIZE, np.uint32)
    return padded[-padded.ctypes.data // 4 % BIN_SIZE :][:entries]
