"""Putting plants on the grid and taking them off, with its lists of the deep slots in use."""

from ..._jit import own_loop, step, uint64
from ._sketches import locate
from ._state import NOBODY, Grid, Indices, Plants, Record


@step
def settle(newcomers: Indices, plants: Plants, grid: Grid, tally: Record) -> tuple[int, bool]:
    """Put plants on the grid, from the last of `newcomers` back, until one fills its cell.

    Returns how many went on, and whether that happened.
    """
    own_loop()
    for k in range(len(newcomers)):
        plant = newcomers[k]
        place, spot = plants.place[plant], plants.spot[plant]
        plants.seat[plant]["cell"] = locate(place, spot, grid.fineness, grid.scale, grid.side)

    deep, fullest, left, cells = 0, tally["fullest"], len(newcomers), len(grid.counts)
    while left > 0 and fullest < grid.depth:
        left -= 1
        plant = newcomers[uint64(left)]
        seat = plants.seat[plant]
        cell = seat["cell"]
        seat["level"] = level = grid.counts[cell]
        grid.counts[cell] = height = level + 1
        slot = grid.slots[uint64(level * cells + cell)]
        slot["plant"], slot["sketch"] = plant, plants.spot[plant]["sketch"]
        grid.arrivals[uint64(deep)] = plant
        deep += height > grid.shallow
        fullest = height if height > fullest else fullest
    tally["fullest"] = fullest

    for k in range(deep):
        plant = grid.arrivals[k]
        cell, level = plants.seat[plant]["cell"], plants.seat[plant]["level"]
        low = grid.tiers[level]["low"]
        tenant = grid.tenants[uint64(low * cells + grid.tiers[low]["listed"])]
        tenant["slot"], tenant["plant"] = level * cells + cell, plant
        grid.tiers[low]["listed"] += 1
    return len(newcomers) - left, fullest == grid.depth


@step
def clear(leavers: Indices, plants: Plants, grid: Grid, tally: Record) -> None:
    """Take plants off the grid, and the slots that this empties off its lists of deep ones."""
    own_loop()
    cells = len(grid.counts)
    for k in range(len(leavers)):
        # The last plant of the cell moves into the gap.
        seat = plants.seat[leavers[k]]
        cell, level = seat["cell"], seat["level"]
        grid.counts[cell] = height = grid.counts[cell] - 1
        last = grid.slots[uint64(height * cells + cell)]
        plants.seat[last["plant"]]["level"] = level
        grid.slots[uint64(level * cells + cell)] = last
        last["plant"] = NOBODY

    low, deepest = grid.shallow, grid.tenants[:0]
    while low < tally["fullest"]:
        tier, tenants, kept = grid.tiers[low], grid.tenants[low * cells :], 0
        for k in range(tier["listed"]):
            slot, tenant = tenants[k]["slot"], tenants[uint64(kept)]
            tenant["slot"] = slot
            tenant["plant"] = plant = grid.slots[slot]["plant"]
            kept += plant != NOBODY
        tier["listed"], low = kept, tier["high"]
        if kept > 0:
            deepest = tenants[:kept]
    last = grid.shallow * cells - 1
    for k in range(len(deepest)):
        last = max(last, deepest[k]["slot"])
    tally["fullest"] = last // cells + 1
