"""The nodes of the phase filter, along a row or between rows."""

from collections.abc import Callable
from typing import NamedTuple

from gpuext._backends.native.arrays import angles, values
from gpuext._backends.native.arrays.resize.nodes import (
    OUTSIDE_ROW,
    Input,
    Table,
    fetch,
    load_planes,
    row_of,
    store_planes,
    tap_of,
)
from gpuext._backends.native.arrays.values import Form, Moments
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Whole, read_record, record_reader
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, branch, gatherer, joined, load, spread, store, where


class Unwrap(NamedTuple):
    source: Input
    table: Table
    """Along a row it is `[block, tap, output]`, with columns in 32 bits and weights in the working type."""
    along_z: Whole
    outputs: Whole
    plane_bytes: Whole
    batch: Whole
    """Where in scratch there is room for the address and weight of each row."""


@kernel
def unwrap(form: Form, along_row: bool, near: bool, sharp: bool, gives_moments: bool) -> Callable[..., int]:
    """A `sharp` kernel has more than two taps. Each is unwrapped from the one before, and all must be valid.

    If they are `near`, the taps of a block along a row lie within one vector, from the first.
    """
    node_at, work, size = record_reader(Unwrap), form.work, int(form.work[1])
    count = sum(values.carried(form, state=True))

    @traced
    def list_row(address: Vector, job: Vector, scratch: Vector, row: Vector, tap: Vector) -> None:
        node, z, y = read_record(Unwrap, address), row >> 32, row & 0xFFFFFFFF
        entry = scratch + node.batch + 16 * tap
        if along_row:
            return store(entry, fetch(address, job, scratch, row))
        deep = node.along_z != 0
        outside = [row, spread(0, "f8", 1)]
        index, weight = branch(row != OUTSIDE_ROW, lambda: tap_of(node.table, where(deep, z, y), tap), lambda: outside)
        store(entry, fetch(address, job, scratch, row_of(where(deep, index, z), where(deep, y, index))))
        store(entry + 8, weight.to(work))

    def tap_at(node: Unwrap, scratch: Vector, x: Vector, tap: Vector) -> tuple[Moments, Vector]:
        if along_row:
            at, row = x * node.table.taps + tap * LANES, load(scratch + node.batch, "i8")
            places = load(node.table.indices + 4 * at, "i4", LANES)
            if near:
                first = load(node.table.indices + 4 * x * node.table.taps, "i4")
                windows = load_planes(row, node.source.plane_bytes, first.to("i8"), work, count)
                planes = [joined([window[(places - first & LANES - 1)[n]] for n in range(LANES)]) for window in windows]
            else:
                gather = gatherer(places * size)
                planes = [gather(row + node.source.plane_bytes * n, work) for n in range(count)]
            weight = load(node.table.weights + size * at, work, LANES)
        else:
            entry = scratch + node.batch + 16 * tap
            planes = load_planes(load(entry, "i8"), node.source.plane_bytes, x, work, count)
            weight = spread(load(entry + 8, work), work, LANES)
        return values.moments_from(form, planes, state=True), weight

    @traced
    def begin(address: Vector, scratch: Vector, x: Vector) -> list[Vector]:
        """The state so far; then the latest sample, how far it is unwrapped from the first, and the sum of those."""
        state, zero = tap_at(read_record(Unwrap, address), scratch, x, 0 * x)[0], spread(0, work, LANES)
        return [*state.planes(), state.first, zero, zero]

    @traced
    def add(address: Vector, job: Vector, scratch: Vector, x: Vector, tap: Vector, sums: list[Vector]) -> list[Vector]:
        state, circle = values.moments_from(form, sums, state=True), values.meaning_of(job).circle
        here, weight = tap_at(read_record(Unwrap, address), scratch, x, tap)
        if not sharp:
            return values.state_between(state, here, weight, circle).planes() + sums[count:]
        before, turned, total = sums[count:]
        turned += angles.short_step(before, here.first, circle)
        state = state if state.valid is None else state._replace(valid=state.valid * here.valid)
        return [*state.planes(), here.first, turned, turned * weight + total]

    @traced
    def keep(address: Vector, job: Vector, target: Vector, x: Vector, sums: list[Vector]) -> None:
        state, meaning = values.moments_from(form, sums, state=True), values.meaning_of(job)
        if sharp:
            state = state._replace(first=angles.wrapped(state.first + sums[-1], meaning.circle))
        planes = (values.moments_of(form, meaning, state, None) if gives_moments else state).planes()
        store_planes(target, read_record(Unwrap, address).plane_bytes, x, planes)

    def run(address: int, job: int, scratch: int, target: int, row: int) -> int:
        node = node_at(address)
        for tap in range(1 if along_row else node.table.taps):
            list_row(address, job, scratch, row, tap)
        for x in range(0, node.outputs, LANES):
            sums = begin(address, scratch, x)
            for tap in range(1, node.table.taps if sharp else 2):
                sums = add(address, job, scratch, x, tap, sums)
            keep(address, job, target, x, sums)
        return 0

    return run
