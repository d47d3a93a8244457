"""Which samples each output of a resize covers. Its footprint is the same everywhere, so every filter is separable.

Here sample i covers [i, i + 1), and an index of -1 is outside the array.
"""

import functools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.arrays.resampling import Lookup, Taps, halving_weights
from gpuext._descriptions.gl.sampler import RATIO_SLACK

_Places = NDArray[np.float64]

_RADII = {"cubic": 2, "lanczos": 3}
_MOST_UNWRAPPED_SHRINK = 16
"""Past this a sharp kernel has a hundred taps, and one noisy sample among them would unwrap the rest wrongly."""


class Axis(NamedTuple):
    """Output i covers `start + i * scale` to `start + (i + 1) * scale`."""

    size: int
    outputs: int
    scale: float
    start: float
    border: str
    part: "AxisPart | None" = None
    """If it is a part of a longer axis. Only `taps_of` can then tell where the outputs lie."""


class AxisPart(NamedTuple):
    whole: Axis
    first_output: int
    window: tuple[range, ...]
    """The samples of the whole that the part has, in ascending order."""


class Kernel(NamedTuple):
    """`nearest`, `box`, `cubic`, `lanczos`, or `linear`: the mean of some lookups in one mip level."""

    kind: str
    level: int = 0
    lookups: int = 1


class Stretch(NamedTuple):
    """Some outputs along an axis: the arguments of `taps_of`."""

    axis: Axis
    kernel: Kernel
    outputs: range


class Term(NamedTuple):
    """A resize is the sum of its terms: two when it lies between mip levels, and otherwise one."""

    share: float
    kernels: tuple[Kernel, ...]
    unwraps: tuple[bool, ...]
    """The axes of a cyclic channel that take the phase filter. They go first, and the others take the circular mean.

    Each tap is unwrapped the short way from the one before it, which unwraps them all about the nearest sample.
    """


class Plan(NamedTuple):
    terms: tuple[Term, ...]
    fallback: tuple[Term, ...]
    """For a sharp kernel, what stands in for it beside a gap, or where weights cancel (see TAINT and MOST_GAIN)."""
    weighted: bool
    """False where weights would change nothing but the last digit."""


def _copies(axis: Axis) -> bool:
    return abs(axis.scale) == 1 and axis.start % 1 == 0


def _mip_kernels(axes: Sequence[Axis], anisotropy: int) -> list[tuple[float, list[Kernel]]]:
    sides = [abs(axis.scale) for axis in axes]
    longest, shortest = max(sides), min(sides)
    along = max(n for n, side in enumerate(sides) if side == longest)
    lookups = min(math.ceil(longest / shortest - RATIO_SLACK), anisotropy)
    depth = min(max(math.log2(longest / lookups), 0), max(axis.size for axis in axes).bit_length() - 1)
    return [
        (share, [Kernel("linear", level, lookups if n == along else 1) for n in range(len(axes))])
        for level, share in ((int(depth), 1 - depth % 1), (int(depth) + 1, depth % 1))
        if share
    ]


def _kernel(axis: Axis, filter: str) -> Kernel:
    if _copies(axis):
        return Kernel("nearest")
    return Kernel(filter if filter != "area" else "box" if abs(axis.scale) > 1 else "linear")


def _terms(axes: Sequence[Axis], filter: str, anisotropy: int, phase: bool) -> tuple[Term, ...]:
    if filter not in ("trilinear", "anisotropic"):
        kernels = tuple(_kernel(axis, filter) for axis in axes)
        return (Term(1.0, kernels, tuple(phase and kernel.kind != "box" for kernel in kernels)),)
    return tuple(
        Term(
            share,
            tuple(kernels),
            tuple(phase and k == Kernel("linear") and abs(a.scale) <= 1 for a, k in zip(axes, kernels, strict=True)),
        )
        for share, kernels in _mip_kernels(axes, anisotropy if filter == "anisotropic" else 1)
    )


@functools.lru_cache(maxsize=256)
def plan_of(axes: tuple[Axis, ...], lookup: Lookup, cyclic: bool, weighted: bool) -> Plan:
    axes = tuple(axis.part.whole if axis.part else axis for axis in axes)
    filter, shrink = lookup.filter, max(abs(axis.scale) for axis in axes)
    if all(map(_copies, axes)):
        filter, weighted = "nearest", False
    elif cyclic and filter in _RADII:
        filter = "area" if shrink > _MOST_UNWRAPPED_SHRINK else filter
    elif cyclic and shrink <= 1:
        filter = "linear"
    phase = cyclic and not weighted
    fallback = _terms(axes, "area", 1, phase) if filter in _RADII else ()
    return Plan(_terms(axes, filter, lookup.anisotropy, phase), fallback, weighted)


