"""Where output pixels come from, and the bilinear lookups that each filter makes there."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._backends.cpu.gl.sampling import Doubles, Integers, footprint
from gpuext._descriptions.arrays.resampling import FAR, SHRINK_SLACK, Homography, Lookup, Mapping
from gpuext._descriptions.gl.sampler import MAX_DERIVATIVE


class Spots(NamedTuple):
    """`[pixel, 2]`, in samples of the source, whose centres are whole numbers."""

    exist: NDArray[np.bool_]
    at: Doubles
    ddx: Doubles
    ddy: Doubles


class Lookups(NamedTuple):
    """One lookup for each of some pixels."""

    pixels: Integers
    level: Integers
    at: Doubles
    share: Doubles


def _derivative(before: Doubles, here: Doubles, after: Doubles, step: tuple[int, int]) -> Doubles:
    """The central difference, unless one side is missing or far longer: that is a seam in the map."""
    behind, ahead = here - before, after - here
    back, forth = (
        np.nan_to_num(np.linalg.norm(d, axis=-1, keepdims=True), nan=np.inf, posinf=np.inf) for d in (behind, ahead)
    )
    cases = [np.isinf(back) & np.isinf(forth), forth > 2 * back, back > 2 * forth]
    return np.select(cases, [np.array(step, float), behind, ahead], (behind + ahead) / 2)


def spots_of(mapping: Mapping, width: int, rows: range, nearest: bool) -> Spots:
    with np.errstate(all="ignore"):
        if isinstance(mapping, Homography):
            y, x = np.mgrid[rows.start : rows.stop, :width]
            matrix = mapping.matrix
            points = x[..., None] * matrix[:, 0] + y[..., None] * matrix[:, 1] + matrix[:, 2]
            exist, w = points[..., 2] > 0, points[..., 2:]
            at = points[..., :2] / w
            ddx, ddy = ((matrix[:2, n] - at * matrix[2, n]) / w for n in (0, 1))
        else:
            points = mapping.points[rows.start : rows.stop + 2]
            at = points[1:-1, 1:-1]
            exist = np.isfinite(at[..., 0])
            ddx = _derivative(points[1:-1, :-2], at, points[1:-1, 2:], (1, 0))
            ddy = _derivative(points[:-2, 1:-1], at, points[2:, 1:-1], (0, 1))
    at, ddx, ddy = (
        np.clip(np.nan_to_num(np.where(exist[..., None], vectors, 0)), -limit, limit).reshape(-1, 2)
        for vectors, limit in ((at, FAR), (ddx, MAX_DERIVATIVE), (ddy, MAX_DERIVATIVE))
    )
    return Spots(exist.ravel(), np.floor(at + 0.5) if nearest else at, ddx, ddy)


def _thinned(taps: Doubles, sides: Doubles, most: int) -> Doubles:
    """At most `most` taps, about as far apart along one side as along the other."""
    tall = sides[:, 1:] > sides[:, :1] + SHRINK_SLACK
    (along, across), (longer, shorter) = (np.where(tall, pair[:, ::-1], pair).T for pair in (taps, sides))
    across = np.clip(np.floor(np.sqrt(most * shorter / longer) + SHRINK_SLACK), 1, across)
    fewer = np.stack([np.minimum(along, most // across), across], axis=-1)
    return np.where(taps.prod(-1, keepdims=True) <= most, taps, np.where(tall, fewer[:, ::-1], fewer))


def _area(spots: Spots, anisotropy: int) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    """The rule of shaders/area.glsl, which gives the reasons."""
    (ax, ay), (bx, by), most = spots.ddx.T, spots.ddy.T, max(2 * anisotropy, 16)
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
    spacing = even + slant[:, None] * (matched - even)
    count = taps.prod(-1)

    def lookups() -> Iterator[Lookups]:
        for n in range(count.max()):
            has = np.flatnonzero(count > n)
            tap = np.stack(np.divmod(n, taps[has, 0])[::-1], axis=-1)
            steps = (tap - (taps[has] - 1) / 2) * spacing[has]
            at = spots.at[has] + steps[:, :1] * spots.ddx[has] + steps[:, 1:] * spots.ddy[has]
            yield Lookups(has, level[has], at, 1 / count[has])

    return (count == 1) & (level == 0), lookups()


def _anisotropic(spots: Spots, anisotropy: int, cyclic: bool) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    spread = footprint(spots.ddx, spots.ddy, np.ones(2), anisotropy)
    # The phase filter takes over where nothing shrinks, and it has one tap.
    phase = cyclic & (np.linalg.norm(spread.axis, axis=-1) <= 1 + SHRINK_SLACK)
    spread = spread._replace(taps=np.where(phase, 1, spread.taps))
    depth = np.where(phase | (spread.lod < 1e-5), 0, spread.lod)

    def lookups() -> Iterator[Lookups]:
        for i in range(1, spread.taps.max() + 1):
            at = spots.at + spread.tap_offset(i)
            for coarser, share in enumerate((1 - depth % 1, depth % 1)):
                has = np.flatnonzero((spread.taps >= i) & (share > 0))
                yield Lookups(has, depth[has].astype(np.int64) + coarser, at[has], share[has] / spread.taps[has])

    return (spread.taps == 1) & (depth == 0), lookups()


def lookups_of(spots: Spots, lookup: Lookup, cyclic: bool) -> tuple[NDArray[np.bool_], Iterator[Lookups]]:
    """Which footprints are one lookup in level 0, and all the lookups. A level may be past the last."""
    if lookup.filter == "area":
        return _area(spots, lookup.anisotropy)
    if lookup.filter in ("trilinear", "anisotropic"):
        return _anisotropic(spots, lookup.anisotropy if lookup.filter == "anisotropic" else 1, cyclic)
    count = len(spots.at)
    return np.ones(count, bool), iter([Lookups(np.arange(count), np.zeros(count, np.int64), spots.at, np.ones(count))])
