"""Cuts a warp into tiles of the result, and finds the tiles of the source that each one needs."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpuext._backends.protocol import Backend, Pyramid
from gpuext._descriptions.arrays.geometry import Geometry, Maps, Projection
from gpuext._descriptions.arrays.large import forget_pages, reported
from gpuext._descriptions.arrays.resampling import FAR, Channels, Lookup
from gpuext._descriptions.arrays.warp_tiles import (
    HALO,
    MAP_RIM,
    MIPMAPPED_FILTERS,
    LevelWindow,
    SourceTile,
    leaves_marks,
    levels_needed,
    simplified,
)
from gpuext._tiling.reach import MappedTile, PlacedTile, ProjectedTile, needed_for
from gpuext._tiling.result import ResultTiles
from gpuext._tiling.source import Selector, SourceTiles
from gpuext._tiling.tiles import Box, boxes_in, with_last

_RESULT_TILE_SIDE = 2048
_SOURCE_TILE_SIDE = 2560
_BYTE_SOURCE_SIDE = 8192
_LEAST_SPLIT_PIXELS = 64 * 64
_PIXEL_COST = 8
"""Of a pixel in a pass, roughly, in samples uploaded."""


class _Kept(NamedTuple):
    box: Box
    pyramid: Pyramid


class _Job(NamedTuple):
    result: ResultTiles
    lookup: Lookup
    channels: Channels


class _Part(NamedTuple):
    """Of the result, with what it needs of the source."""

    box: Box
    needed: Box
    footprint: float
    cost: int


def _overlap(first: Box, second: Box) -> bool:
    return all(a.start < b.stop and b.start < a.stop for a, b in zip(first, second, strict=True))


def _even_cuts(box: Box, side: int, most_rows: int, halo: int) -> list[Box]:
    """Into boxes of at most `side` squared samples. A volume's slices lie one under another in a texture."""
    counts = [math.ceil(len(part) / side) for part in box]
    while True:
        sides = [math.ceil(len(part) / count) for part, count in zip(box, counts, strict=True)]
        rows = math.prod(length + 2 * halo * (count > 1) for length, count in zip(sides[1:], counts[1:], strict=True))
        if rows <= most_rows and math.prod(sides) <= side**2:
            return boxes_in(box, sides)
        counts[max(range(rows > most_rows, len(box)), key=sides.__getitem__)] += 1


def _result_boxes(geometry: Geometry, backend: Backend) -> list[Box]:
    side, whole = min(_RESULT_TILE_SIDE, backend.max_size - 2 * MAP_RIM), tuple(map(range, geometry.size))
    return boxes_in(whole, (side, side)) if len(whole) == 2 else _even_cuts(whole, side, backend.max_size, 0)


def _placed(geometry: Geometry, backend: Backend) -> Iterator[tuple[Box, PlacedTile]]:
    for box in reported(_result_boxes(geometry, backend)):
        if isinstance(geometry, Projection):
            yield box, ProjectedTile(geometry)
        elif geometry.kept is None:
            yield box, (tile := MappedTile(geometry, box, backend))
            tile.release(reuse=True)
            for array in geometry.arrays:
                forget_pages(array)
        else:
            yield box, _kept_tile(geometry, box, backend)


def _kept_tile(maps: Maps, box: Box, backend: Backend) -> MappedTile:
    assert maps.kept is not None
    if not isinstance(tile := maps.kept.get(box), MappedTile):
        tile = maps.kept[box] = MappedTile(maps, box, backend)
    return tile


def prepare_maps(maps: Maps, backend: Backend) -> None:
    """Sends them to the back end and surveys their footprints, so that the first remap is as quick as the rest."""
    for box, tile in _placed(maps, backend):
        tile.footprint(box)


