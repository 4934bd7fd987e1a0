"""What a comparison runs: replicates of the individuals and the density, and the moments once."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, overload

from .. import _checks, ibm, pde, smd
from .._types import Floats, Seed
from ..community import Community
from ..model import Model
from . import _doubts
from .result import Comparison

_FLAT = 1e-3
"""A settled density with less contrast than this is uniform, and is the same from any noise."""
_WORTH_THREADS = 150**2
"""On fewer grid points than this, solvers of the density only wait for each other's Python."""


@overload
def compare(
    model: Model, seed: Seed = None, **options: Any
) -> Comparison[ibm.Run, smd.Moments, pde.Field]: ...
@overload
def compare(
    model: Community, seed: Seed = None, **options: Any
) -> Comparison[ibm.CommunityRun, smd.CommunityMoments, pde.CommunityField]: ...
def compare(  # type: ignore[misc]  # The options that the overloads pass on are listed here.
    model: Model | Community,
    seed: Seed = None,
    *,
    t_end: float = 250,
    burn_in: float | None = None,
    max_plants: int = 3_000_000,
    replicates: int = 1,
    workers: int | None = None,
    start: int | Sequence[int] | None = None,
) -> Comparison:
    """Simulate a model, solve both approximations, and compare the three abundances.

    The simulation and the density are averaged from `burn_in` to `t_end`. The moments are at
    their steady state. The result's `notes` say if any of them had not settled.

    Args:
        model: One species, or a `Community`.
        seed: Makes the result repeatable. With a whole number and one replicate, each result
            is the one that `ibm.simulate` or `pde.solve` gives for that seed.
        t_end: The length of each run.
        burn_in: When averaging begins; t_end / 5 by default.
        max_plants: A simulation fails if N exceeds this.
        replicates: Independent simulations, whose scatter gives the error of N. A density that
            forms a pattern is solved as many times, from different noise.
        workers: Threads for them; one for each core by default. The result does not depend on it.
        start: The number of plants to start from, one for each species.
    """
    t_end, burn_in = _checks.time_span(t_end, burn_in)
    replicates = _checks.whole("replicates", replicates, 1)
    workers = None if workers is None else _checks.whole("workers", workers, 1)
    seeds: list[Seed] = [seed] if replicates == 1 else [*_checks.generator(seed).spawn(replicates)]
    # Threads may not share a generator, so each replicate of the density has one of its own.
    noises = seeds if replicates == 1 else [*_checks.generator(seeds[0]).spawn(replicates)]
    given: dict[str, Any] = {} if start is None else {"start": start}

    simulate = partial(ibm.simulate, model, t_end, burn_in, max_plants=max_plants, **given)
    solve = partial(pde.solve, model, t_end, burn_in, **given)
    failures = []
    with _mapping(1 if replicates == 1 else workers) as for_each:
        simulations = for_each(simulate, seeds)
        moments = smd.solve(model, **given)
        try:
            fields = [solve(noises[0])]
            if _remembers_its_noise(fields[0]):
                large = _densities(fields[0]).size > _WORTH_THREADS
                fields += for_each(solve, noises[1:]) if large else map(solve, noises[1:])
        except pde.ResolutionError as error:
            fields = []
            failures.append(f"The density equation was not solved: {error}")
        runs = tuple(simulations)
    notes = (*_doubts.notes(Community.of(model), runs, moments, fields), *failures)
    first = fields[0] if fields else None
    return Comparison(model, runs[0], moments, first, notes, runs, tuple(fields))


def _densities(field: _doubts.AnyField) -> Floats:
    return field.density[None] if isinstance(field, pde.Field) else field.densities


def _remembers_its_noise(field: _doubts.AnyField) -> bool:
    densities = _densities(field)
    ripples = densities.std(axis=(1, 2)).max()
    return not field.settled or ripples > _FLAT * densities.mean()


@contextmanager
def _mapping(workers: int | None) -> Iterator[Callable[..., Iterable[Any]]]:
    """A `map` that starts its work at once: on threads, unless there is a single worker."""
    if workers == 1:
        yield lambda work, seeds: [work(seed) for seed in seeds]
        return
    from loky import cpu_count

    pool, waiting = ThreadPoolExecutor(workers or cpu_count()), threading.Event()
    # Until it only waits for results, the calling thread counts as one of the workers.
    pool.submit(waiting.wait)

    def collect(results: Iterable[Any]) -> Iterator[Any]:
        waiting.set()
        yield from results

    try:
        yield lambda work, seeds: collect(pool.map(work, seeds))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        waiting.set()
