"""Finds taps along x that repeat every few outputs, for shaders/passes/arrays/stored/cycles.glsl."""

import functools
import math
from typing import NamedTuple

import numpy as np

from gpuext._backends.gpu.arrays.values import flags
from gpuext._backends.gpu.pass_source import Defines
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.arrays.resize_taps import Stretch, taps_of

_MOST_OUTPUTS = 4
"""Of a cycle. Each texel of the result works out whole cycles, and each cycle is a program of its own."""
_MOST_TURNS = 32
"""Of a loop over pixels or words. Mesa unrolls no longer ones, and their arrays are then slow."""


class _Cycle(NamedTuple):
    samples: int
    """How far the taps move from one cycle to the next."""
    first: int
    weights: Array
    """`[output, sample]`, from sample `first` on."""


class CycleLayout(NamedTuple):
    held: slice
    """The samples to send."""
    sent_words: int
    words: int
    """In a texel of the result."""
    fetches: int
    """For each row."""
    defines: Defines


def _cycle_of(stretch: Stretch) -> _Cycle | None:
    """Takes one from the middle, and checks that with the row's ends repeated it gives every tap."""
    (indices, weights), scale = taps_of(*stretch), stretch.axis.scale
    outputs = next((n for n in range(1, _MOST_OUTPUTS + 1) if abs(n * scale - round(n * scale)) < 1e-9), None)
    if outputs is None or scale <= 0 or len(indices) < 2 * outputs or indices.min() < 0:
        return None
    samples, middle = round(outputs * scale), len(indices) // outputs // 2
    own = slice(middle * outputs, (middle + 1) * outputs)
    least, width = int(indices[own].min()), int(np.ptp(indices[own])) + 1
    if width > _MOST_TURNS:
        return None
    cycle = _Cycle(samples, least - middle * samples, np.zeros((outputs, width)))
    np.add.at(cycle.weights, (np.arange(outputs)[:, None], indices[own] - least), weights[own])

    every = np.arange(len(indices))[:, None]
    places = np.clip(cycle.first + every // outputs * samples + np.arange(width), 0, stretch.axis.size - 1)
    offsets, errors = indices - places[:, :1], np.zeros(places.shape)
    if ((offsets < 0) | (offsets >= width))[weights != 0].any():
        return None
    np.add.at(errors, (every, offsets.clip(0, width - 1)), weights)
    np.subtract.at(errors, (every, places - places[:, :1]), cycle.weights[every[:, 0] % outputs])
    return cycle if np.abs(errors).max() < 1e-9 else None


def _layout(stretch: Stretch, cycle: _Cycle, count: int, itemsize: int, stride: int, words: int) -> CycleLayout | None:
    (period, width), side, numbers = cycle.weights.shape, stretch.axis.size, 4 * words // itemsize
    outputs = math.ceil((numbers + period * count - math.gcd(numbers, period * count)) / count)
    taps = [
        (output, output // period * cycle.samples + sample, weight)
        for output in range(outputs)
        for sample, weight in enumerate(cycle.weights[output % period].tolist())
        if weight
    ]
    samples = max(sample for _, sample, _ in taps) + 1
    stop = cycle.first + (len(stretch.outputs) - 1) // period * cycle.samples + width
    held = slice(max(cycle.first, 0) & ~15, min(stop + -stop % 16, side))
    first = cycle.first - held.start

    # GL steps through rows only by whole texels. Those that are no whole words are copied to wider ones.
    alignment = math.gcd(stride, (held.stop - held.start) * count * itemsize, 16)
    sent_words = alignment // 4 or 4
    starts = np.arange(16 * period * count) * numbers // (period * count) * cycle.samples + first
    skipped = int((starts * count * itemsize % (4 * sent_words)).max())
    texels = math.ceil((skipped + samples * count * itemsize) / (4 * sent_words))
    if max(samples, outputs, texels * sent_words) > _MOST_TURNS or -first >= samples:
        return None
    sizes = {"OUTPUTS": outputs, "SAMPLES": samples, "SENT_WORDS": sent_words, "SENT_TEXELS": texels}
    defines = (
        ("CYCLE", f"ivec3({period}, {cycle.samples}, {first})"),
        ("TAPS(F)", " ".join(f"F({output}, {sample}, {weight:.9e})" for output, sample, weight in taps)),
        *((name, str(size)) for name, size in sizes.items()),
        *flags(PAST_ENDS=first < 0 or stop > side),
    )
    return CycleLayout(held, sent_words, words, texels, defines)


@functools.lru_cache(maxsize=16)
def cycle_layout(stretch: Stretch, count: int, itemsize: int, stride: int) -> CycleLayout | None:
    """For pixels of `count` numbers, in rows that are `stride` bytes apart. None unless the taps have a short cycle."""
    cycle = _cycle_of(stretch)
    layouts = (_layout(stretch, cycle, count, itemsize, stride, words) for words in (4, 2, 1)) if cycle else ()
    return next(filter(None, layouts), None)
