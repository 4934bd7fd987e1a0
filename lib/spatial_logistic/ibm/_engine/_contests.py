"""Contests: plant j kills plant i at rate g φ(r), for each periodic image of j.

They are found by thinning. A pair is proposed at a rate that bounds the true one, with a uniform
height under that bound, and is accepted if the height is below g φ(r). Each image of each ordered
pair (i, j) has exactly one source:

    CLOSE    closer than `Bins.close`: a pick from the list of close pairs.
    SHALLOW  else in a near cell, with j in a shallow slot: i picks a cell and a shallow slot.
    DEEP     else in a near cell, with j in a deep slot: j picks a cell and any slot.
    FAR      else: i picks a cell anywhere on the plane, and any slot.

Deep slots are mostly empty, so it is cheaper for their few plants to search than to be sought.
Only a nearest image can be in a near cell. There the bound is a stack of thin layers, each of
them nearly a top-hat. So the sketches of a whole batch, compared at once with two radii of each
layer, settle most proposals. The true places and the kernel settle the rest.
"""

from ..._jit import int64, own_loop, passage, step, uint32, uint64
from ._processor import distance2, lowest, pop, sift
from ._random import choose, draw, fraction, reserve, word
from ._rates import below_rate
from ._state import (
    BATCH,
    CLOSE_LAYERS,
    NOBODY,
    Bounds,
    Competition,
    Grid,
    Plants,
    Record,
    Records,
    Scratch,
)

SHALLOW, DEEP, CLOSE = range(3)


@passage
def _propose_near(
    deep: bool, n: int, plants: Plants, grid: Grid, bounds: Bounds, tally: Record, out: Record
) -> None:
    """Let n plants each pick a ticket and a level, and look in that slot.

    Several short loops overlap their waits better than one long one, and those that count down
    take fewer instructions than a `range`.
    """
    choosers, levels = tally["top"], grid.shallow
    if deep:
        choosers, levels = tally["deep"], tally["fullest"]
    chooser, spot, ticket, spare = out["chooser"], out["spot"], out["ticket"], out["spare"]
    first, k = reserve(tally, n), uint64(n)
    while k:
        k -= uint64(1)
        pick, bits = choose(word(first, int64(k)), choosers)
        number, spare[k] = choose(bits, len(bounds.tickets))
        chooser[k], out["number"][k], ticket[k] = pick + uint64(1), number, bounds.tickets[number]
    if deep:
        for j in range(n):
            seat = grid.deep[uint64(chooser[j] - 1)]
            slot = grid.slots[uint64(seat["level"] * len(grid.counts) + seat["cell"])]
            chooser[j] = slot["plant"]
    k = uint64(n)
    while k:
        k -= uint64(1)
        spot[k] = plants.spot[chooser[k]]
        cell = grid.cells[uint32(spot[k]["corner"] + ticket[k]["step"])]
        level = choose(spare[k], levels)[0]
        out["slot"][k] = grid.slots[uint64(level * len(grid.counts) + cell)]


@passage
def _propose_close(n: int, pairs: Records, tally: Record, out: Record) -> None:
    """Pick n times among the close pairs, in either order."""
    first = reserve(tally, n)
    for k in range(n):
        pick, bits = choose(word(first, k), len(pairs))
        coin, bits = choose(bits, 2)
        one, other = pairs[pick]["one"], pairs[pick]["other"]
        swap = (one ^ other) * coin
        out["chooser"][k], out["slot"][k]["plant"] = one ^ swap, other ^ swap
        out["number"][k] = choose(bits, CLOSE_LAYERS)[0]


@step
def add_near(
    source: int,
    left: int,
    pairs: Records,
    plants: Plants,
    grid: Grid,
    bounds: Bounds,
    competition: Competition,
    tally: Record,
    scratch: Scratch,
    used: int,
) -> int:
    """Thin `left` proposals from a source other than FAR. Returns the events' new length."""
    own_loop()
    events, proposals = scratch
    layers, species, place = bounds.layers, plants.species, plants.place
    nearest2 = 0.0 if source == CLOSE else bounds.close2
    while left > 0:
        n = BATCH if left > BATCH else left
        left -= n
        if source == CLOSE:
            _propose_close(n, pairs, tally, proposals)
            accepted, possible = -1 if bounds.flat else 0, -1
        else:
            _propose_near(source == DEEP, n, plants, grid, bounds, tally, proposals)
            accepted, possible = sift(proposals)
        accepted &= lowest(n)

        doubtful = possible & ~accepted & lowest(n)
        while doubtful:
            k, doubtful = pop(doubtful)
            target, agent = proposals["chooser"][k], proposals["slot"][k]["plant"]
            number = proposals["number"][k]
            if source == DEEP:
                target, agent = agent, target
            if source != CLOSE:
                number = bounds.layer_of[number]
            layer = layers[competition.effects[species[target], species[agent]]["class"], number]
            r2 = distance2(place[target], place[agent], grid.L)
            happens = r2 < layer["inner2"]
            if happens != (r2 < layer["outer2"]):
                share = fraction(draw(tally))
                height = layer["bottom"] + share * (layer["top"] - layer["bottom"])
                happens = below_rate(height, r2, species[target], species[agent], competition)
            accepted |= (happens & (r2 >= nearest2)) << int64(k)

        while accepted:
            k, accepted = pop(accepted)
            one, other = proposals["chooser"][k], proposals["slot"][k]["plant"]
            event = events[uint64(used)]
            event["target"], event["agent"] = (other, one) if source == DEEP else (one, other)
            used += one != other
    return used


@step
def add_far(
    n: int,
    plants: Plants,
    grid: Grid,
    bounds: Bounds,
    competition: Competition,
    tally: Record,
    events: Records,
    used: int,
) -> int:
    """Propose n contests in far cells. Appends the accepted, and returns the events' new length."""
    own_loop()
    first, side, L = reserve(tally, 4 * n), grid.side, grid.L
    for k in range(0, 4 * n, 4):
        pick, bits = choose(word(first, k), tally["top"])
        number, bits = choose(bits, len(bounds.blocks))
        target, block = pick + uint64(1), bounds.blocks[number]
        here, home = plants.place[target], plants.seat[target]["cell"]
        row, column = home // side + block["rows"], home % side + block["columns"]
        row += int64(choose(word(first, k + 1), block["size"])[0])
        column += int64(choose(word(first, k + 2), block["size"])[0])
        cell = row % side * side + column % side
        agent = grid.slots[int64(choose(bits, tally["fullest"])[0]) * side * side + cell]["plant"]
        if agent != NOBODY and agent != target:
            dx = plants.place[agent]["x"] + row // side * L - here["x"]
            dy = plants.place[agent]["y"] + column // side * L - here["y"]
            r2, height = dx * dx + dy * dy, fraction(word(first, k + 3)) * block["bound"]
            species, event = plants.species, events[used]
            accepted = below_rate(height, r2, species[target], species[agent], competition)
            event["target"], event["agent"] = target, agent
            used += accepted & (r2 >= bounds.close2)
    return used
