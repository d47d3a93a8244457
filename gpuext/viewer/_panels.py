"""Draws Dear ImGui's triangles with moderngl."""

import ctypes
import time
from typing import Any

import moderngl
from slimgui import imgui

from gpuext._api.gl.shader_source import program
from gpuext._backends.gpu.includes import library
from gpuext.viewer._theme import load_font


def _fill(buffer: moderngl.Buffer, address: int, length: int) -> None:
    buffer.orphan(length)
    buffer.write((ctypes.c_char * length).from_address(address))


class Panels:
    """Owns the ImGui context."""

    def __init__(self, gl: moderngl.Context) -> None:
        self._gl: Any = gl  # moderngl's stubs lack several of the forms used here
        self._program = program(
            gl,
            vertex_shader=library()["gpuext/viewer/panels.vert"],
            fragment_shader=library()["gpuext/viewer/panels.frag"],
        )
        self._vertices, self._indices = gl.buffer(reserve=4, dynamic=True), gl.buffer(reserve=4, dynamic=True)
        content = [(self._vertices, "2f 2f 4f1", "position", "atlas_position", "colour")]
        self._triangles = gl.vertex_array(self._program, content, self._indices, imgui.INDEX_SIZE)
        self._atlases: dict[int, moderngl.Texture] = {}
        self._handles: dict[int, moderngl.Texture] = {}

        self._context = imgui.create_context()
        io = imgui.get_io()
        io.ini_filename = None
        io.config_input_text_cursor_blink = False  # an idle window draws no frames
        io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES | imgui.BackendFlags.RENDERER_HAS_VTX_OFFSET
        load_font()
        self._frame_start = time.monotonic()

    def begin(self, size: tuple[int, int]) -> None:
        io, before, self._frame_start = imgui.get_io(), self._frame_start, time.monotonic()
        io.display_size, io.delta_time = size, max(self._frame_start - before, 1e-6)
        imgui.new_frame()  # type: ignore[no-untyped-call]

    def draw(self, size: tuple[int, int]) -> None:
        imgui.render()
        data, gl = imgui.get_draw_data(), self._gl
        for atlas in data.textures or ():
            self._update(atlas)
        gl.screen.use()
        gl.screen.viewport = (0, 0, *size)
        gl.enable_only(moderngl.BLEND)
        gl.blend_equation = moderngl.FUNC_ADD
        gl.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ONE, moderngl.ONE
        self._program["size"] = size
        for layer in data.commands_lists:
            if layer.idx_buffer_size:
                self._draw_layer(layer, size[1])
        gl.screen.scissor = None
        gl.disable(moderngl.BLEND)

    def _draw_layer(self, layer: Any, height: int) -> None:
        _fill(self._indices, layer.idx_buffer_data, layer.idx_buffer_size * imgui.INDEX_SIZE)
        first_vertex = None
        for command in layer.commands:
            left, top, right, bottom = map(int, command.clip_rect)
            if not command.elem_count or right <= left or bottom <= top:
                continue
            if command.vtx_offset != first_vertex:  # indices have 16 bits, and moderngl has no base vertex
                first_vertex = command.vtx_offset
                address = layer.vtx_buffer_data + first_vertex * imgui.VERTEX_SIZE
                _fill(self._vertices, address, (layer.vtx_buffer_size - first_vertex) * imgui.VERTEX_SIZE)
            self._gl.screen.scissor = (left, height - bottom, right - left, bottom - top)
            self._use_texture(command.tex_ref.get_tex_id())
            self._triangles.render(vertices=command.elem_count, first=command.idx_offset)

    def _use_texture(self, name: int) -> None:
        """By its GL name, so that `imgui.image` takes any moderngl texture's `glo`."""
        if name not in self._handles:  # moderngl never frees a handle, short of deleting its texture
            self._handles[name] = self._gl.external_texture(name, (1, 1), 4, 0, "f1")
        self._handles[name].use(0)

    def _update(self, atlas: Any) -> None:
        if atlas.status == imgui.TextureStatus.WANT_CREATE:
            texture = self._gl.texture((atlas.width, atlas.height), 4, atlas.get_pixels())
            self._atlases[texture.glo] = texture
            atlas.set_tex_id(texture.glo)
            atlas.set_status(imgui.TextureStatus.OK)
        elif atlas.status == imgui.TextureStatus.WANT_UPDATES:
            self._atlases[atlas.get_tex_id()].write(atlas.get_pixels())
            atlas.set_status(imgui.TextureStatus.OK)
        elif atlas.status == imgui.TextureStatus.WANT_DESTROY and atlas.unused_frames > 0:
            self._atlases.pop(atlas.get_tex_id()).release()
            atlas.set_tex_id(0)
            atlas.set_status(imgui.TextureStatus.DESTROYED)

    def release(self) -> None:
        imgui.destroy_context(self._context)
