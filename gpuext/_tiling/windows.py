"""One box of a warp, made from only the window of the source that it needs, and the same as in the whole warp."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpuext._backends.cpu.arrays.maps import CpuMapTile
from gpuext._backends.cpu.backend import CpuBackend
from gpuext._backends.protocol import Backend
from gpuext._descriptions.arrays.block_shrink import BlockShrink, block_shrink_of
from gpuext._descriptions.arrays.geometry import Geometry, Maps, Projection, Reach
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.resampling import FAR, Lookup
from gpuext._descriptions.arrays.warp_tiles import LevelWindow, levels_needed
from gpuext._tiling.jobs import BatchWarper, jobs_of
from gpuext._tiling.reach import ProjectedTile, needed_for, spans_of, within
from gpuext._tiling.tiles import Box, slices_of

Runs = tuple[range, ...]


class _Side(NamedTuple):
    """Of a window that can be warped as an array of its own."""

    runs: Runs
    origin: int
    """The place, before borders apply, of its first sample."""


def _side_of(span: range, side: int, border: str, step: int) -> _Side | None:
    """None unless it can start and end at multiples of `step`, as the texels of the mip levels in use do."""
    first, stop = span.start - span.start % step, span.stop + -span.stop % step
    if border == "repeat" and stop - first < side:
        start, end = first % side, first % side + stop - first
        cut = _Side((range(start, end),) if end <= side else (range(start, side), range(end - side)), first)
    else:
        run = within(range(first, stop), side, border)
        run = range(run.start - run.start % step, min(run.stop + -run.stop % step, side))
        if len(run) == side:
            return _Side((run,), 0)
        cut = _Side((run,), run.start)
    return None if side % step else cut


class WarpPart(NamedTuple):
    """It can be pickled."""

    size: tuple[int, ...]
    window: tuple[Runs, ...]
    """Along each axis, the runs of the source that are to be joined, in this order."""
    work: Geometry | BlockShrink
    lookup: Lookup
    inside: LevelWindow | None = None
    """If the window's mip levels are not those of an array of its own, where it lies in the source."""
    rim: tuple[int, ...] = (0, 0)
    """Where the box starts in maps."""

    def fill(self, backend: Backend, source: Source, result: Result) -> None:
        work, jobs = self.work, jobs_of(backend)
        if isinstance(work, BlockShrink):
            jobs.resize(work.turned(source), result, work.axes, work.lookup)
            return
        if self.inside is None:
            warper = jobs.warper(source, keep=False)
        else:
            warper = BatchWarper(source, CpuBackend() if backend.array_jobs else backend, False, self.inside)
        if work.size == self.size:
            warper.warp_into(result, work, self.lookup)
            return
        shape = (len(result.values), *work.size[::-1], result.values.shape[3])
        mask = None if result.mask is None else np.empty(shape, bool)
        larger = result._replace(values=np.empty(shape, result.values.dtype), mask=mask)
        warper.warp_into(larger, work, self.lookup)
        own = (slice(None), *slices_of(tuple(range(at, at + n) for at, n in zip(self.rim, self.size, strict=True)))[1:])
        result.values[:] = larger.values[own]
        if result.mask is not None and mask is not None:
            result.mask[:] = mask[own]


def _moved(geometry: Geometry, origin: Sequence[int]) -> Geometry:
    if isinstance(geometry, Projection):
        shift = np.eye(len(origin) + 1)
        shift[:-1, -1] -= origin
        return geometry._replace(matrix=shift @ geometry.matrix)
    x, y = (
        np.subtract(part, at, dtype=np.result_type(part, np.float32)) if at else part
        for part, at in zip(geometry.arrays, origin, strict=False)
    )
    if geometry.fractions is None or not any(origin):
        return Maps(x, y, geometry.fractions)
    return Maps(*np.moveaxis((CpuMapTile(geometry).points - origin).astype(np.float32), -1, 0))


def _part(geometry: Geometry, reach: Reach, lookup: Lookup, source_size: Sequence[int]) -> WarpPart:
    levels = levels_needed(reach.footprint, lookup.filter, len(source_size))
    step = 2 ** min(levels - 1, max(source_size).bit_length())
    sides = [
        _side_of(*each, step)
        for each in zip(spans_of(reach, lookup, source_size), source_size, lookup.border, strict=True)
    ]
    if len(cut := [side for side in sides if side]) == len(sides):
        return WarpPart(
            geometry.size, tuple(side.runs for side in cut), _moved(geometry, [s.origin for s in cut]), lookup
        )
    needed = needed_for(reach, lookup, source_size)
    return WarpPart(
        geometry.size, tuple((run,) for run in needed), geometry, lookup, LevelWindow(tuple(source_size), needed)
    )


def warp_part(projection: Projection, lookup: Lookup, source_size: Sequence[int], box: Box) -> WarpPart:
    tile, block = ProjectedTile(projection), block_shrink_of(projection, source_size, lookup)
    if block is None:
        return _part(tile.mapping(box), tile.reach(box), lookup, source_size)
    axes, window = [], {}
    for axis, along, part in zip(block.axes, block.order, box, strict=True):
        ends = [axis.start + axis.scale * end for end in (part.start, part.stop)]
        side = _side_of(range(int(min(ends)) - 2, int(max(ends)) + 2), axis.size, axis.border, 1)
        assert side
        axes.append(axis._replace(size=sum(map(len, side.runs)), outputs=len(part), start=ends[0] - side.origin))
        window[along] = side.runs
    return WarpPart(
        tuple(map(len, box)), tuple(map(window.__getitem__, sorted(window))), block._replace(axes=tuple(axes)), lookup
    )


def remap_part(maps: Maps, lookup: Lookup, source_size: Sequence[int], box: Box) -> WarpPart:
    """`maps` are a part of the whole maps: the `box` of them, and MAP_RIM points round it where there are any."""
    tile, (columns, rows) = CpuMapTile(maps), (slice(part.start, part.stop) for part in box)
    bounds, footprint = tile.bounds(), float(tile.longest_steps().max(initial=1))
    if levels_needed(footprint, lookup.filter) > 1:  # the longest step may be a seam
        with np.errstate(all="ignore"):
            lengths = np.linalg.norm(tile.spots(columns, rows)[1], axis=-1)
        footprint = min(float(np.nan_to_num(lengths).max(initial=1)), FAR)
    reach = Reach(bounds[..., :2].min((0, 1)).tolist(), bounds[..., 2:].max((0, 1)).tolist(), footprint)
    part = _part(maps, reach, lookup, source_size)
    return part._replace(size=tuple(map(len, box)), rim=(box[0].start, box[1].start))
