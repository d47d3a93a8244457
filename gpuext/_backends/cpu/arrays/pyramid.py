"""The mip levels of one tile of a source, and the texels around places in them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpuext._backends.cpu.arrays import values
from gpuext._backends.cpu.arrays.resize import weighted_sums
from gpuext._backends.cpu.gl.sampling import Doubles, Integers
from gpuext._descriptions.arrays.resampling import Array, Channels, Samples, Taps, halving_weights
from gpuext._descriptions.arrays.resize_taps import bordered
from gpuext._descriptions.arrays.warp_tiles import LevelWindow, SourceTile


class Image(NamedTuple):
    texels: Array
    """`[z, y, x, channel]`"""
    window: LevelWindow

    def around(self, indices: Sequence[Integers]) -> tuple[Doubles, Array]:
        """From `[tap, pixel]` along each axis to `[(z,) y, x, pixel, channel]`, and whether each tap is outside.

        What is outside, or not in this tile, is zero.
        """
        flat, held, outside, stride = np.zeros(1, np.int64), np.ones(1, bool), np.zeros(1, bool), 1
        for axis, (index, size, ours) in enumerate(zip(indices, *self.window, strict=True)):
            index = index.reshape(len(index), *[1] * axis, -1)
            place = (index - ours.start) % size
            flat, held, outside = flat + place * stride, held & (place < len(ours)), outside | (index < 0)
            stride *= len(ours)
        held &= ~outside
        texels = self.texels.reshape(-1, self.texels.shape[-1]).take(flat * held, axis=0)
        return np.where(held[..., None], texels, 0.0), outside

    def cell(self, at: Doubles, size_0: Sequence[int], border: Sequence[str]) -> tuple[list[Integers], list[Doubles]]:
        """Along each axis, the two texels around places in level 0, and the weight of the second."""
        indices, weights = [], []
        for place, size, whole, mode in zip(at.T, self.window.size, size_0, border, strict=True):
            if mode == "mirror":  # about the first and last samples, which are no texel's centres in other levels
                lap = max(2 * (whole - 1), 1e-3)
                place, mode = np.minimum(place % lap, -place % lap), "edge"
            place = place * (size / whole) + (size / whole - 1) / 2
            first = np.floor(place).astype(np.int64)
            indices.append(bordered(np.stack([first, first + 1]), size, mode))
            weights.append(place - first)
        return indices, weights


def _halved(finer: Image, window: LevelWindow) -> Image:
    texels = finer.texels
    for axis, size, held, made in zip((2, 1), *finer.window, window.ranges, strict=True):
        index = np.array(made)
        under = 2 * index[:, None] + np.arange(3) - held.start
        weights = halving_weights(size, index) * ((under >= 0) & (under < len(held)))
        texels = weighted_sums(texels, Taps(np.clip(under, 0, len(held) - 1), weights), axis)
    return Image(texels, window)


class CpuPyramid:
    def __init__(self, channels: Channels, samples: Samples, tile: SourceTile) -> None:
        first, held = tile.windows[0], LevelWindow(tile.windows[0].size, tile.held)
        self.samples = Image(np.ascontiguousarray(samples.values), held)
        self.with_halo = self.samples if channels.plain else Image(values.moments_of(samples, channels), held)
        own = [slice(a.start - b.start, a.stop - b.start) for a, b in zip(first.ranges, tile.held, strict=True)]
        index: tuple[Any, ...] = (..., *own[::-1], slice(None))
        self.levels = [Image(np.ascontiguousarray(self.with_halo.texels[index]), first)]
        for window in tile.windows[1:]:
            self.levels.append(_halved(self.levels[-1], window))

    def release(self, reuse: bool) -> None:
        """The levels go with the object."""
