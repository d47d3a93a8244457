"""The array functions for Dask arrays: lazy, with each chunk of a result reading only the chunks that it needs."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

try:
    import dask.array as da
except ImportError as error:
    raise ImportError("gpuext.dask needs Dask: `pip install 'dask[array]'`", name=error.name) from error

from gpuext._api.arrays.resize import checked_axes, checked_scale, scaled_size
from gpuext._api.arrays.warps import check_sides, checked_lookup, checked_size
from gpuext._api.context import Context
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.geometry import checked_maps, checked_rows, projection_of
from gpuext._descriptions.arrays.options import Borders, Numbers, Periods
from gpuext._descriptions.errors import InputError
from gpuext._tiling.windows import warp_part
from gpuext.dask._call import LazyCall, lazy_array, stand_in
from gpuext.dask._resizing import resize_parts
from gpuext.dask._warping import MapParts, fitting_sides

__all__ = ["remap", "resize", "warp"]


def resize(
    array: Any,
    size: int | Sequence[int] | None = None,
    *,
    scale: float | Sequence[float] | None = None,
    axes: int | Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: Any = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "edge",
    fill: Numbers | None = None,
    chunks: Any = None,
    out: None = None,
    ctx: Context | None = None,
) -> da.Array:
    """A lazy `gpuext.resize`.

    `size`, `scale`, `axes`, `filter`, `anisotropy`, `period`, `nodata`, `weights`, `alpha`, `coverage`, `border` and
    `fill` are as there, and `weights` may be lazy too. `chunks` is the side of the result's chunks, or one for each
    axis of `size`; by default they follow the source's. Workers use the back end of `ctx`, or else choose their own.
    `out` is refused: store the result.
    """
    array = lazy_array("array", array)
    if scale is not None and size is not None:
        raise InputError("size and scale are both given; give one")
    factors = () if scale is None else checked_scale(scale, axes, array.ndim)
    sides = () if factors else options.checked_size(size, (1, 2, 3), "(width[, height[, depth]])")
    call = LazyCall(
        array, len(factors or sides), axes, filter, period, nodata, weights, alpha, coverage, fill, out, ctx
    )
    sides = sides or scaled_size(call.size, factors)
    lookup = options.checked_lookup(filter, anisotropy, border, len(sides))
    along = checked_axes(call.size, sides, lookup)
    usual = [-(-side * axis.outputs // axis.size) for side, axis in zip(call.chunk_sides, along, strict=True)]
    return call.result(("resize", sides, lookup), sides, usual, chunks, resize_parts(along, lookup, call.cyclic))


def warp(
    array: Any,
    matrix: ArrayLike,
    size: Sequence[int],
    *,
    inverse: bool = False,
    axes: Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: Any = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "constant",
    fill: Numbers | None = None,
    chunks: Any = None,
    out: None = None,
    ctx: Context | None = None,
) -> da.Array:
    """A lazy `gpuext.warp`.

    `inverse`, `axes`, `filter`, `anisotropy`, `period`, `nodata`, `weights`, `alpha`, `coverage`, `border` and `fill`
    are as there. `chunks`, `out` and `ctx` are as in `gpuext.dask.resize`.
    """
    sides, array = checked_size(size), lazy_array("array", array)
    lookup = checked_lookup(filter, anisotropy, border, len(sides))
    call = LazyCall(array, len(sides), axes, filter, period, nodata, weights, alpha, coverage, fill, out, ctx)
    check_sides(call.size, sides)
    projection = projection_of(checked_rows(matrix, len(sides)), inverse, call.size, sides)
    part_of = functools.partial(warp_part, projection, lookup, call.size)
    usual = fitting_sides(call, sides, part_of)
    return call.result(("warp", projection.matrix, lookup), sides, usual, chunks, part_of)


def remap(
    array: Any,
    map_x: Any,
    map_y: Any,
    *,
    axes: Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: Any = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "constant",
    fill: Numbers | None = None,
    chunks: Any = None,
    out: None = None,
    ctx: Context | None = None,
) -> da.Array:
    """A lazy `gpuext.remap`, whose maps may be lazy too.

    `axes`, `filter`, `anisotropy`, `period`, `nodata`, `weights`, `alpha`, `coverage`, `border` and `fill` are as
    there. `chunks`, `out` and `ctx` are as in `gpuext.dask.resize`; with lazy maps, chunks follow those of `map_x`.
    """
    lookup, array = checked_lookup(filter, anisotropy, border, 2), lazy_array("array", array)
    call = LazyCall(array, 2, axes, filter, period, nodata, weights, alpha, coverage, fill, out, ctx)
    paired = map_y is None or getattr(map_y, "size", None) == 0  # OpenCV gives an empty array for None
    given = {"map_x": map_x} if paired else {"map_x": map_x, "map_y": map_y}
    in_memory = all(isinstance(each, np.ndarray | list | tuple) for each in given.values())
    maps = [(options.real_array if in_memory else lazy_array)(name, each) for name, each in given.items()]
    first, *rest = maps if in_memory else map(stand_in, maps)
    parts = MapParts(checked_maps(first, *rest or [None]).size, call.size, lookup)
    check_sides(call.size, parts.size)
    if not in_memory:
        return call.late_result(("remap", lookup), maps, chunks, parts.later)
    part_of = functools.partial(parts.part_of, maps)
    usual = fitting_sides(call, parts.size, part_of)
    return call.result(("remap", maps, lookup), parts.size, usual, chunks, part_of)
