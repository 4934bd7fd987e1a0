"""From a model or a community, and a start, to a Run."""

from collections.abc import Sequence
from typing import TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._types import Floats, Seed
from ..community import Community
from ..model import Model
from ..pattern import Pattern
from ._population import Population
from .run import CommunityRun, PopulationLimitError, Run, standard_error

Start: TypeAlias = int | Sequence[int] | NDArray[np.integer] | Pattern | None

_RECORDS = 1000
"""The intervals between the times at which N is kept."""
_BATCHES = 512
"""The intervals whose means give the standard error."""


@overload
def simulate(
    model: Model,
    t_end: float = ...,
    burn_in: float | None = ...,
    seed: Seed = ...,
    *,
    start: int | Pattern | None = ...,
    snapshots: int | ArrayLike = ...,
    max_plants: int = ...,
) -> Run: ...


@overload
def simulate(
    model: Community,
    t_end: float = ...,
    burn_in: float | None = ...,
    seed: Seed = ...,
    *,
    start: Start = ...,
    snapshots: int | ArrayLike = ...,
    max_plants: int = ...,
) -> CommunityRun: ...


def simulate(
    model: Model | Community,
    t_end: float = 250.0,
    burn_in: float | None = None,
    seed: Seed = None,
    *,
    start: Start = None,
    snapshots: int | ArrayLike = 10,
    max_plants: int = 3_000_000,
) -> Run | CommunityRun:
    """Simulate births at rate b and deaths at rate d + g Σⱼ φ_C(xᵢ − xⱼ), with no time step.

    Args:
        model: The rates, kernels and domain. A Model gives a Run, and a Community a CommunityRun.
        t_end: The length of the run, in unscaled time.
        burn_in: When averaging begins; t_end / 5 by default.
        seed: Makes the run repeatable. No global random state is read or changed.
        start: A number of uniformly placed plants, or a Pattern within [0, L]².
            By default `model.starting_abundance` plants, which is N_h. For a Community it is
            one number for each species, or one that stands for each, or a Pattern whose
            `species` are their numbers or names; by default `starting_abundances()`.
        snapshots: Increasing times at which to keep the pattern, or how many to spread
            evenly over burn_in < t ≤ t_end.
        max_plants: The run stops with PopulationLimitError if the total N exceeds this.
    """
    community, single = Community.of(model), isinstance(model, Model)
    t_end, burn_in = _checks.time_span(t_end, burn_in)
    max_plants = _checks.whole("max_plants", max_plants, 1)
    snapshot_times = _snapshot_times(snapshots, t_end, burn_in)
    rng = _checks.generator(seed)

    times = np.linspace(0, t_end, _RECORDS + 1)
    batches = np.linspace(burn_in, t_end, _BATCHES + 1)
    marks = np.union1d(times, batches)
    population = Population(
        community, *_first_plants(model, start, max_plants, rng), marks, max_plants, rng
    )
    censuses = []
    for stop in np.union1d(snapshot_times, t_end):
        population.advance(stop)
        censuses.append(population.census())
    # Patterns are made faster together than between calls of the engine. Each copies its points,
    # so the censuses are let go one by one.
    patterns = []
    while censuses:
        points, species = censuses.pop(0)
        labels = None if single else species.astype(int)
        patterns.append(Pattern.on_torus(points, community.L, labels))

    integral = np.cumsum(population.history.areas, axis=0)[np.searchsorted(marks, batches)]
    means = np.diff(integral, axis=0) * _BATCHES / (t_end - burn_in)
    run = CommunityRun(
        community=community,
        t_end=t_end,
        burn_in=burn_in,
        abundances=means.mean(axis=0),
        abundances_se=np.array([standard_error(series) for series in means.T]),
        events=int(population.tally["events"]),
        extinction_times=tuple(population.extinction_times),
        times=times,
        counts=population.history.counts[np.searchsorted(marks, times)],
        pattern=patterns[-1],
        snapshots=tuple(patterns[: len(snapshot_times)]),
        snapshot_times=snapshot_times,
    )
    return _of_one_species(model, run) if isinstance(model, Model) else run


def _of_one_species(model: Model, run: CommunityRun) -> Run:
    return Run(
        model=model,
        t_end=run.t_end,
        burn_in=run.burn_in,
        abundance=float(run.abundances[0]),
        abundance_se=float(run.abundances_se[0]),
        events=run.events,
        extinction_time=run.extinction_times[0],
        times=run.times,
        counts=run.counts[:, 0],
        pattern=run.pattern,
        snapshots=run.snapshots,
        snapshot_times=run.snapshot_times,
    )


def _snapshot_times(snapshots: int | ArrayLike, t_end: float, burn_in: float) -> Floats:
    if np.ndim(snapshots) == 0:
        return np.linspace(burn_in, t_end, _checks.whole("snapshots", snapshots) + 1)[1:]
    times = np.array(snapshots, dtype=float)
    if times.ndim > 1 or not ((times >= 0) & (times <= t_end)).all() or (np.diff(times) <= 0).any():
        raise ValueError(
            f"snapshots must be a count, or increasing times from 0 to t_end = {t_end:g}, "
            f"got {times}"
        )
    return times


def _first_plants(
    model: Model | Community, start: Start, max_plants: int, rng: np.random.Generator
) -> tuple[Floats, NDArray[np.integer]]:
    """The positions and the species at t = 0."""
    counts = [len(start)] if isinstance(start, Pattern) else _starting_counts(model, start)
    if sum(counts) > max_plants:
        raise PopulationLimitError(
            f"the run would start with {sum(counts):,} plants, more than max_plants = "
            f"{max_plants:,}. Raise max_plants, or pass a smaller start or L."
        )
    if not isinstance(start, Pattern):
        return rng.uniform(0, model.L, (sum(counts), 2)), np.repeat(range(len(counts)), counts)
    if len(start) and not 0 <= start.points.min() <= start.points.max() <= model.L:
        raise ValueError(
            f"start must lie within 0 <= x, y <= L = {model.L:g}, but its coordinates run from "
            f"{start.points.min():g} to {start.points.max():g}"
        )
    return start.points % model.L, _species_of(start, model)


def _starting_counts(
    model: Model | Community, start: int | Sequence[int] | NDArray[np.integer] | None
) -> list[int]:
    community = Community.of(model)
    if start is None:
        return [max(1, round(n)) for n in community.starting_abundances()]
    if np.ndim(start) == 0:
        return [_checks.whole("start", start)] * community.size
    if isinstance(model, Model):
        raise TypeError("start must be a count or a Pattern, such as Pattern.on_torus(points, L)")
    counts = zip(community.names, community.starting_abundances(cast(Floats, start)), strict=True)
    return [_checks.whole(f"start, for {name},", count) for name, count in counts]


def _species_of(start: Pattern, model: Model | Community) -> NDArray[np.integer]:
    if isinstance(model, Model) or not len(start) or (start.species is None and model.size == 1):
        return np.zeros(len(start), int)
    if start.species is None:
        raise ValueError(
            f"start must say which of {', '.join(model.names)} each plant is: "
            "use Pattern.on_torus(points, L, species=...)"
        )
    labels, inverse = np.unique(start.species, return_inverse=True)
    return np.array([model.index(label) for label in labels.tolist()])[inverse]
