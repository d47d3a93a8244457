"""What `period`, `nodata`, `alpha`, `fill` and `coverage` mean for an array of some type. Worked out once for each."""

import cmath
import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuext._descriptions.arrays.job import Rule
from gpuext._descriptions.arrays.options import cached, checked_periods, held_number, listed_numbers
from gpuext._descriptions.arrays.resampling import LEAST_WEIGHT, TIE_SLACK, Detour, Period
from gpuext._descriptions.errors import InputError


@dataclass(frozen=True, eq=False)
class Meaning:
    dtype: np.dtype[Any]
    """Of the caller's array."""
    part_type: np.dtype[Any]
    """What a back end sees: a bool is a uint8, and a complex number is two floats."""
    periods: tuple[Period | None, ...]
    nodata: tuple[Any, ...]
    limits: tuple[float, float]
    detours: tuple[tuple[Detour, ...], ...]
    alpha_scale: float | None
    """If the last channel is alpha, what brings that near to the range from 0 to 1."""


def _limits(dtype: np.dtype[Any]) -> tuple[float, float]:
    if dtype.kind in "fc":
        return float(np.finfo(dtype).min), float(np.finfo(dtype).max)
    return (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)


def _next_value(value: float, step: int, dtype: np.dtype[Any]) -> float:
    if dtype.kind != "f":
        return value + step
    with np.errstate(over="ignore"):
        following = float(np.nextafter(dtype.type(value), dtype.type(step * math.inf)))
    least = float(np.finfo(np.float32).tiny)  # a GPU may take anything less for zero
    return following if abs(following) >= least else step * least if value * step >= 0 else 0.0


def _detour(
    code: float, codes: set[float], dtype: np.dtype[Any], limits: tuple[float, float], period: Period | None
) -> Detour | None:
    """None if no result can be this code."""
    low, high = limits
    if period and dtype.kind == "f":
        low, high = period.low, _next_value(period.high, -1, dtype)
    elif period:
        low, high = math.ceil(period.low), math.ceil(period.high) - 1
    if not low <= code <= high:
        return None
    found = []
    for step in (-1, 1):
        value, turns = code, 0.0
        while value in codes and abs(turns) < 2:
            value = _next_value(value, step, dtype)
            if period and not low <= value <= high:
                value, turns = (low if step > 0 else high), turns + step
        if low <= value <= high and value not in codes:
            found.append((value, value - code + turns * (period.span if period else 0)))
    if not found:
        raise InputError("nodata names every value that a result could have")
    (below, back), (above, forth) = found[0], found[-1]
    return Detour(code, (back + forth) / 2, below, above)


def _nodata_values(nodata: Any, dtype: np.dtype[Any]) -> tuple[Any, ...]:
    """GIS programs mark gaps with a float's extreme, and often cut its tag to six digits. GDAL matches both."""
    values = [held_number("nodata", value, dtype) for value in listed_numbers("nodata", nodata)]
    ends = _limits(dtype) if dtype.kind == "f" else ()
    return *values, *(end for end in ends if end not in values and any(1 - 2e-6 < value / end < 1 for value in values))


@cached
def meaning_of(dtype: np.dtype[Any], channels: int, period: Any, nodata: Any, alpha: bool) -> Meaning:
    part_type = np.dtype(np.uint8) if dtype.kind == "b" else np.empty(0, dtype).real.dtype
    if dtype.kind in "bc" and (alpha or period is not None):
        remedy = "; complex numbers wrap by themselves" * (dtype.kind == "c" and not alpha)
        raise InputError(f"{'alpha' if alpha else 'period'} has no meaning for an array of {dtype.name}{remedy}")
    if alpha and channels < 2:
        raise InputError("alpha is the last of two or more channels, and the array has one")
    periods = checked_periods(period, channels, part_type)
    if alpha:
        periods[-1] = None
    values = () if nodata is None else _nodata_values(nodata, dtype)
    alpha_scale = None if not alpha else 1.0 if dtype.kind == "f" else 256.0**-dtype.itemsize
    codes, limits = {value.real for value in values if cmath.isfinite(value)}, _limits(dtype)
    found = {one: [_detour(code, codes, part_type, limits, one) for code in sorted(codes)] for one in set(periods)}
    detours = tuple(tuple(filter(None, found[one])) for one in periods)
    return Meaning(dtype, part_type, tuple(periods), values, limits, detours, alpha_scale)


def _rule(meant: Meaning, given: Any, declared: bool, masked: bool) -> Rule:
    """With a weight of 1 if the fill is an ordinary value."""
    floats = meant.dtype.kind in "fc"
    no_number: Any = (complex(math.nan, math.nan) if meant.dtype.kind == "c" else math.nan) if floats else 0
    if declared and (given is None or cmath.isnan(given)):
        missing = meant.nodata[0] if meant.nodata else no_number
        return Rule(no_number if floats and given is not None else missing, 0.0, masked, missing)
    fill = held_number("fill", 0 if given is None else given, meant.dtype)
    if cmath.isnan(fill):
        return Rule(no_number, 0.0, masked, no_number)
    missing = meant.nodata[0] if meant.nodata else no_number if floats else fill
    is_nodata = fill in meant.nodata
    return Rule(fill, float(abs(fill) < 1e38 and not is_nodata), masked and is_nodata, missing)


@cached
def rules_of(meant: Meaning, fill: Any, given_masked: bool, masked: bool, weighted: bool) -> tuple[Rule, ...]:
    """For each of the caller's channels. `masked` is of the result, which may be so where the input is not."""
    values, count = (None,) if fill is None else listed_numbers("fill", fill), len(meant.periods)
    if len(values) not in (1, count):
        raise InputError(f"fill has {len(values)} numbers; give one, or one for each of the array's {count} channels")
    declared = given_masked or bool(meant.nodata)
    rules = [_rule(meant, value, declared, masked) for value in values] * (count // len(values))
    weights = [
        0.0 if weighted or period else rule.fill_weight for rule, period in zip(rules, meant.periods, strict=True)
    ]
    # Unless gaps are declared, channels are filtered together, and so blend together.
    if not declared and not all(weight or period for weight, period in zip(weights, meant.periods, strict=True)):
        weights = [0.0] * count
    if meant.alpha_scale is not None:
        opacity = max(rules[-1].fill * meant.alpha_scale, LEAST_WEIGHT) if weights[-1] else 0.0
        weights[:-1] = [weight * opacity for weight in weights[:-1]]
    return tuple(rule._replace(fill_weight=weight) for rule, weight in zip(rules, weights, strict=True))


@cached
def least_valid_of(coverage: Any) -> float:
    """A little under the coverage, so that float32's noise does not decide a tie, but above none."""
    if not isinstance(coverage, numbers.Real) or not 0 <= float(coverage) <= 1:
        raise InputError(f"coverage is {coverage!r}; it takes a number from 0 to 1")
    share = float(coverage)
    return max(share - max(2 * TIE_SLACK * min(share, 1 - share), 2e-5 * share), 1e-20)
