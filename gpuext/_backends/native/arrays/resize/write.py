"""The node that turns sums into a row of the result, whatever its strides."""

from collections.abc import Callable
from typing import NamedTuple

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.elements import write_pixels
from gpuext._backends.native.arrays.resize.nodes import Input, check_finite, fetch, load_planes, row_address
from gpuext._backends.native.arrays.values import Form, Job, Meaning, Moments, Writing
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Whole, read_record, record_reader, record_size
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, lane_numbers, load, where
from gpuext._descriptions.arrays.resampling import MOST_GAIN, TIE_SLACK


class Write(NamedTuple):
    sums: Input
    fallback: Input
    """What a sharp kernel gives way to."""
    bulk: Input
    """Which says where it must. The phase filter has none."""
    first_column: Whole
    outputs: Whole


@kernel
def write(form: Form, writing: Writing, takes: tuple[str, ...], channels: int) -> Callable[..., int]:
    """It `takes` one of the things that `read` gives from each of its inputs."""
    node_at, work = record_reader(Write), form.work

    @traced
    def fetch_rows(address: Vector, job: Vector, scratch: Vector, row: Vector) -> list[Vector]:
        return [fetch(address + n * record_size(Input), job, scratch, row) for n in range(len(takes))]

    def mean(node: Write, meaning: Meaning, rows: list[Vector], x: Vector, n: int) -> tuple[Vector, Moments]:
        state, plane_bytes = takes[n] == "state", (node.sums, node.fallback)[n].plane_bytes
        planes = load_planes(rows[n], plane_bytes, x, work, sum(values.carried(form, state)))
        sums = values.moments_from(form, planes, state)
        return sums.first if state else values.mean_of(form, meaning, values.with_fill(form, meaning, sums)), sums

    def is_usable(meaning: Meaning, sums: Moments, rows: list[Vector], x: Vector) -> Vector:
        if takes[0] == "state":
            return sums.valid_share() >= meaning.least_valid
        (bulk,), second = load_planes(rows[2], 0, x, work, 1), values.with_fill(form, meaning, sums).second
        usable = bulk == 0 if form.cyclic else bulk <= MOST_GAIN * second
        return usable & (abs(sums.outside_share() - 1) > TIE_SLACK)

    @traced
    def convert(
        address: Vector, job: Vector, scratch: Vector, target: Vector, row: Vector, rows: list[Vector], x: Vector
    ) -> None:
        node, arrays, meaning = read_record(Write, address), read_record(Job, job), values.meaning_of(job)
        count = node.outputs - x
        if takes[0] == "channels":
            means = load(rows[0] + x * (channels * int(work[1])), work, channels * LANES)
            codes = values.rounded(means, writing, meaning)
            held = [codes[n::channels] for n in range(channels)]
        elif writing.level:
            held = load_planes(rows[0], node.sums.plane_bytes, x, work, sum(values.carried(form)))
            means, held = held[0], [plane.to(writing.dtype[1:]) for plane in held]
        else:
            means, sums = mean(node, meaning, rows, x, len(takes) > 1)
            code, masked = values.outcome(form, writing, meaning, means, sums)
            if len(takes) > 1:
                sharp, sums = mean(node, meaning, rows, x, 0)
                usable = is_usable(meaning, sums, rows, x)
                code, masked = (
                    where(usable, values.code_of(form, writing, meaning, sharp), code),
                    where(usable, 0, masked),
                )
                means += sharp
            held = [code]
            if writing.masked:
                at = row_address(arrays.mask, row) + (node.first_column + x) * arrays.mask.x
                write_pixels(arrays.mask, at, "|u1", [masked], count)
        if writing.dtype[1] == "f" and not form.gaps:
            check_finite(scratch, means, lambda: lane_numbers("i4", means.lanes) < count * channels)
        write_pixels(arrays.result, target + x * arrays.result.x, writing.dtype, held, count)

    def run(address: int, job: int, scratch: int, target: int, row: int) -> int:
        rows = fetch_rows(address, job, scratch, row)
        for x in range(0, node_at(address).outputs, LANES):
            convert(address, job, scratch, target, row, rows, x)
        return 0

    return run
