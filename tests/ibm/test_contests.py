"""For plants held still, each ordered pair must meet at the rate that the kernel's images give."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.plain_community import on_torus
from spatial_logistic import (
    Community,
    Exponential,
    Gaussian,
    GeneralizedNormal,
    Model,
    Pattern,
    Tabulated,
    TopHat,
    TwoDt,
    ibm,
)
from spatial_logistic.ibm._engine._state import DOUBT, EVENT
from spatial_logistic.ibm._population import Population
from spatial_logistic.ibm._setup._kernels import Kernels
from spatial_logistic.ibm._setup._layout import Planner

L, N = 5.0, 30
RING = Tabulated([0, 0.4, 0.7, 0.9, 1.3, 1.6], [0, 0.1, 1, 0.2, 0.6, 0.3])


def assert_rates(monkeypatch, community, side, close, shallow=1):
    """Draw one long window, and count its possible contests, whether or not they happen."""

    def layouts(planner, x, y, b):
        (layout,) = (
            planner.with_pairs(close, side, x, y, b) if close else planner.on_grid(side, x, y, b)
        )
        return [layout._replace(shallow=shallow if layout.depth else 0)]

    monkeypatch.setattr(Planner, "layouts", layouts)
    rng = np.random.default_rng(1)
    points, species = rng.uniform(0, L, (N, 2)), np.arange(N) % community.size
    points[:5] = [0, 0], [np.nextafter(L, 0), 0.01], [0.02, 0.03], [0.1, 0.05], [0.01, 0.2]
    dx, dy = (np.subtract.outer(v, v) for v in points.T)
    rates = np.zeros((N, N))
    for (i, j), g in np.ndenumerate(community.g):
        pairs = np.outer(species == i, species == j) & ~np.eye(N, dtype=bool)
        rates[pairs] = g * on_torus(community.competition[i][j], L, dx[pairs], dy[pairs])

    population = Population(community, points, species, np.zeros(0), N, rng)
    # Untouched zeros take no memory, and their number lets the window be this long.
    events = np.zeros(2**28, EVENT)
    population.scratch = population.scratch._replace(events=events, doubts=np.empty(2**22, DOUBT))
    busiest = (2 * population.bounds.near + population.bounds.far) * population.grid.depth * 2 * N
    span = min(200_000 / rates.sum(), len(events) / 5 / (busiest + 1))
    population.advance(span)
    # The last entry may be a proposal that was written and then refused.
    events = events[: np.count_nonzero(events["target"][:1_000_000]) - 1]
    events = events[(events["target"] <= N) & (events["agent"] <= N)]  # the rest are vacant
    seen = np.bincount(events["target"] * (N + 1) + events["agent"], minlength=(N + 1) ** 2)
    seen, expected = seen.reshape(N + 1, N + 1)[1:, 1:], rates * span

    assert not seen[expected == 0].any()
    assert abs(seen.sum() - expected.sum()) < 4.5 * np.sqrt(expected.sum())
    common = expected > 20
    chi2 = ((seen - expected)[common] ** 2 / expected[common]).sum()
    assert common.sum() > 10 and stats.chi2.sf(chi2, common.sum()) > 1e-5
    rare = expected[~common].sum()
    assert stats.poisson.ppf(1e-6, rare) <= seen[~common].sum() <= stats.poisson.isf(1e-6, rare)


@pytest.mark.parametrize(
    ("kernel", "side", "close"),
    [
        (TopHat(1.0), 5, 0),
        (TopHat(1.0), 5, 1.0),
        (TopHat(1.0), 10, 0.5),
        (TopHat(L / 3), 3, 0),  # the nine cells are the whole torus
        (TopHat(1.9), 3, 0.8),
        (TopHat(2.0), 15, 0),
        (TopHat(2.0), 25, 0),  # the edge lies in the first frame of blocks
        (TopHat(3.0), 2, 0),  # wider than half the torus
        (TopHat(4.0), 6, 0),
        (TopHat(80.0), 2, 0),
        (Gaussian(0.22), 3, 0.8),
        (Gaussian(0.4), 9, 0),
        (Gaussian(0.2), 40, 0),  # sketches wrap around twice
        (Gaussian(0.7), 10, 0.5),
        (Gaussian(3.0), 2, 0),
        (GeneralizedNormal(1.0, 6), 4, 0),
        (GeneralizedNormal(0.2, 0.8), 6, 0.8),
        (Exponential(0.5), 7, 0),
        (TwoDt(0.5, 1), 8, 0.6),
        (TwoDt(0.3, 0.3), 8, 0),
        (TwoDt(0.3, 0.01), 5, 0),  # more than half lies beyond the horizon
        (RING, 3, 0),
        (RING, 12, 0.6),
    ],
    ids=str,
)
def test_each_pair_has_its_rate(monkeypatch, kernel, side, close):
    assert_rates(monkeypatch, Community(kernel, kernel, b=0, d=0, g=1.5, L=L), side, close)


@pytest.mark.parametrize(("side", "close"), [(2, 0), (5, 0.8), (11, 0)])
def test_each_pair_of_species_has_its_own_rate(monkeypatch, side, close):
    competition = [
        [TopHat(1.0), Gaussian(0.4), TwoDt(0.4, 0.02)],
        [TopHat(0.5), RING, TopHat(1.0)],
        [TwoDt(1.5, 0.05), Exponential(0.3), TopHat(3.0)],
    ]
    g = [[1, 0.5, 2], [0.3, 1.2, 0], [3, 0.4, 2]]
    assert_rates(monkeypatch, Community(Gaussian(1), competition, 0, 0, g, L), side, close)


@pytest.mark.parametrize(
    ("side", "close", "shallow"), [(3, 0, 1), (3, 0, 2), (3, 0, 3), (7, 0, 2), (4, 0.5, 2)]
)
def test_a_pair_meets_in_the_right_order_from_every_tier(monkeypatch, side, close, shallow):
    competition = [[TopHat(1.0), TopHat(0.5)], [TopHat(1.4), TopHat(0.7)]]
    community = Community(Gaussian(1), competition, 0, 0, [[1, 0.6], [0.3, 0.8]], L)
    assert_rates(monkeypatch, community, side, close, shallow)


@pytest.mark.parametrize(("side", "shallow"), [(4, 1), (4, 7), (12, 2)])
def test_the_tiers_list_the_deep_slots_in_use_as_plants_come_and_go(monkeypatch, side, shallow):
    def layouts(planner, x, y, b):
        return [planner.on_grid(side, x, y, b)[0]._replace(shallow=shallow)]

    monkeypatch.setattr(Planner, "layouts", layouts)
    rng, community = np.random.default_rng(2), Community(Gaussian(0.15), TopHat(1.0), L=8)
    points = rng.uniform(0, 8, (200, 2))
    population = Population(community, points, np.zeros(200, int), np.zeros(0), 10_000, rng)
    checked = 0
    for stop in np.arange(1, 40) / 4:
        population.advance(stop)
        grid, cells = population.grid, side**2
        if not grid.counts.any():  # It has just been laid out anew.
            continue
        assert population.tally["fullest"] == max(grid.counts.max(), shallow)
        for low, high in set(grid.tiers[["low", "high"]][shallow:].tolist()):
            plants = grid.slots["plant"][low * cells : high * cells]
            in_use = [(low * cells + k, plant) for k, plant in enumerate(plants) if plant]
            listed = grid.tenants[low * cells :][: grid.tiers[low]["listed"]]
            assert sorted(listed.tolist()) == in_use
            checked += len(in_use)
    assert checked > 500


def test_many_distinct_effects_do_not_make_the_bounds_large():
    scales = np.geomspace(0.3, 1.2, 144).reshape(12, 12)
    community = Community(Gaussian(1), [[Gaussian(s) for s in row] for row in scales])
    bounds = Planner(Kernels(community), community.L).cover(31, 0).bounds
    assert len(bounds.limits) == 144
    assert bounds.slices.nbytes < 2e6


@pytest.mark.parametrize("radius", [0.3, 1.0, 2.2])
def test_close_pairs_under_a_top_hat_need_no_judging(radius):
    def flat(kernel):
        planner = Planner(Kernels(Community(kernel, kernel, b=1, d=0, g=1.5, L=20)), 20)
        return planner.cover(int(20 / radius), radius).bounds.flat

    assert flat(TopHat(radius))
    assert not flat(GeneralizedNormal(radius, 50))
    assert not flat(TopHat(0.999 * radius))


@pytest.mark.parametrize(("size", "radius"), [(20, 2.2), (7, 2.3), (31.7, 0.41), (140, 1.0)])
def test_pairs_too_near_the_edge_for_sketches_to_tell(force, size, radius):
    """Lone pairs lie a hair inside or outside a top-hat. Each inside must lose just one plant."""
    force("cells")
    rng, across = np.random.default_rng(4), max(int(size / (3.1 * radius)), 1)
    lattice = np.mgrid[:across, :across].reshape(2, -1).T * size / across
    model = Model(Gaussian(1), TopHat(radius), b=0, d=0, g=radius**2, L=size)
    for seed in range(max(200 // across**2, 1)):
        ones = lattice + rng.uniform(0, size, 2)
        hairs = rng.choice([-1, 1], len(ones)) * 10 ** rng.uniform(-11, -2, len(ones))
        steps = radius * (1 + hairs) * np.exp(2j * np.pi * rng.random(len(ones)))
        points = np.vstack([ones, ones + steps.view(float).reshape(-1, 2)]) % size
        run = ibm.simulate(model, 50, seed=seed, start=Pattern.on_torus(points, size), snapshots=0)
        assert len(run.pattern) == len(points) - (hairs < 0).sum()


def test_plants_on_the_edges_of_cells_get_the_room_that_was_planned_for_them(monkeypatch):
    monkeypatch.setattr(Planner, "layouts", lambda planner, x, y, b: planner.on_grid(20, x, y, b))
    points = np.repeat([[5.0, 5.0], [4.5, 4.5], [np.nextafter(20, 0), 0]], 20, axis=0)
    community = Community(Gaussian(1), TopHat(1.0), b=0, d=0, g=1e-9, L=20)
    species, rng = np.zeros(len(points), int), np.random.default_rng(5)
    population = Population(community, points, species, np.zeros(0), len(points), rng)
    population.advance(1e-9)
    counts = population.grid.counts
    assert sorted(counts[counts > 0]) == [20, 40]
    assert population.grid.depth > 1.5 * counts.max()
