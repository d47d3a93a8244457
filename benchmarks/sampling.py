"""The extension's taps on a ground plane, beside the driver's own anisotropic filter. Everything is resident.

Errors are against 16x16 bilinear samples of each pixel.
"""

from collections.abc import Callable
from pathlib import Path

import moderngl
import numpy as np
from numpy.typing import NDArray

import gpuext
from benchmarks.harness import Contender, compare
from benchmarks.video import photograph
from gpuext import gl

_FOLDER = Path(__file__).parent
_SIZE, _SIDE, _ANISOTROPY = (1280, 720), 2048, 16


def _drawing(
    context: moderngl.Context, filter: str, prepare: Callable[[moderngl.Program], object]
) -> Callable[[], moderngl.Framebuffer]:
    program = gpuext.program(
        context,
        vertex_shader=(_FOLDER.parent / "shaders/passes/cover.vert").read_text(),
        fragment_shader=f"#version 330\n#define {filter}\n{(_FOLDER / 'ground.glsl').read_text()}",
    )
    triangle, target = context.vertex_array(program, []), context.framebuffer(context.texture(_SIZE, 4))

    def draw() -> moderngl.Framebuffer:
        prepare(program)
        target.use()
        triangle.render(vertices=3)
        context.finish()
        return target

    return draw


def _pixels(target: moderngl.Framebuffer) -> NDArray[np.float64]:
    return np.frombuffer(target.read(), np.uint8).astype(np.float64)


def run() -> None:
    image, ctx = photograph((_SIDE, _SIDE)), gpuext.Context("fragment")
    context = ctx.moderngl
    assert context is not None
    plain, anisotropic = (context.texture((_SIDE, _SIDE), 4, image) for _ in range(2))
    for texture in (plain, anisotropic):
        texture.build_mipmaps()
    anisotropic.anisotropy = _ANISOTROPY

    exact = ctx.texture()
    exact.image((_SIDE, _SIDE), gl.RGBA, gl.UNSIGNED_BYTE, image)
    exact.generate_mipmaps()
    exact.parameter(gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR)
    exact.parameter(gl.TEXTURE_MIPMAP_ANISOTROPY_SGIX, _ANISOTROPY)

    truth = _pixels(_drawing(context, "SUPERSAMPLED", lambda _: plain.use())())

    def error(target: moderngl.Framebuffer) -> str:
        return f"{10 * np.log10(255**2 / np.mean((_pixels(target) - truth) ** 2)):.1f} dB"

    draws = {
        "gpuext, anisotropic.glsl": _drawing(context, "EXTENSION", lambda _: plain.use()),
        "gpuext, area.glsl": _drawing(context, "AREA", lambda _: plain.use()),
        "gpuext, texture.glsl": _drawing(context, "WHOLE_STATE", lambda program: exact.bind(program, "ground")),
        "the driver's 16x anisotropy": _drawing(context, "DRIVER", lambda _: anisotropic.use()),
        "the driver's trilinear filter": _drawing(context, "DRIVER", lambda _: plain.use()),
    }
    compare("Up to 16 taps on a 720p ground plane", [Contender(name, draw, error) for name, draw in draws.items()])
