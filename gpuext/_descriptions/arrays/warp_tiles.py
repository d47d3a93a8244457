"""The tiles of a warp's source, as the back ends that work in tiles get them. Boxes and sizes start with x."""

import math
from typing import NamedTuple

from gpuext._descriptions.arrays.resampling import SHRINK_SLACK, Channels, Fill, Lookup

MIPMAPPED_FILTERS = ("trilinear", "anisotropic", "area", "cubic")
HALO = 2
"""How far from a pixel's nearest sample the filters that are no sums can read."""
MAP_RIM = 2
"""How far from a point of a map its footprint can read."""
MAP_BLOCK = (8, 32)
"""The points of a map are surveyed in blocks of this size."""
_WIDEST_IN_LEVEL_0 = 5.6
"""No footprint of `area` with shorter sides leaves level 0, whatever the anisotropy."""


class LevelWindow(NamedTuple):
    """The texels of one mip level that a tile of the source has any part in."""

    size: tuple[int, ...]
    ranges: tuple[range, ...]

    @property
    def extent(self) -> tuple[int, ...]:
        return tuple(map(len, self.ranges))

    @property
    def whole(self) -> bool:
        return self.extent == self.size

    def coarser(self) -> "LevelWindow":
        halved = tuple(max(side // 2, 1) for side in self.size)
        ranges = (
            range(max((held.start - side % 2) // 2, 0), min((held.stop + 1) // 2, half))
            for held, side, half in zip(self.ranges, self.size, halved, strict=True)
        )
        return LevelWindow(halved, tuple(ranges))


class SourceTile(NamedTuple):
    windows: tuple[LevelWindow, ...]
    """For each level. A volume has one."""
    held: tuple[range, ...]
    """The samples given: those of level 0's window and a halo, which may go round past the source's ends."""


def levels_needed(footprint: float, filter: str, dimensions: int = 2) -> int:
    """For footprints with no side longer than this."""
    if filter not in MIPMAPPED_FILTERS or dimensions == 3:
        return 1
    excess = footprint / (_WIDEST_IN_LEVEL_0 if filter in ("area", "cubic") else 1)
    return 1 + math.ceil(math.log2(max(excess, 1)))


def simplified(lookup: Lookup, footprint: float) -> Lookup:
    """The cheapest that gives the same, for footprints with no side longer than this."""
    return lookup._replace(filter="linear") if lookup.filter == "area" and footprint <= 1 + SHRINK_SLACK else lookup


def leaves_marks(channels: Channels, fill: Fill) -> bool:
    """Otherwise every result is a value, and what is outside is the fill itself, which float32 holds."""
    narrow = channels.dtype.itemsize <= (4 if channels.dtype.kind == "f" else 2)
    return not (channels.plain and fill.blends and narrow)
