"""Turns a transfer into steps, and runs them."""

import dataclasses
import functools
import math
import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from gpuext._backends.native.memory import CACHE_LINE, Tables, address_of, scratch, whole_lines
from gpuext._backends.native.transfer.pack import FRACTION_BITS, Filter, Numerators, Packing, Rounding, Weights, pack
from gpuext._backends.native.transfer.steps import MARGIN, Step, transfer_rows
from gpuext._backends.native.transfer.unpack import unpack
from gpuext._backends.native.vectors import LANES
from gpuext._backends.threads import share
from gpuext._descriptions.layout import CHANNELS, Bytes, Plane
from gpuext._descriptions.transfer import Span, Transfer

_DIGITS = {"f4": 24, "f8": 53}
_ROUNDINGS = 6
"""No more than so many lie between the true value of a channel and its float."""
_PIXEL_COST = 0.6
_CHROMA = (0, 2)


class _Plan(NamedTuple):
    steps: int
    step_count: int
    line_bytes: int
    tables: Tables


def _work_type(transfer: Transfer) -> str:
    """float32, unless it cannot hold the codes, or filtered codes that must be exact."""
    deep = any(max(side.bits) > 16 and side.word.kind != "float" for side in (transfer.source, transfer.target))
    filtered = (2 if transfer.upsamples else 1) * transfer.scale << max(transfer.source.bits)
    return "f8" if deep or (transfer.exact and filtered > 1 << _DIGITS["f4"]) else "f4"


def _magnitude(transfer: Transfer, row: Sequence[Fraction]) -> float:
    """A bound on every partial sum. The cubic filter overshoots, by less than 2."""
    overshoot = 2 if transfer.filter.mode == "cubic" else 1
    tops = [overshoot * top for top in transfer.source.full_scale]
    return 1 + sum(abs(float(weight)) * top for weight, top in zip(row, [*tops, 1], strict=True))


def _denominator(transfer: Transfer, row: Sequence[Fraction]) -> int:
    return 2 * transfer.scale * math.lcm(*(weight.denominator for weight in row))


def _floats_suffice(transfer: Transfer, row: Sequence[Fraction], work: str) -> bool:
    if not transfer.exact:
        return True
    denominator = _denominator(transfer, row)
    return denominator.bit_count() == 1 and denominator * _magnitude(transfer, row) <= 1 << _DIGITS[work]


def _rounding(transfer: Transfer, row: Sequence[Fraction], error: float | None) -> Rounding:
    """With a bound on the floats' `error`, ties are checked."""
    *weights, offset = row
    offset += Fraction(transfer.target.word.kind != "float", 2)
    if error is None:
        return Rounding(Weights(*map(float, (*weights, offset))))
    one, denominator = 1 << FRACTION_BITS, _denominator(transfer, row)
    doubt = math.ceil(error * one)
    numerators = (*(weight * denominator / transfer.scale for weight in weights), offset * denominator)
    return Rounding(
        Weights(*map(float, (*(weight * one for weight in weights), offset * one + doubt))),
        2 * doubt,
        Numerators(*((int(numerator) + (1 << 63)) % (1 << 64) - (1 << 63) for numerator in numerators)),
        denominator,
        transfer.scale,
    )


def _channels_in(plane: Plane, reading: bool) -> set[int]:
    return {channel for letter in plane.order for channel in CHANNELS[letter][: 3 if reading else 1]}


