"""The list of close pairs, for kernels under which a plant has few neighbours.

A seedling finds its neighbours in two stages. First it looks in the 2 × 2 bins around it, at a
sketch of each plant's place: two 16-bit whole numbers, which the processor compares for a whole
bin at once. `Bins.reach` allows for their rounding, so that no close plant is missed. Then the
true distances decide.
"""

from ..._jit import inline, int64, own_loop, passage, step, uint64
from ._processor import count_bits, distance2, lowest, pop, prefetch
from ._sketches import within
from ._state import BATCH, BIN_SIZE, LAST_UNIT, SKETCH_BITS, Bins, Indices, Plants, Record

_ALL_TAKEN = 2**BIN_SIZE - 1
_CACHED_BINS = 4000
"""The sketches of more bins than this do not stay in the processor's faster caches."""
_AHEAD = 4
"""The turns of a loop that a fetch from memory is given to arrive."""


@inline
def _line(coordinate: int, bins: Bins) -> int:
    """The row or column of bins that holds a sketched coordinate."""
    return ((coordinate & LAST_UNIT) * bins.side) >> SKETCH_BITS


@passage
def _locate(newcomers: Indices, plants: Plants, bins: Bins) -> None:
    """Fill `bins.searches` with each newcomer's sketch, its own bin, and the four to search."""
    side = bins.side
    for k in range(len(newcomers)):
        place, search = plants.place[newcomers[k]], bins.searches[k]
        x, y = int64(place["x"] * bins.scale), int64(place["y"] * bins.scale)
        search["sketch"] = (x & LAST_UNIT) | (y << SKETCH_BITS)  # storing it wraps y around
        search["home"] = _line(x, bins) * side + _line(y, bins)
        row, column = _line(x - bins.reach, bins), _line(y - bins.reach, bins)
        next_row = row + 1 if row + 1 < side else 0
        next_column = column + 1 if column + 1 < side else 0
        around = search["around"]
        around[0], around[1] = row * side + column, row * side + next_column
        around[2], around[3] = next_row * side + column, next_row * side + next_column


@passage
def _search(newcomers: Indices, bins: Bins, tally: Record) -> tuple[int, bool]:
    """List each newcomer with the entries near its sketch, and enter it in its own bin."""
    listed, left, full = tally["pairs"], len(newcomers), False
    while left > 0 and not full:
        left -= 1
        plant, search = newcomers[uint64(left)], bins.searches[uint64(left)]
        if len(bins.taken) > _CACHED_BINS and left >= _AHEAD:
            soon = bins.searches[uint64(left - _AHEAD)]["around"]
            for k in range(4):
                prefetch(bins.sketches, soon[k] * BIN_SIZE)
        near = within(bins.sketches, bins.taken, search["around"], search["sketch"], bins.reach2)
        search["near"] = near
        listed += count_bits(near)

        home = search["home"]
        free = pop(~int64(bins.taken[home]))[0]
        bins.taken[home] = taken = bins.taken[home] | (1 << free)
        bins.entry[plant] = entry = uint64(home * BIN_SIZE + free)
        bins.sketches[entry], bins.plants[entry] = search["sketch"], plant
        full = (taken == _ALL_TAKEN) | (listed > len(bins.pairs) - 4 * BIN_SIZE)

    # The masks are read in a loop of their own, where a wrong guess at their bits is seen at once.
    listed = tally["pairs"]
    for k in range(len(newcomers) - 1, left - 1, -1):
        plant, search = newcomers[uint64(k)], bins.searches[uint64(k)]
        near = search["near"]
        while near:
            position, near = pop(near)
            number = search["around"][position // uint64(BIN_SIZE)]
            pair = bins.pairs[uint64(listed)]
            pair["one"], pair["other"] = plant, number * BIN_SIZE + position % uint64(BIN_SIZE)
            listed += 1
    tally["pairs"] = listed
    return len(newcomers) - left, full


@step
def pair_up(
    newcomers: Indices, plants: Plants, bins: Bins, L: float, tally: Record
) -> tuple[int, bool]:
    """List the close pairs of plants, from the last of `newcomers` back.

    It stops after one that fills its bin or the list. Returns how many plants it took in, and
    whether that happened.
    """
    own_loop()
    first = tally["pairs"]
    _locate(newcomers, plants, bins)
    entered, full = _search(newcomers, bins, tally)
    candidates, kept = bins.pairs[first : tally["pairs"]], 0
    for k in range(len(candidates)):
        candidates[k]["other"] = bins.plants[candidates[k]["other"]]
    for k in range(len(candidates)):
        one, other = plants.place[candidates[k]["one"]], plants.place[candidates[k]["other"]]
        if distance2(one, other, L) < bins.close * bins.close:
            candidates[uint64(kept)] = candidates[k]
            kept += 1
    tally["pairs"] = first + kept
    return entered, full


@step
def part(leavers: Indices, plants: Plants, bins: Bins, tally: Record) -> None:
    """Take plants out of their bins, and drop every pair that is not wholly alive."""
    own_loop()
    for k in range(len(leavers)):
        entry = bins.entry[leavers[k]]
        bins.taken[entry // uint64(BIN_SIZE)] ^= 1 << (entry % uint64(BIN_SIZE))

    # From the end of the list back, so that the last pair, which fills each hole, is intact.
    pairs, alive = bins.pairs, plants.alive
    end = left = tally["pairs"]
    while left > 0:
        first, intact = left - BATCH if left > BATCH else 0, 0
        for k in range(first, left):
            pair = pairs[uint64(k)]
            intact = 2 * intact + (alive[pair["one"]] & alive[pair["other"]])
        broken = ~intact & lowest(left - first)
        while broken:
            back, broken = pop(broken)
            end -= 1
            pairs[uint64(left - 1 - int64(back))] = pairs[uint64(end)]
        left = first
    tally["pairs"] = end
