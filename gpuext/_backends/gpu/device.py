"""Runs passes: their dispatch, scratch textures, and the bytes going in and out of them."""

import ctypes
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeVar

import moderngl
import numpy as np

from gpuext import gl
from gpuext._backends.gpu import raw_gl, watchdog
from gpuext._backends.gpu.objects import Handle
from gpuext._backends.gpu.pass_source import PassSource, Texel, uniform_behind
from gpuext._backends.gpu.programs import Program, Programs
from gpuext._backends.gpu.session import Session
from gpuext._descriptions.errors import GLError, InputError
from gpuext._descriptions.layout import Bytes

AnyTexture = moderngl.Texture | moderngl.Texture3D
_Object = TypeVar("_Object", moderngl.Texture, moderngl.Texture3D, moderngl.Buffer, moderngl.Framebuffer)

_KEPT_SCRATCH = 24
_KEPT_SCRATCH_BYTES = 256 << 20


class BufferRows(NamedTuple):
    """Rows that stay on the device. The stride is a whole number of texels, and no row ends inside one."""

    buffer: moderngl.Buffer
    offset: int
    stride: int


class _RawFramebuffer:
    """Not moderngl's, whose record of the caller's bound framebuffer then stays true."""

    def __init__(self, session: Session) -> None:
        names = (ctypes.c_uint * 1)()
        session.api.GenFramebuffers(1, names)
        self.name: int = names[0]
        delete = partial(session.api.DeleteFramebuffers, 1, names)
        session.objects.keep(self, Handle(moderngl.Framebuffer, self.name, delete))


def _round_up(side: int) -> int:
    """To one of eight steps an octave, so that near sizes share a texture."""
    step = max(16, 1 << max(side.bit_length() - 4, 0))
    return side + -side % step


