"""The array that a call returns, written a tile at a time."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.resampling import MISSING, OUTSIDE, Array, Channels, Fill
from gpuext._descriptions.errors import InputError
from gpuext._tiling.source import Source, in_four_axes
from gpuext._tiling.tiles import Box, forget_pages, slices_of


def _checked_fill(fill: options.Numbers, source: Source) -> tuple[float, ...]:
    values, count = options.real_numbers("fill", fill), len(source.periods)
    if len(values) not in (1, count):
        raise InputError(f"fill has {len(values)} numbers; give one, or one for each of the array's {count} channels")
    for value in values:
        if not (math.isnan(value) and (source.nodata or np.ma.isMaskedArray(source.given))):
            options.check_held("fill", value, source.dtype)
    return values * (count // len(values))


class Result:
    def __init__(self, source: Source, size: Sequence[int], fill: options.Numbers, out: Array | None) -> None:
        given, masked = source.given, np.ma.isMaskedArray(source.given)
        shape = (*size[::-1], *given.shape[source.dimensions :])
        self._fill, self._nodata = _checked_fill(fill, source), [source.dtype.type(value) for value in source.nodata]
        if out is None:
            try:
                out = np.empty(shape, given.dtype)
            except (MemoryError, ValueError):
                raise InputError(
                    f"a result of shape {shape} does not fit in memory; give a memory map as out"
                ) from None
            if isinstance(given, np.ma.MaskedArray):
                out = np.ma.MaskedArray(out, fill_value=given.fill_value)
        elif not (
            isinstance(out, np.ndarray)
            and out.flags.writeable
            and (out.shape, out.dtype.name) == (shape, given.dtype.name)
        ):
            raise InputError(f"out must be a writable {given.dtype.name} array of shape {shape}")
        elif masked and not np.ma.isMaskedArray(out):
            raise InputError("out must be a masked array, as the input is")

        self.array, self._values = out, in_four_axes(np.asarray(out), source.dimensions)
        self._mask = None
        if isinstance(out, np.ma.MaskedArray):
            out.mask = np.ma.getmaskarray(out)
            self._mask = in_four_axes(np.ma.getmaskarray(out), source.dimensions)

    def overlaps(self, array: Array) -> bool:
        return any(np.may_share_memory(array, ours) for ours in (self._values, self._mask) if ours is not None)

    def _is_missing(self, value: float) -> bool:
        return math.isnan(value) or (bool(self._nodata) and self._values.dtype.type(value) in self._nodata)

    def fill_of(self, channels: Channels) -> Fill:
        values = self._fill[channels.indices.start : channels.indices.stop]
        usable = all(abs(value) < 1e38 and not self._is_missing(value) for value in values)
        return Fill(values, usable and not (channels.period or channels.weighted))

    def _missing_value(self, fill: float) -> Any:
        if self._nodata:
            return self._nodata[0]
        return math.nan if self._values.dtype.kind == "f" else 0 if math.isnan(fill) else fill

    @contextmanager
    def tile(self, box: Box, channels: Channels, float_type: np.dtype[Any], marked: bool) -> Iterator[Array]:
        """Yields what the back end writes: the result itself where it can be. `marked` results may hold marks."""
        index = (*slices_of(box), slice(channels.indices.start, channels.indices.stop))
        target, dtype = self._values[index], np.dtype(np.uint8) if channels.as_bytes else float_type
        direct = target.dtype == dtype and (target[0, 0] if len(target) == 1 else target).flags.c_contiguous
        work = target if direct else np.empty(target.shape, dtype)
        yield work

        if self._mask is not None:
            self._mask[index] = False
        if not channels.as_bytes and (marked or channels.gaps):
            self._store_marked(work, index, self.fill_of(channels).values)
        elif not direct:
            target[:] = work
        if channels.period and dtype.itemsize < target.itemsize:
            # float32 may have rounded the interval's low end down.
            np.copyto(target, channels.period.low, where=(work == np.float32(channels.period.low)))
        forget_pages(self._values)

    def _store_marked(self, work: Array, index: tuple[slice, ...], fills: Sequence[float]) -> None:
        target, missing, outside = self._values[index], work == MISSING, work == OUTSIDE
        np.copyto(target, work, casting="unsafe", where=~(missing | outside))
        for n, fill in enumerate(fills):
            held = not math.isnan(fill) or target.dtype.kind == "f"
            target[..., n][missing[..., n]] = self._missing_value(fill)
            target[..., n][outside[..., n]] = fill if held else self._missing_value(fill)
            if self._mask is not None:
                self._mask[index][..., n] = missing[..., n] | (outside[..., n] & self._is_missing(fill))
