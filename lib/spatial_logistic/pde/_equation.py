"""The right-hand side of the density equation on one grid. The first axis runs over species."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .._types import Floats
from ..community import Community
from ..stability import seed_loss
from . import grid


def trends(community: Community) -> Floats:
    """The exponential rate that is divided out of each species that has no steady density."""
    surplus = np.subtract(community.b, community.d)
    return np.where((surplus > 0) & (np.diag(community.g) > 0), 0.0, surplus)


class Equation:
    """∂uᵢ/∂t for uᵢ = nᵢ exp(−trendᵢ t), with every convolution as a product of Fourier modes.

    Dividing the trend out makes pure growth or decay exact, and keeps u far from underflow.
    The grid and the precision are those of `like`.
    """

    def __init__(self, community: Community, like: Floats, local: bool) -> None:
        self._basis, rates = grid.Basis(like.shape[-1], like.dtype), trends(community)

        def on_modes(function: Callable[[Floats], Floats]) -> Floats:
            return self._basis.sample(function, community.L).astype(like.dtype)

        def linear(i: int, k: Floats) -> Floats:
            b, d = community.b[i], community.d[i]
            return b - d - rates[i] - b * seed_loss(community.dispersal[i], k, local)

        def harm(i: int, j: int, k: Floats) -> Floats:
            return community.g[i][j] * community.competition[i][j].transform(k)

        species = range(community.size)
        self._linear = np.array([on_modes(partial(linear, i)) for i in species])
        # Entry j holds gᵢⱼĈᵢⱼ for every species i.
        self._harm = [np.array([on_modes(partial(harm, i, j)) for i in species]) for j in species]
        # The trend of a species that harms nobody may overflow, and is not needed.
        self._trends = (rates * np.any(community.g, axis=0)).tolist()
        self._tiny = np.finfo(like.dtype).tiny

    def __call__(self, t: float, u: Floats) -> Floats:
        self._t, self._u, self._modes = t, u, self._basis.forward(u)
        self._deaths = self._basis.backward(self._felt(self._modes))
        change = self._basis.backward(self._linear * self._modes)
        change -= self._deaths * u
        return change

    def _felt(self, amounts: Floats | list[float]) -> Floats:
        """Σⱼ gᵢⱼĈᵢⱼ nⱼ on every mode, where `amounts[j]` is nⱼ without its trend."""
        terms = [
            harm * (amounts[j] * math.exp(trend * self._t) if trend else amounts[j])
            for j, (harm, trend) in enumerate(zip(self._harm, self._trends, strict=True))
        ]
        return sum(terms[1:], terms[0])

    def stiffness(self) -> float:
        """The fastest rate of change at the state last evaluated, with a margin.

        It bounds |λ(k)| for a uniform density at which competition is everywhere at its worst.
        """
        worst = self._deaths.max(axis=(1, 2), keepdims=True)
        totals = self._u.sum(axis=(1, 2))
        # A species' deaths are shared among its rivals as they would be if all were uniform.
        felt = self._felt(totals.tolist())
        overlap = felt / np.maximum(felt[:, :1, :1], self._tiny)
        rates = np.abs(worst * (1 + overlap) - self._linear).max(axis=(1, 2))
        return 1.1 * float(rates[totals > 0].max(initial=0))

    def tail(self) -> Floats:
        """Each species' share, in root mean square, in the outermost modes, as last evaluated."""
        outermost, total = self._basis.powers(self._modes)
        return np.sqrt(outermost / np.maximum(total, self._tiny))