class Warper:
    """Warps one source, or with `window` what is given of a larger one.

    Its pyramids are made as they are needed and dropped, unless `keep_all` was called.
    """

    def __init__(self, source: SourceTiles, backend: Backend, window: LevelWindow | None = None) -> None:
        size = source.size[: source.dimensions]
        self._size, self._given = window or (size, tuple(map(range, size)))
        self._source, self._backend = source, backend
        self._kept: dict[Channels, list[_Kept]] = {}
        # Tiles hold parts of texels and of sums, and parts rounded to 8 bits would show as seams.
        fits = size == self._size and len(self._boxes_in(self._given, as_bytes=True)) == 1
        self._groups = [
            dataclasses.replace(group, as_bytes=group.as_bytes and fits) for group in source.channel_groups()
        ]

    def _boxes_in(self, box: Box, as_bytes: bool) -> list[Box]:
        side = min(_BYTE_SOURCE_SIDE if as_bytes else _SOURCE_TILE_SIDE, self._backend.max_size // 2)
        return _even_cuts(box, side, self._backend.max_size, HALO)

    def _type_of(self, channels: Channels) -> np.dtype[Any]:
        """What samples travel in: small integers as they are."""
        whole = channels.plain and channels.dtype.kind != "f" and channels.dtype.itemsize <= 2
        return channels.dtype if whole else self._backend.float_type

    def _goes_as_stored(self, channels: Channels) -> bool:
        dtype = channels.dtype
        return self._backend.takes_stored and (dtype == np.float32 or (dtype.kind != "f" and dtype.itemsize <= 2))

    def _selector(self, held: range, axis: int) -> Selector:
        first, side = self._given[axis].start, self._size[axis]
        if held.start < 0 or held.stop > side:
            return np.arange(held.start, held.stop) % side
        return slice(held.start - first, held.stop - first)

    def _pyramid(self, box: Box, among: Box, channels: Channels, levels: int, wrapping: Sequence[bool]) -> Pyramid:
        """Of one of the boxes that another was cut into. `wrapping` says along which axes a halo passes the ends."""
        windows, held = [LevelWindow(self._size, box)], []
        while len(windows) < levels and max(windows[-1].size) > 1:
            windows.append(windows[-1].coarser())
        for part, whole, side, wraps in zip(box, among, self._size, wrapping, strict=True):
            first, stop = part.start - HALO, part.stop + HALO
            passes = wraps and len(part) < len(whole) == side
            held.append(range(first, stop) if passes else range(max(first, whole.start), min(stop, whole.stop)))
        selectors = [*map(self._selector, held, range(3)), slice(0, 1)][2::-1]
        stored = self._source.read_stored(selectors, channels) if self._goes_as_stored(channels) else None
        samples = stored or self._source.read(selectors, channels, self._type_of(channels))
        return self._backend.pyramid(channels, samples, SourceTile(tuple(windows), tuple(held)))

    def keep_all(self) -> None:
        count, whole = len(self._size), self._given
        levels = levels_needed(FAR, "trilinear", count)
        for channels in self._groups:
            boxes = self._boxes_in(whole, channels.as_bytes)
            self._kept[channels] = [
                _Kept(box, self._pyramid(box, whole, channels, levels, [True] * count)) for box in boxes
            ]

    def release(self) -> None:
        while self._kept:
            for tile in self._kept.popitem()[1]:
                tile.pyramid.release(reuse=False)

    def _passing_tiles(self, job: _Job, part: _Part) -> Iterator[tuple[Pyramid, bool]]:
        levels = levels_needed(part.footprint, job.lookup.filter, len(self._size))
        repeats = [border == "repeat" for border in job.lookup.border]
        for box, last in reported(list(with_last(self._boxes_in(part.needed, job.channels.as_bytes)))):
            pyramid = self._pyramid(box, part.needed, job.channels, levels, repeats)
            try:
                yield pyramid, last
            finally:
                pyramid.release(reuse=True)

    def _part(self, job: _Job, tile: PlacedTile, box: Box) -> _Part:
        reach = tile.reach(box)
        needed = tuple(
            range(min(max(part.start, given.start), given.stop - 1), max(min(part.stop, given.stop), given.start + 1))
            for part, given in zip(needed_for(reach, job.lookup, self._size), self._given, strict=True)
        )
        uploads = 0 if job.channels in self._kept else math.prod(map(len, needed))
        passes = math.prod(map(len, box)) * len(self._boxes_in(needed, job.channels.as_bytes))
        return _Part(box, needed, reach.footprint, uploads + _PIXEL_COST * passes)

    def _split(self, job: _Job, tile: PlacedTile, part: _Part) -> list[_Part]:
        """Each tile of the source takes a pass over the whole part, so smaller parts are quicker if they need fewer."""
        small = math.prod(map(len, part.box)) <= _LEAST_SPLIT_PIXELS
        if small or len(self._boxes_in(part.needed, job.channels.as_bytes)) == 1:
            return [part]
        longest = max(map(len, part.box))
        sides = [math.ceil(len(side) / 2) if 2 * len(side) > longest else len(side) for side in part.box]
        pieces = [self._part(job, tile, box) for box in boxes_in(part.box, sides)]
        if sum(piece.cost for piece in pieces) >= part.cost:
            return [part]
        return [smaller for piece in pieces for smaller in self._split(job, tile, piece)]

    def _warp_box(
        self, job: _Job, tile: PlacedTile, box: Box, footprint: float, pyramids: Iterable[tuple[Pyramid, bool]]
    ) -> None:
        fill, lookup = job.result.fill_of(job.channels), simplified(job.lookup, footprint)
        marked = leaves_marks(job.channels, fill)
        dtype = self._backend.float_type if marked else self._type_of(job.channels)
        if marked and self._goes_as_stored(job.channels) and (stored := job.result.stored_fill_of(job.channels)):
            fill, dtype, marked = stored, job.channels.dtype, False
        with job.result.tile(box, job.channels, dtype, marked) as out:
            self._backend.warp(job.channels, fill, lookup, tile.mapping(box), pyramids, out)

    def _warp_from_many_tiles(self, job: _Job, geometry: Geometry) -> None:
        kept = self._kept.get(job.channels)
        for box, tile in _placed(geometry, self._backend):
            for part in reported(self._split(job, tile, self._part(job, tile, box))):
                if kept:
                    pyramids = with_last(each.pyramid for each in kept if _overlap(each.box, part.needed))
                else:
                    pyramids = self._passing_tiles(job, part)
                self._warp_box(job, tile, part.box, part.footprint, pyramids)

    def _warp_from_one_tile(self, job: _Job, geometry: Geometry) -> None:
        kept, whole, count, filter = self._kept.get(job.channels), self._given, len(self._size), job.lookup.filter
        pyramid, levels = (kept[0].pyramid, math.inf) if kept else (None, 0)
        try:
            for box, tile in _placed(geometry, self._backend):
                footprint = tile.footprint(box) if filter in MIPMAPPED_FILTERS else FAR
                if pyramid is None or levels_needed(footprint, filter, count) > levels:
                    # Levels for this tile alone, and if a later one needs more, all of them.
                    levels = levels_needed(footprint if pyramid is None else FAR, filter, count)
                    if pyramid is not None:
                        pyramid.release(reuse=True)
                    pyramid = self._pyramid(whole, whole, job.channels, levels, [False] * count)
                self._warp_box(job, tile, box, footprint, [(pyramid, True)])
        finally:
            if pyramid is not None and not kept:
                pyramid.release(reuse=True)

    def warp_into(self, result: ResultTiles, geometry: Geometry, lookup: Lookup) -> None:
        for channels in reported(self._groups):
            fits = len(self._boxes_in(self._given, channels.as_bytes)) == 1
            (self._warp_from_one_tile if fits else self._warp_from_many_tiles)(_Job(result, lookup, channels), geometry)
