"""The node that sums rows, along y and z. For a plain job it can read the source and write the result by itself."""

from collections.abc import Callable
from typing import NamedTuple

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.elements import decoded, encoded, size_of
from gpuext._backends.native.arrays.resize.nodes import Input, Table, check_finite, fetch, row_address, row_of, tap_of
from gpuext._backends.native.arrays.values import Job, Writing
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Real, Whole, read_record, record_reader, record_size
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import (
    LANES,
    Vector,
    branch,
    lane_numbers,
    load,
    load_some,
    spread,
    store,
    store_some,
)

BATCH = 32
"""The rows that are summed at once."""
BLOCK = 8 * LANES
"""The most elements that are summed at once."""


class Down(NamedTuple):
    source: Input
    """Unused if the rows are the source's own."""
    base: Input
    """What the sums are added to, if it has a kernel."""
    y: Table
    z: Table
    share: Real
    first_column: Whole
    """Of the source's own rows."""
    elements: Whole
    batch: Whole
    """Where in scratch there is room for the address and weight of each row."""
    partial: Whole
    """And for the sums of earlier batches."""


@kernel
def down(work: str, source_type: str | None, writing: Writing | None, anchored: bool) -> Callable[..., int]:
    """`anchored` sums, of one batch, are of differences from the first row, so that equal floats stay exactly so."""
    node_at, size = record_reader(Down), int(work[1])
    # Eight sums keep the multipliers busy, if the registers can hold them.
    block = BLOCK if source_type and not anchored and work == "f4" else BLOCK // 2

    @traced
    def list_row(address: Vector, job: Vector, scratch: Vector, row: Vector, tap: Vector, place: Vector) -> None:
        node, source = read_record(Down, address), read_record(Job, job).source
        z_tap = tap / node.y.taps
        z, z_weight = tap_of(node.z, row >> 32, z_tap)
        y, y_weight = tap_of(node.y, row & 0xFFFFFFFF, tap - z_tap * node.y.taps)
        if source_type:
            start = row_address(source, row_of(z, y)) + node.first_column * source.x
        else:
            start = fetch(address, job, scratch, row_of(z, y))
        store(scratch + node.batch + 16 * place, start)
        store(scratch + node.batch + 16 * place + 8, (z_weight * y_weight * node.share).to(work))

    @traced
    def fetch_base(address: Vector, job: Vector, scratch: Vector, row: Vector) -> Vector:
        return fetch(address + record_size(Input), job, scratch, row)

    def samples(node: Down, scratch: Vector, place: Vector, at: Vector) -> tuple[Vector, Vector]:
        entry = scratch + node.batch + 16 * place
        start, weight = load(entry, "i8"), load(entry + 8, work)
        if not source_type:
            return load(start + at * size, work, block), weight
        step = size_of(source_type)
        bits = load_some(start + at * step, f"u{step}", block, (node.elements - at) * step)
        return decoded(bits, source_type).to(work), weight

    @traced
    def begin(address: Vector, scratch: Vector, earlier: Vector, at: Vector) -> list[Vector]:
        first, weight = samples(read_record(Down, address), scratch, 0 * at, at)
        if anchored:
            return [spread(0, work, block), first]
        return branch(
            earlier == 0, lambda: [first * weight], lambda: [first * weight + load(earlier + at * size, work, block)]
        )

    @traced
    def add(address: Vector, scratch: Vector, place: Vector, at: Vector, sums: list[Vector]) -> list[Vector]:
        more, weight = samples(read_record(Down, address), scratch, place, at)
        return [(more - sums[1] if anchored else more) * weight + sums[0], *sums[1:]]

    @traced
    def keep(
        address: Vector, job: Vector, scratch: Vector, target: Vector, last: Vector, at: Vector, sums: list[Vector]
    ) -> None:
        node, total = read_record(Down, address), sums[0] + sums[1] if anchored else sums[0]

        def finish() -> None:
            if not writing:
                return store(target + at * size, total)
            if writing.dtype[1] == "f":
                check_finite(scratch, total, lambda: lane_numbers("i4", block) < node.elements - at)
            meaning, step = values.meaning_of(job), size_of(writing.dtype)
            bits = encoded(values.rounded(total, writing, meaning), writing.dtype)
            store_some(target + at * step, bits, (node.elements - at) * step)

        branch(last, finish, lambda: store(scratch + node.partial + at * size, total))

    def run(address: int, job: int, scratch: int, target: int, row: int) -> int:
        node = node_at(address)
        taps, earlier = node.y.taps * node.z.taps, fetch_base(address, job, scratch, row) if node.base.kernel else 0
        for first in range(0, taps, BATCH):
            count = taps - first if taps - first < BATCH else BATCH
            for place in range(count):
                list_row(address, job, scratch, row, first + place, place)
            for at in range(0, node.elements, block):
                sums = begin(address, scratch, earlier, at)
                for place in range(1, count):
                    sums = add(address, scratch, place, at, sums)
                keep(address, job, scratch, target, first + count == taps, at, sums)
            earlier = scratch + node.partial
        return 0

    return run
