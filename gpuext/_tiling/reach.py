"""What a box of a warp's result reaches in the source."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._backends.protocol import Backend, MapPart, MapTile
from gpuext._descriptions.arrays.geometry import Maps, Projection, Reach
from gpuext._descriptions.arrays.resampling import FAR, Lookup
from gpuext._descriptions.arrays.warp_tiles import MAP_BLOCK, MAP_RIM, MIPMAPPED_FILTERS, levels_needed
from gpuext._tiling.tiles import Box, slices_of


def spans_of(reach: Reach, lookup: Lookup, size: Sequence[int]) -> Box:
    """The samples that can have any weight, before borders apply."""
    margin = 2.0
    if lookup.filter in MIPMAPPED_FILTERS:
        # A lookup draws on what lies up to 3 texels away, and odd sides make texels up to twice as wide.
        levels = levels_needed(reach.footprint, lookup.filter, len(size))
        margin += len(size) / 2 * reach.footprint + (3 * 2**levels if levels > 1 else 0)
    spans = []
    for low, high, side, border in zip(reach.low, reach.high, size, lookup.border, strict=True):
        low, high = (low, high) if low <= high else (0, 0)  # no pixel has a source
        low, high = (min(low, side), max(high, 0)) if border == "edge" else (low, high)
        spans.append(range(math.floor(low - margin), math.ceil(high + margin) + 1))
    return tuple(spans)


def needed_for(reach: Reach, lookup: Lookup, size: Sequence[int]) -> Box:
    """The samples that can have any weight. There is always at least one."""
    return tuple(map(within, spans_of(reach, lookup, size), size, lookup.border))


def within(span: range, side: int, border: str) -> range:
    """A run of the source that holds whatever the border makes of a span."""
    first, last = span[0], span[-1]
    if border == "repeat":
        first, last = (first % side, last % side) if first // side == last // side else (0, side)
    elif border in ("reflect", "mirror"):
        first, last = min(first, 2 * side - 2 - last), max(last, -first)
    first = min(max(first, 0), side - 1)
    return range(first, min(max(last, first), side - 1) + 1)


def grown(box: Box, rim: int, size: Sequence[int]) -> Box:
    return tuple(
        range(max(part.start - rim, 0), min(part.stop + rim, side)) for part, side in zip(box, size, strict=True)
    )


class ProjectedTile(NamedTuple):
    projection: Projection

    def mapping(self, box: Box) -> Projection:
        shift = np.eye(len(box) + 1)
        shift[:-1, -1] = [part.start for part in box]
        return Projection(self.projection.matrix @ shift, tuple(map(len, box)))

    def footprint(self, box: Box) -> float:
        if self.projection.affine:  # the same everywhere
            return min(max(map(math.hypot, *self.projection.matrix[:-1, :-1].tolist())), FAR)
        return self.reach(box).footprint

    def reach(self, box: Box) -> Reach:
        return self.mapping(box).reach()


class MappedTile:
    """A box of the maps with its rim, on a back end, which surveys it once if it is asked about."""

    def __init__(self, maps: Maps, box: Box, backend: Backend) -> None:
        self._held = grown(box, MAP_RIM, maps.size)
        self._tile: MapTile = backend.map_tile(maps.part(slices_of(self._held)[1:]))

    @functools.cached_property
    def _steps(self) -> NDArray[np.float64]:
        return self._tile.longest_steps()

    @functools.cached_property
    def _bounds(self) -> NDArray[np.float64]:
        return self._tile.bounds()

    def _blocks(self, box: Box) -> tuple[slice, ...]:
        """Those that hold the box, and the steps to either side of it."""
        return tuple(
            slice(max(part.start - held.start - MAP_RIM, 0) // side, (part.stop - held.start) // side + 1)
            for part, held, side in zip(box, self._held, MAP_BLOCK, strict=True)
        )[::-1]

    def mapping(self, box: Box) -> MapPart:
        return MapPart(self._tile, (box[0].start - self._held[0].start, box[1].start - self._held[1].start))

    def footprint(self, box: Box) -> float:
        """A point with no neighbours has a side of 1."""
        return min(float(np.fmax.reduce(self._steps[self._blocks(box)], axis=None, initial=1)), FAR)

    def reach(self, box: Box) -> Reach:
        bounds = self._bounds[self._blocks(box)]
        return Reach(bounds[..., :2].min((0, 1)).tolist(), bounds[..., 2:].max((0, 1)).tolist(), self.footprint(box))

    def release(self, reuse: bool) -> None:
        self._tile.release(reuse)


PlacedTile = ProjectedTile | MappedTile
