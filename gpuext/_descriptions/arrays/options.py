"""Checks the options of resize, warp and remap."""

import functools
import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numpy as np

from gpuext._descriptions.arrays.choices import BORDERS, FILTERS
from gpuext._descriptions.arrays.resampling import Array, Lookup, Period
from gpuext._descriptions.errors import InputError, check_choice, whole_numbers
from gpuext._descriptions.gl.sampler import MAX_ANISOTROPY

OnePeriod = float | tuple[float, float] | None
Periods = OnePeriod | list[OnePeriod]
Numbers = complex | Sequence[complex]
Borders = str | Sequence[str]

MAX_RESIZE_SIDE = (1 << 31) - 1
MAX_WARP_SIDE = 1 << 17
"""Up to here, float32 tells 128 places apart within a pixel."""
_MAX_FLOAT32 = float(np.finfo(np.float32).max)
_Function = TypeVar("_Function", bound=Callable[..., Any])


def cached(function: _Function) -> _Function:
    """Remembers the results for arguments that can be hashed. Lists and arrays are looked at every time."""
    remembering = functools.lru_cache(maxsize=256, typed=True)(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return remembering(*arguments)
        except TypeError:
            return function(*arguments)

    return cast(_Function, call)


def checked_size(size: Any, counts: Sequence[int], form: str) -> tuple[int, ...]:
    sides = whole_numbers(size)
    if sides is None or len(sides) not in counts or min(sides) < 1:
        raise InputError(f"size is {size!r}; it takes {form}, in whole numbers from 1")
    return sides


def check_sides(what: str, size: Sequence[int], limit: int) -> None:
    if max(size) > limit:
        raise InputError(f"{what} is {'x'.join(map(str, size))}, past the limit of {limit} a side; work on it in parts")


@cached
def checked_lookup(filter: str, anisotropy: Any, border: Borders, dimensions: int) -> Lookup:
    if not isinstance(anisotropy, numbers.Integral) or anisotropy < 1:
        raise InputError(f"anisotropy is {anisotropy!r}; it takes a whole number from 1")
    borders = tuple(border) if isinstance(border, tuple | list) else (border,) * dimensions
    if len(borders) != dimensions:
        raise InputError(f"border is {border!r}; give one word, or {dimensions} in the order of size")
    modes = tuple(check_choice("border", mode, BORDERS) for mode in borders)
    return Lookup(check_choice("filter", filter, FILTERS), min(int(anisotropy), MAX_ANISOTROPY), modes)


def _loaded(value: Any) -> Array:
    """numpy.asarray would drop the mask of a Dask array, a netCDF variable, or a list of masked arrays."""
    if hasattr(value, "__dask_graph__"):
        value = value.compute()
    if isinstance(value, list | tuple) and any(map(np.ma.isMaskedArray, value)):
        return cast(Array, np.ma.stack(value))
    array = np.asanyarray(value)
    return array if np.ma.isMaskedArray(array) else np.asarray(array)


def _with_true_as_one(array: Array) -> Array:
    """Back ends see booleans as bytes, and Pillow stores True as 255."""
    stored = np.asarray(array).view(np.uint8)
    distinct = stored[(*(slice(None if stride else 1) for stride in stored.strides), None)]
    return array.view(np.uint8).astype(bool) if distinct.max(initial=0) > 1 else array


def number_array(argument: str, value: Any, kinds: str = "biufc") -> Array:
    """What has a mask comes as a masked array."""
    try:
        array = value if type(value) is np.ndarray else _loaded(value)
    except (TypeError, ValueError):
        raise InputError(f"{argument} is not a regular array of numbers") from None
    if array.dtype.kind not in kinds:
        held = "text" if array.dtype.kind in "SU" else array.dtype.name
        raise InputError(f"{argument} holds {held}, not {'real ' * ('c' not in kinds)}numbers")
    return _with_true_as_one(array) if array.dtype.kind == "b" else array


def real_array(argument: str, value: Any) -> Array:
    return number_array(argument, value, "biuf")


def listed_numbers(argument: str, value: Any, kinds: str = "biufc") -> tuple[Any, ...]:
    """As Python's own numbers, so that wide integers keep their digits."""
    array = number_array(argument, value, kinds)
    if array.ndim > 1:
        raise InputError(f"{argument} is {value!r}; it takes a number or a list of numbers")
    return tuple(np.asarray(array).reshape(-1).tolist())


def real_numbers(argument: str, value: Any) -> tuple[float, ...]:
    return tuple(map(float, listed_numbers(argument, value, "biuf")))


def held_number(argument: str, value: Any, dtype: np.dtype[Any]) -> Any:
    """The value as an array of this type holds it."""
    real = not isinstance(value, complex)
    if dtype.kind == "c" or (dtype.kind == "f" and real):
        with np.errstate(over="ignore"):
            held = dtype.type(value)
        if np.isfinite(held) == np.isfinite(complex(value)):
            return held.item()
    elif real and float(value).is_integer():
        low, high = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
        if low <= int(value) <= high:
            return int(value)
    remedy = "complex numbers" if not real else "float64" if dtype.kind == "f" else "floats"
    raise InputError(f"{argument} is {value:g}, which {dtype.name} cannot hold; convert the array to {remedy}")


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
        held = Period(held_number("period", low, dtype), held_number("period", high, dtype))
        if not held.span:
            raise InputError(f"period is {period!r}, whose ends {dtype.name} cannot tell apart")
        return held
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
