"""Describes a call's arrays to the kernels, and runs them over its rows."""

import functools
import math
import struct
from collections.abc import Callable, Sequence, Sized
from typing import NamedTuple

import numpy as np

from gpuext._backends.native.arrays.angles import Circle
from gpuext._backends.native.arrays.elements import SMALL_INTEGERS, held_type, size_of
from gpuext._backends.native.arrays.values import Form, Meaning, Reading, Writing
from gpuext._backends.native.memory import Tables, address_of
from gpuext._backends.threads import share, thread_count
from gpuext._descriptions.arrays.job import Result, Rule, Source
from gpuext._descriptions.arrays.large import forget_pages, reported
from gpuext._descriptions.arrays.resampling import Array, Detour, Period

_SLAB_COST = 30e6
"""Nanoseconds of each thread between reports of progress."""
_SLAB_BYTES, _MOST_SLABS_BY_BYTES = 128 << 20, 64
_NO_GRID = (0,) * 5


class Terms(NamedTuple):
    """All of a job but its arrays' places, so that plans can be kept by it."""

    reading: Reading
    result_type: str
    masked: bool
    periods: tuple[Period | None, ...]
    limits: tuple[float, float]
    detours: tuple[tuple[Detour, ...], ...]
    nodata: tuple[complex, ...]
    weight_scale: float
    rules: tuple[Rule, ...]
    least_valid: float

    @property
    def work(self) -> str:
        """The floats that hold every sample."""
        dtype = self.reading.dtype
        return "f8" if size_of(dtype) > (4 if dtype[1] == "f" else 2) else "f4"

    @property
    def floats(self) -> bool:
        return self.reading.dtype[1] == "f"

    def form(self, channel: int, weighted: bool, hopeful: bool) -> Form:
        """A `hopeful` form takes floats to be finite."""
        reading, cyclic = self.reading, self.periods[channel] is not None
        gaps = bool(reading.nodata or reading.masks) or any(dtype[1] == "f" for dtype in reading.weights)
        gaps |= self.floats and not hopeful
        # In float64, a mean of equal float32 values is that value, and no product of a weight overflows.
        return Form("f8" if self.floats and gaps and not cyclic else self.work, cyclic, weighted, gaps)

    def writing(self, channel: int) -> Writing:
        saturates = self.result_type[1:] in SMALL_INTEGERS and self.limits != (0, 1)
        return Writing(self.result_type, len(self.detours[channel]), self.masked, saturates)


def terms_of(source: Source, result: Result) -> Terms:
    weights = tuple(array.dtype.str.replace("b", "u") for array in source.weights) if source.weights else ()
    reading = Reading(source.values.dtype.str, len(source.nodata), len(source.masks), weights, source.paired)
    return Terms(
        reading, result.values.dtype.str, result.mask is not None, source.periods, source.limits, source.detours,
        source.nodata, source.weight_scale, result.rules, result.least_valid,
    )  # fmt: skip


def _meaning(terms: Terms, channel: int, tables: Tables) -> Meaning:
    dtype, period, rule = terms.reading.dtype, terms.periods[channel], terms.rules[channel]
    detours, (least, most) = terms.detours[channel], terms.limits

    def codes(values: Sequence[complex]) -> int:
        return tables.add(np.array(values, dtype[1:]), held_type(dtype))

    first = 0 if period is None else period.low if terms.floats else math.ceil(period.low)
    nodata = terms.nodata
    if terms.reading.paired:
        nodata = tuple(part for value in nodata for part in (value.real, value.imag)[:: -1 if channel else 1])
    return Meaning(
        Circle(*period, period.span, 1 / period.span) if period else Circle(),
        float(least),
        float(most) if float(most) <= most else math.nextafter(most, 0),  # the greatest 64-bit integers round up
        terms.weight_scale,
        float(rule.fill),
        rule.fill_weight,
        rule.fill_masked,
        terms.least_valid,
        codes([rule.fill, rule.missing, first, *(code for d in detours for code in (d.code, d.below, d.above))]),
        tables.add([detour.turn for detour in detours], "f8"),
        codes(nodata),
    )


@functools.lru_cache(maxsize=256)
def meanings_of(terms: Terms, channels: range) -> tuple[int, Tables]:
    """Their address, and what keeps it."""
    tables = Tables()
    return tables.add_records(*(_meaning(terms, channel, tables) for channel in channels)), tables


def grid_of(array: Array, channel: int) -> tuple[int, ...]:
    """An array with one channel serves all."""
    z, y, x, step = array.strides
    if array.shape[3] == 1:
        return address_of(array), z, y, x, array.itemsize
    return address_of(array) + channel * step, z, y, x, step


def packed_job(meanings: int, source: Source, channel: int, result: Result, result_channel: int) -> bytes:
    values = grid_of(source.values, channel)
    if source.paired and channel:
        values = (*values[:4], -values[4])
    mask = _NO_GRID if result.mask is None else grid_of(result.mask, result_channel)
    numbers = [meanings, *values, *grid_of(result.values, result_channel), *mask]
    for array in source.masks + source.weights:
        numbers += grid_of(array, channel)
    return struct.pack(f"{len(numbers)}q", *numbers)


def is_packed(array: Array) -> bool:
    """Whether each row's elements lie side by side."""
    (_, _, width, channels), (_, _, x, step) = array.shape, array.strides
    return (channels == 1 or step == array.itemsize) and (width == 1 or x == channels * array.itemsize)


def arrays_of(source: Source, result: Result) -> list[Array]:
    return [source.values, *source.masks, *source.weights, result.values]


def forget_arrays(arrays: Sequence[Array]) -> None:
    for array in arrays:
        forget_pages(array)


def over_rows(
    work: Callable[[int, int], object], count: int, cost: float, arrays: Sequence[Array], setbacks: Sized = ()
) -> None:
    """Shares the rows among threads. Long work goes in slabs, so that memory maps do not fill memory.

    It stops early once there are any `setbacks`.
    """
    least_slabs = min(sum([array.nbytes for array in arrays]) // _SLAB_BYTES, _MOST_SLABS_BY_BYTES)
    if cost < _SLAB_COST and not least_slabs:
        share(work, count, cost)
        return
    threads = thread_count()
    step = max(int(count / max(cost / (threads * _SLAB_COST), least_slabs)), threads)
    for first in reported(range(0, count, step)):
        rows = min(step, count - first)
        share(functools.partial(_shifted, work, first), rows, cost * rows / count)
        forget_arrays(arrays)
        if setbacks:
            return


def _shifted(work: Callable[[int, int], object], first: int, start: int, stop: int) -> None:
    work(first + start, first + stop)