class Device:
    """Every method needs `with device.session:` around it."""

    def __init__(self, session: Session, compute: bool) -> None:
        self.session, self.gl, self.api, self.compute = session, session.gl, session.api, compute
        session.uses_images = compute
        self._programs = Programs(session, compute)
        self._fragment_programs = Programs(session, compute=False) if compute else self._programs
        self.passes_run = 0
        self._unflushed_fetches = 0
        self._spare: list[tuple[moderngl.Texture, int]] = []
        self._buffer: moderngl.Buffer | None = None
        self._staging: Bytes = np.empty(0, np.uint8)
        with session:
            self.max_size: int = self.gl.info["GL_MAX_TEXTURE_SIZE"]
            self.max_3d_size: int = self.gl.info["GL_MAX_3D_TEXTURE_SIZE"]
            self._drawn, self._read = _RawFramebuffer(session), _RawFramebuffer(session)

    # Objects

    def keep(self, item: _Object) -> _Object:
        """Takes charge of a new object, which lives until `free`, or while anything refers to it."""
        return self.session.objects.keep(item)

    def free(self, item: AnyTexture | moderngl.Buffer | moderngl.Framebuffer) -> None:
        self.session.free(item)

    @contextmanager
    def allocating(self, size: tuple[int, ...]) -> Iterator[None]:
        """Turns a failure to allocate, which GL only flags, into an exception."""
        self.gl.clear_errors()
        yield
        if self.api.GetError():
            raise GLError(gl.OUT_OF_MEMORY, f"the driver has no room for an image of {'x'.join(map(str, size))}")

    def texture(self, size: tuple[int, ...], texel: Texel) -> moderngl.Texture:
        if max(size) > self.max_size:
            raise InputError(f"{size[0]}x{size[1]} texels are past this driver's limit of {self.max_size} a side")
        with self.allocating(size):
            return self.keep(self.gl.texture((size[0], size[1]), texel.held.components, dtype=texel.dtype))

    def texture3d(self, size: tuple[int, ...], texel: Texel) -> moderngl.Texture3D:
        if max(size) > self.max_3d_size:
            raise InputError(f"a volume of {size} is past this driver's limit of {self.max_3d_size} a side")
        with self.allocating(size):
            return self.keep(self.gl.texture3d((size[0], size[1], size[2]), texel.held.components, dtype=texel.dtype))

    def buffer(self, size: int) -> moderngl.Buffer:
        if size >= 1 << 31:
            raise GLError(gl.OUT_OF_MEMORY, f"an image of {size} bytes is past the limit of 2 GiB")
        with self.allocating((size,)):
            return self.keep(self.gl.buffer(reserve=size, dynamic=True))

    @contextmanager
    def scratch_buffer(self, size: int) -> Iterator[moderngl.Buffer]:
        """At least this many bytes, holding stale data. There is one, so uses cannot nest."""
        if self._buffer is None or not size <= self._buffer.size <= max(size, _KEPT_SCRATCH_BYTES):
            stale, self._buffer = self._buffer, self.buffer(size)
            if stale is not None:
                self.free(stale)
        yield self._buffer

    def take(self, size: tuple[int, int], texel: Texel) -> moderngl.Texture:
        """A scratch texture of at least this size, holding stale data. Hand it back with `give`."""
        padded = tuple(max(side, min(_round_up(side), self.max_size)) for side in size)
        for index, (texture, _) in enumerate(self._spare):
            if texture.size == padded and (texture.components, texture.dtype) == texel.held:
                return self._spare.pop(index)[0]
        while len(self._spare) >= _KEPT_SCRATCH or sum(size for _, size in self._spare) > _KEPT_SCRATCH_BYTES:
            self.free(self._spare.pop(0)[0])
        texture = self.texture(padded, texel)
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)  # as passes/fetch.glsl needs
        texture.repeat_x = texture.repeat_y = False
        return texture

    def give(self, texture: moderngl.Texture) -> None:
        """Makes no GL call, so it is safe anywhere."""
        self._spare.append((texture, texture.width * texture.height * Texel(texture.components, texture.dtype).size))

    @contextmanager
    def scratch(self, size: tuple[int, int], texel: Texel) -> Iterator[moderngl.Texture]:
        texture = self.take(size, texel)
        try:
            yield texture
        finally:
            self.give(texture)

    # Bytes

    def bind_for_edit(self, texture: AnyTexture) -> int:
        """Binds to the unit that moderngl keeps for its own edits, and returns the target."""
        texture.use(self.gl.default_texture_unit)
        return gl.TEXTURE_3D if isinstance(texture, moderngl.Texture3D) else gl.TEXTURE_2D

    @contextmanager
    def addressing(self, rows: Bytes | BufferRows, texel: Texel, packing: bool) -> Iterator[int]:
        """Sets the pixel-store state for these rows, and yields the pointer that GL takes for them."""
        binding = raw_gl.PIXEL_PACK_BUFFER if packing else raw_gl.PIXEL_UNPACK_BUFFER
        row_length = gl.PACK_ROW_LENGTH if packing else gl.UNPACK_ROW_LENGTH
        if isinstance(rows, BufferRows):
            self.api.BindBuffer(binding, rows.buffer.glo)
            pointer, stride = rows.offset, rows.stride
        else:
            pointer, stride = rows.ctypes.data, rows.strides[0] if len(rows) > 1 else 0
        self.api.PixelStorei(row_length, stride // texel.size)
        try:
            yield pointer
        finally:
            self.api.PixelStorei(row_length, 0)
            if isinstance(rows, BufferRows):
                self.api.BindBuffer(binding, 0)

    def _staged_rows(self, size: tuple[int, int], texel: Texel) -> Bytes:
        """Stale host memory for rows that GL cannot address. Kept, since fresh pages cost more than the copy."""
        needed = size[0] * size[1] * texel.size
        if not needed <= len(self._staging) <= max(needed, _KEPT_SCRATCH_BYTES):
            self._staging = np.empty(needed, np.uint8)
        return self._staging[:needed].reshape(size[1], size[0] * texel.size)

    def upload(
        self, texture: moderngl.Texture, size: tuple[int, int], texel: Texel, rows: Bytes | BufferRows, skip: int = 0
    ) -> None:
        """Fills the corner of a texture. Host rows go `skip` bytes into each of its rows."""
        if not isinstance(rows, BufferRows) and not _addressable(rows, size, texel):
            staged, end = self._staged_rows(size, texel), skip + rows.shape[1]
            staged[:, :skip], staged[:, skip:end], staged[:, end:] = 0, rows, 0
            rows = staged
        target = self.bind_for_edit(texture)
        with self.addressing(rows, texel, packing=False) as pointer:
            self.api.TexSubImage2D(target, 0, 0, 0, *size, *texel.format_and_type, pointer)

    def download(
        self,
        texture: moderngl.Texture,
        size: tuple[int, int],
        texel: Texel,
        rows: Bytes | BufferRows,
        skip: int = 0,
        at: tuple[int, int] = (0, 0),
    ) -> None:
        """The reverse of `upload`. No byte outside host rows is written."""
        if not isinstance(rows, BufferRows) and not _addressable(rows, size, texel):
            staged = self._staged_rows(size, texel)
            self.download(texture, size, texel, staged, at=at)
            rows[:] = staged[:, skip : skip + rows.shape[1]]
            return
        self._attach(raw_gl.READ_FRAMEBUFFER, self._read, texture)
        with self.addressing(rows, texel, packing=True) as pointer:
            self.api.ReadPixels(*at, *size, *texel.format_and_type, pointer)
        if not isinstance(rows, BufferRows):  # the read had to submit all that came before
            self._unflushed_fetches = 0

    def _attach(self, binding: int, framebuffer: _RawFramebuffer, texture: moderngl.Texture) -> None:
        self.api.BindFramebuffer(binding, framebuffer.name)
        self.api.FramebufferTexture2D(binding, raw_gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture.glo, 0)

    # Passes

    def run(
        self,
        source: PassSource,
        target: moderngl.Texture,
        size: tuple[int, int],
        textures: Mapping[str, AnyTexture],
        uniforms: Mapping[str, Any],
        cost: int = watchdog.USUAL_COST,
    ) -> None:
        """Shades the corner of `target`. Uniform values are numbers, or tuples or lists of them.

        `cost` is the most texels that the pass can fetch for one of the target's.
        """
        program = self._programs[source]
        if self.compute:
            target.bind_to_image(0, read=False, write=True)
        else:
            self._attach(raw_gl.DRAW_FRAMEBUFFER, self._drawn, target)
        self._run_program(program, size, textures, uniforms, cost)
        if self.compute:
            self.gl.memory_barrier()

    def draw(
        self,
        source: PassSource,
        target: moderngl.Texture | moderngl.Framebuffer,
        textures: Mapping[str, AnyTexture],
        uniforms: Mapping[str, Any],
        cost: int,
    ) -> None:
        """As `run`, over all of an image of any colour format. Only a fragment shader can write to every such."""
        if isinstance(target, moderngl.Texture):
            self._attach(raw_gl.DRAW_FRAMEBUFFER, self._drawn, target)
        else:
            self.api.BindFramebuffer(raw_gl.DRAW_FRAMEBUFFER, target.glo)
        if self.api.CheckFramebufferStatus(raw_gl.DRAW_FRAMEBUFFER) != raw_gl.FRAMEBUFFER_COMPLETE:
            raise InputError("this driver cannot draw into the target; give it four components")
        self._run_program(self._fragment_programs[source], target.size, textures, uniforms, cost)

    def _run_program(
        self,
        program: Program,
        size: tuple[int, int],
        textures: Mapping[str, AnyTexture],
        uniforms: Mapping[str, Any],
        cost: int,
    ) -> None:
        self.passes_run += 1
        values = dict(uniforms)
        for unit, (name, texture) in enumerate(textures.items()):
            self.session.borrow_unit(unit)
            texture.use(unit)
            values[name] = unit
        for name, value in values.items():
            if program.values.get(name) != value:
                program.values.pop(name, None)  # unknown, should Ctrl-C come before the last line
                set_uniform(program.shader, name, value)
                set_uniform(program.shader, uniform_behind(name), value)
                program.values[name] = value
        for part in watchdog.parts(size, cost):
            self._make_room(part[2] * part[3] * cost)
            self._shade(program, *part)

    def _make_room(self, fetches: int) -> None:
        """A watchdog times all that is submitted together, however many passes that is."""
        self._unflushed_fetches += fetches
        if self._unflushed_fetches > watchdog.MOST_FETCHES:
            self.api.Flush()
            self._unflushed_fetches = fetches

    def _shade(self, program: Program, x: int, y: int, width: int, height: int) -> None:
        if isinstance(program.shader, moderngl.ComputeShader):
            set_uniform(program.shader, "pass_part", (x, y, width, height))
            program.shader.run(-(-width // watchdog.WORK_GROUP[0]), -(-height // watchdog.WORK_GROUP[1]))
        elif program.triangle is not None:
            self.api.Viewport(x, y, width, height)
            program.triangle.render(vertices=3)


def set_uniform(shader: moderngl.Program | moderngl.ComputeShader, name: str, value: Any) -> None:
    """Does nothing for a uniform that the compiler found no use for."""
    uniform = shader.get(name, None)
    if isinstance(uniform, moderngl.Uniform):
        uniform.value = value


def _addressable(rows: Bytes, size: tuple[int, int], texel: Texel) -> bool:
    """Whether GL can step through these rows itself: it counts in whole texels."""
    stride, width = rows.strides[0], size[0] * texel.size
    whole_rows = rows.shape == (size[1], width) and (width == 1 or rows.strides[1] == 1)
    return whole_rows and (len(rows) == 1 or (width <= stride < 1 << 31 and stride % texel.size == 0))
