"""How nodes call one another, and keep the rows that they will want again.

A node's kernel takes `(node, job, scratch, target, row)`. It writes its row at `target`: a plane of floats for each
moment, or one plane with the channels of a plain job side by side. The first word of `scratch` is set by a node that
meets a value which is not finite.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpuext._backends.native.arrays.elements import Grid
from gpuext._backends.native.arrays.values import Job, is_finite
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Whole, read_record, record_reader
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Operand, Vector, branch, call, load, spread, store, where

OUTSIDE_ROW = -1
"""Any other row is `z << 32 | y`."""


class Input(NamedTuple):
    """A node, and the slots in scratch that hold its latest rows."""

    fetch: Whole = 0
    kernel: Whole = 0
    node: Whole = 0
    slots: Whole = 0
    tags: Whole = 0
    """Where in scratch a clock lies, and then each slot's row and when it was last used."""
    rows: Whole = 0
    row_bytes: Whole = 0
    plane_bytes: Whole = 0


class Table(NamedTuple):
    """The taps of a whole axis, as `[output, tap]`, of which only those in use exist. With no indices, a copy."""

    taps: Whole = 1
    indices: Whole = 0
    weights: Whole = 0


class Box(NamedTuple):
    """The part of the result that a chain makes."""

    kernel: Whole
    node: Whole
    tag_bytes: Whole
    x: Whole
    y: Whole
    z: Whole
    height: Whole


def fetch(input_address: Operand, job: Vector, scratch: Vector, row: Vector) -> Vector:
    """The address of an input's row."""
    return call(read_record(Input, input_address).fetch, input_address, job, scratch, row)


def row_address(grid: Grid, row: Vector) -> Vector:
    return (row >> 32) * grid.z + (row & 0xFFFFFFFF) * grid.y + grid.address


def tap_of(table: Table, output: Vector, tap: Vector) -> list[Vector]:
    """Its index and its weight."""
    at = 8 * (output * table.taps + tap)
    copies = table.indices == 0
    return branch(
        copies,
        lambda: [output, spread(1, "f8", 1)],
        lambda: [load(at + table.indices, "i8"), load(at + table.weights, "f8")],
    )


def row_of(z: Vector, y: Vector) -> Vector:
    return where((z | y) < 0, OUTSIDE_ROW, z << 32 | y)


def load_planes(row: Vector, plane_bytes: Operand, x: Vector, work: str, count: int) -> list[Vector]:
    return [load(row + plane_bytes * n + x * int(work[1]), work, LANES) for n in range(count)]


def store_planes(row: Vector, plane_bytes: Operand, x: Vector, planes: Sequence[Vector]) -> None:
    for n, plane in enumerate(planes):
        store(row + plane_bytes * n + x * plane.size, plane)


def check_finite(scratch: Vector, values: Vector, counted: Callable[[], Vector]) -> None:
    """Only the `counted` lanes matter."""
    spoilt = ~is_finite(values)
    branch(~spoilt.any(), lambda: None, lambda: store(scratch, load(scratch, "i8") | (spoilt & counted()).mask_bits()))


@kernel
def fetch_row() -> Callable[..., int]:
    input_at, word = record_reader(Input), traced(lambda address: load(address, "i8"))
    set_word, run_node = traced(store), traced(call)

    def run(address: int, job: int, scratch: int, row: int, _: int) -> int:
        source = input_at(address)
        clock, tags, chosen = scratch + source.tags, scratch + source.tags + 8, 0
        for slot in range(source.slots):
            if word(tags + 16 * slot) == row and word(tags + 16 * slot + 8) > 0:
                chosen = slot
                break
            if word(tags + 16 * slot + 8) < word(tags + 16 * chosen + 8):
                chosen = slot
        target: int = scratch + source.rows + chosen * source.row_bytes
        if word(tags + 16 * chosen) != row or word(tags + 16 * chosen + 8) == 0:
            run_node(source.kernel, source.node, job, scratch, target, row)
        set_word(clock, word(clock) + 1)
        set_word(tags + 16 * chosen, row)
        set_word(tags + 16 * chosen + 8, word(clock))
        return target

    return run


@kernel
def make_rows() -> Callable[..., int]:
    """Returns the first of a box's rows that is not done: `stop`, unless one was spoilt."""
    box_at, word, set_word = record_reader(Box), traced(lambda address: load(address, "i8")), traced(store)

    @traced
    def make(address: Vector, job: Vector, scratch: Vector, number: Vector) -> None:
        box, result = read_record(Box, address), read_record(Job, job).result
        z = number / box.height
        row = row_of(z + box.z, number - z * box.height + box.y)
        call(box.kernel, box.node, job, scratch, row_address(result, row) + box.x * result.x, row)

    def run(address: int, job: int, scratch: int, start: int, stop: int) -> int:
        for offset in range(0, box_at(address).tag_bytes, 8):
            set_word(scratch + offset, 0)
        for number in range(start, stop):
            make(address, job, scratch, number)
            if word(scratch):
                return number
        return stop

    return run
