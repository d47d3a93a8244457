"""Where the pixels of a warp come from: a matrix or a pair of maps, checked, and cut into tiles."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuext._descriptions.arrays.options import real_array
from gpuext._descriptions.arrays.resampling import FAR, MISSING, Array, Homography, Mapping, Maps
from gpuext._descriptions.errors import InputError
from gpuext._tiling.tiles import Box, forget_pages

Matrix = NDArray[np.float64]


class Reach(NamedTuple):
    """Bounds on a tile's pixels in the source: their centres along x and y, and the side of any footprint."""

    low: Sequence[float]
    high: Sequence[float]
    footprint: float


def _corners(size: Sequence[int]) -> Matrix:
    """As homogeneous columns."""
    return np.array([(x, y, 1.0) for x, y in itertools.product((0, size[0] - 1), (0, size[1] - 1))]).T


def _inverse(matrix: Matrix) -> Matrix | None:
    """None if the determinant is only what rounding left of its terms."""
    (a, b, c), (d, e, f), (g, h, i) = matrix.tolist()
    terms = (a * e * i, b * f * g, c * d * h, -c * e * g, -b * d * i, -a * f * h)
    if abs(sum(terms)) <= 1e-14 * sum(map(abs, terms)):
        return None
    adjugate = [
        [e * i - f * h, c * h - b * i, b * f - c * e],
        [f * g - d * i, a * i - c * g, c * d - a * f],
        [d * h - e * g, b * g - a * h, a * e - b * d],
    ]
    return np.array(adjugate, np.float64) / float(sum(terms))


def _side_of(matrix: Matrix | None, size: Sequence[int]) -> float:
    """The sign of w over a whole image, or 0 if the horizon crosses it."""
    w = [0.0] if matrix is None else (matrix[2] @ _corners(size)).tolist()
    return 1.0 if min(w) > 0 else -1.0 if max(w) < 0 else 0.0


class MatrixGeometry:
    def __init__(self, matrix: ArrayLike, inverse: bool, source_size: Sequence[int], size: tuple[int, ...]) -> None:
        given = np.array(real_array("matrix", matrix), np.float64)
        if given.shape not in ((2, 3), (3, 3)):
            raise InputError(f"matrix has shape {given.shape}; it takes (2, 3) or (3, 3)")
        if not np.isfinite(given).all():
            raise InputError("matrix holds NaN or infinity")
        given = np.vstack([given, [0, 0, 1]])[:3]
        given *= 2.0 ** -math.frexp(np.abs(given).max())[1]
        forward, back = (_inverse(given), given) if inverse else (given, _inverse(given))
        if back is None:
            raise InputError("matrix is singular, so no output pixel has one source; check its entries")

        # A matrix and its negative are the same map, and tools that fit one do not keep the camera's sign.
        back = back * (_side_of(forward, source_size) or _side_of(back, size) or 1.0)
        self.size, self.matrix = size, back / (np.abs(back[2] @ _corners(size)).max() or 1.0)
        if not np.abs(self.matrix).max() < 1e18:
            raise InputError("matrix scales or shifts by more than 1e18, which is as good as singular")

    def tile(self, box: Box, float_type: np.dtype[np.floating]) -> Mapping:
        return Homography(self.matrix @ np.array([[1, 0, box[0].start], [0, 1, box[1].start], [0, 0, 1]]))


class MapGeometry:
    def __init__(self, map_x: ArrayLike, map_y: ArrayLike | None) -> None:
        x = real_array("map_x", map_x)
        if map_y is None and (x.ndim != 3 or x.shape[2] != 2):
            raise InputError(f"map_x has shape {x.shape}; without map_y it takes (height, width, 2)")
        self.maps = [x[..., 0], x[..., 1]] if map_y is None else [x, real_array("map_y", map_y)]
        x, y = self.maps
        if x.shape != y.shape or x.ndim != 2 or x.size == 0:
            raise InputError(f"map_x has shape {x.shape} and map_y {y.shape}; both take the result's (height, width)")
        self.size: tuple[int, ...] = x.shape[::-1]

    def tile(self, box: Box, float_type: np.dtype[np.floating]) -> Mapping:
        (left, right), (top, bottom) = (
            (max(part.start - 1, 0), min(part.stop + 1, side)) for part, side in zip(box, self.size, strict=True)
        )
        points = np.full((len(box[1]) + 2, len(box[0]) + 2, 2), np.nan, float_type)
        held = points[
            top - box[1].start + 1 : bottom - box[1].start + 1, left - box[0].start + 1 : right - box[0].start + 1
        ]
        with np.errstate(over="ignore", invalid="ignore"):
            for n, whole in enumerate(self.maps):
                part = whole[top:bottom, left:right]
                held[..., n] = np.ma.filled(part.astype(float_type), np.nan) if np.ma.isMaskedArray(part) else part
                forget_pages(whole)
            _continue_into_rim(points.swapaxes(0, 1), box[0].start == 0, box[0].stop == self.size[0])
            _continue_into_rim(points, box[1].start == 0, box[1].stop == self.size[1])
        finite = np.isfinite(points)
        points[~(finite[..., 0] & finite[..., 1])] = MISSING
        return Maps(points)


Geometry = MatrixGeometry | MapGeometry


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
    points = matrix @ _corners([len(part) for part in box])
    if points[2].max() <= 0:
        return Reach((0, 0), (0, 0), 1)
    if points[2].min() < 1e-9:
        return Reach((-FAR, -FAR), (FAR, FAR), FAR)
    at = points[:2] / points[2]
    longest = max(np.hypot(*(matrix[:2, n, None] - at * matrix[2, n])).max() for n in (0, 1))
    at = np.clip(at, -FAR, FAR)
    return Reach(at.min(axis=1).tolist(), at.max(axis=1).tolist(), min(float(longest / points[2].min()), FAR))
