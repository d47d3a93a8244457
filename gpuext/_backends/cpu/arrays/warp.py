"""Warps one tile of the output. Filters are sums, so the source's tiles are sampled in turn and added up."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from gpuext._backends.cpu.arrays import values
from gpuext._backends.cpu.arrays.footprints import Spots, lookups_of, spots_of
from gpuext._backends.cpu.arrays.resize import weighted_sums
from gpuext._backends.cpu.gl.sampling import Doubles, Integers
from gpuext._backends.protocol import Pyramid
from gpuext._descriptions.arrays.resampling import (
    OUTSIDE,
    TIE_SLACK,
    Array,
    Channels,
    Fill,
    LevelWindow,
    Lookup,
    Mapping,
    Samples,
    Taps,
    halving_weights,
)

_PIXELS_AT_ONCE = 1 << 15


def _halved(image: Array, finer: LevelWindow, coarser: LevelWindow) -> Doubles:
    for axis, size, held, made in zip((1, 0), finer.size, finer.ranges, coarser.ranges, strict=True):
        index = np.array(made)
        under = 2 * index[:, None] + np.arange(3) - held.start
        weights = halving_weights(size, index) * ((under >= 0) & (under < len(held)))
        image = weighted_sums(image, Taps(np.clip(under, 0, len(held) - 1), weights), axis)
    return image


class CpuPyramid:
    def __init__(self, channels: Channels, samples: Samples, windows: Sequence[LevelWindow]) -> None:
        self.windows, self.samples = windows, np.ascontiguousarray(samples.values[0])
        self.images = [self.samples if channels.plain else values.moments_of(samples, channels)[0]]
        for finer, coarser in pairwise(windows):
            self.images.append(_halved(self.images[-1], finer, coarser))

    def release(self, reuse: bool) -> None:
        self.images.clear()


def _texels_around(at: Doubles, size: int, border: str) -> tuple[list[Integers], Doubles]:
    """Two indices, -1 being outside, and the weight of the second."""
    first = np.floor(at).astype(np.int64)
    if border == "constant":
        return [np.where((index < 0) | (index >= size), -1, index) for index in (first, first + 1)], at - first
    return [
        index % size if border == "repeat" else np.clip(index, 0, size - 1) for index in (first, first + 1)
    ], at - first


def _corners(image: Array, window: LevelWindow, at: Doubles, lookup: Lookup) -> tuple[Doubles, Doubles, Doubles]:
    """The four texels (zero if this tile lacks them), whether each is outside, and the weights along x and y."""
    (columns, a), (rows, b) = (_texels_around(at[:, n], window.size[n], lookup.border[n]) for n in (0, 1))
    i, j = np.stack(columns * 2), np.repeat(rows, 2, axis=0)
    x, y = i - window.ranges[0].start, j - window.ranges[1].start
    held = (x >= 0) & (x < image.shape[1]) & (y >= 0) & (y < image.shape[0])
    texels = image.reshape(-1, image.shape[2]).take((y * image.shape[1] + x) * held, axis=0)
    return np.where(held[..., None], texels, 0.0), (np.minimum(i, j) < 0).astype(np.float64), np.stack([a, b])


def _bilinear(corners: Doubles, weights: Doubles) -> Doubles:
    a, b = weights[..., None]
    upper, lower = (corners[n] + a * (corners[n + 1] - corners[n]) for n in (0, 2))
    return np.asarray(upper + b * (lower - upper))


def _add_tile(
    pyramid: CpuPyramid, spots: Spots, lookup: Lookup, channels: Channels, sums: Doubles
) -> tuple[Array, Doubles]:
    """Adds what is inside to `sums`. Returns which pixels hold four samples instead, and the share outside."""
    single, all_lookups = lookups_of(spots, lookup, channels.period is not None)
    phase = channels.period is not None and not channels.weighted
    from_corners = single & (not channels.plain) & (phase | (spots.at % 1 == 0).all(-1))
    if from_corners.any():
        samples, _, _ = _corners(pyramid.samples, pyramid.windows[0], spots.at[from_corners], lookup)
        sums[from_corners] += samples[..., 0].T
    outside = np.zeros(len(sums))
    for lookups in all_lookups:
        levels = np.where(from_corners[lookups.pixels], -1, np.minimum(lookups.level, len(pyramid.images) - 1))
        for level in np.unique(levels[levels >= 0]):
            pixels, _, at, share = (part[levels == level] for part in lookups)
            window = pyramid.windows[level]
            scale = np.divide(window.size, pyramid.windows[0].size)
            texels, beyond, weights = _corners(pyramid.images[level], window, at * scale + (scale - 1) / 2, lookup)
            sums[pixels] += share[:, None] * _bilinear(texels, weights)
            outside[pixels] += share * _bilinear(beyond[..., None], weights)[:, 0]
    return from_corners, outside


def _phase_results(
    pyramid: CpuPyramid, at: Doubles, lookup: Lookup, channels: Channels, fill: Fill, corners: Doubles
) -> Doubles:
    _, beyond, (a, b) = _corners(pyramid.samples, pyramid.windows[0], at, lookup)
    states = values.phase_states(np.where(beyond, OUTSIDE, corners.T), channels)
    upper, lower = (values.phase_state_between(states[n], states[n + 1], a, channels) for n in (0, 2))
    return values.phase_of(values.phase_state_between(upper, lower, b, channels), channels, fill)


def _plain_results(sums: Doubles, outside: Doubles, channels: Channels, fill: Fill) -> Doubles:
    means = sums + outside * fill.values if fill.blends else sums / np.maximum(1 - outside, TIE_SLACK)
    beyond = outside > (1 - TIE_SLACK if fill.blends else min(1 - fill.least_valid, 1 - TIE_SLACK))
    return np.where(beyond, fill.values if channels.as_bytes else OUTSIDE, values.rounded(means, channels))


def warp_tile(
    channels: Channels, fill: Fill, lookup: Lookup, mapping: Mapping, tiles: Iterable[tuple[Pyramid, bool]], out: Array
) -> None:
    _, height, width, count = out.shape
    step = max(_PIXELS_AT_ONCE // width, 1)
    all_sums = np.zeros((height * width, count if channels.plain else 4))
    for pyramid, last in tiles:
        assert isinstance(pyramid, CpuPyramid)
        for top in range(0, height, step):
            spots = spots_of(mapping, width, range(top, min(top + step, height)), lookup.filter == "nearest")
            sums = all_sums[top * width : (top + step) * width]
            from_corners, outside = _add_tile(pyramid, spots, lookup, channels, sums)
            if not last:
                continue
            if channels.plain:
                results = _plain_results(sums, np.where(spots.exist, outside, 1)[:, None], channels, fill)
            else:
                results = np.empty(len(sums))
                moments = np.column_stack([sums[:, :3], outside])[~from_corners]
                results[~from_corners] = values.mean_of(moments, channels, fill)
                results[from_corners] = _phase_results(
                    pyramid, spots.at[from_corners], lookup, channels, fill, sums[from_corners]
                )
                results[~spots.exist] = OUTSIDE
            out[0, top : top + step] = results.reshape(-1, width, count)
