"""The events that involve no competitor: births, and deaths at rate d.

Each index up to `top` has a clock at the highest rate of any species. A ring counts with the
probability that brings this down to the rate of the index's own species.
"""

import numpy as np

from ..._jit import inline, own_loop, passage, step, uint32, uint64
from ._processor import prefetch
from ._random import bits_of, choose, draw, reserve, word
from ._state import NOBODY, Life, Plants, Record, Records


@inline
def wrap(x: float, L: float) -> float:
    """x on the circle [0, L)."""
    if uint64(bits_of(x)) < uint64(bits_of(L)):  # 0 ≤ x < L, in one comparison
        return x
    x -= L * np.floor(x * (1 / L))
    return x if 0.0 <= x < L else 0.0  # rounding can land a hair outside


@passage
def open_index(plants: Plants, tally: Record) -> None:
    """Put one more index in use, as a vacant one."""
    tally["top"] = index = tally["top"] + 1
    plants.vacant[tally["vacant"]] = index
    tally["vacant"] += 1
    # It can be drawn as a parent, and the seedlings that are thus never born should not crowd.
    twin = index - tally["n"]
    plants.spot[index], plants.seat[index] = plants.spot[twin], plants.seat[twin]
    plants.place[index], plants.species[index] = plants.place[twin], plants.species[twin]


@step
def sow(births: int, plants: Plants, life: Life, L: float, tally: Record, events: Records) -> None:
    """Give seedlings the uppermost vacant indices, parents and places, and list them in order."""
    own_loop()
    # The parents are chosen first, which gives their places time to arrive from memory.
    first, top, uppermost = reserve(tally, births), tally["top"], tally["vacant"] - 1
    for k in range(births):
        parent, birth = choose(word(first, k), top)[0] + uint64(1), events[k]
        birth["target"], birth["agent"] = plants.vacant[uint64(uppermost - k)], parent
        prefetch(plants.place, parent)
        prefetch(plants.place, birth["target"])

    for k in range(births):
        seedling, parent = events[k]["target"], events[k]["agent"]
        species = life.species[0]
        if len(life.species) > 1:
            plants.species[seedling] = kind = plants.species[parent]
            species = life.species[kind]
            counts = uint64(draw(tally) >> 1) < species["b"]
            events[k]["agent"] = parent if counts else uint32(NOBODY)
        species["seed"] = seed = uint64(species["seed"] - 1)
        origin, place = plants.place[parent], plants.place[seedling]
        x = origin["x"] + life.seeds[uint64(2 * seed)]
        y = origin["y"] + life.seeds[uint64(2 * seed + 1)]
        place["x"], place["y"] = wrap(x, L), wrap(y, L)


@step
def add_deaths(
    rings: int, plants: Plants, life: Life, tally: Record, events: Records, used: int
) -> int:
    """Append those of so many rings that count. Returns the new length of `events`."""
    own_loop()
    first, top = reserve(tally, rings), tally["top"]
    for k in range(rings):
        pick, bits = choose(word(first, k), top)
        plant, death = pick + uint64(1), events[uint64(used)]
        death["target"] = death["agent"] = plant
        used += uint64(bits >> 1) < life.species[plants.species[plant]]["d"]
    return used
