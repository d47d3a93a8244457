"""What runs on a worker: one chunk of a result, from the windows that it needs."""

import os
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from gpuext._api.arrays.given import GivenArray
from gpuext._api.arrays.output import Output
from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._backends.protocol import Backend
from gpuext._backends.threads import limited_to
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.options import Numbers, Periods
from gpuext._descriptions.arrays.resampling import Array
from gpuext.dask._late_windows import LateWindows
from gpuext.dask._windows import Runs

_contexts = threading.local()


class Part(Protocol):
    """A box of a result."""

    @property
    def size(self) -> tuple[int, ...]: ...

    @property
    def window(self) -> tuple[Runs, ...]:
        """What it needs of the source, x first."""

    def fill(self, backend: Backend, source: Source, result: Result) -> None: ...


def _context(backend: str | None) -> Context | None:
    """This thread's."""
    distributed = sys.modules.get("distributed")
    if distributed and distributed.Worker._instances:
        os.environ.setdefault("LP_NUM_THREADS", "0")  # or llvmpipe starts a thread for each of the machine's cores
    if backend is not None and backend not in vars(_contexts):
        setattr(_contexts, backend, Context(backend))
    return None if backend is None else getattr(_contexts, backend)


@dataclass(frozen=True)
class Job:
    """What all of a call's chunks have in common."""

    axes: tuple[int, ...]
    filter: str
    period: Periods
    nodata: Numbers | None
    alpha: bool
    coverage: float
    fill: Numbers | None
    backend: str | None

    def compute(self, part: Part, window: Array, weights: Array | None = None) -> Array:
        given = GivenArray(window, len(self.axes), self.axes, self.period, self.nodata, weights, self.alpha)
        backend = owner_of(_context(self.backend), float64=given.needs_float64(self.filter)).use()
        output = Output(given, part.size, self.fill, self.coverage, None)
        with limited_to(1):  # Dask runs a task on each thread that it was given
            output.produce(self.filter, lambda source, result: part.fill(backend, source, result))
        return output.array


@dataclass(frozen=True)
class Held:
    """A task that gives a part. Dask would look for keys inside a bare tuple."""

    part: Part

    def __call__(self) -> Part:
        return self.part


@dataclass(frozen=True)
class LateChunkTask:
    job: Job
    carried: Mapping[int, Runs]

    def __call__(self, part: Part, sources: LateWindows) -> Array:
        runs = {**self.carried, **dict(zip(self.job.axes, part.window, strict=True))}
        return self.job.compute(part, *sources.fetch(runs))
