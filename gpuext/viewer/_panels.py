"""Draws Dear ImGui's triangles with moderngl."""

import ctypes
import time
from typing import Any

import moderngl
from slimgui import imgui

from gpuext._api.shader_source import program
from gpuext._backends.gpu.includes import library
from gpuext.viewer._theme import load_font


def _memory(address: int, length: int) -> Any:
    return (ctypes.c_char * length).from_address(address)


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

        self._context = imgui.create_context()
        io = imgui.get_io()
        io.ini_filename = None
        io.config_input_text_cursor_blink = False  # an idle window draws no frames
        io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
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
        for buffer, address, length in (
            (self._vertices, layer.vtx_buffer_data, layer.vtx_buffer_size * imgui.VERTEX_SIZE),
            (self._indices, layer.idx_buffer_data, layer.idx_buffer_size * imgui.INDEX_SIZE),
        ):
            buffer.orphan(length)
            buffer.write(_memory(address, length))
        for command in layer.commands:
            left, top, right, bottom = map(int, command.clip_rect)
            if command.elem_count and right > left and bottom > top:
                self._gl.screen.scissor = (left, height - bottom, right - left, bottom - top)
                # By its GL name, so that `imgui.image` takes any moderngl texture's `glo`.
                self._gl.external_texture(command.tex_ref.get_tex_id(), (1, 1), 4, 0, "f1").use(0)
                self._triangles.render(vertices=command.elem_count, first=command.idx_offset)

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
