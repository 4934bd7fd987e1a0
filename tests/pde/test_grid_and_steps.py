import numpy as np
import pytest

from spatial_logistic.pde import _stepping as stepping
from spatial_logistic.pde import grid


@pytest.mark.parametrize(("old", "new"), [(8, 24), (9, 27), (8, 16)])
def test_resampling_interpolates_and_can_be_undone(old, new):
    values = np.random.default_rng(1).random((old, old))
    fine = grid.resample(values, new)
    assert fine[:: new // old, :: new // old] == pytest.approx(values)
    assert grid.resample(fine, old) == pytest.approx(values)


@pytest.mark.parametrize("size", [16, 33, 64, 75, 80])
def test_both_bases_convolve_as_numpy_does(size):
    values, basis = np.random.default_rng(2).random((size, size)), grid.Basis(size)
    k = 2 * np.pi * np.fft.fftfreq(size, 7 / size)
    expected = np.fft.ifft2(np.fft.fft2(values) * np.cos(np.hypot(k[:, None], k))).real
    assert basis.backward(basis.sample(np.cos, 7) * basis.forward(values)) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("size", [20, 33, 75, 80])
def test_the_share_of_the_outermost_waves_is_that_of_numpys_transform(size):
    values, basis = 3 + np.random.default_rng(3).normal(size=(2, size, size)), grid.Basis(size)
    # The small grids' transform counts the whole plane of wavevectors, and the others' half of it.
    power = np.abs((np.fft.fft2 if size < 64 else np.fft.rfft2)(values)) ** 2
    n = np.abs(np.fft.fftfreq(size, 1 / size)).round()
    outside = np.maximum.outer(n, n[: power.shape[-1]]) >= 0.45 * size
    outermost, total = basis.powers(basis.forward(values))
    assert outermost / total == pytest.approx(power[:, outside].sum(1) / power.sum((1, 2)))


def test_clipping_keeps_the_total_and_reports_the_share():
    values = np.array([-1.0, 2, 8])
    assert grid.clip(values) == pytest.approx(0.1)
    assert values == pytest.approx([0, 1.8, 7.2])


@pytest.mark.parametrize("stages", [3, 20])
def test_steps_are_of_second_order(stages):
    def error(h):
        start = stepping.State(1.0, np.ones(1), np.array([-2.0]))
        end = stepping.advance(lambda t, u: -2 * t * u**2, start, h, stages**2 / h)
        return end[0] - 1 / (1 + h) ** 2

    assert error(0.004) / error(0.002) == pytest.approx(8, rel=0.05)


@pytest.mark.parametrize("h", [0.1, 3, 1000])
def test_steps_keep_every_decay_stable_and_positive(h):
    rates = np.linspace(0.001, 5, 2000)
    end = stepping.advance(lambda t, u: -rates * u, stepping.State(0, rates**0, -rates), h, 5)
    assert end.min() > 0 and end.max() < 1
