"""Bounds on one competition kernel, from its values and its turning points."""

import math

import numpy as np

from ..._types import Floats
from ...kernels import NEGLIGIBLE_MASS, Kernel

_NUDGE = 1e-15
"""A relative step that takes a radius to one side of a jump."""
_LADDER = np.geomspace(1e-3, 1, 2800)
"""Radii a quarter of one per cent apart, as shares of the largest."""


class KernelOnTorus:
    """A kernel out to its `horizon`, and beyond it a `remainder` that is spread over the torus.

    The images beyond a radius r sum to a constant, to within about L/r of itself. The horizon is
    where that error, or else the whole of the tail, is a negligible share of the kernel.
    """

    def __init__(self, kernel: Kernel, L: float) -> None:
        self.kernel, self.unit = kernel, kernel.edge or kernel.scale
        doublings = math.log2(max(L / NEGLIGIBLE_MASS / self.unit, 1))
        r = self.unit * 2 ** np.arange(-8, doublings + 1, 0.25)
        with np.errstate(all="ignore"):
            tail = kernel.tail_mass(r)
        last = np.flatnonzero(tail * np.minimum(1, L / r) > NEGLIGIBLE_MASS).max(initial=0) + 1
        self.horizon = float(r[last])
        self.remainder = float(tail[last]) / L**2 if tail[last] > NEGLIGIBLE_MASS else 0.0

        turns = np.array([*kernel.turning_points, *([kernel.edge] if kernel.edge else [])])
        self.turns = np.sort(np.outer(turns, [1 - _NUDGE, 1 + _NUDGE]), axis=None)
        self.turn_heights = self.density(self.turns)
        self._check()

        # An outline for nearest images: the least φ up to each radius, and the most from it on.
        ladder = min(self.horizon, L) * (1 + _NUDGE) * _LADDER
        self._radii = np.sort(np.concatenate([[0], ladder, self.turns]))
        self._floor = np.minimum.accumulate(self.density(self._radii))
        self._ceiling = self.ceiling(self._radii)
        self.peak = float(self._ceiling[0])

    def radius_above(self, height: Floats) -> Floats:
        """A radius within which φ is at least `height`, but for rounding."""
        return np.append(0, self._radii)[np.searchsorted(-self._floor, -height * (1 - _NUDGE))]

    def radius_below(self, height: Floats) -> Floats:
        """A radius beyond which φ is at most `height`."""
        return np.append(self._radii, np.inf)[np.searchsorted(-self._ceiling, -height)]

    def density(self, r: Floats) -> Floats:
        """φ(r), and 0 beyond the horizon."""
        return self.kernel.density(np.minimum(r, self.horizon)) * (r <= self.horizon)

    def ceiling(self, r: Floats) -> Floats:
        """The most that φ is at any distance from r on."""
        later = np.maximum.accumulate(np.append(self.turn_heights, 0)[::-1])[::-1]
        return np.maximum(self.density(r * (1 + _NUDGE)), later[np.searchsorted(self.turns, r)])

    def extremes(self, faces: Floats) -> tuple[Floats, Floats]:
        """The least and the most that φ is between each two successive radii."""
        inner = self.density(faces[:-1] * (1 + 2 * _NUDGE))
        outer = self.density(faces[1:] * (1 - 2 * _NUDGE))
        least, most = np.minimum(inner, outer), np.maximum(inner, outer)
        within = self.turns < faces[-1]
        bins = np.searchsorted(faces, self.turns[within]) - 1
        np.minimum.at(least, bins, self.turn_heights[within])
        np.maximum.at(most, bins, self.turn_heights[within])
        return least, most

    def _check(self) -> None:
        """The bounds rest on φ being finite, and monotone between its turning points."""
        core = np.linspace(0, min(self.horizon, 16 * self.unit), 1000)
        tail = np.exp(np.linspace(math.log(core[-1]), math.log(self.horizon), 300))
        r = np.sort(np.concatenate([core, np.minimum(tail, self.horizon), self.turns]))
        with np.errstate(all="ignore"):
            heights = self.density(r)
        if not (good := np.isfinite(heights) & (heights >= 0)).all():
            raise ValueError(
                f"a competition kernel must be finite and >= 0, but {self.kernel} is "
                f"{heights[~good][0]:g} at r = {r[~good][0]:g}"
            )
        slopes, piece = np.diff(heights), np.searchsorted(self.turns, r[:-1], side="right")
        rises, falls = (sign * slopes > 1e-12 * heights.max() for sign in (1, -1))
        if rises.any() and np.isin(piece[rises], [*piece[falls], len(self.turns)]).any():
            raise ValueError(
                f"a competition kernel must not grow with distance, unless its turning_points "
                f"name each radius at which it turns, but {self.kernel} does"
            )
