"""Where the pixels of a warp come from: a matrix or a pair of maps, checked, and cut into tiles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpuext._descriptions.arrays import geometry
from gpuext._descriptions.arrays.large import forget_pages
from gpuext._descriptions.arrays.resampling import FAR, MISSING, Array, Homography, Mapping, Maps
from gpuext._tiling.tiles import Box


class Reach(NamedTuple):
    """Bounds on a tile's pixels in the source: their centres along x and y, and the side of any footprint."""

    low: Sequence[float]
    high: Sequence[float]
    footprint: float


def _map_tile(maps: geometry.Maps, box: Box, float_type: np.dtype[np.floating]) -> Maps:
    (left, right), (top, bottom) = (
        (max(part.start - 1, 0), min(part.stop + 1, side)) for part, side in zip(box, maps.size, strict=True)
    )
    points = np.full((len(box[1]) + 2, len(box[0]) + 2, 2), np.nan, float_type)
    held = points[
        top - box[1].start + 1 : bottom - box[1].start + 1, left - box[0].start + 1 : right - box[0].start + 1
    ]
    with np.errstate(over="ignore", invalid="ignore"):
        for n, whole in enumerate((maps.x, maps.y)):
            held[..., n] = whole[top:bottom, left:right]
            if maps.fractions is not None:
                held[..., n] += (maps.fractions[top:bottom, left:right] >> (5 * n) & 31) / 32
            forget_pages(whole)
        _continue_into_rim(points.swapaxes(0, 1), box[0].start == 0, box[0].stop == maps.size[0])
        _continue_into_rim(points, box[1].start == 0, box[1].stop == maps.size[1])
    finite = np.isfinite(points)
    points[~(finite[..., 0] & finite[..., 1])] = MISSING
    return Maps(points)


def tile_of(whole: geometry.Geometry, box: Box, float_type: np.dtype[np.floating]) -> Mapping:
    if isinstance(whole, geometry.Maps):
        return _map_tile(whole, box, float_type)
    return Homography(whole.matrix @ np.array([[1, 0, box[0].start], [0, 1, box[1].start], [0, 0, 1]]))


def _continue_into_rim(points: Array, at_start: bool, at_end: bool) -> None:
    """Past the map's edge, repeats the second step from it, in case the first crosses a seam."""
    for lines, at_edge in ((points, at_start), (points[::-1], at_end)):
        if at_edge and len(lines) > 3:
            lines[0] = lines[1] - (lines[3] - lines[2])


def _reach_of_points(points: Array) -> Reach:
    planes = np.moveaxis(points, -1, 0).copy()
    planes[planes == MISSING] = np.nan
    low, high = (
        np.clip(bound.reduce(planes, axis=(1, 2), initial=start), -FAR, FAR).tolist()
        for bound, start in ((np.fmin, FAR), (np.fmax, -FAR))
    )
    with np.errstate(over="ignore"):
        longest = max(float(np.fmax.reduce(np.abs(np.diff(planes, axis=n)), axis=None, initial=1)) for n in (1, 2))
    return Reach(low, high, min(math.sqrt(2) * longest, FAR))


def reach_of(mapping: Mapping, box: Box) -> Reach:
    if isinstance(mapping, Maps):
        return _reach_of_points(mapping.points)
    matrix = mapping.matrix
    points = matrix @ geometry.corners_of([len(part) for part in box])
    if points[2].max() <= 0:
        return Reach((0, 0), (0, 0), 1)
    if points[2].min() < 1e-9:
        return Reach((-FAR, -FAR), (FAR, FAR), FAR)
    at = points[:2] / points[2]
    longest = max(np.hypot(*(matrix[:2, n, None] - at * matrix[2, n])).max() for n in (0, 1))
    at = np.clip(at, -FAR, FAR)
    return Reach(at.min(axis=1).tolist(), at.max(axis=1).tolist(), min(float(longest / points[2].min()), FAR))
