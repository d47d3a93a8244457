"""resize."""

import math
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from gpuext._api.arrays.given import GivenArray, checked_array
from gpuext._api.arrays.output import Output
from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.options import MAX_RESIZE_SIDE, Borders, Numbers, Periods
from gpuext._descriptions.arrays.resampling import Array, Lookup
from gpuext._descriptions.arrays.resize_taps import Axis
from gpuext._descriptions.errors import InputError, whole_numbers
from gpuext._tiling.jobs import jobs_of

_MAX_SHRINK = 1 << 20


@options.cached
def checked_scale(scale: Any, axes: Any, array_axes: int) -> tuple[float, ...]:
    """A factor for each axis that is resampled."""
    factors = options.real_numbers("scale", scale)
    if not (1 <= len(factors) <= 3 and all(0 < factor < math.inf for factor in factors)):
        raise InputError(f"scale is {scale!r}; it takes a positive number, or one for each of up to three axes")
    if hasattr(scale, "__len__") and getattr(scale, "ndim", None) != 0:
        return factors
    return factors * (2 if array_axes > 1 else 1) if axes is None else factors * min(len(whole_numbers(axes) or "x"), 3)


def scaled_size(size: Sequence[int], factors: Sequence[float]) -> tuple[int, ...]:
    """Halves round to even, as in cv2.resize."""
    sides = tuple(round(min(side * factor, 1e18)) for side, factor in zip(size, factors, strict=True))
    if min(sides) < 1:
        raise InputError(f"scale leaves nothing of an array of {'x'.join(map(str, size))}; give a size of at least 1")
    return sides


@options.cached
def checked_axes(source_size: tuple[int, ...], size: tuple[int, ...], lookup: Lookup) -> tuple[Axis, ...]:
    options.check_sides("size", size, MAX_RESIZE_SIDE)
    options.check_sides("array", source_size, MAX_RESIZE_SIDE)
    axes = tuple(
        Axis(old, new, old / new, 0.0, mode) for old, new, mode in zip(source_size, size, lookup.border, strict=True)
    )
    if (factor := max(axis.scale for axis in axes)) > _MAX_SHRINK:
        raise InputError(
            f"size shrinks an axis {factor:.0f} times, past the limit of {_MAX_SHRINK}; resize in two steps"
        )
    return axes


def resize(
    array: ArrayLike,
    size: int | Sequence[int] | None = None,
    *,
    scale: float | Sequence[float] | None = None,
    axes: int | Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "edge",
    fill: Numbers | None = None,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """The `array` at `size`, which is `(width[, height[, depth]])`, in its own type.

    `scale` is one factor, or one for each axis, in place of `size`.
    `axes` are the array's axes to resample, in the order of `size`: `(2, 1)` for channels-first. Without it they
    come first, x last among them, and one more axis is channels.
    `filter` is nearest, linear, cubic, lanczos, trilinear, anisotropic or area (the mean over each output's
    footprint). `anisotropy` is the most lookups that anisotropic makes.
    `period` is p for [0, p), `(low, high)`, or a list with one of those or None for each channel.
    Samples that are NaN, infinite, masked or in `nodata` have no weight; `weights` gives one to the others.
    `alpha` says that the last channel is straight alpha, which weighs the others.
    `coverage` is the least share of a footprint that must be valid; with 0, any valid sample gives a value.
    `border` is edge, constant, repeat, reflect or mirror, or a tuple of those in the order of `size`.
    `fill` is what lies past a constant border: by default missing, if there is `nodata` or a mask, and else 0.
    `out` is an array to write to, and `ctx` a Context that chooses the back end.
    """
    if scale is None:
        sides = options.checked_size(size, (1, 2, 3), "(width[, height[, depth]])")
        given = GivenArray(array, len(sides), axes, period, nodata, weights, alpha)
    elif size is not None:
        raise InputError("size and scale are both given; give one")
    else:
        array = checked_array(array)
        factors = checked_scale(scale, axes, array.ndim)
        given = GivenArray(array, len(factors), axes, period, nodata, weights, alpha)
        sides = scaled_size(given.size, factors)
    lookup = options.checked_lookup(filter, anisotropy, border, len(sides))
    along = checked_axes(given.size, sides, lookup)
    jobs = jobs_of(owner_of(ctx, float64=given.needs_float64(filter)).use())
    output = Output(given, sides, fill, coverage, out)
    output.produce(filter, lambda source, result: jobs.resize(source, result, along, lookup))
    return output.array
