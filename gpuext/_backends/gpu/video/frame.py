"""A video frame's planes, on the device."""

import ctypes
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import moderngl
import numpy as np

from gpuext import gl
from gpuext._backends.gpu.device import BufferRows, Device
from gpuext._backends.gpu.gl import images
from gpuext._backends.gpu.gl.images import ORIGIN
from gpuext._backends.gpu.gl.storage import GpuStorage
from gpuext._backends.gpu.transfer import span_uniform
from gpuext._backends.gpu.transfer_plan import IMAGE_TEXELS, PlanePass, image_plan, resident_plan, resident_texel
from gpuext._backends.hardware import is_software
from gpuext._backends.protocol import Storage
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes, Layout, Plane
from gpuext._descriptions.transfer import Span, Transfer

# What acts on a caller's framebuffer though on none of ours.
_SWITCHES = (
    0x0B71,  # DEPTH_TEST
    0x0B90,  # STENCIL_TEST
    0x809D,  # MULTISAMPLE, and with it all that changes a fragment's coverage
    0x8DB9,  # FRAMEBUFFER_SRGB: video is already encoded
)


class _KeptPlane:
    """The texture that passes read. Needs `with device.session:`."""

    def __init__(self, device: Device, plane: Plane, size: tuple[int, int]) -> None:
        self._device, self._texel = device, resident_texel(plane)
        self._row_bytes = plane.row_bytes(size[0])
        self._size = (-(-self._row_bytes // self._texel.size), plane.height(size[1]))
        self.texture = device.texture(self._size, self._texel)
        self.texture.filter = (moderngl.NEAREST, moderngl.NEAREST)  # as passes/fetch.glsl needs
        self.texture.repeat_x = self.texture.repeat_y = False
        self._captured: BufferRows | None = None
        self._texture_is_stale = False
        with self._device.scratch_buffer(self._stride * self._size[1]) as zeros:
            zeros.clear(self._stride * self._size[1])
            self.write(BufferRows(zeros, 0, self._stride))

    @property
    def _stride(self) -> int:
        return images.padded_stride(self._row_bytes)

    def write(self, rows: Bytes | BufferRows) -> None:
        self._device.upload(self.texture, self._size, self._texel, rows)
        self._texture_is_stale = False

    def capture_rows(self) -> BufferRows:
        """Where a capture goes. It is copied to the texture only if it is decoded."""
        if self._captured is None:
            self._captured = BufferRows(self._device.buffer(self._stride * self._size[1]), 0, self._stride)
        self._texture_is_stale = True
        return self._captured

    def current_texture(self) -> moderngl.Texture:
        if self._texture_is_stale and self._captured:
            self.write(self._captured)
        return self.texture

    def read(self, rows: Bytes) -> None:
        if self._texture_is_stale and self._captured:
            data = self._captured.buffer.read()
            rows[:] = np.frombuffer(data, np.uint8).reshape(len(rows), -1)[:, : self._row_bytes]
        else:
            self._device.download(self.texture, self._size, self._texel, rows)

    def release(self) -> None:
        self._device.free(self.texture)
        if self._captured:
            self._device.free(self._captured.buffer)


@contextmanager
def _drawable(device: Device, target: moderngl.Texture | moderngl.Framebuffer) -> Iterator[None]:
    """Sets aside what would keep a pass from filling the target."""
    api, base_level = device.api, ctypes.c_int()
    with ExitStack() as undo:
        for switch in filter(api.IsEnabled, _SWITCHES):
            api.Disable(switch)
            undo.callback(api.Enable, switch)
        if isinstance(target, moderngl.Texture):
            # A level under the base cannot be drawn into.
            api.GetTexParameteriv(device.bind_for_edit(target), gl.TEXTURE_BASE_LEVEL, ctypes.byref(base_level))
            if base_level.value:
                api.TexParameteri(gl.TEXTURE_2D, gl.TEXTURE_BASE_LEVEL, 0)
                undo.callback(
                    lambda: api.TexParameteri(device.bind_for_edit(target), gl.TEXTURE_BASE_LEVEL, base_level.value)
                )
        yield


class GpuFrame:
    def __init__(self, device: Device, layout: Layout, size: tuple[int, int]) -> None:
        self._device, self._size = device, size
        with device.session:
            self._software = is_software({"renderer": device.gl.info["GL_RENDERER"]})
            self._planes = [_KeptPlane(device, plane, size) for plane in layout.planes]

    def write(self, planes: Sequence[Bytes]) -> None:
        with self._device.session:
            for kept, rows in zip(self._planes, planes, strict=True):
                kept.write(rows)

    def read(self, planes: Sequence[Bytes]) -> None:
        with self._device.session:
            for kept, rows in zip(self._planes, planes, strict=True):
                kept.read(rows)

    def decode(self, transfer: Transfer, storage: Storage) -> None:
        assert isinstance(storage, GpuStorage)
        assert isinstance(storage.texture, moderngl.Texture)
        self._draw(transfer, storage.texture)
        storage.written()

    def draw(self, transfer: Transfer, target: moderngl.Texture | moderngl.Framebuffer) -> None:
        if type(target.mglo).__name__ == "InvalidObject":
            raise InputError("target has been released")
        if target.ctx is not self._device.gl:
            raise InputError("target belongs to another moderngl context; make the frame in Context(adopt=that_one)")
        self._draw(transfer, target)

    def _draw(self, transfer: Transfer, target: moderngl.Texture | moderngl.Framebuffer) -> None:
        if isinstance(target, moderngl.Framebuffer) and target.color_attachments:
            image = target.color_attachments[0]
            if isinstance(image, moderngl.Texture) and not image.samples:
                target = image
        with self._device.session:
            if self._software and isinstance(target, moderngl.Texture):
                self._copy_in(transfer, target)
                return
            shading = image_plan(transfer)
            with _drawable(self._device, target):
                self._device.draw(shading.source, target, *self._inputs(shading))

    def _copy_in(self, transfer: Transfer, target: moderngl.Texture) -> None:
        """A software driver spends more on an invocation for each pixel than on two copies of the image."""
        device, (width, height), shading = self._device, self._size, resident_plan(transfer)
        wide, pixel = shading.source.target, IMAGE_TEXELS[transfer.target.word.size]
        size = (-(-width * pixel.size // wide.size), height)
        stride = size[0] * wide.size
        with device.scratch(size, wide) as words, device.scratch_buffer(stride * height) as buffer:
            device.run(shading.source, words, size, *self._inputs(shading))
            device.download(words, size, wide, BufferRows(buffer, 0, stride))
            device.upload(target, self._size, pixel, BufferRows(buffer, 0, stride))

    def _inputs(self, shading: PlanePass) -> tuple[dict[str, moderngl.Texture], dict[str, object], int]:
        """The textures, uniforms and cost of a pass over the whole frame."""
        textures = {f"plane{index}": self._planes[index].current_texture() for index in shading.reads}
        uniforms: dict[str, object] = {
            "span": span_uniform(Span(self._size[0])),
            "rows": (0, 0, 0, (self._size[1] + 1) // 2),
        }
        return textures, uniforms, shading.fetches

    def encode(self, transfer: Transfer, storage: Storage) -> None:
        assert isinstance(storage, GpuStorage)
        with self._device.session:
            planes = [plane.capture_rows() for plane in self._planes]
            storage.pack_planes(transfer, Span(self._size[0]), planes, 0, ORIGIN, (*self._size, 1))

    def release(self) -> None:
        with self._device.session:
            for plane in self._planes:
                plane.release()
