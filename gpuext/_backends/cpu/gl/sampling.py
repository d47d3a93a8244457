"""Texture lookups by the equations of GL 1.2.1, SGIX_texture_phase and SGIX_texture_mipmap_anisotropic."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext import gl
from gpuext._descriptions.gl.sampler import MAX_DERIVATIVE, RATIO_SLACK, Sampler

Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]
Images = Sequence[NDArray[Any]]
"""The levels from the base on, each as `[z, y, x, channel]` in its stored type."""

_BORDER = -1


class Footprint(NamedTuple):
    taps: Integers
    lod: Doubles
    axis: Doubles

    def tap_offset(self, i: int) -> Doubles:
        return np.asarray(self.axis * (i / (self.taps + 1) - 1 / 2)[:, None])


def footprint(
    ddx: Doubles, ddy: Doubles, scale: Doubles, anisotropy: int, slack: float | Doubles = RATIO_SLACK
) -> Footprint:
    """Derivatives are `[count, dimensions]`, and `scale` takes them to texels."""
    ddx, ddy = (np.clip(np.nan_to_num(d), -MAX_DERIVATIVE, MAX_DERIVATIVE) for d in (ddx, ddy))
    px, py = (np.linalg.norm(d * scale, axis=-1) for d in (ddx, ddy))
    pmax, pmin = np.maximum(px, py), np.minimum(px, py)
    with np.errstate(divide="ignore", invalid="ignore"):
        taps = np.where(pmax == 0, 1, np.minimum(np.ceil(pmax / pmin - slack), anisotropy))
        return Footprint(taps.astype(np.int64), np.log2(pmax / taps), np.where((px > py)[:, None], ddx, ddy))


def texel_scale(sampler: Sampler) -> Doubles:
    return np.multiply(sampler.base.size, sampler.bias_scale)[: sampler.dimensions]


def phase_mix(t0: Doubles, t1: Doubles, a: Doubles, half_turn: float = 0.5) -> Doubles:
    delta = t1 - t0
    t0 = np.where(np.abs(delta) > half_turn, t0 + np.sign(delta), t0)
    return np.asarray(((1 - a) * t0 + a * t1) % 1 % 1)  # the first can round up to 1


def _select(s: Doubles, size: int, wrap: int, nearest: bool) -> tuple[list[Integers], Doubles]:
    """The indices along one axis, and the weight of the second."""
    s = np.nan_to_num(s)
    low, high = (-1, 2) if wrap == gl.CLAMP_TO_BORDER else (0, 1)
    u = size * (s % 1 if wrap == gl.REPEAT else np.clip(s, low, high))
    if nearest:
        index = np.floor(u).astype(np.int64)
        indices = [index if wrap == gl.CLAMP_TO_BORDER else np.minimum(index, size - 1)]
    else:
        first = np.floor(u - 1 / 2).astype(np.int64)
        indices = [first, first + 1]

    if wrap == gl.REPEAT:
        indices = [index % size for index in indices]
    elif wrap == gl.CLAMP_TO_EDGE:
        indices = [np.clip(index, 0, size - 1) for index in indices]
    else:
        indices = [np.where((index >= 0) & (index < size), index, _BORDER) for index in indices]
    return indices, ((u - 1 / 2) % 1)[:, None]


def _filter_level(image: NDArray[Any], sampler: Sampler, method: int, coords: Doubles, half_turn: float) -> Doubles:
    axes = range(sampler.dimensions)
    selected = [_select(coords[:, n], image.shape[2 - n], sampler.wrap[n], method == gl.NEAREST) for n in axes]
    channels = sampler.base.format.channels

    texels = []  # s varies fastest
    for corner in itertools.product(*(indices for indices, _ in reversed(selected))):
        stored = image[(*[0] * (3 - len(corner)), *corner)][:, :channels].astype(np.float64)
        outside = np.any(np.equal(corner, _BORDER), axis=0)[:, None]
        texels.append(np.where(outside, sampler.border[:channels], stored / sampler.base.format.layout.full_scale[0]))
    if method == gl.NEAREST:
        return texels[0]

    weights = [weight for _, weight in selected]
    if method == gl.PHASE_SGIX and sampler.printed and sampler.dimensions == 2:
        weights[1] = weights[0]
    for a in weights:
        pairs = zip(texels[0::2], texels[1::2], strict=True)
        texels = [
            phase_mix(t0, t1, a, half_turn) if method == gl.PHASE_SGIX else (1 - a) * t0 + a * t1 for t0, t1 in pairs
        ]
    return texels[0]


def look_up(images: Images, sampler: Sampler, coords: Doubles, lod: Doubles, half_turn: float = 0.5) -> Doubles:
    """An ordinary lookup at lambda (GL 1.2.1, sections 3.8.5 and 3.8.6), as `[count, stored channel]`."""
    lod = np.minimum(np.maximum(lod, sampler.lod_range[0]), sampler.lod_range[1])
    magnified = lod <= sampler.crossover
    depth = np.minimum(lod, len(images) - 1)
    if not sampler.blends_levels:
        depth = np.ceil(depth + 1 / 2) - 1

    result = np.zeros((len(coords), sampler.base.format.channels))
    parts = [(images[0], sampler.magnify, magnified * 1.0)]
    parts += [(image, sampler.minify, ~magnified * (1 - np.abs(depth - n))) for n, image in enumerate(images)]
    for image, method, weight in parts:
        if (used := weight > 0).any():
            result[used] += weight[used, None] * _filter_level(image, sampler, method, coords[used], half_turn)
    return result


def sample(images: Images, sampler: Sampler, coords: Doubles, ddx: Doubles, ddy: Doubles) -> Doubles:
    spread = footprint(ddx, ddy, texel_scale(sampler), sampler.anisotropy)
    total = np.zeros((len(coords), sampler.base.format.channels))
    with np.errstate(invalid="ignore", over="ignore"):
        for i in range(1, spread.taps.max() + 1):
            has = spread.taps >= i
            total[has] += look_up(images, sampler, (coords + spread.tap_offset(i))[has], spread.lod[has])
    result = np.tile([0.0, 0.0, 0.0, 1.0], (len(coords), 1))
    result[:, : total.shape[1]] = total / spread.taps[:, None]
    return result
