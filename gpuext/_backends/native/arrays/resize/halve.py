"""The node that is a whole chain for the commonest shrink: the means of 2x2 small integers, summed as integers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpuext._backends.native.arrays.elements import decoded, encoded, size_of
from gpuext._backends.native.arrays.resize.nodes import row_address
from gpuext._backends.native.arrays.resize.tables import Part, survey
from gpuext._backends.native.arrays.values import Job, Writing
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Whole, read_record, record_reader
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, load_some, shuffle, store_some


class Halve(NamedTuple):
    first_column: Whole
    outputs: Whole


def halves(part: Part) -> bool:
    indices, weights = survey(part).taps
    pairs = np.arange(2 * part.outputs.start, 2 * part.outputs.stop).reshape(-1, 2)
    return np.array_equal(indices, pairs) and bool((weights == 0.5).all())


@kernel
def halve(dtype: str, writing: Writing, channels: int) -> Callable[..., int]:
    node_at, size = record_reader(Halve), size_of(dtype)
    pixels, step = 2 * LANES // size, channels * size
    evens = [2 * pixel * channels + n for pixel in range(pixels) for n in range(channels)]

    @traced
    def make(address: Vector, job: Vector, target: Vector, row: Vector, x: Vector) -> None:
        node, source = read_record(Halve, address), read_record(Job, job).source
        start = row_address(source, row + (row & 0xFFFFFFFF)) + (node.first_column + x) * (2 * step)
        room = (node.outputs - x) * step
        upper, lower = (
            decoded(load_some(at, f"u{size}", 2 * len(evens), 2 * room), dtype).to(f"i{2 * size}")
            for at in (start, start + source.y)
        )
        sums = upper + lower
        sums = shuffle([sums], evens) + shuffle([sums], [lane + channels for lane in evens])
        means = (sums + (1 + (sums >> 2 & 1) if writing.level else 2)) >> 2
        store_some(target + x * step, encoded(means.to(dtype[1:]), writing.dtype), room)

    def run(address: int, job: int, scratch: int, target: int, row: int) -> int:
        for x in range(0, node_at(address).outputs, pixels):
            make(address, job, target, row, x)
        return 0

    return run
