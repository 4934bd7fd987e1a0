"""One file, so that the top-hat table is computed once however the tests are shared out."""

import math
from dataclasses import replace

import numpy as np
import pytest

from spatial_logistic import (
    Community,
    Disc,
    Gaussian,
    Kernel,
    Model,
    Pattern,
    Tabulated,
    TopHat,
    fit,
    ibm,
    metrics,
)
from spatial_logistic.survey._work import Work
from spatial_logistic.survey.fitting import _nodes, _table, estimation
from spatial_logistic.survey.fitting._summary import RADII

QUICK = {"bootstrap": 39, "progress": False, "seed": 1}
FAMILY = _nodes.Family(Gaussian(1), TopHat(1), 0.1)


def plot_of(model, side):
    return ibm.simulate(model, t_end=150 / model.b, seed=1).pattern.crop((0, side, 0, side))


def test_a_periodic_plot_in_other_units_gives_its_parameters_back():
    # The paper's (0.15, 2.2) with lengths times 10, at another birth rate.
    truth = Model(Gaussian(1.5), TopHat(22), b=0.5, d=0.05, g=100 * 0.5 / 3.05, L=260)
    stages = []
    result = fit(plot_of(truth, 165), **QUICK | {"progress": lambda *step: stages.append(step)})
    assert (result.s, result.rc, result.g_over_b) == pytest.approx(
        (truth.s, truth.rc, truth.g / truth.b), rel=0.2
    )
    assert all(low < getattr(result, name) < high for name, (low, high) in result.intervals.items())
    assert result.method == "ibm" and stages[-1] == ("Bootstrap", 12, 12)
    # g/b comes from the model's own N/N_h, 1.355 by an independent simulator, and not from 1.
    density = len(plot_of(truth, 165)) / 165**2
    assert density / result.model.well_mixed_density == pytest.approx(1.355, rel=0.1)


def test_a_segregated_plot_fixes_rc_whatever_its_origin_and_the_workers():
    plot = plot_of(Model(Gaussian(3), TopHat(0.3), L=14), 9)
    result = fit(plot, workers=1, **QUICK)
    assert result.rc == pytest.approx(0.3, rel=0.1)
    assert result.intervals["s"].high > 1
    assert fit(plot, workers=2, **QUICK).intervals == result.intervals

    east, north = 500_000, 6_000_000
    moved = fit(Pattern(plot.points + (east, north), (east, east + 9, north, north + 9)), **QUICK)
    assert moved.rc == pytest.approx(result.rc)
    # So far out, floats are 1e-9 apart. That can put a pair of some simulated plot in the next
    # ring, which moves a bound by a few parts in a million.
    assert tuple(moved.intervals["rc"]) == pytest.approx(tuple(result.intervals["rc"]), rel=2e-5)


def test_pairs_of_twins_are_not_this_model():
    rng = np.random.default_rng(1)
    twins = (np.tile(rng.random((250, 2)), (2, 1)) + rng.normal(0, 0.001, (500, 2))) % 1
    result = fit(Pattern(twins, (0, 1, 0, 1)), **QUICK)
    assert result.envelope.rejected and "the model is rejected" in repr(result)


@pytest.mark.parametrize(
    ("s", "rc", "abundance", "by_moments"),
    # N/N_h from SBDPP_sim and a direct Gillespie loop, at b = 3.05, d = 0.305, g = 1.
    [(0.15, 2.2, 1.3554, False), (0.65, 2.2, 0.9969, True), (1.0, 0.3, 2.0500, False)],
)
def test_the_table_between_its_nodes(s, rc, abundance, by_moments):
    table = _table.table_for(FAMILY, Work(2, False))
    ranges = (
        np.log(FAMILY.ranges(table.spread, table.reach)).T - np.log([s, rc]) - np.log(2.745) / 2
    )
    row = np.abs(ranges).max(axis=1).argmin()
    assert table.density[row] == pytest.approx(abundance, rel=0.04)
    assert table.by_moments[row] == by_moments
    run = ibm.simulate(Model(Gaussian(s), TopHat(rc), L=25), 70, 30, seed=1, snapshots=20)
    density = run.abundance / 25**2
    direct = metrics.ripley_k(run, RADII[3:] / density**0.5) * density
    assert table.k[row, 3:] == pytest.approx(direct, rel=0.1)


