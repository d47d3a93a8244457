"""warp and remap."""

from collections.abc import Callable, Hashable, Sequence

from numpy.typing import ArrayLike

from gpuext._api.arrays.given import GivenArray
from gpuext._api.arrays.output import Output
from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._backends.protocol import Backend, SourceWarper
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.block_shrink import block_shrink_of
from gpuext._descriptions.arrays.geometry import Derived, Geometry, Maps, checked_maps, checked_rows, projection_of
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.options import MAX_WARP_SIDE, Borders, Numbers, Periods
from gpuext._descriptions.arrays.resampling import Array, Lookup
from gpuext._descriptions.errors import InputError
from gpuext._tiling.jobs import jobs_of

_MOST_POINTS_KEPT = 1 << 24


def checked_lookup(filter: str, anisotropy: int, border: Borders, dimensions: int) -> Lookup:
    lookup = options.checked_lookup(filter, anisotropy, border, dimensions)
    if dimensions == 3 and filter not in ("nearest", "linear", "area"):
        raise InputError(f"filter is {filter!r}; a volume is warped with nearest, linear or area")
    if filter == "lanczos":
        raise InputError("filter is 'lanczos', which is only for resize; the sharpest in warp and remap is cubic")
    return lookup


def checked_size(size: Sequence[int]) -> tuple[int, ...]:
    return options.checked_size(size, (2, 3), "(width, height[, depth])")


def check_sides(source_size: Sequence[int], size: Sequence[int]) -> None:
    options.check_sides("array", source_size, MAX_WARP_SIDE)
    options.check_sides("the result", size, MAX_WARP_SIDE)


def warped(
    given: GivenArray,
    geometry: Geometry,
    lookup: Lookup,
    fill: Numbers | None,
    coverage: float,
    out: Array | None,
    backend: Backend,
    warper_of: Callable[[Source], SourceWarper] | None = None,
) -> Array:
    """With `warper_of`, from what it keeps of each source."""
    check_sides(given.size, geometry.size)
    output, jobs = Output(given, geometry.size, fill, coverage, out), jobs_of(backend)
    block = block_shrink_of(geometry, given.size, lookup)
    passing: dict[Hashable, Derived] = {}
    if isinstance(geometry, Maps) and geometry.kept is None:
        geometry = geometry.copied() if any(map(output.overlaps, geometry.arrays)) else geometry
        if geometry.x.size <= _MOST_POINTS_KEPT:
            geometry = geometry._replace(kept=passing)  # for the other channels and images

    def work(source: Source, result: Result) -> None:
        if block:
            jobs.resize(block.turned(source), result, block.axes, block.lookup)
        else:
            (warper_of(source) if warper_of else jobs.warper(source, keep=False)).warp_into(result, geometry, lookup)

    try:
        output.produce(lookup.filter, work)
    finally:
        for derived in passing.values():
            derived.release(reuse=True)
    return output.array


def warp(
    array: ArrayLike,
    matrix: ArrayLike,
    size: Sequence[int],
    *,
    inverse: bool = False,
    axes: Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "constant",
    fill: Numbers | None = None,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """An image or a volume under a `matrix`, as in cv2.warpPerspective.

    `size` is the result's `(width, height)`, with a 2x3 or 3x3 matrix, or `(width, height, depth)`, with a 3x4 or
    4x4 one. The matrix maps the `array` to the result, x first, or with `inverse` the result to the array.
    `filter` is nearest, linear or area (the mean over each output's footprint), and for an image also cubic,
    trilinear or anisotropic. `anisotropy` is how long a footprint may be, in its own widths, before it blurs.
    `fill` lies past a constant `border` and behind the camera.
    `axes`, `period`, `nodata`, `weights`, `alpha`, `coverage`, `out` and `ctx` are as in `resize`.
    """
    sides = checked_size(size)
    lookup = checked_lookup(filter, anisotropy, border, len(sides))
    rows = checked_rows(matrix, len(sides))
    given = GivenArray(array, len(sides), axes, period, nodata, weights, alpha)
    geometry = projection_of(rows, inverse, given.size, sides)
    backend = owner_of(ctx, float64=given.needs_float64(filter)).use()
    return warped(given, geometry, lookup, fill, coverage, out, backend)


def remap(
    array: ArrayLike,
    map_x: ArrayLike,
    map_y: ArrayLike | None,
    *,
    axes: Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "constant",
    fill: Numbers | None = None,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """A 2D `array` sampled at `map_x[y, x]`, `map_y[y, x]`, as in cv2.remap.

    With `map_y` None, `map_x` is `[y, x, 2]`. They may also be the fixed-point pair of cv2.convertMaps.
    Footprints come from neighbouring points of the maps. A point that is NaN gives `fill`.
    `filter`, `anisotropy` and `border` are as in `warp`.
    `axes`, `period`, `nodata`, `weights`, `alpha`, `coverage`, `out` and `ctx` are as in `resize`.
    """
    lookup = checked_lookup(filter, anisotropy, border, 2)
    given = GivenArray(array, 2, axes, period, nodata, weights, alpha)
    maps = checked_maps(map_x, map_y)
    return warped(given, maps, lookup, fill, coverage, out, owner_of(ctx, float64=given.needs_float64(filter)).use())
