"""The competition kernels, as the engine sees them: bounds in a table, and a way to ask Python.

No kernel is compiled, and nothing here outlives its run. So the simulator cannot disagree with
the `density` that the other descriptions call.
"""

import ctypes
import math

import numpy as np

from ..._types import Floats
from ...community import Community
from ...kernels import TopHat
from .._engine._rates import SMALLEST
from .._engine._state import BRACKET, EFFECT, SLICE, Competition, Records
from ._shape import KernelOnTorus

PLATEAU = 8
"""From this many of the farthest horizon on, the table holds each kernel's remainder. Only one
block of cells lies out there, and it covers the torus once."""

_FLAT, _COARSEST, _FINEST = 1, 9, 15
"""Each doubling of r² has 2¹ bins for top-hats, and otherwise from 2⁹ to 2¹⁵."""
_MOST_STRENGTHS = 100
"""More distinct values of g than this share their layers, to bound the memory."""
_MOST_BINS = 2**21
_BINS_PER_QUESTION = 500
"""Tabulating so many bins takes about as long as one question to Python."""


class Kernels:
    """The distinct competition kernels of a community, and the engine's table of them.

    The table decides nearly every proposal, and Python's `density` decides the rest. So its
    fineness sets the speed, and has no effect on the run.
    """

    def __init__(self, community: Community) -> None:
        g, kernels = np.array(community.g), community.competition
        self.members: list[KernelOnTorus] = []
        self.effects, seen = np.zeros(g.shape, EFFECT), []
        for i, j in np.argwhere(g > 0):
            if (key := (kernels[i][j], kernels[i][j].fingerprint)) not in seen:
                seen.append(key)
                self.members.append(KernelOnTorus(kernels[i][j], community.L))
            number = seen.index(key)
            self.effects[i, j] = g[i, j], self.members[number].unit ** -2, number, 0
        self.strongest = np.array([g[self.effects["kernel"] == k].max() for k in range(len(seen))])

        self.horizon = max((member.horizon for member in self.members), default=0.0)
        self.remainder = max(self.strongest * [m.remainder for m in self.members], default=0.0)
        self.peak = float(self.ceiling(np.zeros(1))[0])
        self.classes = self._classify()
        self.failure: BaseException | None = None
        signature = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64, ctypes.c_double)
        self._callback = signature(self._answer)
        # The table settles everything for a top-hat, however coarse it is.
        flat = all(type(member.kernel) is TopHat for member in self.members)
        self._tabulate(_FLAT if flat else _COARSEST)

    def ceiling(self, r: Floats) -> Floats:
        """The most that g φ is at any distance from r on, for any two species."""
        most = np.zeros(r.shape)
        for g, member in zip(self.strongest, self.members, strict=True):
            most = np.maximum(most, g * member.ceiling(r))
        return most

    def slices(self, bottom: Floats, top: Floats) -> Records:
        """The SLICE between each bottom and top, in a row for each class of effects."""
        slices = np.zeros((len(self.classes), len(bottom)), SLICE)
        for row, (number, weakest, strongest) in zip(slices, self.classes, strict=True):
            if weakest > 0:
                row["inner2"] = self.members[number].radius_above(top / weakest) ** 2
            if strongest > 0:
                row["outer2"] = self.members[number].radius_below(bottom / strongest) ** 2
        return slices

    def review(self) -> None:
        """Raise any error that a kernel met, and refine the table if that would now pay."""
        if self.failure is not None:
            raise self.failure
        bins = 4 * self.table.brackets.size
        pays = bins < min(self.questions * _BINS_PER_QUESTION, _MOST_BINS)
        if pays and self.fineness + 2 <= _FINEST:
            self._tabulate(self.fineness + 2)

    def _classify(self) -> list[tuple[int, float, float]]:
        """Class the effects by kernel and strength: each class's kernel, and its range of g."""
        g, kernel = self.effects["g"], self.effects["kernel"]
        strength = np.unique(g, return_inverse=True)[1].reshape(g.shape)
        strength = strength * _MOST_STRENGTHS // max(strength.max() + 1, _MOST_STRENGTHS)
        keys = strength * (len(self.members) + 1) + kernel.astype(int)
        classes = []
        for number, key in enumerate(np.unique(keys)):
            chosen = keys == key
            self.effects["class"][chosen] = number
            classes.append((int(kernel[chosen][0]), g[chosen].min(), g[chosen].max()))
        return classes

    def _answer(self, number: int, r2: float) -> float:
        self.questions += 1
        try:
            member, r = self.members[number], math.sqrt(r2)
            return float(member.kernel.density(r)) if r <= member.horizon else 0.0
        except BaseException as error:  # It cannot pass through compiled code.
            self.failure = error
            return 0.0

    def _tabulate(self, fineness: int) -> None:
        plateau = PLATEAU * self.horizon
        ends = [(plateau if m.remainder else m.horizon) / m.unit for m in self.members]
        farthest = max(ends, default=1)
        doublings = np.arange(max(math.floor(math.log2(farthest**2 / SMALLEST)), 0) + 2)
        q = SMALLEST * np.outer(2.0**doublings, 1 + np.arange(2**fineness) / 2**fineness).ravel()
        faces = np.sqrt(np.append(0, q[1:]))
        brackets = np.zeros((max(len(self.members), 1), len(faces)), BRACKET)
        for row, member in zip(brackets, self.members, strict=False):
            row["least"][:-1], row["most"][:-1] = member.extremes(member.unit * faces)
            row[member.unit * faces > plateau] = member.remainder, member.remainder
        address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        self.table = Competition(self.effects, brackets, 52 - fineness, address)
        self.fineness, self.questions = fineness, 0