def test_the_moments_are_used_only_where_they_agree_with_simulation():
    sound = replace(FAMILY.model(1.0, 2.0), L=60)
    radii = 2 * _nodes.RELATIVE_RADII
    moments = _nodes.from_moments(sound, radii)
    plants = _nodes.from_individuals(sound, radii, 1, FAMILY.snapshot_times(12), seed=1)
    between = (radii > 0.6) & (radii < 8)
    assert moments.curve[between] == pytest.approx(plants.curve[between], abs=0.04)
    assert _nodes.from_moments(FAMILY.model(2.0, 0.4), radii / 5) is None
    assert _nodes.from_moments(FAMILY.model(0.25, 3.6), radii * 1.8) is None


@pytest.mark.parametrize(
    ("count", "height", "reason"),
    [(500, 1, "random"), (0, 1, "at least 30"), (20, 1, "at least 30"), (100, 0.002, "narrow")],
)
def test_no_numbers_without_evidence(count, height, reason):
    points = np.random.default_rng(1).random((count, 2)) * (1, height)
    result = fit(Pattern(points, (0, 1, 0, height)), **QUICK)
    assert not result.identifiable and result.model is None
    assert np.isnan([result.s, result.rc, result.g_over_b]).all()
    assert result.intervals["rc"] == (0, math.inf)
    assert "not identifiable" in repr(result) and reason in repr(result)


@pytest.mark.parametrize(
    "bad",
    [{"kernel": "cauchy"}, {"d_over_b": 1}, {"level": 0.95}, {"bootstrap": 5}, {"workers": 0}],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must be"):
        fit(Pattern([], (0, 1, 0, 1)), **bad)


def test_a_disc_far_from_the_origin_gives_its_parameters_back():
    run = ibm.simulate(Model(Gaussian(3), TopHat(0.3), L=14), t_end=50, seed=1)
    points = run.pattern.crop(Disc(7, 7, 5)).points + (5e5, 4e6)
    result = fit(Pattern(points, Disc(5e5 + 7, 4e6 + 7, 5)), **QUICK)
    assert result.rc == pytest.approx(0.3, rel=0.1) and not result.warnings
    assert result.model.area == pytest.approx(25 * math.pi)


@pytest.mark.parametrize("shape", ["exponential", "2dt:0.5", Tabulated([0, 1, 2], [1, 2, 0])])
def test_any_kernel_has_nodes_of_the_intended_width(shape):
    kernel = estimation._shape("kernel", shape)
    model = _nodes.Family(kernel, kernel, 0.1).model(spread=1, reach=6)
    assert (model.dispersal.width, model.competition.width) == pytest.approx((1, 3), rel=0.01)


def test_a_kernel_that_changes_gets_a_new_table(monkeypatch):
    power = [1]

    class Cone(Kernel):
        @staticmethod
        def profile(q, shape):
            return np.maximum(1 - np.sqrt(q), 0) ** power[0]

        def tail_mass(self, r):
            q, p = np.minimum(np.asarray(r) / self.scale, 1), power[0]
            return (1 - q) ** (p + 1) * (1 + (p + 1) * q)

    monkeypatch.setattr(_table, "_TABLES", {})
    monkeypatch.setattr(_nodes, "solve", lambda *_: None)
    monkeypatch.setattr(_table, "_interpolate", lambda family, _: [family.competition.width])
    family, work = _nodes.Family(Gaussian(1), Cone(1), 0.1), Work(1, False)
    first = _table.table_for(family, work)
    assert _table.table_for(family, work) is first
    power[0] = 3
    # The variance on each axis is 3/((p + 3)(p + 4)).
    assert first + _table.table_for(family, work) == pytest.approx(np.sqrt([3 / 20, 3 / 42]))


def test_communities_are_refused():
    with pytest.raises(ValueError, match=r"does not extend to communities.*of_species\('ash'\)"):
        fit(Pattern([(0, 0), (1, 1)], (0, 1, 0, 1), species=["oak", "ash"]))
    with pytest.raises(TypeError, match="does not extend to communities"):
        fit(Community.of(Model(Gaussian(1), TopHat(1))))
