"""Resizes one tile, with a pass of shaders/passes/arrays/resize.glsl for each axis that changes."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack

import numpy as np

from gpuext._backends.gpu.arrays import values
from gpuext._backends.gpu.arrays.values import SUMS, flags
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.pass_source import PassSource
from gpuext._descriptions.arrays.resampling import Array, Block, Channels, Fill, Taps


def _table(taps: Taps) -> Array:
    """`[pair of taps, output, 4]`, with outputs padded to a multiple of four."""
    outputs, count = taps.indices.shape
    table = np.zeros((outputs + -outputs % 4, count + count % 2, 2), np.float32)
    table[:outputs, :count, 0], table[:outputs, :count, 1] = taps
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


def _later_steps(block: Block) -> Iterator[tuple[Array, int]]:
    """The tables along y and z, whose indices are those of rows, and the rows that each makes."""
    (depth, height, _, _), (_, y, z) = block.samples.values.shape, block.taps
    if not y.changes_nothing(height):
        indices = np.arange(depth)[:, None, None] * height + y.indices
        height = len(y.indices)
        yield _table(Taps(indices.reshape(depth * height, -1), np.tile(y.weights, (depth, 1)))), depth * height
    if not z.changes_nothing(depth):
        indices = z.indices[:, None] * height + np.arange(height)[:, None]
        depth = len(z.indices)
        yield _table(Taps(indices.reshape(depth * height, -1), z.weights.repeat(height, axis=0))), depth * height


def resize_tile(
    device: Device, channels: Channels, fill: Fill, phase: bool, blocks: Iterable[Block], out: Array
) -> None:
    moments = channels.gaps if phase else not channels.plain
    packed = len(channels.indices) == 1 and not moments
    size, result_texel = values.layout_of(out, packed)
    defines = values.value_defines(channels, moments) + flags(PHASE=phase, PACKED=packed)
    uniforms = values.fill_uniforms(fill)

    with device.session, ExitStack() as tile:
        sums = values.RunningSums(device, tile, size)
        result = tile.enter_context(device.scratch(size, result_texel))
        for block in blocks:
            earlier, (depth, height, _, _) = sums.earlier(), block.samples.values.shape
            uniforms["all_taps"] = block.last and not earlier
            nearby = _nearby_table(block.taps[0]) if packed and uniforms["all_taps"] else None
            steps = [(_table(block.taps[0]) if nearby is None else nearby, depth * height), *_later_steps(block)]
            with ExitStack() as stack:
                textures = values.sample_textures(device, stack, block.samples, packed=nearby is not None)
                for n, (table, rows) in enumerate(steps, 1):
                    final = n == len(steps)
                    last = final and block.last
                    if final:
                        textures |= earlier
                        target = result if last else sums.next_target()
                    else:
                        target = stack.enter_context(device.scratch((size[0], rows), SUMS))
                    textures["taps"], uniforms["tap_pairs"] = values.uploaded(device, stack, table), len(table)
                    role = flags(ALONG_ROWS=n == 1, NEARBY=table is nearby, LAST=last, ADDS=final and earlier)
                    source = PassSource("arrays/resize", defines + role, result_texel if last else SUMS)
                    device.run(source, target, (size[0], rows), textures, uniforms)
                    textures = {"samples": target}
        device.download(result, size, result_texel, values.rows_of(out))
