"""The weights of the chroma filters along one axis, as plain data.

A chroma sample lies `offset` pixels past the even pixel of its pair, or rows past the even row:

    row of the frame     0     1     2     3     4     5     6     7
    on the even row      C           C           C           C             offset 0
    midway                  C           C           C           C          offset 1/2

Interlaced chroma lies in the same places, but its rows alternate between the fields. Counted in a field's own rows,
midway chroma has the offset 1/4 in the top field and 3/4 in the bottom one (ITU-T H.262, section 6.1.1.8).
"""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

_Weights = dict[int, Fraction]
"""By the distance from the output's own sample."""


@dataclass(frozen=True, eq=False)
class Taps:
    """Output `i` has the phase `i % len(first)`, and is number `n = i // fields` of the field `i % fields`.

    It is the sum of `weights[phase]` times that field's inputs from `own + first[phase]` on, where `own` is `n // 2`
    when upsampling and `2 * n` when downsampling. A field's first and last inputs repeat outwards.
    """

    upsamples: bool
    fields: int
    first: tuple[int, ...]
    weights: tuple[tuple[float, ...], ...]
    """Padded with zeros to one length."""
    scale: int
    """Weights are whole when multiplied by this; 0 for a caller's taps."""

    def table(self, outputs: int, inputs: int) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The inputs of each output and their weights, both as `[output, tap]`. They are shared: change neither."""
        return _table(self, outputs, inputs)


@functools.lru_cache(maxsize=64)
def _table(taps: Taps, outputs: int, inputs: int) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    output = np.arange(outputs)[:, None]
    phase, (number, field) = output[:, 0] % len(taps.first), divmod(output, taps.fields)
    own = number // 2 if taps.upsamples else 2 * number
    wanted = own + np.array(taps.first)[phase, None] + np.arange(len(taps.weights[0]))
    in_field = np.maximum(np.minimum(wanted, (inputs - 1 - field) // taps.fields), 0)
    # A frame two rows high has no chroma for its bottom field, which borrows the top one's.
    indices = np.minimum(in_field * taps.fields + field, inputs - 1)
    return indices.astype(np.int32), np.array(taps.weights)[phase]


def _catmull_rom(distance: Fraction) -> Fraction:
    if distance < 1:
        return (3 * distance**3 - 5 * distance**2 + 2) / 2
    return (-(distance**3) + 5 * distance**2 - 8 * distance + 4) / 2 if distance < 2 else Fraction(0)


def _upsampling(mode: str | tuple[float, ...], odd: int, offset: Fraction) -> _Weights:
    if not isinstance(mode, str):
        # Zero fill and then a convolution: only the taps that meet a chroma sample count.
        reaches = ((odd + (len(mode) - 1) // 2 - index, tap) for index, tap in enumerate(mode))
        return {reach // 2: Fraction(tap) for reach, tap in reaches if reach % 2 == 0}
    if mode in ("replicate", "zero_fill"):
        return {0: Fraction(mode == "replicate" or not odd)}
    distances = {step: abs(step - (odd - offset) / 2) for step in range(-2, 3)}
    if mode == "average":
        return {step: 1 - distance for step, distance in distances.items() if distance < 1}
    return {step: _catmull_rom(distance) for step, distance in distances.items()}


def _downsampling(mode: str | tuple[float, ...], offset: Fraction) -> _Weights:
    if mode == "decimate":
        return {0: Fraction(1)}
    if offset == 0:
        return {-1: Fraction(1, 4), 0: Fraction(1, 2), 1: Fraction(1, 4)}  # OML_resample, pack average
    return {0: 1 - offset, 1: offset}


@functools.lru_cache(maxsize=256)
def axis_taps(mode: str | tuple[float, ...], upsamples: bool, centred: bool, fields: int) -> Taps:
    """`mode` is a name, or a caller's taps."""
    offsets = [(Fraction(centred, 2) + field) / fields for field in range(fields)]
    if upsamples:
        phases = [_upsampling(mode, odd, offset) for odd in (0, 1) for offset in offsets]
    else:
        phases = [_downsampling(mode, offset) for offset in offsets]
    steps = [[step for step, weight in phase.items() if weight] or [0] for phase in phases]
    first, count = tuple(map(min, steps)), max(max(each) - min(each) + 1 for each in steps)
    weights = tuple(
        tuple(float(phase.get(start + tap, 0)) for tap in range(count))
        for phase, start in zip(phases, first, strict=True)
    )
    scale = math.lcm(*(weight.denominator for phase in phases for weight in phase.values()))
    return Taps(upsamples, fields, first, weights, scale if isinstance(mode, str) else 0)