def _snapped(places: _Places) -> _Places:
    """Rounding must not give a sliver of weight to the sample next door."""
    return np.where(np.abs(places - np.rint(places)) < 1e-6, np.rint(places), places)


def bordered(indices: NDArray[np.int64], size: int, border: str) -> NDArray[np.int64]:
    if border == "repeat":
        return indices % size
    if border == "reflect":
        return np.minimum(indices % (2 * size), (-1 - indices) % (2 * size))
    if border == "mirror":
        return np.minimum(indices % max(2 * size - 2, 1), -indices % max(2 * size - 2, 1))
    return (
        np.clip(indices, 0, size - 1) if border == "edge" else np.where((indices < 0) | (indices >= size), -1, indices)
    )


def _box(axis: Axis, centres: _Places) -> Taps:
    low, high = (_snapped(centres + side * abs(axis.scale))[:, None] for side in (-0.5, 0.5))
    cells = np.floor(low) + np.arange((np.ceil(high) - np.floor(low)).max())
    overlap = np.maximum(np.minimum(cells + 1, high) - np.maximum(cells, low), 0)
    return Taps(bordered(cells.astype(np.int64), axis.size, axis.border), overlap / (high - low))


def _sharp(axis: Axis, kind: str, centres: _Places) -> Taps:
    """Catmull-Rom's cubic, or Lanczos's three lobes, widened by any shrink."""
    width, places = max(abs(axis.scale), 1), _snapped(centres - 0.5)[:, None]
    reach = _RADII[kind] * width
    cells = np.floor(places - reach) + 1 + np.arange(math.ceil(2 * reach - 1e-9))
    x = np.abs(cells - places) / width
    if kind == "cubic":
        weights = np.where(x < 1, 1 + x * x * (1.5 * x - 2.5), 0.5 * (1 - x) * (2 - x) ** 2)
    else:
        weights = np.sinc(x) * np.sinc(x / 3)
    # A tap that falls on a zero between two lobes stays in use, since a phase is unwrapped through it.
    weights[(x > 0.5) & (_snapped(x) % 1 == 0)] = 1e-7 if width > 1 else 0
    weights[_snapped(x) >= _RADII[kind]] = 0
    return Taps(bordered(cells.astype(np.int64), axis.size, axis.border), weights / weights.sum(1, keepdims=True))


def _linear(axis: Axis, kernel: Kernel, centres: _Places) -> Taps:
    size = max(axis.size >> kernel.level, 1)
    offsets = np.arange(1, kernel.lookups + 1) / (kernel.lookups + 1) - 0.5
    places = _snapped((centres[:, None] + offsets * axis.scale) * (size / axis.size) - 0.5)
    first, fraction = np.floor(places).astype(np.int64), places % 1
    indices = bordered(np.hstack([first, first + 1]), size, axis.border)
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
    if axis.part:
        whole, first, window = axis.part
        taps = taps_of(whole, kernel, range(first + outputs.start, first + outputs.stop))
        held = np.concatenate([np.arange(run.start, run.stop) for run in window])
        return Taps(np.where(taps.indices < 0, -1, np.searchsorted(held, taps.indices)), taps.weights)
    centres = axis.start + (np.arange(outputs.start, outputs.stop) + 0.5) * axis.scale
    if kernel.kind == "nearest":
        cells = np.floor(_snapped(centres)).astype(np.int64)[:, None]
        return Taps(bordered(cells, axis.size, axis.border), np.ones(cells.shape))
    if kernel.kind in _RADII:
        indices, weights = _sharp(axis, kernel.kind, centres)
    else:
        indices, weights = _box(axis, centres) if kernel.kind == "box" else _linear(axis, kernel, centres)
    # A tap of no weight reads the sample of its neighbour, so that no gap is met for nothing.
    used = weights != 0
    stand_ins = np.where(used, np.arange(used.shape[1]), used.argmax(axis=1)[:, None])
    return Taps(np.take_along_axis(indices, np.maximum.accumulate(stand_ins, axis=1), axis=1), weights)


def part_of(axis: Axis, kernels: Iterable[Kernel], outputs: range) -> Axis:
    """The axis for some of its outputs, over a window of only the samples that they draw on."""
    used = np.unique(np.concatenate([taps_of(axis, kernel, outputs).indices.ravel() for kernel in kernels]))
    used = used[used >= 0]
    runs = np.split(used, 1 + np.flatnonzero(np.diff(used) > 2 * axis.scale + 1))
    window = tuple(range(int(run[0]), int(run[-1]) + 1) for run in runs)
    start = axis.start + outputs.start * axis.scale - window[0].start
    return Axis(
        sum(map(len, window)), len(outputs), axis.scale, start, axis.border, AxisPart(axis, outputs.start, window)
    )
