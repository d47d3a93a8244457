"""Checks the options of resize, warp and remap."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpuext._descriptions.arrays.choices import BORDERS, FILTERS
from gpuext._descriptions.arrays.resampling import Array, Lookup, Period
from gpuext._descriptions.errors import InputError, check_choice, whole_numbers
from gpuext._descriptions.gl.sampler import MAX_ANISOTROPY

OnePeriod = float | tuple[float, float] | None
Periods = OnePeriod | list[OnePeriod]
Numbers = float | Sequence[float]
Borders = str | Sequence[str]

MAX_RESIZE_SIDE = (1 << 31) - 1
MAX_WARP_SIDE = 1 << 17
"""Up to here, float32 tells 128 places apart within a pixel."""
_MAX_FLOAT32 = float(np.finfo(np.float32).max)


def checked_size(size: Any, counts: Sequence[int], form: str) -> tuple[int, ...]:
    sides = whole_numbers(size)
    if sides is None or len(sides) not in counts or min(sides) < 1:
        raise InputError(f"size is {size!r}; it takes {form}, in whole numbers from 1")
    return sides


def check_sides(what: str, size: Sequence[int], limit: int) -> None:
    if max(size) > limit:
        raise InputError(f"{what} is {'x'.join(map(str, size))}, past the limit of {limit} a side; work on it in parts")


def checked_lookup(filter: str, anisotropy: Any, border: Borders, dimensions: int) -> Lookup:
    if not isinstance(anisotropy, numbers.Integral) or anisotropy < 1:
        raise InputError(f"anisotropy is {anisotropy!r}; it takes a whole number from 1")
    borders = tuple(border) if isinstance(border, tuple | list) else (border,) * dimensions
    if len(borders) != dimensions:
        raise InputError(f"border is {border!r}; give one word, or {dimensions} in the order of size")
    modes = tuple(check_choice("border", mode, BORDERS) for mode in borders)
    return Lookup(check_choice("filter", filter, FILTERS), min(int(anisotropy), MAX_ANISOTROPY), modes)


def real_array(argument: str, value: Any) -> Array:
    """A masked array stays one."""
    try:
        array = value if np.ma.isMaskedArray(value) else np.asarray(value)
    except (TypeError, ValueError):
        raise InputError(f"{argument} is not a regular array of numbers") from None
    if array.dtype.kind not in "biuf":
        remedy = "; pass numpy.angle(z), with period=(-pi, pi) and weights=abs(z)" * (array.dtype.kind == "c")
        held = "text" if array.dtype.kind in "SU" else array.dtype.name
        raise InputError(f"{argument} holds {held}, not real numbers{remedy}")
    return array


def real_numbers(argument: str, value: Any) -> tuple[float, ...]:
    array = real_array(argument, value)
    if array.ndim > 1:
        raise InputError(f"{argument} is {value!r}; it takes a number or a list of numbers")
    return tuple(map(float, array.reshape(-1)))


def check_held(argument: str, value: float, dtype: np.dtype[Any]) -> None:
    if dtype.kind == "f":
        held = not math.isfinite(value) or abs(value) * (1 - 2**-25) <= float(np.finfo(dtype).max)
    else:
        held = value.is_integer() and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max
    if not held:
        raise InputError(f"{argument} is {value:g}, which {dtype.name} cannot hold; convert the array to floats")


def _checked_period(period: Any, dtype: np.dtype[Any]) -> Period | None:
    if period is None:
        return None
    if isinstance(period, tuple) and any(end is None or np.ndim(end) for end in period):
        raise InputError(f"period is {period!r}; a tuple is (low, high), and a list has an entry for each channel")
    ends = real_numbers("period", period)
    low, high = ends if len(ends) == 2 else (0.0, ends[0] if np.ndim(period) == 0 else math.nan)
    if not (low < high and high - low <= _MAX_FLOAT32 and max(-low, high) <= _MAX_FLOAT32):
        raise InputError(
            f"period is {period!r}; it takes a positive, finite number, or (low, high) with low below high"
        )
    if not np.float32(high) - np.float32(low) > 1e-30:
        raise InputError(f"period is {period!r}, whose ends float32 cannot tell apart; shift or scale the data")
    if dtype.kind == "f":
        return Period(float(dtype.type(low)), float(dtype.type(high)))
    if not np.iinfo(dtype).min <= math.ceil(low) < math.ceil(high) <= np.iinfo(dtype).max + 1:
        raise InputError(f"period is {period!r}, whose values {dtype.name} cannot hold; convert the array to floats")
    return Period(low, high)


def checked_periods(period: Periods, channels: int, dtype: np.dtype[Any]) -> list[Period | None]:
    if not isinstance(period, list):
        return [_checked_period(period, dtype)] * channels
    if len(period) != channels:
        raise InputError(
            f"period is a list of {len(period)}, and the array has {channels} channel{'s' * (channels > 1)}; "
            "a list has an entry for each channel, and an interval is a tuple, (low, high)"
        )
    return [_checked_period(one, dtype) for one in period]
