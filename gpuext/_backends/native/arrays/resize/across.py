"""The node that sums along a row, where each output's taps are a window of neighbouring columns."""

from collections.abc import Callable
from typing import NamedTuple

from gpuext._backends.native.arrays.resize.nodes import Input, fetch
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Whole, read_record, record_reader
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, joined, load, shuffle, spread, store

QUAD = 4
"""The floats that one load takes from a window: four taps of one channel, two of two, or one of more."""


class Across(NamedTuple):
    source: Input
    columns: Whole
    channels: Whole
    planes: Whole
    plane_bytes: Whole
    outputs: Whole
    steps: Whole
    """Quads in a window; or taps, if there are more channels than a quad holds."""
    starts: Whole
    """The address of each window's offset in its plane, for whole blocks of LANES outputs."""
    weights: Whole
    """The address of `[block, step, output, tap]`."""


def taps_a_step(channels: int) -> int:
    return max(QUAD // channels, 1)


def _row_maker(work: str) -> tuple[Callable[..., int], Callable[..., None]]:
    @traced
    def source_row(address: Vector, job: Vector, scratch: Vector, row: Vector) -> Vector:
        return fetch(address, job, scratch, row)

    @traced
    def clear(plane: Vector, at: Vector) -> None:
        """Windows reach past the last column, with no weight; but rubbish there might be NaN."""
        store(plane + at * int(work[1]), spread(0, work, LANES))

    return source_row, clear


@kernel
def across(work: str, channels: int, anchored: bool) -> Callable[..., int]:
    node_at, size, taps = record_reader(Across), int(work[1]), taps_a_step(channels)
    source_row, clear = _row_maker(work)
    # Outputs are held in an order in which no weight has to leave its own quad of the register, which is slow.
    order = sorted(range(LANES), key=lambda output: output % (QUAD // taps))

    def quads(node: Across, plane: Vector, block: Vector, step: Vector) -> tuple[Vector, Vector]:
        starts = [load(node.starts + 4 * (block + n), "u4").to("i8") for n in order]
        base = plane + step * (taps * channels * size)
        samples = joined([load(base + start, work, QUAD) for start in starts])
        weights = load(node.weights + (block * node.steps + step * LANES) * (taps * size), work, LANES * taps)
        return samples, shuffle(
            [weights], [(output * QUAD + n) * taps // QUAD for output in order for n in range(QUAD)]
        )

    @traced
    def begin(address: Vector, plane: Vector, block: Vector) -> list[Vector]:
        samples, weights = quads(read_record(Across, address), plane, block, 0 * block)
        if not anchored:
            return [samples * weights]
        anchors = shuffle([samples], [lane - lane % QUAD + lane % (QUAD // taps) for lane in range(LANES * QUAD)])
        return [(samples - anchors) * weights, anchors]

    @traced
    def add(address: Vector, plane: Vector, block: Vector, step: Vector, sums: list[Vector]) -> list[Vector]:
        samples, weights = quads(read_record(Across, address), plane, block, step)
        return [(samples - sums[1] if anchored else samples) * weights + sums[0], *sums[1:]]

    @traced
    def keep(target: Vector, block: Vector, sums: list[Vector]) -> None:
        def part(vector: Vector, width: int, first: int, count: int) -> Vector:
            return shuffle([vector], [output * width + first + n for output in range(LANES) for n in range(count)])

        total, width = sums[0], QUAD
        while width >= 2 * channels:
            total, width = part(total, width, 0, width // 2) + part(total, width, width // 2, width // 2), width // 2
        if anchored:
            total += part(sums[1], QUAD, 0, width)
        lanes = [order.index(output) * width + n for output in range(LANES) for n in range(channels)]
        store(target + block * (channels * size), shuffle([total], lanes))

    def run(address: int, job: int, scratch: int, target: int, row: int) -> int:
        node, plane = node_at(address), source_row(address, job, scratch, row)
        for _ in range(node.planes):
            for at in range(0, QUAD * node.steps + QUAD, LANES):
                clear(plane, node.columns * channels + at)
            for block in range(0, node.outputs, LANES):
                sums = begin(address, plane, block)
                for step in range(1, node.steps):
                    sums = add(address, plane, block, step, sums)
                keep(target, block, sums)
            plane, target = plane + node.source.plane_bytes, target + node.plane_bytes
        return 0

    return run


@kernel
def across_wide(work: str, anchored: bool) -> Callable[..., int]:
    """For many channels, which fill the lanes."""
    node_at, size = record_reader(Across), int(work[1])
    source_row, clear = _row_maker(work)

    @traced
    def samples(address: Vector, plane: Vector, output: Vector, tap: Vector, channel: Vector) -> list[Vector]:
        node, place = read_record(Across, address), output & LANES - 1
        start = plane + load(node.starts + 4 * output, "u4").to("i8")
        weight = load(node.weights + ((output - place) * node.steps + tap * LANES + place) * size, work)
        return [load(start + (tap * node.channels + channel) * size, work, LANES), weight]

    @traced
    def begin(first: list[Vector]) -> list[Vector]:
        return [spread(0, work, LANES), first[0]] if anchored else [first[0] * first[1]]

    @traced
    def add(sums: list[Vector], more: list[Vector]) -> list[Vector]:
        return [(more[0] - sums[1] if anchored else more[0]) * more[1] + sums[0], *sums[1:]]

    @traced
    def keep(target: Vector, sums: list[Vector]) -> None:
        store(target, sums[0] + sums[1] if anchored else sums[0])

    def run(address: int, job: int, scratch: int, target: int, row: int) -> int:
        node, plane = node_at(address), source_row(address, job, scratch, row)
        for at in range(0, node.steps * node.channels, LANES):
            clear(plane, node.columns * node.channels + at)
        for output in range(node.outputs):
            for channel in range(0, node.channels, LANES):
                sums = begin(samples(address, plane, output, 0, channel))
                for tap in range(1, node.steps):
                    sums = add(sums, samples(address, plane, output, tap, channel))
                keep(target + (output * node.channels + channel) * size, sums)
        return 0

    return run
