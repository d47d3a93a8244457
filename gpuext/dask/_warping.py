"""Cuts a lazy warp or remap into parts."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gpuext._descriptions.arrays.geometry import checked_maps
from gpuext._descriptions.arrays.resampling import Array, Lookup
from gpuext._descriptions.arrays.warp_tiles import MAP_RIM
from gpuext._tiling.windows import remap_part
from gpuext.dask._call import Box, LazyCall, Sides
from gpuext.dask._tasks import Part

_MOST_CHUNKS_A_WINDOW = 8
_LEAST_SIDE = 16


def fitting_sides(call: LazyCall, size: Sides, part_of: Callable[[Box], Part]) -> Sides:
    """For chunks as large as the source's, or as many; but smaller if the middle one would need many of those."""
    sides = [
        min(max(chunk, -(-chunk * new // old)), new)
        for chunk, old, new in zip(call.chunk_sides, call.size, size, strict=True)
    ]
    while max(sides) > _LEAST_SIDE:
        middle = tuple(range((side - n) // 2, (side + n) // 2) for side, n in zip(size, sides, strict=True))
        samples = math.prod(sum(map(len, runs)) for runs in part_of(middle).window)
        if samples <= _MOST_CHUNKS_A_WINDOW * math.prod(call.chunk_sides):
            break
        sides = [-(-side // 2) if side > _LEAST_SIDE else side for side in sides]
    return sides


class MapParts(NamedTuple):
    size: tuple[int, ...]
    source_size: tuple[int, ...]
    lookup: Lookup

    def held(self, box: Box) -> Box:
        """The points of the maps that a box's footprints come from."""
        return tuple(
            range(max(part.start - MAP_RIM, 0), min(part.stop + MAP_RIM, side))
            for part, side in zip(box, self.size, strict=True)
        )

    def part_from(self, box: Box, map_x: Array, map_y: Array | None = None) -> Part:
        """From those points."""
        within = tuple(
            range(part.start - held.start, part.stop - held.start)
            for part, held in zip(box, self.held(box), strict=True)
        )
        return remap_part(checked_maps(map_x, map_y), self.lookup, self.source_size, within)

    def part_of(self, maps: Sequence[Array], box: Box) -> Part:
        """From the whole maps."""
        index = tuple(slice(part.start, part.stop) for part in reversed(self.held(box)))
        return self.part_from(box, *(each[index] for each in maps))

    def later(self, box: Box) -> tuple[Box, Callable[..., Any]]:
        return self.held(box), functools.partial(self.part_from, box)
