"""Putting the possible events of a window in order, and finding out which of them happen."""

from ..._jit import int64, own_loop, passage, step, uint64
from ._gaussian import gamma
from ._random import choose, reserve, word
from ._state import NOBODY, History, Life, Plants, Record, Records


@step
def shuffle(events: Records, first: int, unmixed: int, end: int, tally: Record) -> None:
    """Give each event from `unmixed` to `end` a random place among those from `first` on."""
    own_loop()
    words = reserve(tally, end)
    for k in range(unmixed, end):
        here = events[uint64(k)]
        there = events[uint64(first + choose(word(words, k), k - first + 1)[0])]
        target, agent = here["target"], here["agent"]
        here["target"], here["agent"] = there["target"], there["agent"]
        there["target"], there["agent"] = target, agent


@step
def replay(
    events: Records, first: int, end: int, plants: Plants, life: Life, tally: Record
) -> tuple[int, bool]:
    """Apply the events in order. One whose target is NOBODY stands for the next birth.

    Whoever dies or fails to be born goes on the vacant stack. A species' `lag` gains each change
    in its N, times the number of waits that passed before it. Returns how many events were read,
    and whether the replay stopped because the last of them ended a species.
    """
    own_loop()
    born, happened, vacant, lost = 0, 0, tally["vacant"], False
    # A single species keeps its sums in registers, which is faster than in its record.
    alone, count, lag = len(life.species) == 1, life.species[0]["count"], 0
    for k in range(first, end):
        birth, read = int64(events[uint64(k)]["target"] == NOBODY), k - first + 1
        event = events[uint64(born if birth else k)]
        target = event["target"]
        before = int64(plants.alive[target])
        change = (birth - before) & -int64(plants.alive[event["agent"]])  # +1, −1 or 0
        plants.alive[target], plants.vacant[uint64(vacant)] = before + change, target
        born, vacant, happened = born + birth, vacant + birth - change, happened + (change & 1)
        if alone:
            count, lag = count + change, lag + change * read
            lost = count == 0
        else:
            species = life.species[plants.species[target]]
            species["count"] += change
            species["lag"] += change * read
            lost = species["count"] | (change + 1) == 0  # none left after a death, in one test
        if lost:
            end = k + 1
            break
    if alone:
        life.species[0]["count"], life.species[0]["lag"] = count, lag
    tally["vacant"] = vacant
    tally["events"] += happened
    return end - first, lost


@passage
def share_passed(read: int, waits: int, tally: Record) -> float:
    """The share of a window that the first `read` of its so many random waits take up."""
    before, after = gamma(read, tally), gamma(waits - read, tally)
    return before / (before + after)


@passage
def record(end: float, waits: int, life: Life, history: History, tally: Record) -> None:
    """Move the clock on to `end`, over a stretch that events have parted into so many waits."""
    mark, n = tally["mark"], 0
    for kind in range(len(life.species)):
        species = life.species[kind]
        # The waits are exchangeable, so each has the same length on average.
        mean = species["count"] - species["lag"] / waits
        history.areas[mark, kind] += mean * (end - tally["t"])
        history.counts[mark, kind], species["lag"] = species["count"], 0
        n += species["count"]
    tally["t"], tally["n"], tally["mark"] = end, n, mark + (end == history.marks[mark])
