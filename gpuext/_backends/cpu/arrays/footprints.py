"""Where output pixels come from, and the linear lookups that each filter makes there."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._backends.cpu.arrays.maps import CpuMapTile
from gpuext._backends.cpu.gl.sampling import Doubles, Integers, footprint
from gpuext._backends.protocol import Mapping
from gpuext._descriptions.arrays.geometry import Projection
from gpuext._descriptions.arrays.resampling import FAR, SHRINK_SLACK, Lookup
from gpuext._descriptions.gl.sampler import MAX_DERIVATIVE


class Spots(NamedTuple):
    """In samples of the source, whose centres are whole numbers."""

    exist: NDArray[np.bool_]
    at: Doubles
    """`[pixel, axis]`"""
    sides: Doubles
    """The derivatives, as `[pixel, side, axis]`."""


class Lookups(NamedTuple):
    """One lookup for each of some pixels."""

    pixels: Integers
    level: Integers
    at: Doubles
    share: Doubles


def spots_of(mapping: Mapping, size: Sequence[int], rows: range, nearest: bool) -> Spots:
    """The rows of a volume's slices are counted one after another."""
    count = len(size)
    with np.errstate(all="ignore"):
        if isinstance(mapping, Projection):
            pixels = np.unravel_index(np.arange(rows.start * size[0], rows.stop * size[0]), size[::-1])
            slopes, shift = mapping.matrix.T[:-1], mapping.matrix.T[-1]
            points = sum(pixel[:, None] * slope for pixel, slope in zip(pixels[::-1], slopes, strict=True)) + shift
            exist, w = points[:, -1] > 0, points[:, -1:]
            at = points[:, :-1] / w
            sides = (slopes[:, :-1] - at[:, None] * slopes[:, -1:]) / w[:, None]
        else:
            assert isinstance(mapping.tile, CpuMapTile)
            x, y = mapping.origin
            at, sides = mapping.tile.spots(slice(x, x + size[0]), slice(y + rows.start, y + rows.stop))
            at, sides = at.reshape(-1, count), sides.reshape(-1, count, count)
            exist = np.isfinite(at[:, 0])
    at = np.clip(np.nan_to_num(np.where(exist[:, None], at, 0)), -FAR, FAR)
    sides = np.clip(np.nan_to_num(np.where(exist[:, None, None], sides, 0)), -MAX_DERIVATIVE, MAX_DERIVATIVE)
    return Spots(exist, np.floor(at + 0.5) if nearest else at, sides)


def _grid(
    spots: Spots, level: Integers, taps: Integers, spacing: Doubles
) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    count, strides = taps.prod(-1), np.cumprod(taps, axis=-1) // taps

    def lookups() -> Iterator[Lookups]:
        for n in range(count.max(initial=0)):
            has = np.flatnonzero(count > n)
            steps = (n // strides[has] % taps[has] - (taps[has] - 1) / 2) * spacing[has]
            at = spots.at[has] + (steps[..., None] * spots.sides[has]).sum(1)
            yield Lookups(has, level[has], at, 1 / count[has])

    return (count == 1) & (level == 0), lookups()


def _thinned(taps: Doubles, sides: Doubles, most: int) -> Doubles:
    """At most `most` taps, about as far apart along one side as along the other."""
    tall = sides[:, 1:] > sides[:, :1] + SHRINK_SLACK
    (along, across), (longer, shorter) = (np.where(tall, pair[:, ::-1], pair).T for pair in (taps, sides))
    across = np.clip(np.floor(np.sqrt(most * shorter / longer) + SHRINK_SLACK), 1, across)
    fewer = np.stack([np.minimum(along, most // across), across], axis=-1)
    return np.where(taps.prod(-1, keepdims=True) <= most, taps, np.where(tall, fewer[:, ::-1], fewer))


def _area(spots: Spots, anisotropy: int) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    """The rule of shaders/area.glsl, which gives the reasons."""
    ((ax, ay), (bx, by)), most = np.moveaxis(spots.sides, 0, -1), max(2 * anisotropy, 16)
    sides = np.maximum(np.stack([np.hypot(ax, ay), np.hypot(bx, by)], axis=-1), 1e-6)
    longest, area = sides.max(-1), np.abs(ax * by - ay * bx)
    limits = np.add([6, max(2 * anisotropy, 6), (2 * most) ** 0.5], SHRINK_SLACK)
    excess = (np.stack([area / longest, longest, np.sqrt(area)], axis=-1) / limits).max(-1)
    level = np.ceil(np.log2(np.maximum(excess, 1))).astype(np.int64)
    slant = np.clip(8 * (np.abs(ax * ay) + np.abs(bx * by)) / (sides**2).sum(-1) - SHRINK_SLACK, 0, 1)
    slant *= np.clip(8 * (longest - 1 - SHRINK_SLACK), 0, 1)

    sides /= 2.0 ** level[:, None]
    fewest = np.where((slant > 0) & (level == 0), 2, 1)[:, None]
    taps = _thinned(np.maximum(np.ceil(sides - SHRINK_SLACK), fewest), sides, most).astype(np.int64)
    even = np.clip(4 * (sides - 1), 0, 1 / taps)
    blur = 3 * (1 - 0.25 ** level[:, None])
    matched = np.sqrt(np.maximum(1 - blur / sides**2, 0) / np.maximum(taps**2 - 1, 1))
    return _grid(spots, level, taps, even + slant[:, None] * (matched - even))


def _volume_area(spots: Spots) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    """In level 0, at most a sample apart unless that would take too many."""
    sides = np.linalg.norm(spots.sides, axis=-1)
    taps = np.clip(np.ceil(sides - SHRINK_SLACK), 1, 64).astype(np.int64)
    taps = np.where(taps.prod(-1, keepdims=True) > 4096, np.minimum(taps, 16), taps)
    return _grid(spots, np.zeros(len(sides), np.int64), taps, np.clip(4 * (sides - 1), 0, 1 / taps))


def _anisotropic(spots: Spots, anisotropy: int, cyclic: bool) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    spread = footprint(spots.sides[:, 0], spots.sides[:, 1], np.ones(2), anisotropy)
    # The phase filter takes over where nothing shrinks, and it has one tap.
    phase = cyclic & (np.linalg.norm(spread.axis, axis=-1) <= 1 + SHRINK_SLACK)
    spread = spread._replace(taps=np.where(phase, 1, spread.taps))
    depth = np.where(phase | (spread.lod < 1e-5), 0, spread.lod)

    def lookups() -> Iterator[Lookups]:
        for i in range(1, spread.taps.max(initial=0) + 1):
            at = spots.at + spread.tap_offset(i)
            for coarser, share in enumerate((1 - depth % 1, depth % 1)):
                has = np.flatnonzero((spread.taps >= i) & (share > 0))
                yield Lookups(has, depth[has].astype(np.int64) + coarser, at[has], share[has] / spread.taps[has])

    return (spread.taps == 1) & (depth == 0), lookups()


def lookups_of(spots: Spots, lookup: Lookup, cyclic: bool) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    """Which footprints are one lookup in level 0, and all the lookups. A level may be past the last."""
    if lookup.filter in ("area", "cubic"):
        return _area(spots, lookup.anisotropy) if spots.at.shape[1] == 2 else _volume_area(spots)
    if lookup.filter in ("trilinear", "anisotropic"):
        return _anisotropic(spots, lookup.anisotropy if lookup.filter == "anisotropic" else 1, cyclic)
    count = len(spots.at)
    return np.ones(count, bool), iter([Lookups(np.arange(count), np.zeros(count, np.int64), spots.at, np.ones(count))])
