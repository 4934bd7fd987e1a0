"""Contests: plant j kills plant i at rate g φ(r), for each periodic image of j.

They are found by thinning. A pair is proposed at a rate that bounds the true one, with a uniform
height under that bound, and is accepted if the height is below g φ(r). Each image of each ordered
pair (i, j) has exactly one source:

    CLOSE    closer than `Bins.close`: a pick from the list of close pairs.
    SHALLOW  else in a near cell, with j in a shallow slot: i picks a cell and a shallow slot.
    a tier   else in a near cell: whichever is in the deeper tier, or j if they are in the same,
             picks a cell and a slot.
    FAR      else: i picks a cell anywhere on the plane, and any slot.

The deeper a slot, the more often it is empty, so it is cheaper for its plant to search than to be
sought. Only a nearest image can be in a near cell. There the bound is a stack of thin layers, each
of them nearly a top-hat, and three ever slower tests each settle most of what they are left:

1. the sketches of a whole batch at once, against limits that hold for any two species;
2. the sketches of one pair, against the limits of its two species;
3. the true places, against a slice of the layer and then against the kernel.
"""

from ..._jit import inline, int64, own_loop, passage, step, uint64
from ._processor import distance2, lowest, pop
from ._random import choose, draw, fraction, poisson, reserve, word
from ._rates import below_rate
from ._sketches import aim, sift
from ._state import (
    BATCH,
    CLOSE_LAYERS,
    LAYER_BITS,
    NOBODY,
    Bounds,
    Competition,
    Grid,
    Plants,
    Record,
    Records,
    Scratch,
    Species,
)

CLOSE, SHALLOW = -1, 0
"""Two of the sources. Any higher number stands for the tier that begins at that level."""


@inline
def _take(plant: int, bits: int, k: int, spots: Records, tickets: Records, out: Record) -> None:
    """Let a plant make the k-th proposal: it takes a ticket, and keeps some bits for a level."""
    number, bits = choose(bits, len(tickets))
    out["chooser"][k], out["spot"][k], out["ticket"][k] = plant, spots[plant], tickets[number]
    out["aim"][k] = bits >> 32


@passage
def _propose_near(
    low: int,
    high: int,
    n: int,
    spots: Records,
    grid: Grid,
    tickets: Records,
    tally: Record,
    out: Record,
) -> int:
    """Make n proposals from the source with the levels from `low` to `high`.

    Returns the mask of those in which the chooser is the agent. Several short loops overlap their
    waits better than one long one, and counting down takes fewer instructions than a `range`.
    """
    first, top, k = reserve(tally, n), tally["top"], uint64(n)
    if low == SHALLOW:
        attacked, lowest_faced, faced = 0, 0, high
        while k:
            k -= uint64(1)
            pick, bits = choose(word(first, int64(k)), top)
            _take(pick + uint64(1), bits, k, spots, tickets, out)
    else:
        attacked, lowest_faced, faced = high, grid.shallow, low - grid.shallow
        tenants, listed = grid.tenants[low * len(grid.counts) :], grid.tiers[uint64(low)]["listed"]
        while k:
            k -= uint64(1)
            pick, bits = choose(word(first, int64(k)), listed)
            _take(uint64(tenants[pick]["plant"]), bits, k, spots, tickets, out)
    attacks = aim(out, grid.side, attacked, lowest_faced, faced)
    k = uint64(n)
    while k:
        k -= uint64(1)
        out["slot"][k] = grid.slots[out["aim"][k]]
    return attacks


@passage
def _propose_close(n: int, pairs: Records, tally: Record, out: Record) -> int:
    """Pick n times among the close pairs. Returns the mask of those whose first is the agent."""
    first = reserve(tally, n)
    for k in range(n):
        pick, bits = choose(word(first, k), len(pairs))
        out["chooser"][k], out["slot"][k]["plant"] = pairs[pick]["one"], pairs[pick]["other"]
        out["ticket"][k]["rows"] = choose(bits, CLOSE_LAYERS)[0]
        out["gap2"][k] = 0  # They have no sketches, and the limits of their layers allow for that.
    return int64(draw(tally))


@inline
def _rivals(k: int, attacks: int, batch: Record) -> tuple[int, int]:
    """The target and the agent of a proposal."""
    one, other = batch["chooser"][k], batch["slot"][k]["plant"]
    return (other, one) if (attacks >> int64(k)) & 1 else (one, other)


@passage
def _accept(sure: int, attacks: int, scratch: Scratch, used: int) -> int:
    """Append the proposals in a mask to the events. Returns their new length."""
    while sure:
        k, sure = pop(sure)
        event = scratch.events[uint64(used)]
        event["target"], event["agent"] = _rivals(k, attacks, scratch.proposals)
        used += 1
    return used


