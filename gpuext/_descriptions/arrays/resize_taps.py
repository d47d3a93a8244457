"""Which samples each output of a resize covers. Its footprint is the same everywhere, so every filter is separable.

Here sample i covers [i, i + 1), and an index of -1 is outside the array.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.arrays.resampling import Taps, halving_weights
from gpuext._descriptions.gl.sampler import RATIO_SLACK

_Places = NDArray[np.float64]


class Axis(NamedTuple):
    """Output i covers `start + i * scale` to `start + (i + 1) * scale`."""

    size: int
    outputs: int
    scale: float
    start: float
    border: str


class Kernel(NamedTuple):
    """`nearest`, `box`, or `linear`: the mean of some lookups in one mip level."""

    kind: str
    level: int = 0
    lookups: int = 1


class Term(NamedTuple):
    """A resize is the sum of its terms: two when it lies between mip levels, and otherwise one."""

    share: float
    kernels: tuple[Kernel, ...]


def terms_of(axes: Sequence[Axis], dimensions: int, filter: str, anisotropy: int) -> list[Term]:
    if filter in ("nearest", "linear"):
        return [Term(1.0, (Kernel(filter),) * len(axes))]
    sides = [abs(axis.scale) for axis in axes]
    if filter == "area":
        return [Term(1.0, tuple(Kernel("box" if side > 1 else "linear") for side in sides))]

    longest, shortest = max(sides[:dimensions]), min(sides[:dimensions])
    along = max(n for n in range(dimensions) if sides[n] == longest)
    lookups = min(math.ceil(longest / shortest - RATIO_SLACK), anisotropy) if filter == "anisotropic" else 1
    depth = min(max(math.log2(longest / lookups), 0), max(axis.size for axis in axes).bit_length() - 1)
    return [
        Term(share, tuple(Kernel("linear", level, lookups if n == along else 1) for n in range(len(axes))))
        for level, share in ((int(depth), 1 - depth % 1), (int(depth) + 1, depth % 1))
        if share
    ]


def _snapped(places: _Places) -> _Places:
    """Rounding must not give a sliver of weight to the sample next door."""
    return np.where(np.abs(places - np.rint(places)) < 1e-6, np.rint(places), places)


def _bordered(indices: NDArray[np.int64], size: int, border: str) -> NDArray[np.int64]:
    if border == "repeat":
        return indices % size
    return (
        np.clip(indices, 0, size - 1) if border == "edge" else np.where((indices < 0) | (indices >= size), -1, indices)
    )


def _box(axis: Axis, centres: _Places) -> Taps:
    low, high = (_snapped(centres + side * abs(axis.scale))[:, None] for side in (-0.5, 0.5))
    cells = np.floor(low) + np.arange((np.ceil(high) - np.floor(low)).max())
    overlap = np.maximum(np.minimum(cells + 1, high) - np.maximum(cells, low), 0)
    return Taps(_bordered(cells.astype(np.int64), axis.size, axis.border), overlap / (high - low))


def _linear(axis: Axis, kernel: Kernel, centres: _Places) -> Taps:
    size = max(axis.size >> kernel.level, 1)
    offsets = np.arange(1, kernel.lookups + 1) / (kernel.lookups + 1) - 0.5
    places = _snapped((centres[:, None] + offsets * axis.scale) * (size / axis.size) - 0.5)
    first, fraction = np.floor(places).astype(np.int64), places % 1
    indices = _bordered(np.hstack([first, first + 1]), size, axis.border)
    return _in_level_0(Taps(indices, np.hstack([1 - fraction, fraction]) / kernel.lookups), axis.size, kernel.level)


def _in_level_0(taps: Taps, size: int, level: int) -> Taps:
    """Replaces each texel of a mip level with the run of samples that it is made of."""
    first, run = taps.indices[..., None], taps.weights[..., None]
    for finer in (size >> n for n in reversed(range(level)) if size >> n > 1):
        shares = run[..., None] * halving_weights(finer, first + np.arange(run.shape[-1]))
        first, run = 2 * first, np.zeros((*run.shape[:-1], 2 * run.shape[-1] + 1))
        run[..., :-1:2] += shares[..., 0]
        run[..., 1::2] += shares[..., 1]
        run[..., 2::2] += shares[..., 2]
        run = run if finer % 2 else run[..., :-1]
    indices = np.where(first < 0, -1, first + np.arange(run.shape[-1]))
    return Taps(indices.reshape(len(run), -1), run.reshape(len(run), -1))


def taps_of(axis: Axis, kernel: Kernel, outputs: range) -> Taps:
    centres = axis.start + (np.arange(outputs.start, outputs.stop) + 0.5) * axis.scale
    if kernel.kind == "nearest":
        centres = np.floor(_snapped(centres)) + 0.5
    indices, weights = _box(axis, centres) if kernel.kind == "box" else _linear(axis, kernel, centres)
    return Taps(np.where(weights == 0, indices[:, :1], indices), weights)  # no sample is read for nothing
