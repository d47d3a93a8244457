"""Cuts a resize into tiles of the result, and each tile into blocks of samples and taps."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._backends.protocol import Backend
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.large import forget_pages, reported
from gpuext._descriptions.arrays.resampling import OUTSIDE, Block, Channels, Fill, Lookup, Samples, Taps
from gpuext._descriptions.arrays.resize_taps import Axis, Kernel, Plan, Stretch, Term, plan_of, taps_of
from gpuext._tiling.result import ResultTiles
from gpuext._tiling.source import Selector, SourceTiles
from gpuext._tiling.tiles import Box, boxes_in, slices_of, with_last

_TILE_SAMPLES = 1 << 22
_TILE_WIDTH = 4096
_TAPS_AT_ONCE = 2048  # llvmpipe ends an invocation's loops after 65535 turns


class _Piece(NamedTuple):
    """Some of the taps along an axis, and the samples that they index."""

    selector: Selector
    taps: Taps
    outside: bool
    """Whether one more sample, after those selected, stands for the outside."""


def _tile_sides(axes: Sequence[Axis], max_size: int) -> list[int]:
    """The samples along each axis, in or out, that a tile aims for. With its rim it may have twice as many."""
    width, height, depth = (max(axis.size, axis.outputs) for axis in axes)
    width = min(width, _TILE_WIDTH, (max_size - 4) // 2)
    volume = depth > 1  # its slices lie one under another in a texture
    while width * height * depth > _TILE_SAMPLES or (2 * height + 1) * (2 * depth + 1 if volume else 1) > max_size:
        height, depth = ((height + 1) // 2, depth) if height > depth else (height, (depth + 1) // 2)
    return [width, height, depth]


def _selection(indices: NDArray[np.int64], most_samples: int) -> tuple[Selector, int, NDArray[np.int64]]:
    """The samples to read (a slice, unless few of it are used), their count, and the indices into them."""
    inside = indices[indices >= 0]
    first, last = (int(inside.min()), int(inside.max())) if inside.size else (0, 0)
    if last - first < min(most_samples, 2 * inside.size + 1):
        return slice(first, last + 1), last + 1 - first, indices - first
    used = np.unique(inside)
    return used, len(used), np.searchsorted(used, indices)


def _split(taps: Taps, most_samples: int) -> Iterator[_Piece]:
    count, outside = taps.indices.shape[1], taps.indices < 0
    if count <= _TAPS_AT_ONCE:
        selector, selected, indices = _selection(taps.indices, most_samples)
        if selected <= most_samples:
            yield _Piece(selector, Taps(np.where(outside, selected, indices), taps.weights), bool(outside.any()))
            return
    for part in (slice(count // 2), slice(count // 2, None)):
        yield from _split(Taps(taps.indices[:, part], taps.weights[:, part]), most_samples)


@functools.lru_cache(maxsize=16)
def _pieces(axis: Axis, kernel: Kernel, outputs: range, most_samples: int | None) -> list[_Piece]:
    taps = taps_of(axis, kernel, outputs)
    return list(_split(taps, most_samples or taps.indices.size))


def _with_outside(samples: Samples, pieces: Sequence[_Piece], channels: Channels, fill: Fill) -> Samples:
    if not any(piece.outside for piece in pieces):
        return samples
    widths = [*((0, int(piece.outside)) for piece in reversed(pieces)), (0, 0)]
    values, (depth, height, width, _) = np.pad(samples.values, widths), samples.values.shape
    values[depth:] = values[:, height:] = values[:, :, width:] = fill.values if channels.plain else OUTSIDE
    return Samples(values, None if samples.weights is None else np.pad(samples.weights, widths))


class _Tiler(NamedTuple):
    source: SourceTiles
    axes: Sequence[Axis]
    sides: Sequence[int]
    float_type: np.dtype[Any]

    def blocks(self, box: Box, terms: Sequence[Term], channels: Channels, fill: Fill) -> Iterator[Block]:
        parts = ((term, pieces) for term in terms for pieces in itertools.product(*self._pieces(term, box)))
        for (term, pieces), last in with_last(parts):
            samples = self.source.read([piece.selector for piece in reversed(pieces)], channels, self.float_type)
            taps = [piece.taps for piece in pieces]
            if term.share != 1:
                n = term.unwraps.index(False)
                taps[n] = Taps(taps[n].indices, term.share * taps[n].weights)
            yield Block(_with_outside(samples, pieces, channels, fill), tuple(taps), term.unwraps, last)

    def _pieces(self, term: Term, box: Box) -> list[list[_Piece]]:
        """What is unwrapped is no sum, so it stays in one piece."""
        return [
            _pieces(axis, kernel, outputs, None if unwraps else 2 * side)
            for axis, kernel, unwraps, outputs, side in zip(
                self.axes, term.kernels, term.unwraps, box, self.sides, strict=True
            )
        ]


def _in_three_axes(terms: Sequence[Term]) -> list[Term]:
    spare = 3 - len(terms[0].kernels)
    return [
        Term(share, kernels + (Kernel("nearest"),) * spare, unwraps + (all(unwraps),) * spare)
        for share, kernels, unwraps in terms
    ]


def _stored_gaps(source: Source, tiles: SourceTiles, plan: Plan) -> bool | None:
    """Whether `resize_stored` must look for gaps. None if the job is more than it can do."""
    if source.masks or source.weights or any(source.periods) or len(plan.terms) > 1:
        return None
    if plan.fallback or source.paired:
        return None if tiles.has_gaps else False
    return bool(source.nodata) or tiles.dtype.kind == "f"


def _resize_by_blocks(
    tiler: _Tiler, result: ResultTiles, box: Box, axes: tuple[Axis, ...], lookup: Lookup, backend: Backend
) -> None:
    for group in reported(tiler.source.channel_groups()):
        plan = plan_of(axes, lookup, group.period is not None, group.weighted)
        marked = "constant" in lookup.border and not result.fill_of(group).blends
        channels = dataclasses.replace(group, weighted=plan.weighted, gaps=group.gaps or marked)
        falls_back = plan.fallback and (channels.gaps or channels.weighted)
        for part in [channels] if channels.plain else channels.singly():
            fill = result.fill_of(part)
            blocks = tiler.blocks(box, _in_three_axes(plan.terms), part, fill)
            fallback = tiler.blocks(box, _in_three_axes(plan.fallback), part, fill) if falls_back else None
            with result.tile(box, part, backend.float_type, marked or part.gaps) as out:
                backend.resize(part, fill, blocks, fallback, out)


def resize_into(result: Result, source: Source, axes: tuple[Axis, ...], lookup: Lookup, backend: Backend) -> None:
    all_axes = [*axes, *(Axis(side, side, 1.0, 0.0, "edge") for side in source.size[len(axes) :])]
    tiler = _Tiler(SourceTiles(source), all_axes, _tile_sides(all_axes, backend.max_size), backend.float_type)
    counts = [
        axis.outputs if side >= max(axis.size, axis.outputs) else max(math.floor(side / max(abs(axis.scale), 1)), 1)
        for axis, side in zip(all_axes, tiler.sides, strict=True)
    ]
    plan = plan_of(axes, lookup, False, False)
    gaps = _stored_gaps(source, tiler.source, plan) if result.mask is None else None
    kernels = _in_three_axes(plan.terms)[0].kernels
    for box in reported(boxes_in(tuple(range(axis.outputs) for axis in all_axes), counts)):
        tile, stretches = result._replace(values=result.values[slices_of(box)]), [*map(Stretch, all_axes, kernels, box)]
        if gaps is None or not backend.resize_stored(source, tile, stretches, gaps):
            _resize_by_blocks(tiler, ResultTiles(result), box, axes, lookup, backend)
        forget_pages(source.values)
        forget_pages(result.values)
