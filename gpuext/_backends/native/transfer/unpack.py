"""The kernel that unpacks a row of a plane, or a weighted sum of rows, into lines of floats."""

from collections.abc import Callable

from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import CACHE_LINE, read_record, record_reader
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.transfer.steps import MARGIN, Step, line_address
from gpuext._backends.native.transfer.words import Block
from gpuext._backends.native.vectors import LANES, Vector, load, prefetch, spread, store, where
from gpuext._descriptions.layout import CHANNELS, Plane


@kernel
def unpack(plane: Plane, channels: tuple[int, ...], work: str, summed: int, zero_nan: bool) -> Callable[..., int]:
    """So many rows are `summed`, or 0 if each is taken as it is."""
    blends, taps = summed > 0, max(summed, 1)
    block, size, step_at = Block(plane), int(work[1]), record_reader(Step)
    block_bytes, block_pairs = block.size, block.pairs * LANES

    @traced
    def read(address: Vector, rows: Vector, pitch: Vector, tap: Vector, offset: Vector) -> list[Vector]:
        step = read_record(Step, address)
        row = load(step.rows + 4 * tap, "i4", unchanging=True).to("i8") if blends else tap
        for line in range(0, 0 if blends else block_bytes, CACHE_LINE):  # the next row arrives while this one is packed
            prefetch(rows + (row + 1) * pitch + offset + line)
        samples = [codes.to(work) for codes in block.read(rows + row * pitch + offset, step.row_bytes - offset)]
        if zero_nan:
            samples = [where(sample == sample, sample, 0) for sample in samples]
        if not blends:
            return samples
        weight = load(step.weights + size * tap, work, unchanging=True)
        if plane.word.kind == "float":  # a row with no weight must not pass on its infinity
            samples = [where(weight != 0, sample, 0) for sample in samples]
        return [sample * weight for sample in samples]

    @traced
    def add(sums: list[Vector], more: list[Vector]) -> list[Vector]:
        return [a + b for a, b in zip(sums, more, strict=True)]

    @traced
    def keep(address: Vector, lines: Vector, pair: Vector, sums: list[Vector]) -> None:
        step = read_record(Step, address)
        for position, samples in enumerate(sums):
            for channel in filter(channels.__contains__, CHANNELS[block.letters[position]]):
                store(line_address(step, lines, channel, block.is_odd(position)) + size * pair, samples)

    @traced
    def repeat_edges(address: Vector, lines: Vector) -> None:
        step = read_record(Step, address)
        last = size * ((step.width - 1) >> 1)
        for letter in dict.fromkeys(block.letters):
            for channel in filter(channels.__contains__, CHANNELS[letter]):
                even, odd = (line_address(step, lines, channel, is_odd) for is_odd in (False, True))
                if block.letters.count(letter) == 1:
                    store(even - size * MARGIN, spread(load(even, work), work, MARGIN))
                    store(even + last + size, spread(load(even + last, work), work, MARGIN))
                else:
                    store(odd - size, load(even, work))
                    store(odd + last, load(where((step.width & 1) == 1, even, odd) + last, work))

    def run(address: int, rows: int, pitch: int, lines: int, y: int) -> int:
        step = step_at(address)
        offset, pair = 0, -step.lead
        while offset < step.row_bytes:
            sums = read(address, rows, pitch, y * taps, offset)
            for tap in range(1, taps):
                sums = add(sums, read(address, rows, pitch, y * taps + tap, offset))
            keep(address, lines, pair, sums)
            offset, pair = offset + block_bytes, pair + block_pairs
        repeat_edges(address, lines)
        return 0

    return run
