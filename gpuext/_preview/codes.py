"""The host's side of shaders/preview/codes.glsl."""

from typing import Any, NamedTuple

import moderngl

from gpuext._api.gl.shader_source import program
from gpuext._backends.gpu.device import set_uniform
from gpuext._backends.gpu.includes import library


class Codes(NamedTuple):
    texture: moderngl.Texture
    depth: int
    size: tuple[int, int]


class CodePass:
    """A program that reads a frame's codes, and draws with no vertex buffer."""

    def __init__(self, context: moderngl.Context, vertex: str, fragment: str) -> None:
        shaders = library()
        self._program = program(context, vertex_shader=shaders[vertex], fragment_shader=shaders[fragment])
        self._vertices = context.vertex_array(self._program, [])

    def run(
        self, codes: Codes, target: moderngl.Framebuffer, mode: int = moderngl.TRIANGLES, count: int = 3, **given: Any
    ) -> None:
        codes.texture.use(0)
        scales = {"texture_full_scale": 255 if codes.depth == 8 else 65535, "code_count": 1 << codes.depth}
        for name, value in (scales | given).items():
            set_uniform(self._program, name, value)
        target.use()
        self._vertices.render(mode, count)
