"""What the values of an array mean, and how sums of them become results, in float64.

Moments are `(w cos, w sin, valid, outside)` for a cyclic channel, and otherwise `(w value, w, valid, outside)`.
The phase filter's state is `(value, unused, valid, outside)`.
"""

import math
from collections.abc import Sequence

import numpy as np

from gpuext._backends.cpu.gl.sampling import Doubles, phase_mix
from gpuext._descriptions.arrays.resampling import (
    LEAST_WEIGHT,
    MISSING,
    MOST_GAIN,
    OUTSIDE,
    TAINT,
    TIE_SLACK,
    Channels,
    Fill,
    Period,
    Samples,
)


def wrapped(values: Doubles, period: Period | None) -> Doubles:
    if period is None:
        return values
    moved = period.low + (values - period.low) % period.span
    inside = (values >= period.low) & (values < period.high)
    return np.where(inside, values, np.where(moved < period.high, moved, period.low))


def _limits(channels: Channels) -> tuple[float, float]:
    """The greatest 64-bit integers round up as floats."""
    low, high = channels.limits
    return float(low), float(high) if float(high) <= high else math.nextafter(high, 0)


def rounded(values: Doubles, channels: Channels) -> Doubles:
    """To what the array's type holds, still inside the period, and no nodata value."""
    whole, period = channels.dtype.kind != "f", channels.period
    held = np.clip(np.floor(values + (0.5 + TIE_SLACK)) if whole else values, *_limits(channels))
    if whole:
        held = np.where(np.abs(values) < 2**52, held, np.clip(values, *_limits(channels)))
    else:
        held = held.astype(channels.dtype).astype(np.float64)
    if period:
        held = np.where(
            (held >= period.low) & (held < period.high), held, math.ceil(period.low) if whole else period.low
        )
    for code, turn, below, above in channels.detours:
        past = values - code - (period.span * np.rint((values - code) / period.span) if period else 0)
        held = np.where(held == float(code), np.where(past < turn, float(below), float(above)), held)
    return np.asarray(held)


def _value_or_mark(values: Doubles, valid: Doubles, outside: Doubles, channels: Channels, fill: Fill) -> Doubles:
    marks = np.where(outside >= 1 - valid - outside, OUTSIDE, MISSING)
    return np.where(valid >= fill.least_valid, rounded(values, channels), marks)


def phase_states(values: Doubles, channels: Channels) -> Doubles:
    valid = np.isfinite(values)
    values, outside = wrapped(np.where(valid, values, 0), channels.period), values == OUTSIDE
    return np.stack([values, np.zeros_like(values), valid, outside], axis=-1)


def moments_of(samples: Samples, channels: Channels) -> Doubles:
    weights = None if samples.weights is None else samples.weights[..., 0]
    return moments_of_states(phase_states(samples.values[..., 0], channels), weights, channels)


def moments_of_states(states: Doubles, weights: Doubles | None, channels: Channels) -> Doubles:
    values, valid, outside = states[..., 0], states[..., 2], states[..., 3]
    weights = valid if weights is None else valid * np.maximum(weights, LEAST_WEIGHT)
    if channels.period is None:
        return np.stack([weights * values, weights, valid, outside], axis=-1)
    angles = (values - channels.period.low) * (math.tau / channels.period.span)
    return np.stack([weights * np.cos(angles), weights * np.sin(angles), valid, outside], axis=-1)


def _mean(first: Doubles, second: Doubles, period: Period | None) -> Doubles:
    if period:
        return wrapped(period.low + np.arctan2(second, first) * (period.span / math.tau), period)
    return first / np.where(second > 0, second, 1)


def _with_fill(moments: Doubles, fill: Fill) -> Doubles:
    """What is outside becomes valid samples."""
    if not fill.blends:
        return moments
    filled: Doubles = moments + moments[..., 3:] * np.array([fill.weight * fill.values[0], fill.weight, 1, -1])
    return filled


def mean_of(moments: Doubles, channels: Channels, fill: Fill) -> Doubles:
    first, second, valid, outside = np.moveaxis(_with_fill(moments, fill), -1, 0)
    results = _value_or_mark(_mean(first, second, channels.period), valid, outside, channels, fill)
    return np.where(fill.blends & (moments[..., 3] > 1 - TIE_SLACK), OUTSIDE, results)


def sharp_moments(moments: Doubles, channels: Channels, fill: Fill) -> Doubles:
    """For a kernel with negative lobes. The third, which is summed with the sizes of the taps, is weight or TAINT."""
    sharp = _with_fill(moments, fill).copy()
    sharp[..., 2] = np.where(sharp[..., 2] < 1, TAINT, 0 if channels.period else sharp[..., 1])
    sharp[..., 3] = moments[..., 3]
    return sharp


def sharp_mean_of(moments: Doubles, channels: Channels) -> Doubles:
    """MISSING where the kernel must give way."""
    first, second, bulk, outside = np.moveaxis(moments, -1, 0)
    usable = (bulk == 0 if channels.period else bulk <= MOST_GAIN * second) & (np.abs(outside - 1) > TIE_SLACK)
    return np.where(usable, rounded(_mean(first, second, channels.period), channels), MISSING)


def phase_state_between(first: Doubles, second: Doubles, weight: Doubles, channels: Channels) -> Doubles:
    """`weight` lacks the states' last axis. A channel that is not cyclic is only asked for a sample itself."""
    state = first + weight[..., None] * (second - first)
    toward = np.where(first[..., 2] > 0, weight * second[..., 2] / np.maximum(state[..., 2], 1e-30), 0)
    start = np.where(first[..., 2] > 0, first[..., 0], second[..., 0])
    state[..., 0] = start
    if period := channels.period:
        # Turning from the first value keeps it exact, and keeps half a period exactly half a turn.
        turn = phase_mix(np.zeros(1), (second[..., 0] - start) / period.span, toward)
        state[..., 0] = wrapped(start + turn * period.span, period)
    return state


def phase_state_along(row: Sequence[Doubles], weights: Sequence[Doubles], channels: Channels) -> Doubles:
    """For a sharp kernel: each sample is unwrapped from the one before. It is valid only if they all are."""
    assert channels.period
    state, span, turned, total = row[0].copy(), channels.period.span, np.zeros(()), np.zeros(())
    for before, here, weight in zip(row, row[1:], weights[1:], strict=False):
        step = here[..., 0] - before[..., 0]
        turned = turned + step - span * np.sign(step) * (np.abs(step) > span / 2)
        total = total + weight * turned
        state[..., 2] *= here[..., 2]
    state[..., 0] = wrapped(state[..., 0] + total, channels.period)
    return state


def phase_of(states: Doubles, channels: Channels, fill: Fill) -> Doubles:
    return _value_or_mark(states[..., 0], states[..., 2], states[..., 3], channels, fill)
