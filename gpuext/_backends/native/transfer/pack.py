"""The kernel that filters chroma along lines of floats, converts and rounds them, and packs a row of a plane."""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Real, Whole, read_record, record_reader, record_size
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.transfer.steps import Step, line_address
from gpuext._backends.native.transfer.words import Block
from gpuext._backends.native.vectors import LANES, Vector, branch, clip, lane_numbers, load, minimum, spread, where
from gpuext._descriptions.layout import CHANNELS, Layout, Plane

FRACTION_BITS = 14
"""Of the fixed-point values that show whether a code is near a tie."""


class Weights(NamedTuple):
    red: Real
    green: Real
    blue: Real
    alpha: Real
    offset: Real


class Numerators(NamedTuple):
    red: Whole = 0
    green: Whole = 0
    blue: Whole = 0
    alpha: Whole = 0
    offset: Whole = 0


class Rounding(NamedTuple):
    """How one channel of the target is made. Offsets hold the half that makes rounding down round to the nearest."""

    weights: Weights
    doubt: Whole = 0
    """A fraction under this may have been rounded across a tie. Then the numerators settle it."""
    numerators: Numerators = Numerators()
    denominator: Whole = 1
    scale: Real = 1
    """Makes filtered samples whole."""


class Filter(NamedTuple):
    """Along a row, as in `Taps`."""

    upsamples: bool
    first: tuple[int, ...]
    weights: tuple[tuple[float, ...], ...]
    printed: bool


class Packing(NamedTuple):
    plane: Plane
    work: str
    inputs: tuple[tuple[int, ...], ...]
    """For each channel of the target, those of the source that have any weight."""
    filter: Filter | None
    checks_ties: bool
    clamps_floats: bool
    saturates: bool
    """Whether each code fills a word of 8 or 16 bits, and no value is beyond 32."""

    def channels_read(self) -> set[int]:
        channels = {channel for each in self.inputs for channel in each}
        takes_cr_for_cb = self.filter and self.filter.upsamples and self.filter.printed and 0 in channels
        return channels | {2} if takes_cr_for_cb else channels


class _Lines:
    """The samples at some pairs of pixels, filtered for an element of the target."""

    def __init__(self, packing: Packing, step: Step, lines: Vector, pair: Vector, lanes: int) -> None:
        self._packing, self._step, self._lanes = packing, step, lanes
        self._start = lines + pair * int(packing.work[1])
        self.pairs = lane_numbers("i4", lanes) + pair

    def _at(self, channel: int, pixel: int) -> Vector:
        address = line_address(self._step, self._start, channel, pixel % 2 == 1)
        return load(address + pixel // 2 * int(self._packing.work[1]), self._packing.work, self._lanes)

    def _sum(self, channel: int, pixel: int, spacing: int, weights: Sequence[float]) -> Vector:
        terms = [self._at(channel, pixel + spacing * n) * weight for n, weight in enumerate(weights) if weight]
        return functools.reduce(operator.add, terms) if terms else spread(0, self._packing.work, self._lanes)

    def sample(self, channel: int, odd: bool, for_channel: int) -> Vector:
        filter = self._packing.filter
        if filter and filter.upsamples and channel in (0, 2):
            chroma = self._sum(channel, 2 * filter.first[odd], 2, filter.weights[odd])
            if filter.printed and odd and channel == 0:  # OML_resample, unpack average: the last Cb is a Cr
                return where(2 * self.pairs + 2 == self._step.width, self._at(2, 0), chroma)
            return chroma
        if filter and not filter.upsamples and for_channel in (0, 2):
            if filter.printed and for_channel == 2:  # pack average: Cr is centred on the odd pixel
                last, inner = (self._sum(channel, 0, 1, each) for each in ((0.75, 0.25), (0.25, 0.5, 0.25)))
                return where(2 * self.pairs + 2 >= self._step.width, last, inner)
            return self._sum(channel, filter.first[0], 1, filter.weights[0])
        return self._at(channel, odd)


class _Element(NamedTuple):
    rounding: Any
    samples: dict[int, Vector]
    top: int
    value: Vector

    def settled(self, guess: Vector) -> Vector:
        """The true code, from one that is within 1 of it. Products may wrap round, since their sum is small."""
        rounding = self.rounding
        rest = rounding.numerators.offset - guess.to("i8") * rounding.denominator
        for channel, sample in self.samples.items():
            rest += (sample * rounding.scale).to("i4" if sample.size == 4 else "i8").to("i8") * rounding.numerators[
                channel
            ]
        return clip(guess + (rest >= rounding.denominator).to("i4") - (rest < 0).to("i4"), 0, self.top)


def _exact_codes(elements: Sequence[_Element]) -> list[Vector]:
    one = 1 << FRACTION_BITS
    fixed = [clip(element.value, one // 2, element.top * one + one // 2).to("i4") for element in elements]
    guesses, doubt = [value >> FRACTION_BITS for value in fixed], elements[0].rounding.doubt
    fractions = [value & one - 1 for value in fixed]

    def checked(element: _Element, guess: Vector, fraction: Vector) -> Vector:
        return branch(~(fraction < doubt).any(), lambda: [guess], lambda: [element.settled(guess)])[0]

    near_tie = functools.reduce(minimum, fractions) < doubt
    return branch(~near_tie.any(), lambda: guesses, lambda: list(map(checked, elements, guesses, fractions)))


def _code(element: _Element, packing: Packing) -> Vector:
    value, kind = element.value, packing.plane.word.kind
    if kind == "float":
        return (where(value < 0, 0, where(value > 1, 1, value)) if packing.clamps_floats else value).to("f4")
    if kind == "signed":
        return clip(where(value == value, value, 0), -element.top, element.top).apply("floor").to("i4")
    return clip(value, 0, element.top).to("i4" if element.top < 1 << 31 else "u4")


@kernel
def pack(packing: Packing) -> Callable[..., int]:
    block, step_at, tops = Block(packing.plane), record_reader(Step), Layout((packing.plane,)).full_scale
    block_bytes, block_pairs = block.size, block.pairs * LANES

    def element(step: Step, lines: _Lines, position: int) -> _Element:
        channel = CHANNELS[block.letters[position]][0]
        rounding = read_record(Rounding, step.weights + channel * record_size(Rounding))
        samples = {n: lines.sample(n, block.is_odd(position), channel) for n in packing.inputs[channel]}
        value = spread(rounding.weights.offset, packing.work, block_pairs)
        for source, sample in samples.items():
            value = sample * rounding.weights[source] + value
        return _Element(rounding, samples, tops[channel], value)

    @traced
    def write(address: Vector, row: Vector, start: Vector, offset: Vector, pair: Vector) -> None:
        step = read_record(Step, address)
        lines = _Lines(packing, step, start, pair, block_pairs)
        elements = [element(step, lines, position) for position in range(len(block.letters))]
        if packing.saturates:
            return block.write_saturated(row + offset, [each.value for each in elements], step.row_bytes - offset)
        codes = _exact_codes(elements) if packing.checks_ties else [_code(each, packing) for each in elements]
        if packing.plane.straddles:
            codes = [where(lines.pairs.to("u4") < (step.width >> 1), each, 0) for each in codes]
        block.write(row + offset, codes, step.row_bytes - offset)

    def run(address: int, rows: int, pitch: int, lines: int, y: int) -> int:
        step = step_at(address)
        offset, pair = 0, -step.lead
        while offset < step.row_bytes:
            write(address, rows + y * pitch, lines, offset, pair)
            offset, pair = offset + block_bytes, pair + block_pairs
        return 0

    return run
