"""Resizes one tile, with a pass of shaders/passes/arrays/resize.glsl for each axis that changes."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

import moderngl
import numpy as np

from gpuext._backends.gpu.arrays import values
from gpuext._backends.gpu.arrays.values import SUMS, flags
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.pass_source import PassSource
from gpuext._descriptions.arrays.resampling import Array, Block, Channels, Fill, Taps


class _Step(NamedTuple):
    """Indices along y and z are those of rows, since slices lie one under another."""

    taps: Taps
    along_rows: bool
    unwraps: bool
    size: tuple[int, int]


def _table(taps: Taps) -> Array:
    """`[pair of taps, output, 4]`, with outputs padded to a multiple of four."""
    outputs, count = taps.indices.shape
    table = np.zeros((outputs + -outputs % 4, count + count % 2, 2), np.float32)
    table[:outputs, :count, 0], table[:outputs, :count, 1] = taps
    table[:outputs, count:, 0] = taps.indices[:, -1:]
    return table.reshape(len(table), -1, 4).swapaxes(0, 1)


def _nearby_table(taps: Taps) -> Array | None:
    """The table for NEARBY, if these taps allow it: any enlargement does, unless it wraps round."""
    outputs, count = taps.indices.shape
    if count != 2:
        return None
    first, second = taps.indices.T
    table = np.zeros((2, outputs + -outputs % 4), np.float32)
    table[0, :outputs], table[0, outputs:], table[1, :outputs] = first, first[-1], taps.weights[:, 1] * (second > first)
    places = first - (first[::4] & ~3).repeat(4)[:outputs]
    fits = (places >= 0) & (places < 7) & (second >= first) & (second <= first + 1)
    return table.reshape(2, -1, 4) if fits.all() else None


def _steps(block: Block, packed: bool) -> Iterator[_Step]:
    depth, height, width, _ = block.samples.values.shape
    axes = [n for n, side in enumerate((width, height, depth)) if not block.taps[n].changes_nothing(side)]
    if (packed or not axes) and 0 not in axes:
        axes.insert(0, 0)
    if not all(block.unwraps) and all(block.unwraps[n] for n in axes):
        axes.append(block.unwraps.index(False))
    for n in sorted(axes, key=lambda n: not block.unwraps[n]):
        taps = block.taps[n]
        if n == 0:
            width = -(-len(taps.indices) // 4) if packed else len(taps.indices)
        elif n == 1:
            indices = np.arange(depth)[:, None, None] * height + taps.indices
            height = len(taps.indices)
            taps = Taps(indices.reshape(depth * height, -1), np.tile(taps.weights, (depth, 1)))
        else:
            indices = taps.indices[:, None] * height + np.arange(height)[:, None]
            depth = len(taps.indices)
            taps = Taps(indices.reshape(depth * height, -1), taps.weights.repeat(height, axis=0))
        yield _Step(taps, n == 0, block.unwraps[n], (width, depth * height))


def _resized(
    device: Device,
    tile: ExitStack,
    channels: Channels,
    fill: Fill,
    blocks: Iterable[Block],
    fallback: moderngl.Texture | None,
    out: Array,
) -> tuple[moderngl.Texture, bool]:
    """The results, and whether they are packed."""
    uniforms, sums = values.fill_uniforms(fill), None
    for block in blocks:
        moments = channels.gaps if all(block.unwraps) else not channels.plain
        packed = len(channels.indices) == 1 and not moments
        size, result_texel = values.layout_of(out, packed)
        defines = values.value_defines(channels, moments) + flags(PACKED=packed, SHARP=fallback)
        sums = sums or values.RunningSums(device, tile, size)
        earlier, steps = sums.earlier(), list(_steps(block, packed))
        uniforms["all_taps"] = block.last and not earlier
        nearby = _nearby_table(block.taps[0]) if packed and uniforms["all_taps"] else None
        with ExitStack() as stack:
            textures = values.sample_textures(device, stack, block.samples, packed=nearby is not None)
            for n, step in enumerate(steps):
                final = n == len(steps) - 1
                last = final and block.last
                if last:
                    target = tile.enter_context(device.scratch(size, result_texel))
                    textures |= {} if fallback is None else {"fallback": fallback}
                else:
                    target = sums.next_target() if final else stack.enter_context(device.scratch(step.size, SUMS))
                table = nearby if nearby is not None and n == 0 else _table(step.taps)
                textures["taps"], uniforms["tap_pairs"] = values.uploaded(device, stack, table), len(table)
                role = flags(FIRST=n == 0, ALONG_ROWS=step.along_rows, NEARBY=table is nearby, LAST=last)
                role += flags(PHASE=step.unwraps, CHAIN=step.unwraps and step.taps.indices.shape[1] > 2)
                role += flags(AFTER_PHASE=n and steps[n - 1].unwraps and not step.unwraps, ADDS=final and earlier)
                source = PassSource("arrays/resize", defines + role, result_texel if last else SUMS)
                inputs = {**textures, **earlier} if final else textures
                device.run(source, target, step.size, inputs, uniforms, cost=20 * len(table))
                textures = {"samples": target}
    return target, packed


def resize_tile(
    device: Device,
    channels: Channels,
    fill: Fill,
    blocks: Iterable[Block],
    fallback: Iterable[Block] | None,
    out: Array,
) -> None:
    with device.session, ExitStack() as tile:
        beside_gaps = None if fallback is None else _resized(device, tile, channels, fill, fallback, None, out)[0]
        result, packed = _resized(device, tile, channels, fill, blocks, beside_gaps, out)
        device.download(result, *values.layout_of(out, packed), values.rows_of(out))
