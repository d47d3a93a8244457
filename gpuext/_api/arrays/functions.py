"""resize, warp and remap, and the prepared source."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._api.ownership import Owned
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.options import MAX_RESIZE_SIDE, MAX_WARP_SIDE, Borders, Numbers, Periods
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.arrays.resize_taps import Axis
from gpuext._tiling.geometry import Geometry, MapGeometry, MatrixGeometry
from gpuext._tiling.resizing import check_shrink, resize_into
from gpuext._tiling.result import Result
from gpuext._tiling.source import Source
from gpuext._tiling.warping import Warper


def _apart_from(result: Result, source: Source) -> Source:
    """Tiles are written while later ones are still to be read."""
    return source.copied() if any(map(result.overlaps, source.arrays)) else source


def _flat_source(array: ArrayLike, period: Periods, nodata: Numbers | None, weights: ArrayLike | None) -> Source:
    source = Source(array, 2, period, nodata, weights)
    options.check_sides("array", source.size[:2], MAX_WARP_SIDE)
    return source


def _matrix_geometry(source: Source, matrix: ArrayLike, size: Sequence[int], inverse: bool) -> MatrixGeometry:
    return MatrixGeometry(matrix, inverse, source.size, options.checked_size(size, [2], "(width, height)"))


def _result_of(source: Source, geometry: Geometry, fill: Numbers, out: Array | None) -> Result:
    options.check_sides("the result", geometry.size, MAX_WARP_SIDE)
    result = Result(source, geometry.size, fill, out)
    if isinstance(geometry, MapGeometry):
        geometry.maps = [np.copy(part, subok=True) if result.overlaps(part) else part for part in geometry.maps]
    return result


def resize(
    array: ArrayLike,
    size: int | Sequence[int],
    *,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    border: Borders = "edge",
    fill: Numbers = 0,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """The array at `size`, which is `(width[, height[, depth]])`. One more axis, the last, is channels.

    `filter` is nearest, linear, trilinear, anisotropic or area (the mean over each output's footprint).
    `period` is p for [0, p), `(low, high)`, or a list with one of those or None for each channel.
    Samples that are NaN, infinite, masked or in `nodata` have no weight; `weights` gives one to the others.
    `border` is edge, constant or repeat, or a tuple of those in the order of `size`.
    """
    sides = options.checked_size(size, [1, 2, 3], "(width[, height[, depth]])")
    lookup = options.checked_lookup(filter, anisotropy, border, len(sides))
    options.check_sides("size", sides, MAX_RESIZE_SIDE)
    source = Source(array, len(sides), period, nodata, weights)
    options.check_sides("array", source.size, MAX_RESIZE_SIDE)
    axes = [
        Axis(old, new, old / new, 0.0, mode) for old, new, mode in zip(source.size, sides, lookup.border, strict=False)
    ]
    check_shrink(axes)
    backend, result = owner_of(ctx).use(), Result(source, sides, fill, out)
    resize_into(result, _apart_from(result, source), source.channel_groups(), axes, lookup, backend)
    return result.array


def warp(
    array: ArrayLike,
    matrix: ArrayLike,
    size: Sequence[int],
    *,
    inverse: bool = False,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    border: Borders = "constant",
    fill: Numbers = 0,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """A 2D array under a 2x3 or 3x3 matrix, as in cv2.warpPerspective. The options are those of `resize`.

    The matrix maps source to result, or with `inverse` result to source. What is behind the camera is `fill`.
    """
    lookup, source = options.checked_lookup(filter, anisotropy, border, 2), _flat_source(array, period, nodata, weights)
    geometry = _matrix_geometry(source, matrix, size, inverse)
    result = _result_of(source, geometry, fill, out)
    Warper(_apart_from(result, source), owner_of(ctx).use()).warp_into(result, geometry, lookup)
    return result.array


def remap(
    array: ArrayLike,
    map_x: ArrayLike,
    map_y: ArrayLike | None,
    *,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    border: Borders = "constant",
    fill: Numbers = 0,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """A 2D array sampled at `map_x[y, x]`, `map_y[y, x]`, as in cv2.remap. The options are those of `resize`.

    Footprints come from neighbouring points of the maps. A point that is NaN gives `fill`.
    """
    lookup, source = options.checked_lookup(filter, anisotropy, border, 2), _flat_source(array, period, nodata, weights)
    geometry = MapGeometry(map_x, map_y)
    result = _result_of(source, geometry, fill, out)
    Warper(_apart_from(result, source), owner_of(ctx).use()).warp_into(result, geometry, lookup)
    return result.array


class PreparedSource(Owned):
    """A copy of a 2D array, uploaded and mipmapped once, to be warped many times."""

    def __init__(
        self,
        array: ArrayLike,
        *,
        period: Periods = None,
        nodata: Numbers | None = None,
        weights: ArrayLike | None = None,
        ctx: Context | None = None,
    ) -> None:
        owner = owner_of(ctx)
        self._source = _flat_source(array, period, nodata, weights).copied()
        self._warper = Warper(self._source, owner.use())
        self._warper.keep_all()
        super().__init__(owner)

    def _free(self) -> None:
        self._warper.release()
        del self._source, self._warper

    def warp(
        self,
        matrix: ArrayLike,
        size: Sequence[int],
        *,
        inverse: bool = False,
        filter: str = "area",
        anisotropy: int = 16,
        border: Borders = "constant",
        fill: Numbers = 0,
        out: Array | None = None,
    ) -> Array:
        """As `gpuext.warp`."""
        self._use()
        lookup, geometry = (
            options.checked_lookup(filter, anisotropy, border, 2),
            _matrix_geometry(self._source, matrix, size, inverse),
        )
        result = _result_of(self._source, geometry, fill, out)
        self._warper.warp_into(result, geometry, lookup)
        return result.array

    def remap(
        self,
        map_x: ArrayLike,
        map_y: ArrayLike | None,
        *,
        filter: str = "area",
        anisotropy: int = 16,
        border: Borders = "constant",
        fill: Numbers = 0,
        out: Array | None = None,
    ) -> Array:
        """As `gpuext.remap`."""
        self._use()
        lookup, geometry = options.checked_lookup(filter, anisotropy, border, 2), MapGeometry(map_x, map_y)
        result = _result_of(self._source, geometry, fill, out)
        self._warper.warp_into(result, geometry, lookup)
        return result.array
