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


def _block_sums(block: Block, channels: Channels) -> Doubles:
    sums = block.samples.values if channels.plain else values.moments_of(block.samples, channels)
    # What shrinks most goes first, to leave the least for the others.
    for axis, taps in sorted(
        zip((2, 1, 0), block.taps, strict=True), key=lambda a: len(a[1].indices) / sums.shape[a[0]]
    ):
        if not taps.changes_nothing(sums.shape[axis]):
            sums = weighted_sums(sums, taps, axis)
    return sums.astype(np.float64, copy=False)


def _phase_filtered(block: Block, channels: Channels) -> Doubles:
    states = values.phase_states(block.samples.values[..., 0], channels)
    for axis, taps in zip((2, 1, 0), block.taps, strict=True):
        if not taps.changes_nothing(states.shape[axis]):
            first, second = (states.take(indices, axis) for indices in taps.indices.T)
            weight = taps.weights[:, 1].reshape([-1 if n == axis else 1 for n in range(3)])
            states = values.phase_state_between(first, second, weight, channels)
    return values.phase_of(states, channels)


def resize_tile(channels: Channels, fill: Fill, phase: bool, blocks: Iterable[Block], out: Array) -> None:
    if phase:
        (block,) = blocks
        out[..., 0] = _phase_filtered(block, channels)
        return
    sums = np.asarray(sum(_block_sums(block, channels) for block in blocks))
    out[:] = values.rounded(sums, channels) if channels.plain else values.mean_of(sums, channels, fill)[..., None]
