"""Pixel transfers in float64, or in integers where the rounding must be exact."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.chroma_taps import Taps
from gpuext._descriptions.layout import CHANNELS, Bytes, Layout, Plane, Word
from gpuext._descriptions.transfer import Span, Transfer

Samples = NDArray[np.float64]
"""One channel as `[row, pixel]`, or `[row, pair]` for subsampled chroma."""

TransferRows = Callable[[Transfer, Span, Sequence[Bytes], Sequence[Bytes]], None]

_STRIP_PIXELS = 1 << 16  # keeps the float64 temporaries in cache


def transfer_rows(transfer: Transfer, span: Span, source: Sequence[Bytes], target: Sequence[Bytes]) -> None:
    height, step = len(source[0]), 2 * max(1, _STRIP_PIXELS // 2 // span.width)
    with np.errstate(invalid="ignore", over="ignore"):
        for top in range(0, height, step):
            strip = (top, min(top + step, height))
            results = _convert(transfer, span, source, strip)
            planes = zip(transfer.target.planes, target, strict=True)
            _write(transfer.target, span, results, [rows[_rows_of(plane, strip)] for plane, rows in planes])


def _rows_of(plane: Plane, strip: tuple[int, int]) -> slice:
    return slice(plane.height(strip[0]), plane.height(strip[1]))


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


def _read(transfer: Transfer, span: Span, plane: Plane, rows: Bytes) -> dict[int, Samples]:
    elements = _read_elements(plane.word, rows)[:, _skipped_elements(plane, span) :]
    if plane.word.kind == "float" and transfer.target.word.kind != "float":
        elements = np.where(np.isnan(elements), 0, elements)
    groups = elements[:, : plane.elements(span.width)].reshape(len(rows), -1, len(plane.order))
    return {
        channel: groups[:, :, _positions(plane, letter)].reshape(len(rows), -1)
        for letter in set(plane.order)
        for channel in CHANNELS[letter]
    }


def _write(layout: Layout, span: Span, channels: dict[int, Samples], planes: Sequence[Bytes]) -> None:
    for plane, rows in zip(layout.planes, planes, strict=True):
        groups = np.empty((len(rows), -(-span.width // plane.pixels), len(plane.order)))
        for letter in set(plane.order):
            samples = channels[CHANNELS[letter][0]]
            positions = _positions(plane, letter)
            groups[:, :, positions] = samples.reshape(len(rows), -1, len(positions)) if samples.ndim else samples
        before = _skipped_elements(plane, span)
        after = -(before + plane.elements(span.width)) % len(plane.word.fields)
        _write_elements(plane.word, np.pad(groups.reshape(len(rows), -1), ((0, 0), (before, after))), rows)


def _weighted_rows(samples: Samples, indices: NDArray[np.int32], weights: Samples) -> Samples:
    """A sample with no weight must not pass on its infinity."""
    result = np.zeros((len(indices), samples.shape[1]))
    for index, weight in zip(indices.T, weights.T[:, :, None], strict=True):
        result += np.where(weight != 0, weight * samples[index], 0)
    return result


def _along_rows(taps: Taps | None, samples: Samples, width: int) -> Samples:
    if taps is None:
        return samples
    outputs = width if taps.upsamples else (width + 1) // 2
    return _weighted_rows(samples.T, *taps.table(outputs, samples.shape[1])).T


def _printed_cr(samples: Samples) -> Samples:
    """OML_resample, pack average, as printed: centred on the odd pixel, and the last is 3/4, 1/4."""
    samples = np.pad(samples, ((0, 0), (0, samples.shape[1] % 2)), mode="edge")
    even, odd = samples[:, 0::2], samples[:, 1::2]
    inner = even[:, :-1] / 4 + odd[:, :-1] / 2 + even[:, 1:] / 4
    return np.hstack([inner, 3 / 4 * even[:, -1:] + odd[:, -1:] / 4])


def _read_strip(
    transfer: Transfer, span: Span, source: Sequence[Bytes], strip: tuple[int, int], rows_shared: int
) -> dict[int, Samples]:
    """The source's channels, with a row for every `rows_shared` rows of pixels."""
    channels: dict[int, Samples] = {}
    for plane, rows in zip(transfer.source.planes, source, strict=True):
        if transfer.vertical is None or plane.rows == rows_shared:
            channels |= _read(transfer, span, plane, rows[_rows_of(plane, strip)])
            continue
        outputs, wanted = -(-len(source[0]) // rows_shared), slice(*(-(-row // rows_shared) for row in strip))
        indices, weights = transfer.vertical.table(outputs, len(rows))
        indices, weights = indices[wanted], weights[wanted]
        first = indices.min()
        for channel, samples in _read(transfer, span, plane, rows[first : indices.max() + 1]).items():
            channels[channel] = _weighted_rows(samples, indices - first, weights)
    return channels


def _convert(transfer: Transfer, span: Span, source: Sequence[Bytes], strip: tuple[int, int]) -> dict[int, Samples]:
    for_luma = for_chroma = _read_strip(transfer, span, source, strip, 1)
    if transfer.vertical and not transfer.vertical.upsamples:
        for_chroma = _read_strip(transfer, span, source, strip, 2)
    if transfer.upsamples:
        for index in (0, 2):
            for_luma[index] = _along_rows(transfer.horizontal, for_luma[index], span.width)
        if transfer.filter.printed and span.width % 2 == 0:
            for_luma[0][:, -1] = for_luma[2][:, -1]

    results = {}
    for index, (*weights, offset) in enumerate(transfer.conversion):
        if transfer.target.bits[index]:
            channels = for_chroma if index in (0, 2) else for_luma
            terms = [(weights[channel], samples) for channel, samples in channels.items() if weights[channel]]
            if transfer.downsamples and index == 2 and transfer.filter.printed:
                terms = [(weight, _printed_cr(samples)) for weight, samples in terms]
            elif transfer.downsamples and index in (0, 2):
                terms = [(weight, _along_rows(transfer.horizontal, samples, span.width)) for weight, samples in terms]
            results[index] = _quantise(transfer, transfer.target.full_scale[index], terms, offset)
    return results


def _quantise(transfer: Transfer, top: int, terms: list[tuple[Fraction, Samples]], offset: Fraction) -> Samples:
    kind = transfer.target.word.kind
    if transfer.exact:
        scale = transfer.scale
        denominator = 2 * scale * math.lcm(offset.denominator, *(weight.denominator for weight, _ in terms))
        total = np.int64(int(offset * denominator) + denominator // 2) + sum(
            int(weight * denominator / scale) * (scale * samples).astype(np.int64) for weight, samples in terms
        )
        return np.asarray(np.clip(total // denominator, 0, top), np.float64)
    value = np.asarray(sum(float(weight) * samples for weight, samples in terms) + float(offset))
    if kind == "float":
        return np.clip(value, 0, 1) if transfer.clamp_floats else value
    return np.asarray(np.clip(np.floor(np.nan_to_num(value) + 0.5), -top if kind == "signed" else 0, top))
