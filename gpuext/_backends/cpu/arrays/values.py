"""What the values of an array mean, and how sums of them become results, in float64.

Moments are `(w cos, w sin, valid, outside)` for a cyclic channel, and otherwise `(w value, w, valid, outside)`.
The phase filter's state is `(value, unused, valid, outside)`.
"""

import math

import numpy as np

from gpuext._backends.cpu.gl.sampling import Doubles, phase_mix
from gpuext._descriptions.arrays.resampling import (
    LEAST_WEIGHT,
    MISSING,
    OUTSIDE,
    TIE_SLACK,
    Channels,
    Fill,
    Period,
    Samples,
)


def _wrapped(values: Doubles, period: Period | None) -> Doubles:
    if period is None:
        return values
    moved = period.low + (values - period.low) % period.span
    inside = (values >= period.low) & (values < period.high)
    return np.where(inside, values, np.where(moved < period.high, moved, period.low))


def rounded(values: Doubles, channels: Channels) -> Doubles:
    """To what the array's type holds, still inside the period."""
    whole = channels.dtype.kind != "f"
    values = np.floor(values + 0.5 + TIE_SLACK) if whole else values.astype(channels.dtype).astype(np.float64)
    if channels.period is None:
        return values
    low, high = channels.period
    return np.where((values >= low) & (values < high), values, math.ceil(low) if whole else low)


def _value_or_mark(values: Doubles, valid: Doubles, outside: Doubles, channels: Channels) -> Doubles:
    marks = np.where(outside >= 1 - valid - outside, OUTSIDE, MISSING)
    return np.where(valid >= 0.5 - TIE_SLACK, rounded(values, channels), marks)


def phase_states(values: Doubles, channels: Channels) -> Doubles:
    valid = np.isfinite(values)
    values, outside = _wrapped(np.where(valid, values, 0), channels.period), values == OUTSIDE
    return np.stack([values, np.zeros_like(values), valid, outside], axis=-1)


def moments_of(samples: Samples, channels: Channels) -> Doubles:
    moments = phase_states(samples.values[..., 0], channels)
    values, weights = moments[..., 0], moments[..., 2]
    if samples.weights is not None:
        weights = weights * np.maximum(samples.weights[..., 0], LEAST_WEIGHT)
    if channels.period is None:
        moments[..., 0], moments[..., 1] = weights * values, weights
    else:
        angles = (values - channels.period.low) * (math.tau / channels.period.span)
        moments[..., 0], moments[..., 1] = weights * np.cos(angles), weights * np.sin(angles)
    return moments


def mean_of(moments: Doubles, channels: Channels, fill: Fill) -> Doubles:
    first, second, valid, outside = np.moveaxis(moments, -1, 0)
    if period := channels.period:
        direction = period.low + np.arctan2(second, first) * (period.span / math.tau)
        return _value_or_mark(_wrapped(direction, period), valid, outside, channels)
    if not fill.blends:
        return _value_or_mark(first / np.where(second > 0, second, 1), valid, outside, channels)
    mean = (first + outside * fill.values[0]) / np.where(second + outside > 0, second + outside, 1)
    return np.where(outside > 1 - TIE_SLACK, OUTSIDE, _value_or_mark(mean, valid + outside, 0 * outside, channels))


def phase_state_between(first: Doubles, second: Doubles, weight: Doubles, channels: Channels) -> Doubles:
    """`weight` lacks the states' last axis. A channel that is not cyclic is only asked for a sample itself."""
    state = first + weight[..., None] * (second - first)
    toward = np.where(first[..., 2] > 0, weight * second[..., 2] / np.maximum(state[..., 2], 1e-30), 0)
    start = np.where(first[..., 2] > 0, first[..., 0], second[..., 0])
    state[..., 0] = start
    if period := channels.period:
        # Turning from the first value keeps it exact, and keeps half a period exactly half a turn.
        turn = phase_mix(np.zeros(1), (second[..., 0] - start) / period.span, toward)
        state[..., 0] = _wrapped(start + turn * period.span, period)
    return state


def phase_of(states: Doubles, channels: Channels) -> Doubles:
    return _value_or_mark(states[..., 0], states[..., 2], states[..., 3], channels)
