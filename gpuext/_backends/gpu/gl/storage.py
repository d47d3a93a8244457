"""Textures and framebuffers on the device."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import moderngl

from gpuext import gl
from gpuext._backends.gpu.device import AnyTexture, BufferRows, Device
from gpuext._backends.gpu.gl import images, sampling
from gpuext._backends.gpu.gl.driver_state import DriverState, is_fetchable
from gpuext._backends.gpu.gl.images import ORIGIN
from gpuext._backends.gpu.gl.undo import Undo
from gpuext._backends.gpu.pass_source import PassSource
from gpuext._backends.gpu.transfer import Rows, start_transfer
from gpuext._backends.protocol import Floats
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS, Size
from gpuext._descriptions.gl.sampler import Level, Sampler
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.transfer import Span, Transfer

_NO_IMAGE = Level((1, 1, 1), INTERNAL_FORMATS[gl.RGBA8])


class GpuStorage:
    def __init__(self, device: Device, dimensions: int) -> None:
        self.levels: dict[int, Level] = {}
        self._device, self._volume = device, dimensions == 3
        with device.session:
            self._texture = images.new_texture(device, _NO_IMAGE, self._volume)
        self._framebuffer: moderngl.Framebuffer | None = None
        self._atlas: tuple[AnyTexture, Level] | None = None
        self._atlas_levels: range | None = None
        """The levels of which the atlas is an up-to-date copy."""
        self._shared = False
        self._driver_state = DriverState(device)
        self._undo: Undo | None = None

    @property
    def texture(self) -> AnyTexture:
        """For a pass that draws into level 0 itself, and then calls `written`."""
        return self._texture

    def written(self) -> None:
        self._atlas_levels = None

    @contextmanager
    def all_or_nothing(self, several_writes: bool) -> Iterator[None]:
        if self._undo is not None:
            yield
            return
        with self._device.session:
            undo = self._undo = Undo(self._device, self._texture, self.levels, several_writes)
            try:
                yield
            except BaseException:
                self._texture, self.levels = undo.texture, undo.levels
                undo.restore()
                self.written()
                raise
            finally:
                self._undo = None
                if self._shared:
                    self._driver_state.follow_levels(self._texture)
            undo.discard(self._texture)

    def _about_to_write(self, index: int, reshaping: bool = False) -> None:
        if self._undo is not None and self._undo.texture is self._texture:
            self._undo.save(index, reshaping)

    def define(self, index: int, level: Level, clear: bool) -> None:
        device = self._device
        with self.all_or_nothing(several_writes=False):
            if self.levels.get(index) != level and 0 not in level.size:
                if index == 0:
                    self._replace_texture(level)
                else:
                    self._about_to_write(index, reshaping=True)
                    images.allocate(device, self._texture, index, level)
            self.levels[index] = level
            self.written()
            if clear and 0 not in level.size:
                self._about_to_write(index)
                with images.staging(device, level.size, level.format) as rows:
                    rows.buffer.clear(rows.stride * level.size[1] * level.size[2])
                    images.write_box(device, self._texture, index, ORIGIN, level, rows)

    def _replace_texture(self, base: Level) -> None:
        """A moderngl texture cannot change its size, so the other levels move to a new one."""
        old, new = self._texture, images.new_texture(self._device, base, self._volume)
        for index, level in self.levels.items():
            if index and 0 not in level.size:
                images.allocate(self._device, new, index, level)
                images.copy_level(self._device, level, (old, index), (new, index))
        self._texture = new
        if self._shared:
            self._driver_state.apply(new, self._driver_state.values)

    def unpack(self, transfer: Transfer, span: Span, rows: Bytes, index: int, at: Size, size: Size, crop: int) -> None:
        device, format = self._device, self.levels[index].format
        with device.session, images.staging(device, (span.lead + span.width, *size[1:]), format) as staged:
            start_transfer(device, transfer, span, size[1] * size[2], [rows], [staged]).finish()
            kept = staged._replace(offset=(span.lead + crop) * format.texel_bytes)
            self._about_to_write(index)
            images.write_box(device, self._texture, index, at, Level(size, format), kept)
        self.written()

    def pack(self, transfer: Transfer, span: Span, rows: Bytes, index: int, at: Size, size: Size) -> None:
        self.pack_planes(transfer, span, [rows], index, at, size)

    def pack_planes(
        self, transfer: Transfer, span: Span, planes: Sequence[Rows], index: int, at: Size, size: Size
    ) -> None:
        device, level = self._device, self.levels[index]
        with device.session, images.staging(device, (span.lead + span.width, *size[1:]), level.format) as rows:
            first_pixel = rows._replace(offset=span.lead * level.format.texel_bytes)
            if (at, size) == (ORIGIN, level.size):
                images.read_level(device, self._texture, index, level, first_pixel)
            else:
                self._read_rectangle(first_pixel, at, size)
            start_transfer(device, transfer, span, size[1] * size[2], [rows], planes).finish()

    def _read_rectangle(self, rows: BufferRows, at: Size, size: Size) -> None:
        assert isinstance(self._texture, moderngl.Texture)
        level = self.levels[0]
        x, y = max(at[0], 0), max(at[1], 0)
        inside = (min(at[0] + size[0], level.size[0]) - x, min(at[1] + size[1], level.size[1]) - y)
        if inside != size[:2]:
            rows.buffer.clear(rows.stride * size[1])
        if min(inside) > 0:
            offset = rows.offset + (y - at[1]) * rows.stride + (x - at[0]) * level.format.texel_bytes
            texel = images.stored_texel(level.format)
            self._device.download(self._texture, inside, texel, rows._replace(offset=offset), at=(x, y))

    def shrink(self, index: int) -> None:
        device, finer, coarser = self._device, self.levels[index], self.levels[index + 1]
        texel, (width, height, depth) = images.stored_texel(finer.format), coarser.size
        defines = [("SAMPLER", "sampler3D" if self._volume else "sampler2D")]
        if finer.format.word.kind != "float":
            defines.append(("FULL_SCALE", f"{finer.format.layout.full_scale[0]}.0"))
        source = PassSource("shrink", tuple(defines), texel)
        with device.session:
            copied = index > 0 or not self._is_fetchable()
            image = images.new_texture(device, finer, self._volume) if copied else self._texture
            self._about_to_write(index + 1)
            if copied:
                images.copy_level(device, finer, (self._texture, index), (image, 0))
            with (
                device.scratch((width, height), texel) as target,
                images.staging(device, coarser.size, finer.format) as rows,
            ):
                for z in range(depth):
                    device.run(source, target, (width, height), {"finer": image}, {"slice": z})
                    device.download(target, (width, height), texel, rows._replace(offset=z * height * rows.stride))
                images.write_box(device, self._texture, index + 1, ORIGIN, coarser, rows)
            if copied:
                device.free(image)
        self.written()

    def _is_fetchable(self) -> bool:
        return not self._shared or is_fetchable(self._device, self._texture)

    def _sampled_image(self, sampler: Sampler) -> AnyTexture:
        """The image that shaders/texture.glsl reads: level 0 itself, or an atlas of the levels in use."""
        if sampler.levels == range(1) and self._is_fetchable():
            return self._texture
        extent = Level(sampling.atlas_size(sampler), sampler.base.format)
        if self._atlas is None or self._atlas[1] != extent:
            atlas = images.new_texture(self._device, extent, self._volume)
            if self._atlas is not None:
                self._device.free(self._atlas[0])
            self._atlas, self._atlas_levels = (atlas, extent), None
        # Once the caller has the texture, they may have drawn into it.
        if self._shared or self._atlas_levels != sampler.levels:
            for index, origin in zip(sampler.levels, sampling.atlas_origins(sampler), strict=True):
                images.copy_level(self._device, self.levels[index], (self._texture, index), (self._atlas[0], 0), origin)
            self._atlas_levels = sampler.levels
        return self._atlas[0]

    def sample(self, sampler: Sampler, coords: Floats, ddx: Floats, ddy: Floats) -> Floats:
        with self._device.session:
            return sampling.sample_image(self._device, self._sampled_image(sampler), sampler, coords, ddx, ddy)

    def bind(
        self, sampler: Sampler, program: moderngl.Program | moderngl.ComputeShader, name: str, unit: int | None
    ) -> None:
        with self._device.session:
            sampling.bind_image(self._device, self._sampled_image(sampler), sampler, program, name, unit)

    def set_parameter(self, pname: int, value: Any) -> None:
        if self._shared:
            with self._device.session:
                self._driver_state.values[pname] = value
                self._driver_state.apply(self._texture, [pname])
        else:
            self._driver_state.values[pname] = value

    def share_texture(self) -> AnyTexture:
        session = self._device.session
        session.share()
        if not self._shared:
            with session:
                self._driver_state.apply(self._texture, self._driver_state.values)
            self._shared = True
        return session.objects.lend(self._texture)

    def share_framebuffer(self) -> moderngl.Framebuffer:
        context = self._device.session.share()
        if self._framebuffer is None:
            with self._device.session:
                self._framebuffer = self._device.keep(context.framebuffer(self._texture))
        self._device.session.objects.lend(self._texture)
        return self._device.session.objects.lend(self._framebuffer)

    def release(self) -> None:
        with self._device.session:
            for item in (self._framebuffer, self._atlas and self._atlas[0], self._texture):
                if item:
                    self._device.free(item)
