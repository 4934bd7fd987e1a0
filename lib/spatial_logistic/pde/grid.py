"""Square periodic grids: their wavenumbers, their sizes, and moving between them."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike
from scipy import fft, fftpack

from .._types import Floats

SMALLEST = 16
_LARGEST_DENSE = 64


class ResolutionError(ValueError):
    """The density has detail that the grid cannot hold."""


def size_for(points: float) -> int:
    """The smallest even size of at least `points` whose FFT is fast."""
    return 2 * fft.next_fast_len(math.ceil(max(points, SMALLEST) / 2), real=True)


def mode_numbers(size: int) -> tuple[Floats, Floats]:
    """|n_y| as a column and n_x as a row, for the wavevectors 2πn/L of `rfft2`."""
    rows = np.arange(size, dtype=float)
    return np.minimum(rows, size - rows)[:, None], rows[None, : size // 2 + 1]


class Basis:
    """Real waves on a grid, in which convolution with an isotropic kernel is a product.

    They are products of sines and cosines along each axis. `scipy.fftpack` has that transform,
    which `scipy.fft` lacks. It is faster than a complex one, with less to allocate.
    """

    def __init__(self, size: int, dtype: DTypeLike = float) -> None:
        self.size, self._matrix, order = size, None, np.arange(size)
        if size <= _LARGEST_DENSE:
            # Here an FFT's overhead exceeds the cost of the Hartley transform as a matrix.
            angle = 2 * np.pi / size * np.outer(order, order)
            self._matrix = ((np.cos(angle) + np.sin(angle)) / math.sqrt(size)).astype(dtype)
            self._numbers, copies = np.minimum(order, size - order), np.ones(size)
        else:
            # A row's wave stands for both +n and −n, unless those are one and the same.
            self._numbers = (order + 1) // 2
            copies = np.where(2 * self._numbers % size == 0, 1, 2)
        outermost = np.maximum.outer(self._numbers, self._numbers) >= 0.45 * size
        weights = copies[:, None] * np.array([outermost, np.ones_like(outermost)])
        self._weights = weights.reshape(2, -1).astype(dtype)

    def sample(self, function: Callable[[Floats], Floats], L: float) -> Floats:
        """A function of |k| at each wave."""
        n = np.arange(self.size // 2 + 1)
        values = function(2 * np.pi / L * np.hypot(n[:, None], n))
        return values[self._numbers[:, None], self._numbers]

    def forward(self, values: Floats) -> Floats:
        """The amplitude of each wave."""
        if self._matrix is None:
            return fftpack.rfft(fftpack.rfft(values), axis=-2, overwrite_x=True)
        return self._matrix @ values @ self._matrix

    def backward(self, modes: Floats) -> Floats:
        """The values on the grid. `modes` may be overwritten."""
        if self._matrix is None:
            return fftpack.irfft(fftpack.irfft(modes, axis=-2, overwrite_x=True), overwrite_x=True)
        return self._matrix @ modes @ self._matrix

    def powers(self, modes: Floats) -> Floats:
        """For each of a stack of modes, the sum of squares in the outermost tenth, and in all."""
        return np.einsum("wm,sm->ws", self._weights, np.square(modes).reshape(len(modes), -1))


def resample(density: Floats, size: int) -> Floats:
    """The trigonometric interpolant of `density` on a grid of another size, on its last axes."""
    for _ in range(2):
        old = density.shape[-1]
        if old != size:
            modes = fft.rfft(density, norm="forward")
            shared = min(old, size)
            if shared % 2 == 0:
                # The last mode of an even grid stands for both +k and −k.
                modes[..., shared // 2] *= 0.5 if size > old else 2
            density = fft.irfft(modes, size, norm="forward")
        density = density.swapaxes(-1, -2)
    return np.ascontiguousarray(density)


def clip(density: Floats) -> float:
    """Zero the negative values in place, keeping the total. Return the share of it moved.

    Each of a stack of densities keeps its own total, and the largest share is returned.
    """
    if density.ndim > 2:
        return max(map(clip, density), default=0.0)
    if density.min() >= 0:
        return 0.0
    total = density.sum()
    np.maximum(density, 0, out=density)
    kept = total / density.sum() if total > 0 else 0
    density *= kept
    return float(1 - kept)