@passage
def _sift_by_species(
    possible: int,
    attacks: int,
    species: Species,
    effects: Records,
    limits: Records,
    scratch: Scratch,
    used: int,
    doubts: int,
) -> tuple[int, int]:
    """Append each proposal in a mask to the events, to the doubts or to neither.

    It is written to both lists and then counted in one at most, which leaves the processor nothing
    to guess. Returns the lists' new lengths.
    """
    batch = scratch.proposals
    while possible:
        k, possible = pop(possible)
        target, agent = _rivals(k, attacks, batch)
        layer = uint64(batch["ticket"][k]["rows"] & (2**LAYER_BITS - 1))
        effect = effects[species[target], species[agent]]
        own, gap2 = limits[effect["class"], layer], batch["gap2"][k]
        happens, may_happen = int64(gap2 < own["sure"]), int64(gap2 < own["possible"])
        event, doubt = scratch.events[uint64(used)], scratch.doubts[uint64(doubts)]
        event["target"], event["agent"] = target, agent
        doubt["target"], doubt["agent"], doubt["layer"] = target, agent, layer
        used, doubts = used + happens, doubts + may_happen - happens
    return used, doubts


@step
def judge(
    doubts: Records,
    species: Species,
    place: Records,
    L: float,
    bounds: Bounds,
    competition: Competition,
    tally: Record,
    events: Records,
    used: int,
) -> int:
    """Append the doubts that their true places accept. Returns the events' new length."""
    own_loop()
    first, parts = reserve(tally, len(doubts)), bounds.slices.shape[2]
    for k in range(len(doubts)):
        target, agent, layer = doubts[k]["target"], doubts[k]["agent"], doubts[k]["layer"]
        part, bits = choose(word(first, k), parts)
        effect = competition.effects[species[target], species[agent]]
        radii = bounds.slices[effect["class"], layer, part]
        r2 = distance2(place[target], place[agent], L)
        happens, close = r2 < radii["inner2"], layer < CLOSE_LAYERS
        if happens != (r2 < radii["outer2"]):
            up = layer + (int64(part) + fraction(bits)) / parts
            height = (up - CLOSE_LAYERS) * bounds.thickness
            if close:
                height = up * bounds.close / CLOSE_LAYERS
            happens = below_rate(height, r2, species[target], species[agent], competition)
        event = events[uint64(used)]
        event["target"], event["agent"] = target, agent
        used += happens & (close | (r2 >= bounds.close2))
    return used


@passage
def _source(low: int, pairs: int, grid: Grid, bounds: Bounds, tally: Record) -> tuple[float, int]:
    """The rate at which a source proposes, and the source after it."""
    if low == CLOSE:
        return bounds.close * 2 * pairs, SHALLOW
    if low == SHALLOW:
        return bounds.near * tally["top"] * grid.shallow, grid.shallow
    high = min(int64(grid.tiers[low]["high"]), tally["fullest"])
    return bounds.near * grid.tiers[low]["listed"] * (high + low - grid.shallow), high


@step
def add_near(
    span: float,
    pairs: Records,
    spots: Records,
    species: Species,
    grid: Grid,
    bounds: Bounds,
    effects: Records,
    scratch: Scratch,
    tally: Record,
    used: int,
) -> tuple[int, int, int]:
    """Append the contests of a span of time, from every source but FAR.

    Those that sketches cannot settle are left as doubts, for `judge`. Returns the events' new
    length, the end of the first source's, which are in random order, and the number of doubts.
    """
    own_loop()
    batch, tickets, limits = scratch.proposals, bounds.tickets, bounds.limits
    begun, unmixed, doubts, low = used, used, 0, CLOSE
    while low < tally["fullest"]:
        rate, high = _source(low, len(pairs), grid, bounds, tally)
        left = poisson(rate * span, tally) if rate > 0 else 0
        tally["work"] += left
        while left > 0:
            n = BATCH if left > BATCH else left
            left -= n
            if low == CLOSE:
                attacks = _propose_close(n, pairs, tally, batch)
                sure, possible = -1 if bounds.flat else 0, -1
            else:
                attacks = _propose_near(low, high, n, spots, grid, tickets, tally, batch)
                sure, possible = sift(batch)
            possible &= lowest(n)
            if len(limits) == 1:  # With more classes, too few are sure to repay a loop.
                used = _accept(sure & possible, attacks, scratch, used)
                possible &= ~sure
            used, doubts = _sift_by_species(
                possible, attacks, species, effects, limits, scratch, used, doubts
            )
        unmixed, low = used if unmixed == begun else unmixed, high
    return used, unmixed, doubts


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
