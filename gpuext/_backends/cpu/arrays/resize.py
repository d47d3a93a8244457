"""Resizes one tile, an axis at a time."""

from collections.abc import Iterable

import numpy as np

from gpuext._backends.cpu.arrays import values
from gpuext._backends.cpu.gl.sampling import Doubles
from gpuext._descriptions.arrays.resampling import Array, Block, Channels, Fill, Taps


def weighted_sums(array: Array, taps: Taps, axis: int) -> Doubles:
    shape = [-1 if n == axis else 1 for n in range(array.ndim)]
    columns = zip(taps.indices.T, taps.weights.T, strict=True)
    return np.asarray(sum(array.take(indices, axis) * weights.reshape(shape) for indices, weights in columns))


def _unwrapped(states: Doubles, taps: Taps, axis: int, channels: Channels) -> Doubles:
    row = [states.take(indices, axis) for indices in taps.indices.T]
    weights = [column.reshape([-1 if n == axis else 1 for n in range(3)]) for column in taps.weights.T]
    if len(row) <= 2:
        return values.phase_state_between(row[0], row[-1], weights[-1], channels)
    return values.phase_state_along(row, weights, channels)


def _phase_states(block: Block, channels: Channels) -> Doubles:
    states = values.phase_states(block.samples.values[..., 0], channels)
    for axis, taps, unwraps in zip((2, 1, 0), block.taps, block.unwraps, strict=True):
        if unwraps and not taps.changes_nothing(states.shape[axis]):
            states = _unwrapped(states, taps, axis, channels)
    return states


def _block_sums(block: Block, channels: Channels, fill: Fill, sharp: bool) -> Doubles:
    if channels.plain:
        sums = block.samples.values
    elif any(block.unwraps):
        sums = values.moments_of_states(_phase_states(block, channels), None, channels)
    else:
        sums = values.moments_of(block.samples, channels)
    if sharp:
        sums = values.sharp_moments(sums, channels, fill)
    steps = [(axis, taps) for axis, taps, done in zip((2, 1, 0), block.taps, block.unwraps, strict=True) if not done]
    # What shrinks most goes first, to leave the least for the others.
    for axis, taps in sorted(steps, key=lambda step: len(step[1].indices) / sums.shape[step[0]]):
        if not taps.changes_nothing(sums.shape[axis]):
            before, sums = sums, weighted_sums(sums, taps, axis)
            if sharp:
                sums[..., 2] = weighted_sums(before[..., 2], Taps(taps.indices, np.abs(taps.weights)), axis)
    return sums.astype(np.float64, copy=False)


def _results(channels: Channels, fill: Fill, blocks: Iterable[Block], sharp: bool) -> Doubles:
    sums = np.zeros(())
    for block in blocks:
        if all(block.unwraps):
            return values.phase_of(_phase_states(block, channels), channels, fill)[..., None]
        sums = sums + _block_sums(block, channels, fill, sharp)
    if channels.plain:
        return values.rounded(sums, channels)
    return (values.sharp_mean_of(sums, channels) if sharp else values.mean_of(sums, channels, fill))[..., None]


def resize_tile(
    channels: Channels, fill: Fill, blocks: Iterable[Block], fallback: Iterable[Block] | None, out: Array
) -> None:
    results = _results(channels, fill, blocks, sharp=fallback is not None)
    if fallback is not None:
        results = np.where(np.isfinite(results), results, _results(channels, fill, fallback, sharp=False))
    out[:] = results
