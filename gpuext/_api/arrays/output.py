"""The array that a call returns, and the jobs that fill it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpuext._api.arrays.given import GivenArray
from gpuext._api.arrays.nearest import OUTSIDE_FLAG, needs_flags, settle
from gpuext._api.arrays.views import Cut, bits_type, job_views
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.job import Result, Rule, Source
from gpuext._descriptions.arrays.large import reported
from gpuext._descriptions.arrays.meaning import least_valid_of, rules_of
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.errors import InputError

Work = Callable[[Source, Result], None]


def _allocated(given: GivenArray, shape: tuple[int, ...]) -> Array:
    try:
        array = np.empty(shape, given.meaning.dtype, "F" if given.fortran else "C")
    except (MemoryError, ValueError):
        raise InputError(f"a result of shape {shape} does not fit in memory; give a memory map as out") from None
    return np.ma.MaskedArray(array, fill_value=given.fill_value) if given.masked else array


def _check_out(out: Any, given: GivenArray, shape: tuple[int, ...]) -> None:
    dtype = given.meaning.dtype
    if not (
        isinstance(out, np.ndarray)
        and out.flags.writeable
        and (out.shape, out.dtype.kind, out.itemsize) == (shape, dtype.kind, dtype.itemsize)
    ):
        raise InputError(f"out must be a writable {dtype.name} array of shape {shape}")
    if given.masked and not np.ma.isMaskedArray(out):
        raise InputError("out must be a masked array, as the input is")


@options.cached
def _rules_of_parts(rules: tuple[Rule, ...], dtype: np.dtype[Any], bits: bool) -> tuple[Rule, ...]:
    if bits:
        parts = np.array([rule.fill for rule in rules], dtype).view(bits_type(dtype)).tolist()
        return tuple(Rule(part, 1.0, False, part) for part in parts)
    ((fill, weight, masked, missing),) = rules
    return Rule(fill.real, weight, masked, missing.real), Rule(fill.imag, weight, masked, missing.imag)


class Output:
    def __init__(
        self, given: GivenArray, size: Sequence[int], fill: options.Numbers | None, coverage: float, out: Array | None
    ) -> None:
        shape = list(given.shape)
        for axis, side in zip(given.arrangement.resampled, size, strict=True):
            shape[axis] = side
        masked = given.masked if out is None else isinstance(out, np.ma.MaskedArray)
        self._rules = rules_of(given.meaning, fill, given.masked, masked, given.weights is not None)
        self._least_valid, self._size, self._fresh = least_valid_of(coverage), size, out is None
        if out is None:
            out = _allocated(given, tuple(shape))
        else:
            _check_out(out, given, tuple(shape))

        self.array, self._values, self._mask = out, given.arrangement.view(np.asarray(out)), None
        if masked:
            out.mask = np.ma.getmaskarray(out)  # type: ignore[attr-defined]
            self._mask = given.arrangement.view(np.ma.getmaskarray(out))
        # A job writes while it still has more to read.
        self._given = given.copied() if not self._fresh and any(map(self.overlaps, given.arrays)) else given

    def overlaps(self, array: Array) -> bool:
        ours = () if self._fresh else (self._values, self._mask)
        return any(part is not None and np.may_share_memory(array, part) for part in ours)

    def produce(self, filter: str, work: Work) -> None:
        """Calls `work` for each job, until the array is complete."""
        given, bits = self._given, filter == "nearest"
        cuts = given.cuts(bits, self._values.strides[-1] == self._values.itemsize, self._rules)
        jobs = [job for cut in cuts for job in zip(given.sources(cut), self._results(cut), strict=True)]
        for source, result in jobs if len(jobs) == 1 else reported(jobs):
            work(source, result)
        if not bits:
            return
        if self._values.dtype != given.meaning.dtype:
            self._values.byteswap(inplace=True)
        flags = None
        if self._mask is not None or given.weights_have_gaps or needs_flags(given.meaning, self._rules):
            sampled = Output(given.flags(), self._size, OUTSIDE_FLAG, 0.5, None)
            sampled.produce(filter, work)
            flags = sampled.array
        settle(self._values, self._mask, flags, given.meaning, self._rules)

    def _results(self, cut: Cut) -> list[Result]:
        meant, dimensions, rules = self._given.meaning, self._given.dimensions, self._rules[cut.start : cut.stop]
        if cut.bits or meant.dtype.kind == "c":
            rules = _rules_of_parts(rules, meant.dtype, cut.bits)
        views = job_views(self._values, cut, dimensions, meant.part_type)
        if self._mask is None or cut.bits:
            return [Result(view, None, rules, self._least_valid) for view in views]
        # The parts of a complex number write the same entry of the mask.
        masks = (
            np.lib.stride_tricks.as_strided(mask, views[0].shape, (*mask.strides[:3], 0))
            if meant.dtype.kind == "c"
            else mask
            for mask in job_views(self._mask, cut, dimensions)
        )
        return [Result(view, mask, rules, self._least_valid) for view, mask in zip(views, masks, strict=True)]
