"""Compiles the files of shaders/preview with their macros, and runs them."""

from collections.abc import Mapping
from typing import Any

import moderngl

from gpuext._api.gl.shader_source import program
from gpuext._backends.gpu.includes import library

Macros = Mapping[str, object]


def shader_text(name: str, macros: Macros) -> str:
    """A .vert or .frag file is whole, and a .glsl file takes the macros."""
    if not name.endswith(".glsl"):
        return library()[f"gpuext/preview/{name}"]
    values = {macro: str(value).lower() if isinstance(value, bool) else value for macro, value in macros.items()}
    lines = "".join(f"#define {macro} {value}\n" for macro, value in values.items())
    return f'#version 330 core\n{lines}#include "gpuext/preview/{name}"\n'


def plain_texture(gl: moderngl.Context, size: tuple[int, int], components: int, dtype: str) -> moderngl.Texture:
    """As passes/fetch.glsl needs it."""
    texture = gl.texture(size, components, dtype=dtype)
    texture.filter, texture.repeat_x, texture.repeat_y = (moderngl.NEAREST, moderngl.NEAREST), False, False
    return texture


class Scratch:
    """A texture to write or draw to, which is made anew only when it is too small or of the wrong kind."""

    def __init__(self, gl: moderngl.Context) -> None:
        self._gl = gl
        self._texture: moderngl.Texture | None = None
        self._target: moderngl.Framebuffer | None = None

    @property
    def texture(self) -> moderngl.Texture:
        assert self._texture is not None
        return self._texture

    def reserve(self, size: tuple[int, int], components: int, dtype: str, exact: bool = False) -> moderngl.Texture:
        if (old := self._texture) is not None:
            fits = old.size == size if exact else old.width >= size[0] and old.height >= size[1]
            if fits and (old.components, old.dtype) == (components, dtype):
                return old
            if self._target is not None:
                self._target.release()
            old.release()
        self._texture, self._target = plain_texture(self._gl, size, components, dtype), None
        return self._texture

    def target(self, size: tuple[int, int], components: int, dtype: str, exact: bool = False) -> moderngl.Framebuffer:
        """With its viewport on a corner of this size."""
        texture = self.reserve(size, components, dtype, exact)
        self._target = self._target or self._gl.framebuffer(texture)
        self._target.viewport = (0, 0, *size)
        return self._target


class Pass:
    """A program that draws with no vertex buffer."""

    def __init__(self, gl: moderngl.Context, vertex: str, fragment: str) -> None:
        self._program = program(gl, vertex_shader=vertex, fragment_shader=fragment)
        self._names = set(self._program)
        self._vertices = gl.vertex_array(self._program, [])

    def run(self, target: moderngl.Framebuffer, mode: int = moderngl.TRIANGLES, count: int = 3, **given: Any) -> None:
        """A uniform that the compiler found no use for is ignored."""
        unit = 0
        for name, value in given.items():
            if name in self._names:
                if isinstance(value, moderngl.Texture):
                    value.use(unit)
                    value, unit = unit, unit + 1
                self._program[name].value = value
        target.use()
        self._vertices.render(mode, count)


class Passes:
    """A window's programs, each compiled when it is first wanted."""

    def __init__(self, gl: moderngl.Context) -> None:
        self.gl = gl
        self._compiled: dict[object, Pass] = {}

    def get(self, vertex: str, fragment: str, macros: Macros) -> Pass:
        if (key := (vertex, fragment, *macros.items())) not in self._compiled:
            self._compiled[key] = Pass(self.gl, shader_text(vertex, macros), shader_text(fragment, macros))
        return self._compiled[key]
