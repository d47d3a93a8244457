"""A caller's array with its options, checked, and seen as the sources of back ends' jobs."""

import copy
import inspect
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuext._api.arrays.views import Cut, arrangement_of, job_views
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.job import Rule, Source
from gpuext._descriptions.arrays.large import slabs_of
from gpuext._descriptions.arrays.meaning import meaning_of
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.errors import InputError


def checked_array(value: ArrayLike) -> Array:
    array = options.number_array("array", value)
    if array is not value and isinstance(value, list | tuple) and array.dtype.char not in "bBhHfdFD":
        array = array.astype(np.float64)
    if array.dtype.char in "gG":
        raise InputError(f"array holds {array.dtype.name}; convert it to float64 or complex128")
    if array.size == 0:
        raise InputError(f"array has shape {array.shape}, so there is nothing to sample")
    return array


def _warn_if_channels_first(shape: tuple[int, ...]) -> None:
    first, last, least = shape[0], shape[-1], min(shape[1:])
    bands = (first <= 4 and first < least and last >= 8) or (4 * first <= least and last > 16)
    stack = len(shape) == 3 and first != shape[1] and 16 < shape[1] <= last  # a square scene may have many bands
    if bands or stack:
        level, frame = 1, inspect.currentframe()
        while frame is not None and frame.f_globals.get("__name__", "").startswith("gpuext."):
            level, frame = level + 1, frame.f_back
        ours = tuple(range(len(shape) - 1, 0, -1))
        warnings.warn(
            f"an array of shape {shape} is taken to have {last} channels, but looks channels-first; "
            f"if it is, give axes={ours}, and if not, axes={tuple(axis - 1 for axis in ours)}",
            stacklevel=level,
        )


def _survey_weights(weights: Array, mask: Array | None) -> tuple[float, bool]:
    """The largest weight, and whether any is missing."""
    largest, gaps = 0.0, mask is not None
    for slab in slabs_of(weights) if mask is None else [weights[~mask]]:
        low, high = float(slab.min(initial=0)), float(slab.max(initial=0))
        if not math.isfinite(low + high):
            slab, gaps = slab[np.isfinite(slab)], True
            low, high = float(slab.min(initial=0)), float(slab.max(initial=0))
        if low < 0:
            raise InputError(f"weights holds {low:g}; none may be negative")
        largest = max(largest, high)
    return largest, gaps


