"""A job's result, written a tile at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpuext._descriptions.arrays.job import Result
from gpuext._descriptions.arrays.large import forget_pages
from gpuext._descriptions.arrays.resampling import MISSING, OUTSIDE, Array, Channels, Fill
from gpuext._tiling.tiles import Box, slices_of


def _mend_conversion(target: Array, work: Array, channels: Channels) -> None:
    """Where the array's type and the back end's floats hold different values, each rounds what the other settled."""
    if channels.period:
        low, high = channels.period
        beyond = (work == work.dtype.type(low)) | (target < low) | (target >= high)
        target[beyond] = low if target.dtype.kind == "f" else np.ceil(low)
    for code, turn, below, above in channels.detours:
        hit = target == target.dtype.type(code)
        sides = np.array([above, below], target.dtype)
        target[hit] = sides[(work[hit].astype(np.float64) - code < turn).view(np.uint8)]


class ResultTiles:
    def __init__(self, result: Result) -> None:
        self._result = result

    def fill_of(self, channels: Channels) -> Fill:
        rules = self._result.rules[channels.indices.start : channels.indices.stop]
        return Fill(tuple(float(rule.fill) for rule in rules), rules[0].fill_weight, self._result.least_valid)

    def stored_fill_of(self, channels: Channels) -> Fill | None:
        """For a back end that leaves no marks. None if they are needed, to make a mask."""
        missing = tuple(float(self._result.rules[n].missing) for n in channels.indices)
        return self.fill_of(channels)._replace(missing=missing) if self._result.mask is None else None

    @contextmanager
    def tile(self, box: Box, channels: Channels, float_type: np.dtype[Any], marked: bool) -> Iterator[Array]:
        """Yields what the back end writes: the result itself where it can be. `marked` results may hold marks."""
        index = (*slices_of(box), slice(channels.indices.start, channels.indices.stop))
        target, dtype = self._result.values[index], np.dtype(np.uint8) if channels.as_bytes else float_type
        direct = target.dtype == dtype and (target[0, 0] if len(target) == 1 else target).flags.c_contiguous
        work = target if direct else np.empty(target.shape, dtype)
        yield work

        mask = None if self._result.mask is None else self._result.mask[index]
        if mask is not None:
            mask[:] = False
        if not direct:
            with np.errstate(invalid="ignore", over="ignore"):  # marks are replaced below
                target[:] = work
                if dtype != channels.dtype:
                    _mend_conversion(target, work, channels)
        if not channels.as_bytes and marked:
            for n, rule in enumerate(self._result.rules[index[3]]):
                missing, outside = work[..., n] == MISSING, work[..., n] == OUTSIDE
                target[..., n][missing], target[..., n][outside] = rule.missing, rule.fill
                if mask is not None:
                    mask[..., n] = missing | (outside & rule.fill_masked)
        forget_pages(self._result.values)
