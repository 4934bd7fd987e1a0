"""The main loop, which works through time one short window after another.

Why it is exact. The model is a set of independent Poisson clocks: for each plant, one of birth
and one of death, and for each ordered pair, one of competition. A clock's rate depends on places
and species, which never change. Only the *effect* of a ring depends on who is alive. So a window

1. draws the births that could occur, and puts those seedlings on the grid;
2. draws the deaths and contests that could occur among all the plants on the grid;
3. replays the lot in order, and ignores an event that involves a plant which is not alive;
4. takes off the grid whoever died or was never born.

Events pick among a fixed range of indices, some of them vacant, so every clock runs at a constant
rate through the window. All orders of their rings are then equally likely, and a shuffle stands
in for their times.

A window is not a time step. It ends at a time fixed beforehand, or just after a birth that uses
up some room or a death that ends a species. None of these depends on what comes later, and
clocks have no memory, so the next window may start afresh.
"""

from ..._jit import int64, jit, own_loop, passage, uint64
from ._births import add_deaths, open_index, sow
from ._contests import add_far, add_near, judge
from ._gaussian import fill_gaussian
from ._grid import clear, settle
from ._pairs import pair_up, part
from ._random import poisson
from ._replay import record, replay, share_passed, shuffle
from ._state import NOBODY, Bins, Bounds, Competition, Grid, History, Life, Plants, Record, Scratch

_FEWEST_BIRTHS = 0.02
"""A window has vacant indices for births of at least this share of N."""
_FEWEST_WITH_PAIRS = 0.05
"""The same where close pairs are listed, since each window must then go through the whole list."""
MOST_BIRTHS = 0.15
"""A window takes no more births than this share of N, nor more deaths at rate d on average."""
SPARE_SEEDS = 400
"""Gaussian displacements drawn beyond the needs of one window."""
_WORK_PER_CALL = 10_000_000
"""Proposals and events after which the loop returns, so that Python can act on Ctrl-C."""


@passage
def _make_room(plants: Plants, bins: Bins, life: Life, tally: Record) -> int:
    """The most births that the next window may take, or 0 if some species lacks the seeds."""
    fewest = _FEWEST_WITH_PAIRS if bins.close > 0 else _FEWEST_BIRTHS
    while tally["vacant"] < fewest * tally["n"] + 4:
        open_index(plants, tally)
    quota = min(tally["vacant"], int64(MOST_BIRTHS * tally["n"]) + 16)
    stock = len(life.seeds) // (2 * len(life.species))
    for kind in range(len(life.species)):
        species, first = life.species[kind], kind * stock
        if int64(species["seed"]) < first + quota:
            if species["sd"] == 0 or quota > stock:
                return 0
            end = first + min(quota + SPARE_SEEDS, stock)
            fill_gaussian(life.seeds[2 * int64(species["seed"]) : 2 * end], species["sd"], tally)
            species["seed"] = end
    return quota


@passage
def _take_in(count: int, plants: Plants, grid: Grid, bins: Bins, tally: Record) -> tuple[int, bool]:
    """Move `count` indices from the vacant stack to the grid and the bins, while room lasts.

    Returns how many moved, and whether the last of them filled something.
    """
    end, grid_full, bins_full = tally["vacant"], False, False
    if grid.depth > 0:
        count, grid_full = settle(plants.vacant[end - count : end], plants, grid, tally)
    if bins.close > 0:
        count, bins_full = pair_up(plants.vacant[end - count : end], plants, bins, grid.L, tally)
    tally["vacant"] -= count
    return count, grid_full or bins_full


@jit(_nrt=False)
def advance(
    stop: float,
    most_plants: int,
    plants: Plants,
    grid: Grid,
    bounds: Bounds,
    competition: Competition,
    scratch: Scratch,
    bins: Bins,
    life: Life,
    history: History,
    tally: Record,
) -> bool:
    """Run towards time `stop`, for as long as some milliseconds and the seeds last.

    Returns False if the plants must be laid out anew before the next call: a species is lost,
    something is full, or N is above `most_plants` or far below the number of indices.
    """
    own_loop()
    events, enough = scratch.events, tally["work"] + _WORK_PER_CALL
    # On a new grid the living plants are still on the vacant stack.
    _take_in(tally["vacant"] + tally["n"] - tally["top"], plants, grid, bins, tally)

    while tally["t"] < stop and tally["work"] < enough:
        quota = _make_room(plants, bins, life, tally)
        if quota == 0:
            break

        # The limits that the past sets. On average, rings may fill a quarter of `events` even if
        # every cell fills up, and those of the seedlings' close pairs another quarter.
        start, top, quarter = tally["t"], tally["top"], len(events) / 4
        until, birth_rate = min(stop, history.marks[tally["mark"]]), life.b * top
        busiest = ((2 * bounds.near + bounds.far) * grid.depth + life.d) * top
        span = min(until - start, quarter / (busiest + 2 * bounds.close * tally["pairs"]))
        span = min(span, min(MOST_BIRTHS / life.d, 2 * quota / birth_rate))
        most_pairs = tally["pairs"] + quarter / (2 * bounds.close * span)

        # 1. The possible births. One that uses up some room is the last, and ends the window.
        rings = poisson(birth_rate * span, tally)
        sown = min(rings, quota)
        sow(sown, plants, life, grid.L, tally, events)
        settled, full = _take_in(sown, plants, grid, bins, tally)
        births, pairs = settled, bins.pairs[: tally["pairs"]]
        if len(pairs) > most_pairs:
            pairs = pairs[: int64(most_pairs)]
            while events[births - 1]["target"] != bins.pairs[len(pairs)]["one"]:
                births -= 1
        ends_in_birth = full or len(pairs) < tally["pairs"] or births == quota
        if ends_in_birth:
            span *= share_passed(births, rings + 1, tally)

        # 2. The possible contests and deaths, and a place for each birth among them.
        # numba copies every field of a tuple into a call, so these two take single arrays.
        spots, species, effects = plants.spot, plants.species, competition.effects
        used, unmixed, doubts = add_near(
            span, pairs, spots, species, grid, bounds, effects, scratch, tally, births
        )
        if doubts > 0:
            used = judge(
                scratch.doubts[:doubts],
                species,
                plants.place,
                grid.L,
                bounds,
                competition,
                tally,
                events,
                used,
            )
        if bounds.far > 0:
            n = poisson(bounds.far * top * tally["fullest"] * span, tally)
            used = add_far(n, plants, grid, bounds, competition, tally, events, used)
            tally["work"] += n
        used = add_deaths(poisson(life.d * top * span, tally), plants, life, tally, events, used)
        for k in range(used, used + births):
            events[uint64(k)]["target"] = NOBODY
        used += births
        tally["work"] += used + 100

        # 3. The replay. Seedlings that were settled after the last birth stay unborn.
        shuffle(events, births, unmixed, used - ends_in_birth, tally)
        waits, still_vacant = used - births + 1 - ends_in_birth, tally["vacant"]
        tally["vacant"] += settled - births
        read, lost = replay(events, births, used, plants, life, tally)
        if lost:
            span, waits = span * share_passed(read, waits, tally), read
        end = until if span == until - start else min(start + span, until)
        record(end, waits, life, history, tally)
        if lost or full or tally["n"] > most_plants or 0.7 * top > tally["n"] + 64:
            return False

        # 4. Clearing up.
        leavers = plants.vacant[still_vacant : tally["vacant"]]
        if grid.depth > 0:
            clear(leavers, plants, grid, tally)
        if bins.close > 0:
            part(leavers, plants, bins, tally)
    return True