class GivenArray:
    """`values`, `mask`, `weights` and `weights_mask` are views as `[*batch, *resampled, channel]`, with x last."""

    def __init__(
        self,
        array: ArrayLike,
        dimensions: int,
        axes: int | Sequence[int] | None,
        period: options.Periods,
        nodata: options.Numbers | None,
        weights: ArrayLike | None,
        alpha: bool,
    ) -> None:
        given = checked_array(array)
        self.shape, self.dimensions = given.shape, dimensions
        self.arrangement = arrangement_of(given.shape, dimensions, axes)
        if axes is None and given.ndim > dimensions > 1:
            _warn_if_channels_first(given.shape)
        self.fortran = axes is not None and given.flags.fnc
        self.masked = type(given) is not np.ndarray
        self.fill_value = getattr(given, "fill_value", None)

        mask = np.broadcast_to(np.ma.getmask(given), given.shape) if self.masked else None
        self.values = self.arrangement.view(np.asarray(given))
        self.mask = None if mask is None else self.arrangement.view(mask)
        self.size: tuple[int, ...] = self.values.shape[-2 : -2 - dimensions : -1]
        if alpha not in (False, True):
            raise InputError(f"alpha is {alpha!r}; it takes True or False")
        self.meaning = meaning_of(given.dtype, self.values.shape[-1], period, nodata, alpha)

        self.weights: Array | None = None
        self.weights_mask: Array | None = None
        self.weights_have_gaps, self._weight_scale = False, 1.0
        if weights is not None:
            self._take_weights(options.real_array("weights", weights))
        self._sources: dict[Cut, list[Source]] = {}
        self._flags: GivenArray | None = None

    def _take_weights(self, weights: Array) -> None:
        forms = {
            tuple(self.shape[n] for n in sorted(kept)): [1 if n not in kept else s for n, s in enumerate(self.shape)]
            for kept in self.arrangement.axes_of_weights()
        }
        if weights.shape not in forms:
            raise InputError(f"weights has shape {weights.shape}; this array takes {' or '.join(map(str, forms))}")

        def spread(array: Array) -> Array:
            view = self.arrangement.view(array.reshape(forms[array.shape]))
            return np.broadcast_to(view, (*self.values.shape[:-1], view.shape[-1]))

        data, mask = np.asarray(weights), np.ma.getmaskarray(weights) if np.ma.is_masked(weights) else None
        largest, self.weights_have_gaps = _survey_weights(data, mask)
        self._weight_scale = 2.0 ** -max(math.frexp(largest)[1], -1000)
        self.weights = spread(data.view(np.uint8) if data.dtype.kind == "b" else data)
        self.weights_mask = None if mask is None else spread(mask)

    def needs_float64(self, filter: str = "area") -> bool:
        """Whether float32 would lose digits."""
        part = self.meaning.part_type
        return filter != "nearest" and part.itemsize > (4 if part.kind == "f" else 2)

    @property
    def arrays(self) -> list[Array]:
        return [array for array in (self.values, self.mask, self.weights, self.weights_mask) if array is not None]

    def copied(self) -> "GivenArray":
        other = copy.copy(self)
        other._sources, other._flags = {}, None
        for name in ("values", "mask", "weights", "weights_mask"):
            if (array := getattr(self, name)) is not None:
                setattr(other, name, np.array(array))
        return other

    def flags(self) -> "GivenArray":
        """An array of the same shape, with 1 where a sample is masked or its weight is missing."""
        if self._flags is None:
            gaps = np.zeros(1, bool) if self.mask is None else self.mask
            if self.weights is not None and self.weights_have_gaps:
                gaps = gaps | ~np.isfinite(self.weights) | (False if self.weights_mask is None else self.weights_mask)
            spread = np.broadcast_to(gaps.view(np.uint8), self.values.shape)
            axes = tuple(range(spread.ndim - 2, spread.ndim - 2 - self.dimensions, -1))
            self._flags = GivenArray(spread, self.dimensions, axes, None, None, None, False)
        return self._flags

    def cuts(self, bits: bool = False, packed_result: bool = True, rules: Sequence[Rule] = ()) -> list[Cut]:
        """Channels that lie apart in memory, or that a sample's parts need for themselves, go as separate images."""
        meant, values = self.meaning, self.values
        count, packed = values.shape[-1], values.strides[-1] == values.itemsize
        if meant.alpha_scale is not None and not bits:
            return [Cut(0, count - 1, False, bits), Cut(count - 1, count, False, bits)]
        if bits and values.itemsize > 2:
            together = packed and packed_result
        else:
            together = meant.dtype.kind != "c" and (packed or abs(values.strides[-1]) <= abs(values.strides[-2]))
        if together or count == 1:
            return [Cut(0, count, False, bits)]
        if len(set(meant.periods)) == 1 and len(set(rules)) <= 1:
            return [Cut(0, 1, True, bits)]
        return [Cut(n, n + 1, False, bits) for n in range(count)]

    def sources(self, cut: Cut) -> list[Source]:
        """The same objects every time, so that what is prepared for them can be kept."""
        if cut not in self._sources:
            self._sources[cut] = self._bit_sources(cut) if cut.bits else self._value_sources(cut)
        return self._sources[cut]

    def _bit_sources(self, cut: Cut) -> list[Source]:
        views = job_views(self.values, cut, self.dimensions, self.meaning.part_type)
        count, limits = views[0].shape[3], (0, 256 ** views[0].itemsize - 1)
        return [Source(view, self.dimensions, (None,) * count, limits, ((),) * count) for view in views]

    def _value_sources(self, cut: Cut) -> list[Source]:
        meant, chosen = self.meaning, slice(cut.start, cut.stop)
        periods, detours, paired = meant.periods[chosen], meant.detours[chosen], meant.dtype.kind == "c"
        if paired:  # it is enough that the real part is no nodata value's
            periods, detours = (None, None), (detours[0], ())
        views = job_views(self.values, cut, self.dimensions, meant.part_type)
        sources = [
            Source(view, self.dimensions, periods, meant.limits, detours, meant.nodata, paired=paired) for view in views
        ]
        masks, weights, scale = [self.mask, self.weights_mask], [self.weights], self._weight_scale
        if meant.alpha_scale is not None and cut.stop < len(meant.periods):
            masks.append(None if self.mask is None else self.mask[..., -1:])
            weights.append(self.values[..., -1:])
            scale *= meant.alpha_scale
        if self.mask is None and self.weights is None and len(weights) == 1:
            return sources

        mask_views, weight_views = (self._views_of(arrays, cut) for arrays in (masks, weights))
        for n, source in enumerate(sources):
            source.masks, source.weights = (tuple(views[n] for views in kind) for kind in (mask_views, weight_views))
            source.weight_scale, source.weights_have_gaps = scale, self.weights_have_gaps
        return sources

    def _views_of(self, arrays: Sequence[Any], cut: Cut) -> list[list[Array]]:
        present = [array for array in arrays if array is not None]
        spread = [np.broadcast_to(array, self.values.shape) for array in present] if cut.as_batch else present
        return [job_views(array, cut, self.dimensions) for array in spread]
