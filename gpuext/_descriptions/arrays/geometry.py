"""Where the pixels of a warp come from: a matrix or a pair of maps, checked. Sample centres are whole numbers."""

import itertools
import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuext._descriptions.arrays.options import real_array
from gpuext._descriptions.arrays.resampling import FAR, Array
from gpuext._descriptions.errors import InputError

Matrix = NDArray[np.float64]
Rows = list[list[float]]

FRACTION_BITS = 5
"""Of each coordinate in OpenCV's fixed-point maps."""


class Reach(NamedTuple):
    """Bounds on some pixels in the source: their centres along each axis, and the side of any footprint."""

    low: Sequence[float]
    high: Sequence[float]
    footprint: float


class Projection(NamedTuple):
    matrix: Matrix
    """3x3, or 4x4 for a volume, x first. From the result to the source, with w positive in front of the camera."""
    size: tuple[int, ...]
    """Of the result."""

    @property
    def affine(self) -> bool:
        """Whether w is 1 everywhere."""
        return bool(self.matrix[-1].tolist() == [*[0] * len(self.size), 1])

    def reach(self) -> Reach:
        matrix, count = self.matrix, len(self.size)
        corners = [(*corner, 1.0) for corner in itertools.product(*((0, side - 1) for side in self.size))]
        points = matrix @ np.transpose(corners)
        if points[-1].max() <= 0:
            return Reach((0,) * count, (0,) * count, 1)
        if points[-1].min() < 1e-9:
            return Reach((-FAR,) * count, (FAR,) * count, FAR)
        at = points[:-1] / points[-1]
        longest = np.linalg.norm(matrix[:-1, :-1, None] - at[:, None] * matrix[-1, :-1, None], axis=0).max()
        at = np.clip(at, -FAR, FAR)
        return Reach(at.min(axis=1).tolist(), at.max(axis=1).tolist(), min(float(longest / points[-1].min()), FAR))


class Derived(Protocol):
    """What a back end has made of maps."""

    def release(self, reuse: bool) -> None:
        """With `reuse`, the back end may keep the memory for the next one."""


class Maps(NamedTuple):
    """The caller's own arrays, `[y, x]`, of any real type and strides. A point that is not finite has no source."""

    x: Array
    y: Array
    fractions: Array | None = None
    """With OpenCV's fixed-point maps: bits 0 to 4 are 32nds to add to x, and bits 5 to 9 to y."""
    kept: dict[Hashable, Derived] | None = None
    """If the maps will serve again unchanged, where the back end may keep what it makes of them."""

    @property
    def size(self) -> tuple[int, ...]:
        """Of the result."""
        return self.x.shape[::-1]

    @property
    def arrays(self) -> list[Array]:
        return [self.x, self.y] if self.fractions is None else [self.x, self.y, self.fractions]

    def part(self, index: tuple[slice, ...]) -> "Maps":
        return Maps(self.x[index], self.y[index], None if self.fractions is None else self.fractions[index])

    def copied(self) -> "Maps":
        x, y, *fractions = (np.array(array, array.dtype.newbyteorder("="), order="C") for array in self.arrays)
        return Maps(x, y, fractions[0] if fractions else None)


Geometry = Projection | Maps


def _determinant(rows: Rows) -> tuple[float, float]:
    """With the sum of its terms' magnitudes."""
    if len(rows) == 2:
        (a, b), (c, d) = rows
        return a * d - b * c, abs(a * d) + abs(b * c)
    total = magnitude = 0.0
    for n, entry in enumerate(rows[-1]):
        if entry:
            minor, terms = _determinant([row[:n] + row[n + 1 :] for row in rows[:-1]])
            total, magnitude = total + (-1) ** (len(rows) - 1 + n) * entry * minor, magnitude + abs(entry) * terms
    return total, magnitude


def _adjugate(rows: Rows) -> Rows:
    if len(rows) == 3:
        (a, b, c), (d, e, f), (g, h, i) = rows
        return [
            [e * i - f * h, c * h - b * i, b * f - c * e],
            [f * g - d * i, a * i - c * g, c * d - a * f],
            [d * h - e * g, b * g - a * h, a * e - b * d],
        ]

    def cofactor(i: int, j: int) -> float:
        return (-1.0) ** (i + j) * _determinant([row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]])[0]

    return [[cofactor(j, i) for j in range(len(rows))] for i in range(len(rows))]


def _inverse(rows: Rows) -> Rows | None:
    """Times a positive number. None if the determinant is only what rounding left of its terms."""
    determinant, magnitude = _determinant(rows)
    if abs(determinant) <= 1e-14 * magnitude:
        return None
    return _adjugate(rows) if determinant > 0 else [[-entry for entry in row] for row in _adjugate(rows)]


def _w_range(rows: Rows, size: Sequence[int]) -> tuple[float, float]:
    """The least and the greatest w over a whole image."""
    least = greatest = rows[-1][-1]
    for slope, side in zip(rows[-1], size, strict=False):
        rise = slope * (side - 1)
        least, greatest = (least + rise, greatest) if rise < 0 else (least, greatest + rise)
    return least, greatest


def _side_of(rows: Rows | None, size: Sequence[int]) -> float:
    """The sign of w over a whole image, or 0 if the horizon crosses it."""
    least, greatest = (0.0, 0.0) if rows is None else _w_range(rows, size)
    return 1.0 if least > 0 else -1.0 if greatest < 0 else 0.0


def checked_rows(matrix: ArrayLike, dimensions: int) -> Rows:
    """Square, and as Python's floats: for a matrix this small they are far quicker than NumPy."""
    given, count = np.asarray(real_array("matrix", matrix), np.float64), dimensions + 1
    if given.shape not in ((dimensions, count), (count, count)):
        raise InputError(
            f"matrix has shape {given.shape}; with a size of {dimensions} sides "
            f"it takes ({dimensions}, {count}) or ({count}, {count})"
        )
    rows: Rows = [*given.tolist(), [0.0] * dimensions + [1.0]][:count]
    if not all(map(math.isfinite, itertools.chain(*rows))):
        raise InputError("matrix holds NaN or infinity")
    largest = max(map(abs, itertools.chain(*rows)))
    if 1e-9 < largest < 1e9:
        return rows
    return [[math.ldexp(entry, -math.frexp(largest)[1]) for entry in row] for row in rows]


def projection_of(rows: Rows, inverse: bool, source_size: Sequence[int], size: tuple[int, ...]) -> Projection:
    back = rows if inverse else _inverse(rows)
    if back is None:
        raise InputError("matrix is singular, so no output pixel has one source; check its entries")

    # A matrix and its negative are the same map, and tools that fit one do not keep the camera's sign.
    forward = _inverse(rows) if inverse and any(rows[-1][:-1]) else rows
    least, greatest = _w_range(back, size)
    divisor = (_side_of(forward, source_size) or _side_of(back, size) or 1.0) * (max(-least, greatest) or 1.0)
    if not max(map(abs, itertools.chain(*back))) < 1e18 * abs(divisor):
        raise InputError("matrix scales or shifts by more than 1e18, which is as good as singular")
    return Projection(np.array(back) / divisor, size)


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