def _packing(transfer: Transfer, plane: Plane, work: str) -> tuple[Packing, list[Rounding]]:
    channels, taps = _channels_in(plane, reading=False), transfer.horizontal
    rows = [transfer.conversion[channel] for channel in channels]
    inputs = tuple(
        tuple(n for n in range(4) if channel in channels and row[n] and transfer.source.bits[n])
        for channel, row in enumerate(transfer.conversion)
    )
    error = None
    if not all(_floats_suffice(transfer, row, work) for row in rows):
        error = _ROUNDINGS * max(_magnitude(transfer, row) for row in rows) / (1 << _DIGITS[work])
    filter = None
    if taps and any(n in _CHROMA for each in (inputs if taps.upsamples else [channels]) for n in each):
        filter = Filter(taps.upsamples, taps.first, taps.weights, transfer.filter.printed)
    clamps = transfer.clamp_floats and plane.word.kind == "float"
    fills_words = (
        plane.word.kind == "unsigned" and plane.word.size <= 2 and plane.word.fields == ((0, 8 * plane.word.size),)
    )
    bounded = transfer.source.word.kind != "float" and not transfer.filter.taps
    saturates = fills_words and bounded and error is None and not plane.straddles
    packing = Packing(dataclasses.replace(plane, rows=1), work, inputs, filter, error is not None, clamps, saturates)
    return packing, [_rounding(transfer, row, error) for row in transfer.conversion]


def _steps(transfer: Transfer, span: Span, height: int, line_bytes: int, tables: Tables) -> Iterator[Step]:
    """For the target's planes of each height in turn: unpack what they need, and pack them."""
    work, sources = _work_type(transfer), transfer.source.planes
    zero_nan = transfer.source.word.kind == "float" and transfer.target.word.kind != "float"

    def step(kernel: int, index: int, plane: Plane, every: int) -> Step:
        lead = span.lead if plane.straddles else 0
        return Step(kernel, index, every, plane.row_bytes(lead + span.width), span.width, lead // 2, line_bytes)

    for every in {plane.rows for plane in transfer.target.planes}:
        targets = {n: plane for n, plane in enumerate(transfer.target.planes, len(sources)) if plane.rows == every}
        packings = {n: _packing(transfer, plane, work) for n, plane in targets.items()}
        needed = {channel for packing, _ in packings.values() for channel in packing.channels_read()}
        for n, plane in enumerate(sources):
            if channels := tuple(sorted(needed & _channels_in(plane, reading=True))):
                taps = transfer.vertical if plane.rows != every else None
                kernel = unpack(
                    dataclasses.replace(plane, rows=1), channels, work, len(taps.weights[0]) if taps else 0, zero_nan
                )
                unpacking = step(kernel.address, n, plane, every)
                if taps:
                    rows, weights = taps.table(-(-height // every), plane.height(height))
                    unpacking = unpacking._replace(rows=tables.add(rows, "i4"), weights=tables.add(weights, work))
                yield unpacking
        for n, (packing, roundings) in packings.items():
            yield step(pack(packing).address, n, packing.plane, every)._replace(weights=tables.add_records(*roundings))


@functools.lru_cache(maxsize=256)
def _plan(transfer: Transfer, span: Span, height: int) -> _Plan:
    samples = (span.lead + span.width) // 2 + 3 * LANES + 2 * MARGIN
    # An odd number of cache lines, so that the lines do not compete for one set of the cache.
    line_bytes, tables = whole_lines(samples * int(_work_type(transfer)[1])) | CACHE_LINE, Tables()
    steps = list(_steps(transfer, span, height, line_bytes, tables))
    return _Plan(tables.add_records(*steps), len(steps), line_bytes, tables)


def run_transfer(transfer: Transfer, span: Span, source: Sequence[Bytes], target: Sequence[Bytes]) -> None:
    height = len(source[0])
    plan, run = _plan(transfer, span, height), transfer_rows().run
    source = [rows if rows.strides[1] == 1 else rows.copy() for rows in source]
    numbers = [number for rows in (*source, *target) for number in (address_of(rows), rows.strides[0])]
    planes = struct.pack(f"{1 + len(numbers)}q", plan.step_count, *numbers)

    def work(start: int, stop: int) -> None:
        run(plan.steps, planes, scratch(8 * (plan.line_bytes + MARGIN)) + 8 * MARGIN, start, stop)

    share(work, height, _PIXEL_COST * span.width * height)
