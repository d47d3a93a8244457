"""The mip levels of one GL texture, and moving their texels through a buffer on the device.

Only TexImage, TexSubImage and GetTexImage touch the texture: they work whatever its other levels are like,
where rendering to a level or fetching from one needs the chain to be complete.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import moderngl

from gpuext._backends.gpu.device import AnyTexture, BufferRows, Device
from gpuext._backends.gpu.pass_source import Texel
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS, InternalFormat, Size
from gpuext._descriptions.gl.sampler import Level

ORIGIN = (0, 0, 0)
_HELD_TOKENS = {(format.word, format.channels): format.token for format in INTERNAL_FORMATS.values()}


def stored_texel(format: InternalFormat) -> Texel:
    return Texel(format.held_channels, {1: "f1", 2: "nu2", 4: "f4"}[format.word.size])


def padded_stride(row_bytes: int) -> int:
    """A whole number of texels of every size that a pass uses."""
    return row_bytes + -row_bytes % 48


@contextmanager
def staging(device: Device, size: Size, format: InternalFormat) -> Iterator[BufferRows]:
    """Room on the device for a box of texels."""
    stride = padded_stride(size[0] * format.texel_bytes)
    with device.scratch_buffer(stride * size[1] * size[2]) as buffer:
        yield BufferRows(buffer, 0, stride)


def new_texture(device: Device, level: Level, volume: bool) -> AnyTexture:
    texel = stored_texel(level.format)
    return device.texture3d(level.size, texel) if volume else device.texture(level.size[:2], texel)


def allocate(device: Device, texture: AnyTexture, index: int, level: Level) -> None:
    token = _HELD_TOKENS[level.format.word, level.format.held_channels]
    layout = stored_texel(level.format).format_and_type
    target = device.bind_for_edit(texture)
    with device.allocating(level.size):
        if isinstance(texture, moderngl.Texture3D):
            device.api.TexImage3D(target, index, token, *level.size, 0, *layout, None)
        else:
            device.api.TexImage2D(target, index, token, *level.size[:2], 0, *layout, None)


def write_box(device: Device, texture: AnyTexture, index: int, at: Size, box: Level, rows: BufferRows) -> None:
    texel = stored_texel(box.format)
    target = device.bind_for_edit(texture)
    with device.addressing(rows, texel, packing=False) as pointer:
        if isinstance(texture, moderngl.Texture3D):
            device.api.TexSubImage3D(target, index, *at, *box.size, *texel.format_and_type, pointer)
        else:
            device.api.TexSubImage2D(target, index, *at[:2], *box.size[:2], *texel.format_and_type, pointer)


def read_level(device: Device, texture: AnyTexture, index: int, level: Level, rows: BufferRows) -> None:
    texel = stored_texel(level.format)
    target = device.bind_for_edit(texture)
    with device.addressing(rows, texel, packing=True) as pointer:
        device.api.GetTexImage(target, index, *texel.format_and_type, pointer)


def copy_level(
    device: Device, level: Level, source: tuple[AnyTexture, int], target: tuple[AnyTexture, int], at: Size = ORIGIN
) -> None:
    with staging(device, level.size, level.format) as rows:
        read_level(device, *source, level, rows)
        write_box(device, *target, at, level, rows)
