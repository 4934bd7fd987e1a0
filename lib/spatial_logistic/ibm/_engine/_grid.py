"""Putting plants on the grid and taking them off, with its list of the deep slots in use."""

from ..._jit import int64, own_loop, passage, step, uint64
from ._state import LAST_UNIT, MARGIN, NOBODY, SKETCH_BITS, Grid, Indices, Plants, Record


@passage
def sketch_of(x: int, y: int) -> int:
    """Two whole coordinates as one sketch. Storing it in 32 bits wraps y around."""
    return (x & LAST_UNIT) | (y << SKETCH_BITS)


@step
def settle(newcomers: Indices, plants: Plants, grid: Grid, tally: Record) -> tuple[int, bool]:
    """Put plants on the grid, from the last of `newcomers` back, until one fills its cell.

    Returns how many went on, and whether that happened.
    """
    own_loop()
    side = grid.side
    for k in range(len(newcomers)):
        plant = newcomers[k]
        x, y, spot = plants.place[plant]["x"], plants.place[plant]["y"], plants.spot[plant]
        row, column = int64(x * grid.fineness), int64(y * grid.fineness)
        spot["corner"] = row * (side + 2 * MARGIN) + column
        spot["sketch"] = sketch_of(int64(x * grid.scale), int64(y * grid.scale))
        plants.seat[plant]["cell"] = row * side + column

    deep, fullest, left = tally["deep"], tally["fullest"], len(newcomers)
    while left > 0 and fullest < grid.depth:
        left -= 1
        plant = newcomers[uint64(left)]
        seat, listed = plants.seat[plant], grid.deep[uint64(deep)]
        listed["cell"] = cell = seat["cell"]
        listed["level"] = seat["level"] = level = grid.counts[cell]
        grid.counts[cell] = height = level + 1
        slot = grid.slots[uint64(level * len(grid.counts) + cell)]
        slot["plant"], slot["sketch"] = plant, plants.spot[plant]["sketch"]
        deep += height > grid.shallow
        fullest = height if height > fullest else fullest
    tally["deep"], tally["fullest"] = deep, fullest
    return len(newcomers) - left, fullest == grid.depth


@step
def clear(leavers: Indices, plants: Plants, grid: Grid, tally: Record) -> None:
    """Take plants off the grid, and the slots that this empties off its list of deep ones."""
    own_loop()
    for k in range(len(leavers)):
        # The last plant of the cell moves into the gap.
        seat = plants.seat[leavers[k]]
        cell, gap = seat["cell"], seat["level"]
        grid.counts[cell] = level = grid.counts[cell] - 1
        last = grid.slots[uint64(level * len(grid.counts) + cell)]
        plants.seat[last["plant"]]["level"] = gap
        grid.slots[uint64(gap * len(grid.counts) + cell)] = last
        last["plant"] = NOBODY

    deep, fullest = 0, grid.shallow
    for k in range(tally["deep"]):
        height = int64(grid.counts[grid.deep[k]["cell"]])
        in_use = grid.deep[k]["level"] < height
        grid.deep[uint64(deep)] = grid.deep[k]
        deep += in_use
        fullest = height if height > fullest else fullest
    tally["deep"], tally["fullest"] = deep, fullest
