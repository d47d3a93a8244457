"""Sees an array of any axes and type as the `[z, y, x, channel]` of back ends' jobs, without copying."""

import bisect
from typing import Any, NamedTuple

import numpy as np

from gpuext._descriptions.arrays.options import cached
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.errors import InputError, whole_numbers

_BYTE, _WORD = np.dtype(np.uint8), np.dtype(np.uint16)


class Arrangement(NamedTuple):
    """Which of an array's axes is which."""

    resampled: tuple[int, ...]
    """In the order of size."""
    batch: tuple[int, ...]
    """The longest last, since one job takes all of that."""
    channel: int | None
    order: tuple[int, ...] | None
    """What puts them as `[*batch, *resampled, channel]` with x last. None if they are so."""

    def view(self, array: Array) -> Array:
        array = array if self.order is None else array.transpose(self.order)
        return array[..., None] if self.channel is None else array

    def axes_of_weights(self) -> list[tuple[int, ...]]:
        channel = () if self.channel is None else (self.channel,)
        return [self.resampled, self.resampled + self.batch, self.resampled + self.batch + channel]


@cached
def arrangement_of(shape: tuple[int, ...], dimensions: int, axes: Any) -> Arrangement:
    count = len(shape)
    if axes is None:
        if count not in (dimensions, dimensions + 1):
            names = ", ".join(("depth", "height", "width")[-dimensions:])
            raise InputError(
                f"array has shape {shape}; work in {dimensions}D takes ({names}) or ({names}, channels)"
                + "; for other arrays, name the axes to resample in axes" * (count > dimensions)
            )
        axes = range(dimensions - 1, -1, -1)
    named = whole_numbers(axes) or ()
    resampled = tuple(axis % count for axis in named if -count <= axis < count)
    if not len(named) == len(set(resampled)) == dimensions:
        raise InputError(
            f"axes is {axes!r}; work in {dimensions}D takes {dimensions} different axes of the array, "
            f"which has shape {shape}, with x first"
        )
    carried = [axis for axis in range(count) if axis not in resampled]
    batch = tuple(sorted(carried[:-1], key=shape.__getitem__))
    order = (*batch, *resampled[::-1], *carried[-1:])
    return Arrangement(resampled, batch, carried[-1] if carried else None, None if order == (*range(count),) else order)


class Cut(NamedTuple):
    """Channels that go into jobs together."""

    start: int
    stop: int
    as_batch: bool
    """Whether the first stands for them all, and each is an image of its own."""
    bits: bool
    """Whether samples are copied as bits."""


def bits_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The widest that float32 holds exactly."""
    return _BYTE if dtype.itemsize == 1 else _WORD


def job_views(array: Array, cut: Cut, dimensions: int, part_type: np.dtype[Any] | None = None) -> list[Array]:
    """From `[*batch, *resampled, channel]`. With `part_type`, each sample becomes its parts, or those of its bits."""
    if cut.as_batch:
        place = bisect.bisect(array.shape[: -1 - dimensions], array.shape[-1])
        array = np.moveaxis(array, -1, place)[..., None]
    elif array.shape[-1] > cut.stop - cut.start:
        array = array[..., cut.start : cut.stop]
    if part_type is not None:
        if cut.bits:
            array = array.view(bits_type(array.dtype))
        elif array.dtype.kind in "bc":
            array = array.view(part_type.newbyteorder(array.dtype.byteorder))
    if array.ndim <= 4:
        return [array[(None,) * (4 - array.ndim)]]
    return [array[index] for index in np.ndindex(array.shape[:-4])]
