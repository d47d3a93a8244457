"""Cuts a lazy resize into parts."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpuext._backends.protocol import Backend
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.resampling import Lookup
from gpuext._descriptions.arrays.resize_taps import Axis, part_of, plan_of
from gpuext._tiling.jobs import jobs_of
from gpuext.dask._call import Box
from gpuext.dask._windows import Runs


class ResizePart(NamedTuple):
    axes: tuple[Axis, ...]
    lookup: Lookup

    @property
    def size(self) -> tuple[int, ...]:
        return tuple(axis.outputs for axis in self.axes)

    @property
    def window(self) -> tuple[Runs, ...]:
        return tuple(axis.part.window for axis in self.axes if axis.part)

    def fill(self, backend: Backend, source: Source, result: Result) -> None:
        jobs_of(backend).resize(source, result, self.axes, self.lookup)


def resize_parts(axes: tuple[Axis, ...], lookup: Lookup, cyclic: Sequence[bool]) -> Callable[[Box], ResizePart]:
    """`cyclic` says so of each kind of channel, since they may take different kernels."""
    plans = [plan_of(axes, lookup, each, False) for each in cyclic]
    terms = [term for plan in plans for term in (*plan.terms, *plan.fallback)]

    @functools.cache
    def along(n: int, outputs: range) -> Axis:
        return part_of(axes[n], {term.kernels[n] for term in terms}, outputs)

    return lambda box: ResizePart(tuple(itertools.starmap(along, enumerate(box))), lookup)
