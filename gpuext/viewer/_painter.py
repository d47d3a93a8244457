"""Fills rectangles of the window with a fragment shader."""

from typing import TYPE_CHECKING, Any, NamedTuple

import moderngl

from gpuext._api.gl.shader_source import program
from gpuext._api.gl.texture import Texture
from gpuext._backends.gpu.includes import library

if TYPE_CHECKING:
    from gpuext.viewer._window import Window


class Rect(NamedTuple):
    """In pixels from the window's top left."""

    x: int
    y: int
    width: int
    height: int

    def contains(self, point: tuple[float, float] | None) -> bool:
        """Whether the point lies inside. None does not."""
        return point is not None and 0 <= point[0] - self.x < self.width and 0 <= point[1] - self.y < self.height


class Painter:
    """A fragment shader whose `in vec2 pixel` counts from the rectangle's top left.

    Give its source, which may have includes, or the include name of one that gpuext ships.
    """

    def __init__(self, window: "Window", fragment_shader: str) -> None:
        self._window = window
        self._program = program(
            window.gl,
            vertex_shader=library()["gpuext/viewer/rectangle.vert"],
            fragment_shader=library().get(fragment_shader, fragment_shader),
        )
        self._names = set(self._program)
        self._triangle = window.gl.vertex_array(self._program, [])

    def paint(self, rect: Rect, **uniforms: Any) -> None:
        """A uniform keeps its value until it is given another, and one that the shader does not use is ignored.

        Give textures each time: a moderngl one for a sampler, or a `gpuext.Texture` for texture.glsl.
        """
        if rect.width > 0 and rect.height > 0:
            screen = self._window.gl.screen
            screen.viewport = (rect.x, self._window.size[1] - rect.y - rect.height, rect.width, rect.height)
            self.paint_into(screen, (rect.width, rect.height), **uniforms)

    def paint_into(self, target: moderngl.Framebuffer, size: tuple[int, int], /, **uniforms: Any) -> None:
        """Fills a framebuffer's viewport, across which `pixel` counts up to `size`. Uniforms are as for `paint`."""
        for name, value in uniforms.items():
            if isinstance(value, Texture):
                value.bind(self._program, name)
        unit = 0
        for name, value in {"rectangle_size": size, **uniforms}.items():
            if name not in self._names or isinstance(value, Texture):
                continue
            if isinstance(value, moderngl.Texture | moderngl.Texture3D):
                value.use(unit)
                value, unit = unit, unit + 1
            self._program[name].value = value
        target.use()
        self._triangle.render(vertices=3)
