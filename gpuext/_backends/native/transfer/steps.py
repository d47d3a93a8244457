"""What the steps of a transfer share, and the kernel that runs them for each row."""

from collections.abc import Callable
from typing import NamedTuple

from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Whole, read_record, record_size
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import Vector, call, load

MARGIN = 16
"""Samples before and after each line, for the filters' reach."""


class Step(NamedTuple):
    """Unpacks or packs a row of one plane. Between the two, each channel is a line of even pixels and one of odd."""

    kernel: Whole
    plane: Whole
    every: Whole
    """It runs once in so many rows of pixels."""
    row_bytes: Whole
    width: Whole
    lead: Whole
    """Pairs in the plane's rows before the first."""
    line_bytes: Whole
    rows: Whole = 0
    """For unpacking, the address of the rows to sum, as `[row, tap]`."""
    weights: Whole = 0
    """The address of those rows' weights; for packing, of a `Rounding` for each channel."""


def line_address(step: Step, lines: Vector, channel: int, odd: bool) -> Vector:
    return lines + step.line_bytes * (2 * channel + odd)


@kernel
def transfer_rows() -> Callable[..., int]:
    """`planes` holds the number of steps, and then an address and a pitch for each plane."""

    @traced
    def step_count(planes: Vector) -> Vector:
        return load(planes, "i8")

    @traced
    def is_due(steps: Vector, n: Vector, y: Vector) -> Vector:
        return (y & read_record(Step, steps + n * record_size(Step)).every - 1) == 0

    @traced
    def take(steps: Vector, n: Vector, planes: Vector, lines: Vector, y: Vector) -> None:
        step = read_record(Step, address := steps + n * record_size(Step))
        plane = load(planes + 8 + 16 * step.plane, "i8", 2)
        call(step.kernel, address, plane[0], plane[1], lines, y >> step.every - 1)

    def run(steps: int, planes: int, lines: int, start: int, stop: int) -> int:
        for y in range(start, stop):
            for n in range(step_count(planes)):
                if is_due(steps, n, y):
                    take(steps, n, planes, lines, y)
        return 0

    return run
