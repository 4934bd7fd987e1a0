"""The engine's random numbers against plain Python and against their distributions."""

import numba
import numpy as np
import pytest
from scipy import stats

from spatial_logistic.ibm._engine._gaussian import _EDGES, fill_gaussian, gamma
from spatial_logistic.ibm._engine._random import draw, poisson
from spatial_logistic.ibm._engine._state import TALLY

SEED = 0x123456789ABCDEF


@pytest.fixture
def tally():
    tally = np.zeros(1, TALLY)[0]
    tally["stream"] = SEED
    return tally


def wyrand(state, n):
    for _ in range(n):
        product = state * (state ^ 0x8BB84B93962EACC9)
        yield (product >> 64) ^ (product % 2**64)
        state = (state + 0x2D358DCCAA6C78A5) % 2**64


@numba.njit
def gaussians(out, sd, tally):
    fill_gaussian(out, sd, tally)


@numba.njit
def words(n, tally):
    return [draw(tally) for _ in range(n)]


def test_words_are_those_of_wyrand(tally):
    assert words(1000, tally) == list(wyrand(SEED, 1000))


def test_the_strips_of_the_ziggurat_have_equal_areas_up_to_its_top():
    heights = np.exp(-(_EDGES**2) / 2)
    lowest = _EDGES[1] * heights[1] + np.sqrt(2 * np.pi) * stats.norm.sf(_EDGES[1])
    areas = [_EDGES[0] * heights[1], *_EDGES[1:-1] * np.diff(heights[1:])]
    np.testing.assert_allclose(areas, lowest, rtol=1e-11)


def test_gaussian_numbers_in_every_strip_and_in_the_tail(tally):
    gaussians(x := np.empty(10_000_000), 1.0, tally)
    middles = (_EDGES[1:-1] + _EDGES[2:]) / 2
    edges = np.sort([*_EDGES[1:], *middles, 3.8, 4.0, 4.4, np.inf])
    expected = 2 * np.diff(stats.norm.cdf(edges)) * len(x)
    assert stats.chisquare(np.histogram(np.abs(x), edges)[0], expected).pvalue > 1e-4
    tail = x[np.abs(x) > _EDGES[1]]
    assert stats.kstest(np.abs(tail), stats.truncnorm(_EDGES[1], np.inf).cdf).pvalue > 1e-4
    assert stats.binomtest(int((tail > 0).sum()), len(tail)).pvalue > 1e-4


def test_gaussian_steps_are_isotropic_and_gaussian(tally):
    gaussians(steps := np.empty(400_000), 3.0, tally)
    x, y = steps.reshape(-1, 2).T
    assert stats.kstest(np.hypot(x, y) / 3, "rayleigh").pvalue > 1e-4
    assert stats.kstest(np.arctan2(y, x), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-4


@numba.njit
def poissons(mean, tally):
    return [poisson(mean, tally) for _ in range(200_000)]


@numba.njit
def gammas(shape, tally):
    return [gamma(shape, tally) for _ in range(200_000)]


@pytest.mark.parametrize("mean", [0.3, 9.9, 10.0, 37.5, 1e3, 1e7])
def test_poisson_numbers(tally, mean):
    law = stats.poisson(mean)
    edges = np.unique([-1, *law.ppf([1e-4, *np.linspace(0.01, 0.99, 30), 0.9999]), np.inf])
    seen = np.histogram(poissons(mean, tally), edges + 0.5)[0]
    assert stats.chisquare(seen, np.diff(law.cdf(edges)) * seen.sum()).pvalue > 1e-4


@pytest.mark.parametrize("shape", [1, 3, 2000, 10**7])
def test_gamma_numbers(tally, shape):
    assert stats.kstest(gammas(shape, tally), stats.gamma(shape).cdf).pvalue > 1e-4
