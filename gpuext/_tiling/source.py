"""A job's source, read a window at a time."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.arrays.job import Source
from gpuext._descriptions.arrays.large import forget_pages, slabs_of
from gpuext._descriptions.arrays.resampling import MISSING, Array, Channels, Samples
from gpuext._descriptions.errors import InputError

Selector = slice | NDArray[np.int64]


def _window(array: Array, selectors: Sequence[Selector], channels: range) -> Array:
    forget_pages(array)
    array = array[..., channels.start : channels.stop] if array.shape[3] > 1 else array
    if sum(not isinstance(selector, slice) for selector in selectors) < 2:
        return array[tuple(selectors)]
    listed = (np.arange(s.start, s.stop) if isinstance(s, slice) else s for s in selectors)
    return np.asarray(array[np.ix_(*listed)])


class SourceTiles:
    def __init__(self, source: Source) -> None:
        self._source, self.size, self.dimensions = source, source.size, source.dimensions
        self.dtype = source.values.dtype.newbyteorder("=")

    @functools.cached_property
    def has_gaps(self) -> bool:
        """May read all of an array of floats."""
        source = self._source
        if source.masks or source.nodata or source.weights_have_gaps:
            return True
        return self.dtype.kind == "f" and not all(np.isfinite(slab).all() for slab in slabs_of(source.values))

    def channel_groups(self) -> list[Channels]:
        source, weighted, gaps = self._source, bool(self._source.weights), self.has_gaps
        groups = []
        for period, run in itertools.groupby(range(len(source.periods)), source.periods.__getitem__):
            plain, members = not (period or weighted or gaps), list(run)
            indices, step = range(members[0], members[-1] + 1), 4 if plain else 1
            as_bytes = plain and self.dtype == np.uint8
            groups += [
                Channels(part, self.dtype, period, weighted, gaps, as_bytes, source.limits, source.detours[part[0]])
                for part in (indices[n : n + step] for n in range(0, len(indices), step))
            ]
        return groups

    def _missing(self, selectors: Sequence[Selector], values: Array, channels: Channels) -> Array:
        source = self._source
        if source.paired:
            pairs = _window(source.values, selectors, range(2))
            missing: Array = ~np.isfinite(pairs).all(axis=-1, keepdims=True)
            for value in source.nodata:
                missing |= (pairs[..., :1] == value.real) & (pairs[..., 1:] == value.imag)
        else:
            missing = ~np.isfinite(values)
            for value in source.nodata:
                missing |= values == self.dtype.type(value)
        for mask in source.masks:
            missing |= _window(mask, selectors, channels.indices)
        return missing

    def read_stored(self, selectors: Sequence[Selector], channels: Channels) -> Samples | None:
        """With no gap marked. None unless the values alone tell where they are."""
        source = self._source
        if source.masks or source.weights or (source.paired and channels.gaps):
            return None
        return Samples(
            _window(source.values, selectors, channels.indices).astype(self.dtype, copy=False), None, source.nodata
        )

    def read(self, selectors: Sequence[Selector], channels: Channels, float_type: np.dtype[Any]) -> Samples:
        """Selectors are along z, y and x."""
        values, weights = _window(self._source.values, selectors, channels.indices), None
        with np.errstate(invalid="ignore"):
            for array in self._source.weights:
                factor = self._source.weight_scale if weights is None else weights
                weights = np.multiply(_window(array, selectors, channels.indices), factor, dtype=np.float64)
        missing = self._missing(selectors, values, channels) if channels.gaps else None
        if weights is not None and (missing is not None or not np.isfinite(weights).all()):
            missing = ~np.isfinite(weights) | (False if missing is None else missing)
            weights = np.where(missing, 0, weights)
        if missing is not None:
            values = np.where(missing, np.array([MISSING], float_type), values)
        if not channels.as_bytes:
            try:
                with np.errstate(over="raise"):
                    values = values.astype(float_type, copy=False)
            except FloatingPointError:
                raise InputError(
                    "array holds values past float32's range; name them as nodata, or use the cpu back end"
                ) from None
        if weights is None or not channels.weighted:
            return Samples(values, None)
        return Samples(values, weights.astype(float_type, copy=False))
