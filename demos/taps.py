"""The taps of one pixel, for the anisotropy demo: asked of the GLSL library itself, and drawn over the texture."""

from typing import Any, NamedTuple

import moderngl
import numpy as np
from slimgui import imgui

import gpuext

from .controls import SHADE, WHITE, Floats, Point

MOST_TAPS = 2 * 64  # of `area`, at the greatest anisotropy


class Taps(NamedTuple):
    """In texels of level 0."""

    centre: Floats
    sides: Floats
    """The derivatives in x and in y, as rows."""
    offsets: Floats
    level: float


class TapFinder:
    def __init__(self, gl: moderngl.Context) -> None:
        source = '#version 330 core\n#include "gpuext/demos/taps.glsl"'
        varyings = ["centre", "sides", "count_and_lambda", "offset"]
        self._program = gpuext.program(gl, vertex_shader=source, varyings=varyings)
        self._vertices = gl.vertex_array(self._program, [])
        self._results = gl.buffer(reserve=MOST_TAPS * 10 * 4)

    def find(self, ground: moderngl.Texture, **uniforms: Any) -> Taps | None:
        """None for a pixel of the sky."""
        ground.use(0)
        for name, value in uniforms.items():
            self._program[name] = value
        self._vertices.transform(self._results, moderngl.POINTS, vertices=MOST_TAPS)
        rows = np.frombuffer(self._results.read(), np.float32).reshape(MOST_TAPS, 5, 2).astype(float)
        centre, sides, (count, level) = rows[0, 0], rows[0, 1:3], rows[0, 3]
        return Taps(centre, sides, rows[: round(count), 4], level) if sides.any() else None


def draw_taps(taps: Taps, ground: moderngl.Texture, colour: int, scale: float) -> None:
    """The texture, turned so that the footprint lies across it, the footprint, and a disc a texel wide at each tap."""
    layer = imgui.get_window_draw_list()
    corner, size = np.array(imgui.get_cursor_screen_pos()), np.array([imgui.get_content_region_avail()[0], 132 * scale])
    imgui.dummy(tuple(size))

    longer = max(taps.sides, key=lambda side: float(np.hypot(*side)))
    turn = np.array([longer, [-longer[1], longer[0]]]) / np.hypot(*longer)
    square = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    footprint, texel = square @ taps.sides, 2 ** max(taps.level, 0)
    zoom = 0.85 * min(size / np.maximum(np.ptp(footprint @ turn.T, axis=0), 1.1 * texel))

    def placed(offsets: Floats) -> list[Point]:
        return [(x, y) for x, y in corner + size / 2 + zoom * offsets @ turn.T]

    box = square * size @ turn / zoom
    (a, b, c, d), st = placed(box), [(s, t) for s, t in (taps.centre + box) / ground.size]
    layer.push_clip_rect(a, c, True)
    layer.add_image_quad(ground.glo, a, b, c, d, st[0], st[1], st[2], st[3], 0xFFA0A0A0)
    for shade, thickness in ((SHADE, 3.5), (WHITE, 1.5)):
        layer.add_polyline(placed(footprint), shade, imgui.DrawFlags.CLOSED, thickness * scale)
    for point in placed(taps.offsets):
        layer.add_circle_filled(point, zoom * texel / 2, colour & 0x60FFFFFF)
        layer.add_circle_filled(point, min(2.5 * scale, zoom * texel / 4), colour)
    layer.pop_clip_rect()
