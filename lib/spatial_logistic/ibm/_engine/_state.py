"""What the engine knows: the rules, which stay fixed, and the state that it changes."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats

Record: TypeAlias = np.void
Records: TypeAlias = NDArray[np.void]
Indices: TypeAlias = NDArray[np.uint32]
Species: TypeAlias = NDArray[np.uint16]

NOBODY = 0
"""The index of no plant. It marks an empty slot."""

POINT = np.dtype([("x", "f8"), ("y", "f8")])
"""A plant's place."""

SEAT = np.dtype([("cell", "u4"), ("level", "u4")])
"""Where a slot is on the grid."""

EVENT = np.dtype([("target", "u4"), ("agent", "u4")])
"""A birth brings `target` to life if its parent `agent` is alive. Any other event kills `target`
if `agent` is alive; in a death at rate d the two are one plant."""

PAIR = np.dtype([("one", "u4"), ("other", "u4")])
"""Two plants that are closer than `Bins.close`."""

SKETCH_BITS = 16
"""A sketch is a place, rounded down to two whole numbers of so many bits and kept as one."""

LAST_UNIT = 2**SKETCH_BITS - 1
"""A sketch's coordinates wrap around after this one."""

BIN_SIZE = 16
"""The entries of a bin. Their sketches fill one line of the processor's cache."""

SEARCH = np.dtype([("sketch", "u4"), ("home", "u4"), ("around", "u4", 4), ("near", "i8")])
"""A newcomer's sketch, the bin that it lies in, the bins that can hold its neighbours, and the
mask of their entries that are near it."""

SPOT = np.dtype([("row", "i2"), ("column", "i2"), ("sketch", "u4")])
"""What a plant needs to seek a rival: its cell's row and column, each plus `Grid.side`.

One is negated if the plant is in the upper half of its cell along that axis. A ticket's step then
leads the opposite way, so every plant may be taken to lie in the lower half.
"""

MOST_SIDE = 2**15 // 3
"""The most rows or columns that leave room in a SPOT for a step."""

SLOT = np.dtype([("plant", "u4"), ("sketch", "u4")])
"""Room for one plant in a cell. Its sketch is kept here too, to spare a look at its place."""

TIER = np.dtype([("low", "u4"), ("high", "u4"), ("listed", "u4")])
"""The deep levels from `low` up to but without `high`, and the length of their list of tenants."""

TENANT = np.dtype([("slot", "u4"), ("plant", "u4")])
"""A deep slot that is in use, and who is in it."""

MARGIN = 7
"""The most rows or columns between a plant's cell and a near cell. 3 must divide 2 MARGIN + 1."""

CLOSE_LAYERS = 16
"""The layers into which the bound for a close pair is cut. Those over cells are numbered next."""

LAYER_BITS = 12
"""They hold the number of any layer, and leave a TICKET enough of its 16 for ± MARGIN."""

SLICE = np.dtype([("inner2", "f8"), ("outer2", "f8")])
"""A thin part of a layer. g φ is above it if r² < inner2, and below it if r² ≥ outer2."""

LIMITS = np.dtype([("sure", "u2"), ("possible", "u2")])
"""A layer, as sketches see it. Take Δx² + Δy² between two, and drop its lower SKETCH_BITS. g φ is
above the layer if that is less than `sure`, and below it if that is at least `possible`."""

TICKET = np.dtype([("rows", "i2"), ("columns", "i2"), *LIMITS.descr])
"""One layer over the near cell that is a step of so many rows and columns away, with limits that
hold for any two species.

The step is in the bits above LAYER_BITS. Those below, in `rows`, are the layer's number.
"""

BATCH = 64
"""The proposals that are judged together: one for each bit of a mask."""

PROPOSALS = np.dtype(
    [
        ("chooser", "u4", BATCH),
        ("spot", SPOT, BATCH),
        ("ticket", TICKET, BATCH),
        ("aim", "u4", BATCH),  # random bits, and then the number of the slot that they pick
        ("slot", SLOT, BATCH),
        ("gap2", "u4", BATCH),  # between the two sketches, as LIMITS take it
    ]
)
"""A batch of possible contests between nearest images: who picked what, and what it found."""

DOUBT = np.dtype([*EVENT.descr, ("layer", "u4")])
"""A proposal that sketches could not settle."""

BLOCK = np.dtype([("rows", "i8"), ("columns", "i8"), ("size", "i8"), ("bound", "f8")])
"""A square of size × size far cells, whose corner is so many rows and columns from a plant's
cell, and a bound on g φ for the plants in it."""

EFFECT = np.dtype([("g", "f8"), ("per_r2", "f8"), ("kernel", "u4"), ("class", "u4")])
"""How one species harms another: the strength, 1/length² for binning, the kernel's number, and
its class. The effects of one class share their layers."""

