"""The node that reads a row of the source, whatever its strides, and gives its moments."""

from collections.abc import Callable
from typing import NamedTuple

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.elements import Grid, read_pixels
from gpuext._backends.native.arrays.resize.nodes import OUTSIDE_ROW, row_address, store_planes
from gpuext._backends.native.arrays.values import Form, Job, Moments, Reading
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Whole, read_record, record_reader, record_size
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, branch, interleaved, spread, where
from gpuext._descriptions.arrays.resampling import TAINT


class Run(NamedTuple):
    """Neighbouring columns, which follow those of the run before."""

    x: Whole
    """Negative if they are outside."""
    length: Whole


class Read(NamedTuple):
    runs: Whole
    run_count: Whole
    plane_bytes: Whole


@kernel
def read(form: Form, reading: Reading, gives: str, channels: int) -> Callable[..., int]:
    """It `gives` "channels", "moments", the phase filter's "state", or the "bulk" of a sharp kernel."""
    node_at, run_at, run_size = record_reader(Read), record_reader(Run), record_size(Run)

    def planes_of(job: Vector, state: Moments, weight: Vector | None) -> list[Vector]:
        meaning = values.meaning_of(job)
        if gives == "bulk":
            _, second, valid, _ = values.with_fill(form, meaning, values.moments_of(form, meaning, state, weight))
            return [where(valid < 1, TAINT, 0 * valid if form.cyclic else second)]
        return (state if gives == "state" else values.moments_of(form, meaning, state, weight)).planes()

    def inside(job: Vector, row: Vector, x: Vector, count: Vector) -> list[Vector]:
        def reader(grid: Grid, dtype: str) -> Vector:
            return read_pixels(grid, row_address(grid, row) + x * grid.x, dtype, channels, count)

        if gives == "channels":
            return [reader(read_record(Job, job).source, reading.dtype).to(form.work)]
        return planes_of(job, *values.sample_state(form, reading, job, reader))

    def outside(job: Vector) -> list[Vector]:
        if gives == "channels":
            return [interleaved([spread(values.meaning_of(job, n).fill, form.work, LANES) for n in range(channels)])]
        low, zero, one = (spread(value, form.work, LANES) for value in (values.meaning_of(job).circle.low, 0, 1))
        return planes_of(job, Moments(low, None, zero, one), one if form.weighted else None)

    @traced
    def convert(node: Vector, job: Vector, target: Vector, row: Vector, run: Run, done: Vector, at: Vector) -> None:
        def samples() -> list[Vector]:
            return inside(job, row, done + run.x, run.length - done)

        planes = (
            branch((row != OUTSIDE_ROW) & (run.x >= 0), samples, lambda: outside(job)) if form.outside else samples()
        )
        store_planes(target, read_record(Read, node).plane_bytes, (at + done) * channels, planes)

    def run(node: int, job: int, scratch: int, target: int, row: int) -> int:
        at = 0
        for n in range(node_at(node).run_count):
            columns = run_at(node_at(node).runs + n * run_size)
            for done in range(0, columns.length, LANES):
                convert(node, job, target, row, columns, done, at)
            at += columns.length
        return 0

    return run
