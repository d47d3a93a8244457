"""Cuts a warp into tiles of the result, and finds the tiles of the source that each one needs."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from gpuext._backends.protocol import Backend, Pyramid
from gpuext._descriptions.arrays.geometry import Geometry
from gpuext._descriptions.arrays.large import reported
from gpuext._descriptions.arrays.resampling import (
    FAR,
    MIPMAPPED_FILTERS,
    TAPS_ACROSS,
    Channels,
    LevelWindow,
    Lookup,
    Mapping,
)
from gpuext._tiling.block_shrink import block_axes
from gpuext._tiling.geometry import Reach, reach_of, tile_of
from gpuext._tiling.resizing import resize_into
from gpuext._tiling.result import ResultTiles
from gpuext._tiling.source import SourceTiles
from gpuext._tiling.tiles import Box, boxes_in, slices_of, with_last

_RESULT_TILE_SIDE = 2048
_SOURCE_TILE_SIDE = 2560
_BYTE_SOURCE_SIDE = 8192
_LEAST_SPLIT_SIDE = 64
_PIXEL_COST = 8
"""Of a pixel in a pass, roughly, in samples uploaded."""


class _Tile(NamedTuple):
    box: Box
    pyramid: Pyramid


class _Job(NamedTuple):
    result: ResultTiles
    geometry: Geometry
    lookup: Lookup
    channels: Channels


class _Part(NamedTuple):
    """Of the result, with what it needs of the source."""

    box: Box
    needed: Box
    levels: int
    cost: int


def _overlap(first: Box, second: Box) -> bool:
    return all(a.start < b.stop and b.start < a.stop for a, b in zip(first, second, strict=True))


def _needed(reach: Reach, lookup: Lookup, size: Sequence[int]) -> Box:
    """The samples that can have any weight. There is always at least one."""
    # A texel may be 4 footprints wide, and a lookup draws on what lies up to 3 texels away.
    margin = 2 + (13 * max(reach.footprint, 1) if lookup.filter in MIPMAPPED_FILTERS else 0)
    box = []
    for low, high, side, border in zip(reach.low, reach.high, size, lookup.border, strict=True):
        if border == "edge":
            low, high = min(low, side), max(high, 0)
        first, last = math.floor(low - margin), math.ceil(high + margin)
        if border == "repeat":
            first, last = (first % side, last % side) if first // side == last // side else (0, side)
        first = min(max(first, 0), side - 1)
        box.append(range(first, min(max(last, first), side - 1) + 1))
    return tuple(box)


def _levels_needed(footprint: float, filter: str) -> int:
    if filter not in MIPMAPPED_FILTERS:
        return 1
    excess = footprint / (TAPS_ACROSS if filter == "area" else 1)
    return 1 + math.ceil(math.log2(max(excess, 1)))


class Warper:
    """Warps one source. Its pyramids are made as they are needed and dropped, unless `keep_all` was called."""

    def __init__(self, source: SourceTiles, backend: Backend) -> None:
        self._source, self._backend, self._size = source, backend, source.size[:2]
        self._whole = tuple(map(range, self._size))
        self._kept: dict[Channels, list[_Tile]] = {}
        self._block_groups = source.channel_groups()
        # Tiles' levels hold parts of texels, and parts rounded to 8 bits would show as seams.
        fits = max(self._size) <= min(_BYTE_SOURCE_SIDE, backend.max_size // 2)
        self._groups = [dataclasses.replace(group, as_bytes=group.as_bytes and fits) for group in self._block_groups]

    def _boxes_in(self, box: Box, channels: Channels) -> list[Box]:
        side = _BYTE_SOURCE_SIDE if channels.as_bytes else min(_SOURCE_TILE_SIDE, self._backend.max_size // 2)
        return boxes_in(box, [math.ceil(len(part) / math.ceil(len(part) / side)) for part in box])

    def _pyramid(self, box: Box, channels: Channels, levels: int) -> Pyramid:
        windows = [LevelWindow(self._size, box)]
        while len(windows) < levels and max(windows[-1].size) > 1:
            windows.append(windows[-1].coarser())
        samples = self._source.read(slices_of(box), channels, self._backend.float_type)
        return self._backend.pyramid(channels, samples, windows)

    def keep_all(self) -> None:
        levels = _levels_needed(FAR, "trilinear")
        for channels in self._groups:
            boxes = self._boxes_in(self._whole, channels)
            self._kept[channels] = [_Tile(box, self._pyramid(box, channels, levels)) for box in boxes]

    def release(self) -> None:
        while self._kept:
            for tile in self._kept.popitem()[1]:
                tile.pyramid.release(reuse=False)

    def _passing_tiles(self, needed: Box, channels: Channels, levels: int) -> Iterator[tuple[Pyramid, bool]]:
        for box, last in reported(list(with_last(self._boxes_in(needed, channels)))):
            pyramid = self._pyramid(box, channels, levels)
            try:
                yield pyramid, last
            finally:
                pyramid.release(reuse=True)

    def _part(self, job: _Job, box: Box) -> _Part:
        reach = reach_of(tile_of(job.geometry, box, self._backend.float_type), box)
        needed = _needed(reach, job.lookup, self._size)
        uploads = 0 if job.channels in self._kept else math.prod(map(len, needed))
        passes = math.prod(map(len, box)) * len(self._boxes_in(needed, job.channels))
        return _Part(box, needed, _levels_needed(reach.footprint, job.lookup.filter), uploads + _PIXEL_COST * passes)

    def _split(self, job: _Job, part: _Part) -> list[_Part]:
        """Each tile of the source takes a pass over the whole part, so smaller parts are quicker if they need fewer."""
        sides = [math.ceil(len(side) / 2) if len(side) > _LEAST_SPLIT_SIDE else len(side) for side in part.box]
        if len(self._boxes_in(part.needed, job.channels)) == 1:
            return [part]
        quarters = [self._part(job, box) for box in boxes_in(part.box, sides)]
        if sum(quarter.cost for quarter in quarters) >= part.cost:
            return [part]
        return [smaller for quarter in quarters for smaller in self._split(job, quarter)]

    def _warp_box(self, job: _Job, box: Box, mapping: Mapping, tiles: Iterable[tuple[Pyramid, bool]]) -> None:
        with job.result.tile(box, job.channels, self._backend.float_type, marked=True) as out:
            self._backend.warp(job.channels, job.result.fill_of(job.channels), job.lookup, mapping, tiles, out)

    def _warp_from_many_tiles(self, job: _Job, boxes: Sequence[Box]) -> None:
        kept = self._kept.get(job.channels)
        for box in reported(boxes):
            for part in reported(self._split(job, self._part(job, box))):
                if kept:
                    tiles = with_last(tile.pyramid for tile in kept if _overlap(tile.box, part.needed))
                else:
                    tiles = self._passing_tiles(part.needed, job.channels, part.levels)
                self._warp_box(job, part.box, tile_of(job.geometry, part.box, self._backend.float_type), tiles)

    def _warp_from_one_tile(self, job: _Job, boxes: Sequence[Box]) -> None:
        with ExitStack() as stack:
            pyramid = self._kept[job.channels][0].pyramid if job.channels in self._kept else None
            for box in reported(boxes):
                mapping = tile_of(job.geometry, box, self._backend.float_type)
                if pyramid is None:
                    known = len(boxes) == 1 and job.lookup.filter in MIPMAPPED_FILTERS
                    levels = _levels_needed(reach_of(mapping, box).footprint if known else FAR, job.lookup.filter)
                    pyramid = self._pyramid(self._whole, job.channels, levels)
                    stack.callback(pyramid.release, reuse=True)
                self._warp_box(job, box, mapping, [(pyramid, True)])

    def warp_into(self, result: ResultTiles, geometry: Geometry, lookup: Lookup) -> None:
        if block := block_axes(geometry, self._size, lookup):
            axes, swapped = block
            source = self._source.transposed() if swapped else self._source
            resize_into(result, source, self._block_groups, axes, lookup, self._backend)
            return
        side = min(_RESULT_TILE_SIDE, self._backend.max_size - 2)
        boxes = boxes_in(tuple(map(range, geometry.size)), (side, side))
        for channels in reported(self._groups):
            fits = len(self._boxes_in(self._whole, channels)) == 1
            warp = self._warp_from_one_tile if fits else self._warp_from_many_tiles
            warp(_Job(result, geometry, lookup, channels), boxes)