BRACKET = np.dtype([("least", "f8"), ("most", "f8")])
"""The extremes of a kernel within one bin of distance."""

SPECIES = np.dtype(
    [
        ("b", "u8"),  # as a share of the highest, in units of 2⁻⁶³
        ("d", "u8"),  # likewise
        ("sd", "f8"),  # of Gaussian dispersal, which the engine draws itself; 0 for any other
        ("count", "i8"),  # its N
        ("lag", "i8"),  # the working sum of `_replay.replay`
        ("seed", "u8"),  # the pair in `Life.seeds` that it used last
    ]
)
"""What the engine keeps for each species."""

TALLY = np.dtype(
    [
        ("t", "f8"),
        ("stream", "u8"),  # the state of the random generator
        ("mark", "i8"),  # the next of `History.marks`
        ("events", "i8"),  # births plus deaths so far
        ("work", "i8"),  # proposals plus possible events so far
        ("n", "i8"),  # living plants
        ("top", "i8"),  # the indices in use are 1 … top
        ("vacant", "i8"),  # the length of `Plants.vacant`
        ("pairs", "i8"),  # the length of `Bins.pairs`
        ("fullest", "i8"),  # no cell holds more plants than this
    ]
)
"""The numbers that change from one window to the next."""


class Plants(NamedTuple):
    """The plants, by index. An index is kept for life, and then goes to a seedling."""

    place: Records  # POINT
    seat: Records  # SEAT
    spot: Records  # SPOT
    species: Species
    alive: NDArray[np.uint8]
    vacant: Indices  # a stack of the indices up to `top` that stand for no plant


class Grid(NamedTuple):
    """The torus in side × side cells. Each has `depth` slots, and fills them from level 0."""

    L: float
    scale: float  # a sketch's units per length. L × scale is a multiple of 2^SKETCH_BITS.
    fineness: float  # cells per length. A place times this, rounded down, is its row and column.
    side: int
    depth: int  # 0 if close pairs are the only ones that compete
    slots: Records  # SLOT at level × side² + cell, where cell = row × side + column
    counts: Indices  # of plants in each cell
    shallow: int  # levels below this one are shallow, and the rest are deep
    tiers: Records  # TIER of each deep level. That of a tier's lowest level keeps `listed`.
    tenants: Records  # TENANT: a list for each tier, which begins where the tier's slots do
    arrivals: Indices  # room for the work on some newcomers to deep slots


class Bins(NamedTuple):
    """The close pairs, and the side × side bins by which a seedling finds them.

    Where `close` is tiny the sketches wrap around many times in L, so distant plants share bins.
    """

    close: float  # 0 if no pairs are listed
    pairs: Records  # PAIR: every close pair, once
    scale: float  # as `Grid.scale`, for sketches of their own
    reach: int  # a close pair's sketches are less than this apart. It is at most half of a bin.
    reach2: int
    side: int
    taken: NDArray[np.uint16]  # for each bin, the mask of its entries that are in use
    sketches: Indices  # at entry = bin × BIN_SIZE + position, as is the next
    plants: Indices
    entry: Indices  # of each plant
    searches: Records  # SEARCH: room for the work on some newcomers


class Bounds(NamedTuple):
    """The rates at which contests are proposed. None is below the true rate, for any species."""

    limits: Records  # LIMITS at [class, layer]
    slices: Records  # SLICE at [class, layer, part]
    thickness: float  # of a ticket's layer
    close2: float  # pairs with r² below this are close
    close: float  # the rate for a close pair
    flat: bool  # whether that is the true rate of every one
    tickets: Records  # TICKET: all equally likely
    near: float  # the sum of the thicknesses of the tickets' layers
    blocks: Records  # BLOCK: each repeated in proportion to its bound × size²
    far: float  # the sum of bound × size², with each block counted once


class Competition(NamedTuple):
    """The true rates g φ(r). `_rates.bin_of` says how distances are binned."""

    effects: Records  # EFFECT at [i, j], of species j on species i
    brackets: Records  # BRACKET at [kernel, bin]
    shift: int  # the bits of a float that binning ignores
    density: int  # the address of a Python function of (kernel, r²) that returns φ


class Life(NamedTuple):
    """Birth, dispersal and death without competition."""

    b: float  # the highest among the species, as is d
    d: float
    species: Records  # SPECIES
    seeds: Floats  # x, y, x, y, … drawn in advance. Each species uses its equal part from the end.


class History(NamedTuple):
    """What a run remembers."""

    marks: Floats  # increasing times, ending in infinity
    counts: NDArray[np.int64]  # N at [mark, species]
    areas: Floats  # ∫N dt from the mark before, at [mark, species]


class Scratch(NamedTuple):
    """Room for the work of one window."""

    events: Records  # EVENT: the births in order, and then every event in order
    doubts: Records  # DOUBT: as many as there are events
    proposals: Record  # PROPOSALS
