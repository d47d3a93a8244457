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
from gpuext._descriptions.arrays.resampling import OUTSIDE, Block, Channels, Fill, Lookup, Samples, Taps
from gpuext._descriptions.arrays.resize_taps import Axis, Kernel, Term, taps_of, terms_of
from gpuext._descriptions.errors import InputError
from gpuext._tiling.result import Result
from gpuext._tiling.source import Selector, Source
from gpuext._tiling.tiles import Box, boxes_in, reported, with_last

_TILE_SAMPLES = 1 << 22
_TILE_WIDTH = 4096
_TAPS_AT_ONCE = 2048  # llvmpipe ends an invocation's loops after 65535 turns
_MAX_SHRINK = 1 << 20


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
def _pieces(axis: Axis, kernel: Kernel, outputs: range, most_samples: int) -> list[_Piece]:
    return list(_split(taps_of(axis, kernel, outputs), most_samples))


def _with_outside(samples: Samples, pieces: Sequence[_Piece], channels: Channels, fill: Fill) -> Samples:
    if not any(piece.outside for piece in pieces):
        return samples
    widths = [*((0, int(piece.outside)) for piece in reversed(pieces)), (0, 0)]
    values, (depth, height, width, _) = np.pad(samples.values, widths), samples.values.shape
    values[depth:] = values[:, height:] = values[:, :, width:] = fill.values if channels.plain else OUTSIDE
    return Samples(values, None if samples.weights is None else np.pad(samples.weights, widths))


class _Plan(NamedTuple):
    source: Source
    axes: Sequence[Axis]
    sides: Sequence[int]
    float_type: np.dtype[Any]

    def blocks(self, box: Box, terms: Sequence[Term], channels: Channels, fill: Fill) -> Iterator[Block]:
        most = [2 * side for side in self.sides]
        parts = (
            (term.share, pieces)
            for term in terms
            for pieces in itertools.product(*map(_pieces, self.axes, term.kernels, box, most))
        )
        for (share, pieces), last in with_last(parts):
            samples = self.source.read([piece.selector for piece in reversed(pieces)], channels, self.float_type)
            x, y, z = (piece.taps for piece in pieces)
            x = x if share == 1 else Taps(x.indices, share * x.weights)
            yield Block(_with_outside(samples, pieces, channels, fill), (x, y, z), last)


def _filter_for(channels: Channels, axes: Sequence[Axis], filter: str) -> str:
    if all(abs(axis.scale) == 1 and axis.start % 1 == 0 for axis in axes):
        return "nearest"
    shrinks = any(abs(axis.scale) > 1 for axis in axes)
    return "linear" if channels.period and filter != "nearest" and not shrinks else filter


def check_shrink(axes: Sequence[Axis]) -> None:
    if (factor := max(abs(axis.scale) for axis in axes)) > _MAX_SHRINK:
        raise InputError(
            f"size shrinks an axis {factor:.0f} times, past the limit of {_MAX_SHRINK}; resize in two steps"
        )


def resize_into(
    result: Result, source: Source, groups: Sequence[Channels], axes: Sequence[Axis], lookup: Lookup, backend: Backend
) -> None:
    axes = [*axes, *[Axis(1, 1, 1.0, 0.0, "edge")] * (3 - len(axes))]
    plan = _Plan(source, axes, _tile_sides(axes, backend.max_size), backend.float_type)
    counts = [
        axis.outputs if side >= max(axis.size, axis.outputs) else max(math.floor(side / max(abs(axis.scale), 1)), 1)
        for axis, side in zip(axes, plan.sides, strict=True)
    ]
    boxes = boxes_in(tuple(range(axis.outputs) for axis in axes), counts)
    for box, group in reported(list(itertools.product(boxes, groups))):
        fill, filter = result.fill_of(group), _filter_for(group, axes, lookup.filter)
        terms = terms_of(axes, source.dimensions, filter, lookup.anisotropy)
        marked = "constant" in lookup.border and not fill.blends
        channels = dataclasses.replace(
            group, weighted=group.weighted and filter != "nearest", gaps=group.gaps or marked
        )
        phase = channels.period is not None and not channels.weighted and filter in ("nearest", "linear")
        for part in [channels] if channels.plain else channels.singly():
            fill = result.fill_of(part)
            with result.tile(box, part, backend.float_type, marked) as out:
                backend.resize(part, fill, phase, plan.blocks(box, terms, part, fill), out)
