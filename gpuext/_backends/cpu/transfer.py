"""Pixel transfers in float64, or in integers where the rounding must be exact."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.layout import CHANNELS, Bytes, Layout, Plane, Word
from gpuext._descriptions.transfer import ChromaFilter, Span, Transfer

Samples = NDArray[np.float64]
"""One channel as `[row, pixel]`, or `[row, pair]` for subsampled chroma."""

_STRIP_PIXELS = 1 << 16  # keeps the float64 temporaries in cache

# Every upsampling mode is zero fill and then a convolution. By (mode, centred):
_TAPS = {
    ("replicate", False): np.array([1.0, 1.0]),
    ("replicate", True): np.array([1.0, 1.0]),
    ("zero_fill", False): np.array([1.0]),
    ("zero_fill", True): np.array([1.0]),
    ("average", False): np.array([1, 2, 1]) / 2,
    ("average", True): np.array([1, 3, 3, 1]) / 4,
    ("cubic", False): np.array([-1, 0, 9, 16, 9, 0, -1]) / 16,
    ("cubic", True): np.array([-3, -9, 29, 111, 111, 29, -9, -3]) / 128,
}


def transfer_rows(transfer: Transfer, span: Span, source: Sequence[Bytes], target: Sequence[Bytes]) -> None:
    step = max(1, _STRIP_PIXELS // span.width)
    with np.errstate(invalid="ignore", over="ignore"):
        for top in range(0, len(source[0]), step):
            channels = _read(transfer.source, span, [plane[top : top + step] for plane in source])
            if transfer.source.word.kind == "float" and transfer.target.word.kind != "float":
                channels = {index: np.where(np.isnan(values), 0, values) for index, values in channels.items()}
            _write(transfer.target, span, _convert(transfer, channels), [p[top : top + step] for p in target])


def _skipped_elements(plane: Plane, span: Span) -> int:
    return plane.elements(span.lead) if plane.straddles else 0


def _byte_shifts(word: Word) -> NDArray[np.int64]:
    return np.arange(word.size, dtype=np.int64)[:: -1 if word.big_endian else 1] * 8


def _read_elements(word: Word, rows: Bytes) -> Samples:
    if word.fields == ((0, 8 * word.size),):
        values = np.ascontiguousarray(rows).view(word.dtype).astype(np.float64)
        return np.maximum(values, -word.full_scale(8 * word.size)) if word.kind == "signed" else values
    words = (rows.reshape(len(rows), -1, word.size).astype(np.int64) << _byte_shifts(word)).sum(axis=-1)
    fields = [words >> shift & (1 << bits) - 1 for shift, bits in word.fields]
    return np.stack(fields, axis=-1).reshape(len(rows), -1).astype(np.float64)


def _write_elements(word: Word, elements: Samples, rows: Bytes) -> None:
    if word.fields == ((0, 8 * word.size),):
        rows[:] = elements.astype(word.dtype).view(np.uint8)
        return
    fields = elements.astype(np.int64).reshape(len(rows), -1, len(word.fields))
    words = (fields << np.array([shift for shift, _ in word.fields])).sum(axis=-1, keepdims=True)
    rows[:] = (words >> _byte_shifts(word) & 0xFF).reshape(len(rows), -1)


def _positions(plane: Plane, letter: str) -> list[int]:
    return [index for index, other in enumerate(plane.order) if other == letter]


def _read(layout: Layout, span: Span, planes: Sequence[Bytes]) -> dict[int, Samples]:
    channels = {}
    for plane, rows in zip(layout.planes, planes, strict=True):
        elements = _read_elements(plane.word, rows)[:, _skipped_elements(plane, span) :]
        groups = elements[:, : plane.elements(span.width)].reshape(len(rows), -1, len(plane.order))
        for letter in set(plane.order):
            for channel in CHANNELS[letter]:
                channels[channel] = groups[:, :, _positions(plane, letter)].reshape(len(rows), -1)
    return channels


def _write(layout: Layout, span: Span, channels: dict[int, Samples], planes: Sequence[Bytes]) -> None:
    for plane, rows in zip(layout.planes, planes, strict=True):
        groups = np.empty((len(rows), span.width // plane.pixels, len(plane.order)))
        for letter in set(plane.order):
            samples = channels[CHANNELS[letter][0]]
            positions = _positions(plane, letter)
            groups[:, :, positions] = samples.reshape(len(rows), -1, len(positions)) if samples.ndim else samples
        before = _skipped_elements(plane, span)
        after = -(before + plane.elements(span.width)) % len(plane.word.fields)
        _write_elements(plane.word, np.pad(groups.reshape(len(rows), -1), ((0, 0), (before, after))), rows)


def _upsample(chroma: Samples, filter: ChromaFilter) -> Samples:
    taps = filter.taps or _TAPS[filter.mode, filter.centred]
    pairs = chroma.shape[1]
    result = np.zeros((len(chroma), 2 * pairs))
    for index, tap in enumerate(taps):
        if tap:
            # The zeros that were filled in add nothing, so a tap reaches pixels of one parity.
            step, parity = divmod(index - (len(taps) - 1) // 2, 2)
            result[:, parity::2] += tap * chroma[:, np.clip(np.arange(pairs) - step, 0, pairs - 1)]
    return result


def _downsample(samples: Samples, filter: ChromaFilter, for_cr: bool) -> Samples:
    even, odd = samples[:, 0::2], samples[:, 1::2]
    if filter.mode == "decimate":
        return even
    if filter.centred:
        return (even + odd) / 2
    if filter.printed and for_cr:
        inner = even[:, :-1] / 4 + odd[:, :-1] / 2 + even[:, 1:] / 4
        return np.hstack([inner, 3 / 4 * even[:, -1:] + odd[:, -1:] / 4])
    first = 3 / 4 * even[:, :1] + odd[:, :1] / 4
    return np.hstack([first, odd[:, :-1] / 4 + even[:, 1:] / 2 + odd[:, 1:] / 4])


def _convert(transfer: Transfer, channels: dict[int, Samples]) -> dict[int, Samples]:
    if transfer.upsamples:
        channels = channels | {index: _upsample(channels[index], transfer.filter) for index in (0, 2)}
        if transfer.filter.printed:
            channels[0][:, -1] = channels[2][:, -1]

    results = {}
    for index, (*weights, offset) in enumerate(transfer.conversion):
        if transfer.target.bits[index]:
            terms = [(weights[source], samples) for source, samples in channels.items() if weights[source]]
            if transfer.downsamples and index in (0, 2):
                terms = [(weight, _downsample(samples, transfer.filter, index == 2)) for weight, samples in terms]
            results[index] = _quantise(transfer, transfer.target.full_scale[index], terms, offset)
    return results


def _quantise(transfer: Transfer, top: int, terms: list[tuple[Fraction, Samples]], offset: Fraction) -> Samples:
    kind = transfer.target.word.kind
    if transfer.exact:
        # Filtered samples are multiples of 1/4.
        denominator = 4 * math.lcm(offset.denominator, *(weight.denominator for weight, _ in terms))
        total = np.int64(int(offset * denominator) + denominator // 2) + sum(
            int(weight * denominator / 4) * (4 * samples).astype(np.int64) for weight, samples in terms
        )
        return np.asarray(np.clip(total // denominator, 0, top), np.float64)
    value = np.asarray(sum(float(weight) * samples for weight, samples in terms) + float(offset))
    if kind == "float":
        return np.clip(value, 0, 1) if transfer.clamp_floats else value
    return np.asarray(np.clip(np.floor(np.nan_to_num(value) + 0.5), -top if kind == "signed" else 0, top))
