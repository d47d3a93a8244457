"""A caller's array, with what its values mean, read a window at a time."""

import copy
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.resampling import MISSING, Array, Channels, Samples
from gpuext._descriptions.errors import InputError
from gpuext._tiling.tiles import forget_pages, slabs_of

Selector = slice | NDArray[np.int64]

_DTYPES = ("uint8", "int8", "uint16", "int16", "float32", "float64")


def in_four_axes(array: Array, dimensions: int) -> Array:
    """A view as `[z, y, x, channel]`."""
    return array[(None,) * (3 - dimensions) + (...,) + (None,) * (array.ndim == dimensions)]


def _checked_array(value: ArrayLike, dimensions: int) -> Array:
    array = options.real_array("array", value)
    if isinstance(value, list | tuple) and array.dtype.name not in _DTYPES:
        array = array.astype(np.float64)
    if array.dtype.name not in _DTYPES:
        raise InputError(f"array holds {array.dtype.name}; convert it to one of {', '.join(_DTYPES)}")
    if array.ndim not in (dimensions, dimensions + 1):
        axes = ", ".join(("depth", "height", "width")[-dimensions:])
        raise InputError(f"array has shape {array.shape}; work in {dimensions}D takes ({axes}) or ({axes}, channels)")
    if array.size == 0:
        raise InputError(f"array has shape {array.shape}, so there is nothing to sample")
    return array


def _survey_weights(weights: Array, mask: Array | None) -> tuple[float, bool]:
    """The largest weight, and whether any is missing."""
    largest, gaps = 0.0, mask is not None
    for slab in slabs_of(weights) if mask is None else [weights[~mask]]:
        if not (finite := np.isfinite(slab)).all():
            slab, gaps = slab[finite], True
        if slab.min(initial=0) < 0:
            raise InputError(f"weights holds {slab.min():g}; none may be negative")
        largest = max(largest, float(slab.max(initial=0)))
    return largest, gaps


def _window(array: Array, selectors: Sequence[Selector], channels: range) -> Array:
    forget_pages(array)
    array = array[..., channels.start : channels.stop] if array.shape[3] > 1 else array
    if sum(not isinstance(selector, slice) for selector in selectors) < 2:
        return array[tuple(selectors)]
    listed = (np.arange(s.start, s.stop) if isinstance(s, slice) else s for s in selectors)
    return np.asarray(array[np.ix_(*listed)])


class Source:
    def __init__(
        self,
        array: ArrayLike,
        dimensions: int,
        period: options.Periods,
        nodata: options.Numbers | None,
        weights: ArrayLike | None,
    ) -> None:
        self.given = given = _checked_array(array, dimensions)
        self.dimensions, self.dtype = dimensions, given.dtype.newbyteorder("=")
        self._values = in_four_axes(np.asarray(given), dimensions)
        self.periods = options.checked_periods(period, self._values.shape[3], self.dtype)

        self.nodata = () if nodata is None else options.real_numbers("nodata", nodata)
        for value in self.nodata:
            options.check_held("nodata", value, self.dtype)

        self._masks = [] if (mask := self._mask_of(given)) is None else [mask]
        self._weights: Array | None = None
        self._weight_scale, self._gaps = 1.0, bool(np.ma.isMaskedArray(given) or self.nodata)
        if weights is not None:
            self._take_weights(options.real_array("weights", weights))

    def _mask_of(self, array: Array) -> Array | None:
        mask = np.ma.getmask(array)
        return in_four_axes(mask, self.dimensions) if isinstance(mask, np.ndarray) else None

    def _take_weights(self, weights: Array) -> None:
        shapes = dict.fromkeys((self.given.shape[: self.dimensions], self.given.shape))
        if weights.shape not in shapes:
            raise InputError(f"weights has shape {weights.shape}; this array takes {' or '.join(map(str, shapes))}")
        self._weights, mask = in_four_axes(np.asarray(weights), self.dimensions), self._mask_of(weights)
        largest, gaps = _survey_weights(self._weights, mask)
        self._masks += [] if mask is None else [mask]
        self._weight_scale = 2.0 ** -max(math.frexp(largest)[1], -1000)  # a power of two changes no digit
        self._gaps |= gaps

    @property
    def size(self) -> tuple[int, ...]:
        """Along x, y and z."""
        return self._values.shape[2::-1]

    @property
    def arrays(self) -> list[Array]:
        return [self._values, *self._masks, *([] if self._weights is None else [self._weights])]

    def _changed(self, change: Any) -> "Source":
        other = copy.copy(self)
        other._values, other._masks = change(self._values), [change(mask) for mask in self._masks]
        other._weights = None if self._weights is None else change(self._weights)
        return other

    def copied(self) -> "Source":
        return self._changed(np.array)

    def transposed(self) -> "Source":
        return self._changed(lambda array: array.swapaxes(1, 2))

    def channel_groups(self) -> list[Channels]:
        """Reads all of an array of floats, to learn whether it has gaps."""
        floats, weighted = self.dtype.kind == "f", self._weights is not None
        gaps = self._gaps or (floats and not all(np.isfinite(slab).all() for slab in slabs_of(self._values)))
        groups = []
        for period, run in itertools.groupby(range(len(self.periods)), self.periods.__getitem__):
            plain, members = not (period or weighted or gaps), list(run)
            indices, step = range(members[0], members[-1] + 1), 4 if plain else 1
            groups += [
                Channels(indices[n : n + step], self.dtype, period, weighted, gaps, plain and self.dtype == np.uint8)
                for n in range(0, len(indices), step)
            ]
        return groups

    def read(self, selectors: Sequence[Selector], channels: Channels, float_type: np.dtype[Any]) -> Samples:
        """Selectors are along z, y and x."""
        values = _window(self._values, selectors, channels.indices)
        weights = None if self._weights is None else _window(self._weights, selectors, channels.indices)
        if channels.gaps:
            missing = ~np.isfinite(values)
            for value in self.nodata:
                missing |= values == self.dtype.type(value)
            for mask in self._masks:
                missing |= _window(mask, selectors, channels.indices)
            if weights is not None:
                missing |= ~np.isfinite(weights)
                weights = np.where(missing, 0, weights)
            values = np.where(missing, float_type.type(MISSING), values)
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
        return Samples(
            values, np.multiply(weights, self._weight_scale, dtype=np.float64).astype(float_type, copy=False)
        )
