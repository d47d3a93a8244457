"""Where the pixels of a warp come from: a matrix or a pair of maps, checked. Sample centres are whole numbers."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuext._descriptions.arrays.options import real_array
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.errors import InputError

Matrix = NDArray[np.float64]

FRACTION_BITS = 5
"""Of each coordinate in OpenCV's fixed-point maps."""


class Projection(NamedTuple):
    matrix: Matrix
    """3x3, or 4x4 for a volume, x first. From the result to the source, with w positive in front of the camera."""
    size: tuple[int, ...]
    """Of the result."""

    @property
    def affine(self) -> bool:
        """Whether w is 1 everywhere."""
        return self.matrix[-1].tolist() == [*[0] * len(self.size), 1]


class Maps(NamedTuple):
    """The caller's own arrays, `[y, x]`, of any real type and strides. A point that is not finite has no source."""

    x: Array
    y: Array
    fractions: Array | None = None
    """With OpenCV's fixed-point maps: bits 0 to 4 are 32nds to add to x, and bits 5 to 9 to y."""

    @property
    def size(self) -> tuple[int, ...]:
        """Of the result."""
        return self.x.shape[::-1]

    def copied(self) -> "Maps":
        return Maps(np.array(self.x), np.array(self.y), None if self.fractions is None else np.array(self.fractions))


Geometry = Projection | Maps


def corners_of(size: Sequence[int]) -> Matrix:
    """As homogeneous columns."""
    return np.array([(*corner, 1.0) for corner in itertools.product(*((0, side - 1) for side in size))]).T


def _determinant(rows: list[list[float]]) -> tuple[float, float]:
    """With the sum of its terms' magnitudes."""
    if len(rows) == 2:
        (a, b), (c, d) = rows
        return a * d - b * c, abs(a * d) + abs(b * c)
    total = magnitude = 0.0
    for n, entry in enumerate(rows[0]):
        if entry:
            minor, terms = _determinant([row[:n] + row[n + 1 :] for row in rows[1:]])
            total, magnitude = total + (-1) ** n * entry * minor, magnitude + abs(entry) * terms
    return total, magnitude


def _inverse(matrix: Matrix) -> Matrix | None:
    """None if the determinant is only what rounding left of its terms. Cofactors keep zeros and whole shifts exact."""
    rows = matrix.tolist()
    determinant, magnitude = _determinant(rows)
    if abs(determinant) <= 1e-14 * magnitude:
        return None

    def cofactor(i: int, j: int) -> float:
        return (-1.0) ** (i + j) * _determinant([row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]])[0]

    return np.array([[cofactor(j, i) for j in range(len(rows))] for i in range(len(rows))]) / determinant


def _w_range(matrix: Matrix, size: Sequence[int]) -> tuple[float, float]:
    """The least and the greatest w over a whole image."""
    *slopes, w = matrix[-1].tolist()
    rises = [slope * (side - 1) for slope, side in zip(slopes, size, strict=False)]
    return w + sum(rise for rise in rises if rise < 0), w + sum(rise for rise in rises if rise > 0)


def _side_of(matrix: Matrix | None, size: Sequence[int]) -> float:
    """The sign of w over a whole image, or 0 if the horizon crosses it."""
    least, greatest = (0.0, 0.0) if matrix is None else _w_range(matrix, size)
    return 1.0 if least > 0 else -1.0 if greatest < 0 else 0.0


def checked_matrix(matrix: ArrayLike, inverse: bool, source_size: Sequence[int], size: tuple[int, ...]) -> Projection:
    rows, count = np.asarray(real_array("matrix", matrix), np.float64), len(size) + 1
    if rows.shape not in ((count - 1, count), (count, count)):
        raise InputError(
            f"matrix has shape {rows.shape}; work in {len(size)}D takes ({count - 1}, {count}) or ({count}, {count})"
        )
    given = np.eye(count)
    given[: len(rows)] = rows
    if not math.isfinite(largest := np.abs(given).max()):
        raise InputError("matrix holds NaN or infinity")
    given *= 2.0 ** -math.frexp(largest)[1]
    back = given if inverse else _inverse(given)
    if back is None:
        raise InputError("matrix is singular, so no output pixel has one source; check its entries")

    # A matrix and its negative are the same map, and tools that fit one do not keep the camera's sign.
    forward = _inverse(given) if inverse and given[-1, :-1].any() else given
    back = back * (_side_of(forward, source_size) or _side_of(back, size) or 1.0)
    back /= max(map(abs, _w_range(back, size))) or 1.0
    if not np.abs(back).max() < 1e18:
        raise InputError("matrix scales or shifts by more than 1e18, which is as good as singular")
    return Projection(back, size)


def _checked_map(argument: str, value: ArrayLike) -> Array:
    array = real_array(argument, value)
    if np.ma.is_masked(array):
        return np.asarray(np.ma.filled(array.astype(np.result_type(array, np.float32)), np.nan))
    return np.asarray(array)


def checked_maps(map_x: ArrayLike, map_y: ArrayLike | None) -> Maps:
    x = _checked_map("map_x", map_x)
    y = None if map_y is None or (x.ndim == 3 and np.size(map_y) == 0) else _checked_map("map_y", map_y)
    paired = x.ndim == 3 and x.shape[2] == 2 and x.size > 0
    if y is None:
        if not paired:
            raise InputError(f"map_x has shape {x.shape}; without map_y it takes (height, width, 2)")
        return Maps(x[..., 0], x[..., 1])
    if paired and y.shape == x.shape[:2]:
        if x.dtype.name != "int16" or y.dtype.name not in ("uint16", "int16"):
            raise InputError(
                f"map_x holds pairs of {x.dtype.name}, and map_y {y.dtype.name}; pass None as map_y, "
                "or the int16 and uint16 of OpenCV's fixed-point maps"
            )
        return Maps(x[..., 0], x[..., 1], y)
    if x.shape != y.shape or x.ndim != 2 or x.size == 0:
        raise InputError(f"map_x has shape {x.shape} and map_y {y.shape}; both take the result's (height, width)")
    return Maps(x, y)
