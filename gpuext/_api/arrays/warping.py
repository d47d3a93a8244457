"""Cuts a warp into tiles of the result, and finds the tiles of the source that each one needs."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from gpuext._api.arrays.geometry import MapGeometry, Matrix, MatrixGeometry, Reach, reach_of
from gpuext._api.arrays.resizing import resize_into
from gpuext._api.arrays.result import Result
from gpuext._api.arrays.source import Source
from gpuext._api.arrays.tiles import Box, boxes_in, reported, slices_of, with_last
from gpuext._backends.protocol import Backend, Pyramid
from gpuext._descriptions.resampling import MIPMAPPED_FILTERS, TAPS_ACROSS, Channels, LevelWindow, Lookup
from gpuext._descriptions.resize_taps import Axis

_ALL_LEVELS = 32
_RESULT_TILE_SIDE = 2048
_SOURCE_TILE_SIDE = 2560
_BYTE_SOURCE_SIDE = 8192
_MAX_BLOCK_OVERHANG = 16


class _Tile(NamedTuple):
    box: Box
    pyramid: Pyramid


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


def _block_axes(matrix: Matrix, source: Source, size: Sequence[int], lookup: Lookup) -> tuple[list[Axis], bool] | None:
    """If each footprint is a block of samples too large for level 0: the axes, and whether they are swapped."""
    if lookup.filter != "area" or matrix[2, 0] or matrix[2, 1] or not matrix[2, 2]:
        return None
    steps = np.rint(matrix[:2, :2])
    if np.abs(steps).max() <= TAPS_ACROSS or np.abs(matrix[:2, :2] - steps).max() > 1e-6 * np.abs(steps).max():
        return None
    swapped = bool(steps[0, 0] == 0)
    rows = (1, 0) if swapped else (0, 1)
    if np.count_nonzero(steps) != 2 or not (steps[rows[0], 0] and steps[rows[1], 1]):
        return None
    axes = []
    for n, row in enumerate(rows):
        start = float(matrix[row, 2] + 0.5 - steps[row, n] / 2)
        start = round(start) if abs(start - round(start)) < 1e-4 else start
        axes.append(Axis(source.size[row], size[n], float(steps[row, n]), start, lookup.border[row]))
    # Work grows with what the result covers, in the source or not.
    modest = all(
        abs(axis.scale) * axis.outputs <= _MAX_BLOCK_OVERHANG * axis.size and abs(axis.start) < 2**24 for axis in axes
    )
    return (axes, swapped) if modest else None


class Warper:
    """Warps one source. Its pyramids are made as they are needed and dropped, unless `keep_all` was called."""

    def __init__(self, source: Source, backend: Backend) -> None:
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

    def _keep(self, channels: Channels, levels: int) -> None:
        tiles = self._kept[channels] = []
        for box in self._boxes_in(self._whole, channels):
            tiles.append(_Tile(box, self._pyramid(box, channels, levels)))

    def _drop(self, channels: Channels, reuse: bool) -> None:
        for tile in self._kept.pop(channels, []):
            tile.pyramid.release(reuse)

    def keep_all(self) -> None:
        for channels in self._groups:
            self._keep(channels, _ALL_LEVELS)

    def release(self) -> None:
        for channels in self._groups:
            self._drop(channels, reuse=False)

    def _passing_tiles(self, needed: Box, channels: Channels, levels: int) -> Iterator[tuple[Pyramid, bool]]:
        for box, last in reported(list(with_last(self._boxes_in(needed, channels)))):
            pyramid = self._pyramid(box, channels, levels)
            try:
                yield pyramid, last
            finally:
                pyramid.release(reuse=True)

    def _warp_tile(
        self, result: Result, geometry: MatrixGeometry | MapGeometry, box: Box, channels: Channels, lookup: Lookup
    ) -> None:
        backend, kept = self._backend, self._kept.get(channels)
        mapping = geometry.tile(box, backend.float_type)
        if kept and len(kept) == 1:
            tiles = with_last([kept[0].pyramid])
        else:
            reach = reach_of(mapping, box)
            needed = self._whole if self._is_one_tile(channels) else _needed(reach, lookup, self._size)
            if kept:
                tiles = with_last(tile.pyramid for tile in kept if _overlap(tile.box, needed))
            else:
                tiles = self._passing_tiles(needed, channels, _levels_needed(reach.footprint, lookup.filter))
        with result.tile(box, channels, backend.float_type, marked=True) as out:
            backend.warp(channels, result.fill_of(channels), lookup, mapping, tiles, out)

    def _is_one_tile(self, channels: Channels) -> bool:
        return len(self._boxes_in(self._whole, channels)) == 1

    def warp_into(self, result: Result, geometry: MatrixGeometry | MapGeometry, lookup: Lookup) -> None:
        if isinstance(geometry, MatrixGeometry) and (
            block := _block_axes(geometry.matrix, self._source, geometry.size, lookup)
        ):
            axes, swapped = block
            source = self._source.transposed() if swapped else self._source
            resize_into(result, source, self._block_groups, axes, lookup, self._backend)
            return

        side = min(_RESULT_TILE_SIDE, self._backend.max_size - 2)
        boxes = boxes_in(tuple(map(range, geometry.size)), (side, side))
        with ExitStack() as stack:
            for channels, box in reported([(channels, box) for channels in self._groups for box in boxes]):
                # One upload serves every tile of the result, unless finding a tile's reach is the cheaper.
                worth_keeping = len(boxes) > 1 or lookup.filter not in MIPMAPPED_FILTERS
                if worth_keeping and channels not in self._kept and self._is_one_tile(channels):
                    stack.close()
                    stack.callback(self._drop, channels, reuse=True)
                    self._keep(channels, _ALL_LEVELS if lookup.filter in MIPMAPPED_FILTERS else 1)
                self._warp_tile(result, geometry, box, channels, lookup)
