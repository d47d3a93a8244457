"""Warps one tile of the output.

Means are sums, so the source's tiles are sampled in turn and added up. A filter that is no sum reads only near a
pixel's centre, so the tile that owns the sample there works it out alone, with the help of its halo.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gpuext._backends.cpu.arrays import values
from gpuext._backends.cpu.arrays.cubic import cubic_sums
from gpuext._backends.cpu.arrays.footprints import Spots, lookups_of, spots_of
from gpuext._backends.cpu.arrays.pyramid import CpuPyramid, Image
from gpuext._backends.cpu.gl.sampling import Doubles
from gpuext._backends.protocol import Mapping, Pyramid
from gpuext._descriptions.arrays.resampling import OUTSIDE, SHRINK_SLACK, TIE_SLACK, Array, Channels, Fill, Lookup
from gpuext._descriptions.arrays.warp_tiles import leaves_marks

_PIXELS_AT_ONCE = 1 << 15


def _linear(corners: Doubles, weights: Sequence[Doubles]) -> Doubles:
    for weight in reversed(weights):
        corners = corners[0] + weight[:, None] * (corners[1] - corners[0])
    return corners


class _Sampler(NamedTuple):
    channels: Channels
    fill: Fill
    lookup: Lookup

    def means(self, levels: Sequence[Image], spots: Spots) -> tuple[Doubles, Doubles]:
        """Of what is inside, and the share outside."""
        sums, outside = np.zeros((len(spots.at), levels[0].texels.shape[-1])), np.zeros(len(spots.at))
        for lookups in lookups_of(spots, self.lookup, self.channels.period is not None)[1]:
            chosen = np.minimum(lookups.level, len(levels) - 1)
            for level in np.unique(chosen):
                pixels, _, at, share = (part[chosen == level] for part in lookups)
                indices, weights = levels[level].cell(at, levels[0].window.size, self.lookup.border)
                texels, beyond = levels[level].around(indices)
                sums[pixels] += share[:, None] * _linear(texels, weights)
                outside[pixels] += share * _linear(beyond[..., None].astype(np.float64), weights)[:, 0]
        return sums, outside

    def results(self, sums: Doubles, outside: Doubles) -> Doubles:
        channels, fill, _ = self
        if not channels.plain:
            return values.mean_of(np.column_stack([sums[:, :3], outside]), channels, fill)[:, None]
        outside = outside[:, None]
        beyond = outside > 1 - TIE_SLACK if fill.blends else 1 - outside < max(fill.least_valid, 1e-12)
        means = sums + outside * fill.values if fill.blends else sums / np.where(beyond, 1, 1 - outside)
        return np.where(
            beyond, OUTSIDE if leaves_marks(channels, fill) else fill.values, values.rounded(means, channels)
        )

    def from_samples(self, samples: Image, at: Doubles) -> Doubles:
        """The phase filter along x, y and z, which at a whole place gives the sample exactly."""
        indices, weights = samples.cell(at, samples.window.size, self.lookup.border)
        corners, beyond = samples.around(indices)
        states = values.phase_states(np.where(beyond, OUTSIDE, corners[..., 0]), self.channels)
        for weight in weights:
            states = values.phase_state_between(states[..., 0, :, :], states[..., 1, :, :], weight, self.channels)
        return values.phase_of(states, self.channels, self.fill)[:, None]

    def cubic(self, pyramid: CpuPyramid, spots: Spots, toward_area: Doubles) -> tuple[Array, Doubles]:
        """Where it applies, and the results, which elsewhere are those of `area`."""
        applies, sharp, angles = cubic_sums(pyramid, spots.at, self.lookup.border, self.channels, self.fill)
        sums, outside = self.means([pyramid.with_halo], spots)
        toward_area = np.where(applies, toward_area, 1)
        sums = np.where(applies[:, None], sharp + toward_area[:, None] * (sums - sharp), sums)
        results = self.results(sums, toward_area * outside)
        if angles is not None:
            results[toward_area == 0, 0] = values.rounded(angles[toward_area == 0], self.channels)
        return applies, results

    def alone(self, pyramid: CpuPyramid, spots: Spots) -> tuple[Array, Doubles]:
        """Which pixels are no sums, and their results if this tile owns them."""
        channels, _, lookup = self
        near, results = np.zeros(len(spots.at), bool), np.zeros((len(spots.at), len(channels.indices)))
        sharp, on_sample = near.copy(), (spots.at % 1 == 0).all(-1)
        if lookup.filter == "cubic":  # it gives way to `area` as the footprint grows from one sample to two
            longest = np.linalg.norm(spots.sides, axis=-1).max(-1)
            toward_area = np.maximum((longest - 1 - SHRINK_SLACK) / (1 - SHRINK_SLACK), 0)
            near = toward_area < 1
            sharp[near], results[near] = self.cubic(pyramid, _some(spots, near), toward_area[near])
        if not channels.plain:
            single = lookups_of(spots, lookup, channels.period is not None)[0]
            phase = channels.period is not None and not channels.weighted
            from_samples = single & (on_sample | (phase & ~sharp))
            results[from_samples] = self.from_samples(pyramid.samples, spots.at[from_samples])
            near |= from_samples
        return near & spots.exist, results


def _some(spots: Spots, chosen: Array) -> Spots:
    return Spots._make(part[chosen] for part in spots)


def _owned(level: Image, at: Doubles, border: Sequence[str]) -> Array:
    edges = ["edge" if mode == "constant" else mode for mode in border]
    nearest = level.cell(np.floor(at + 0.5), level.window.size, edges)[0]
    held = zip(nearest, level.window.ranges, strict=True)
    return np.asarray(np.all([(index[0] >= ours.start) & (index[0] < ours.stop) for index, ours in held], axis=0))


def warp_tile(
    channels: Channels, fill: Fill, lookup: Lookup, mapping: Mapping, tiles: Iterable[tuple[Pyramid, bool]], out: Array
) -> None:
    depth, height, width, count = out.shape
    sampler, size = _Sampler(channels, fill, lookup), (width, height, depth)[: len(lookup.border)]
    step = max(_PIXELS_AT_ONCE // width, 1)
    all_sums = np.zeros((depth * height * width, count if channels.plain else 4))
    for pyramid, last in tiles:
        assert isinstance(pyramid, CpuPyramid)
        for top in range(0, depth * height, step):
            spots = spots_of(mapping, size, range(depth * height)[top : top + step], lookup.filter == "nearest")
            sums = all_sums[top * width : (top + step) * width]
            alone, results = sampler.alone(pyramid, spots)
            if alone.any():
                owned = alone & _owned(pyramid.levels[0], spots.at, lookup.border)
                sums[owned, :count] = results[owned]
            summed, outside = spots.exist & ~alone, np.ones(len(sums))
            inside, outside[summed] = sampler.means(pyramid.levels, _some(spots, summed))
            sums[summed] += inside
            if last:
                sums[~alone, :count] = sampler.results(sums[~alone], outside[~alone])
    out[:] = all_sums[:, :count].reshape(out.shape)
