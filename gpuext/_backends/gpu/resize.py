"""Resizes one tile, with a pass of shaders/passes/arrays/resize.glsl for each axis that changes."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack

import numpy as np

from gpuext._backends.gpu import values
from gpuext._backends.gpu.device import Device, PassSource
from gpuext._backends.gpu.values import SUMS, flags
from gpuext._descriptions.resampling import Array, Block, Channels, Fill, Taps


def _steps(block: Block) -> Iterator[tuple[Taps, int]]:
    """Each pass's taps, and the rows that it makes. Along y and z, indices become those of rows."""
    (depth, height, _, _), (x, y, z) = block.samples.values.shape, block.taps
    yield x, depth * height
    if not y.changes_nothing(height):
        indices = np.arange(depth)[:, None, None] * height + y.indices
        height = len(y.indices)
        yield Taps(indices.reshape(depth * height, -1), np.tile(y.weights, (depth, 1))), depth * height
    if not z.changes_nothing(depth):
        indices = z.indices[:, None] * height + np.arange(height)[:, None]
        depth = len(z.indices)
        yield Taps(indices.reshape(depth * height, -1), np.repeat(z.weights, height, axis=0)), depth * height


def _table(taps: Taps) -> Array:
    """`[pair of taps, output, 4]`, with outputs padded to a multiple of four."""
    outputs, count = taps.indices.shape
    table = np.zeros((outputs + -outputs % 4, count + count % 2, 2), np.float32)
    table[:outputs, :count, 0], table[:outputs, :count, 1] = taps
    return table.reshape(len(table), -1, 4).swapaxes(0, 1)


def resize_tile(
    device: Device, channels: Channels, fill: Fill, phase: bool, blocks: Iterable[Block], out: Array
) -> None:
    moments = channels.gaps if phase else not channels.plain
    packed = len(channels.indices) == 1 and not moments
    width = -(-out.shape[2] // 4) if packed else out.shape[2]
    size = (width, out.shape[0] * out.shape[1])
    result_texel = values.texel_of(out)._replace(components=4) if packed else values.texel_of(out)
    defines = values.value_flags(channels, moments) + flags(PHASE=phase, PACKED=packed)
    uniforms = values.value_uniforms(channels, fill)

    with device.session, ExitStack() as tile:
        sums = values.RunningSums(device, tile, size)
        result = tile.enter_context(device.scratch(size, result_texel))
        for block in blocks:
            with ExitStack() as stack:
                textures, earlier = values.sample_textures(device, stack, block.samples), sums.earlier()
                steps = list(_steps(block))
                for n, (taps, rows) in enumerate(steps, 1):
                    final = n == len(steps)
                    last = final and block.last
                    if final:
                        textures |= earlier
                        target = result if last else sums.next_target()
                    else:
                        target = stack.enter_context(device.scratch((width, rows), SUMS))
                    table = _table(taps)
                    textures["taps"] = values.uploaded(device, stack, table)
                    role = flags(ALONG_ROWS=n == 1, LAST=last, ADDS=final and earlier)
                    source = PassSource("arrays/resize", defines + role, result_texel if last else SUMS)
                    uniforms |= {"tap_pairs": len(table), "all_taps": block.last and not earlier}
                    device.run(source, target, (width, rows), textures, uniforms)
                    textures = {"samples": target}
        device.download(result, size, result_texel, values.rows_of(out))
