"""A luma waveform and a vectorscope, counted by blending one point for each pixel.

A draw counts an even sample of the pixels. While the frame stays, later draws add the rest.
"""

import math
from typing import Any

import moderngl
import numpy as np
from slimgui import imgui

from gpuext._descriptions.colour import rgb_to_ycbcr
from gpuext._preview.codes import CodePass, Codes
from gpuext._preview.decoding import Decoding
from gpuext.viewer import Painter, Rect, Window

_POINTS_A_DRAW = 24_000
_SAMPLES_A_STILL_DRAW = 4
_BARS = {"R": (1, 0, 0), "Yl": (1, 1, 0), "G": (0, 1, 0), "Cy": (0, 1, 1), "B": (0, 0, 1), "Mg": (1, 0, 1)}
_LINE, _LABEL = 0x50FFFFFF, 0xFFA6978F  # ABGR


def _stride(size: tuple[int, int]) -> int:
    """Sharing no factor with the width, so that every sample reaches every column alike."""
    stride = -(-size[0] * size[1] // _POINTS_A_DRAW)
    while math.gcd(stride, size[0]) > 1:
        stride += 1
    return stride


class _Scope:
    def __init__(self, window: Window, points: CodePass, painter: Painter, vectorscope: bool) -> None:
        self._gl: Any = window.gl
        self._points, self._painter, self._vectorscope = points, painter, vectorscope
        self._counts: Any = None
        self.samples = 0
        """How many of the frame's `stride` samples have been counted."""

    def draw(self, codes: Codes, rect: Rect) -> bool:
        """Returns whether there are pixels still to count."""
        if self._counts is None or self._counts.size != rect[2:]:
            if self._counts is not None:
                self._counts.color_attachments[0].release()
                self._counts.release()
            self._counts, self.samples = self._gl.framebuffer(self._gl.texture(rect[2:], 1, dtype="f4")), 0
        if not self.samples:
            self._counts.clear()

        pixels, stride = math.prod(codes.size), _stride(codes.size)
        samples = range(self.samples, min(self.samples + _SAMPLES_A_STILL_DRAW if self.samples else 1, stride))
        self._gl.enable(moderngl.BLEND)
        self._gl.blend_func = moderngl.ONE, moderngl.ONE
        for first in samples:
            uniforms = {"size": codes.size, "first": first, "stride": stride, "vectorscope": self._vectorscope}
            self._points.run(codes, self._counts, moderngl.POINTS, len(range(first, pixels, stride)), **uniforms)
        self._gl.disable(moderngl.BLEND)
        self.samples = samples.stop

        # A count is as bright as its ratio to what an even spread over the scope would give.
        gain = rect.width * rect.height * stride / (pixels * self.samples) * (0.1 if self._vectorscope else 1)
        # Unblurred, a flat colour would be one pixel of the vectorscope.
        counts, blur = self._counts.color_attachments[0], 1 if self._vectorscope else 1 - self.samples / stride
        self._painter.paint(rect, counts=counts, gain=gain, blur=blur, vectorscope=self._vectorscope)
        return self.samples < stride


def _levels(decoding: Decoding, depth: int) -> tuple[int, int, int]:
    """The codes of black and white, and the span of chroma."""
    unit, top = 1 << depth - 8, (1 << depth) - 1
    return (0, top, top) if decoding.range == "full" else (16 * unit, 235 * unit, 224 * unit)


def _waveform_graticule(rect: Rect, decoding: Decoding, depth: int) -> None:
    lines, (black, white, _) = imgui.get_background_draw_list(), _levels(decoding, depth)
    for quarter in range(5):
        code = round(black + (white - black) * quarter / 4)
        y = math.floor(rect.y + rect.height * (1 - (code + 0.5) / (1 << depth)))
        lines.add_line((rect.x, y), (rect.x + rect.width - 1, y), _LINE)
        width, height = imgui.calc_text_size(str(code))
        lines.add_text((rect.x - width - height / 3, y - height / 2), _LABEL, str(code))


def _vectorscope_graticule(rect: Rect, decoding: Decoding, depth: int) -> None:
    """With a box for each of the 75% colour bars."""
    lines, side = imgui.get_background_draw_list(), rect.width
    x, y, span = rect.x + side / 2, rect.y + side / 2, side * _levels(decoding, depth)[2] / (1 << depth)
    lines.add_circle((x, y), side / 2 - 1, _LINE)
    lines.add_line((rect.x, y), (rect.x + side - 1, y), _LINE)
    lines.add_line((x, rect.y), (x, rect.y + side - 1), _LINE)
    to_cb, _, to_cr, _ = np.array(rgb_to_ycbcr(decoding.matrix), float)[:, :3]
    for name, colour in _BARS.items():
        right, up, half = 0.75 * span * to_cb @ colour, 0.75 * span * to_cr @ colour, side / 40
        lines.add_rect((x + right - half, y - up - half), (x + right + half, y - up + half), _LABEL)
        width, height = imgui.calc_text_size(name)
        outwards = 1 + 0.9 * height / math.hypot(right, up)
        lines.add_text((x + right * outwards - width / 2, y - up * outwards - height / 2), _LABEL, name)


class Scopes:
    def __init__(self, window: Window) -> None:
        self._window = window
        points = CodePass(window.gl, "gpuext/preview/scope_points.vert", "gpuext/preview/scope_points.frag")
        painter = Painter(window, "gpuext/preview/scope.frag")
        self._waveform, self._vectorscope = (
            _Scope(window, points, painter, False),
            _Scope(window, points, painter, True),
        )

    def restart(self) -> None:
        """For a new frame."""
        self._waveform.samples = self._vectorscope.samples = 0

    def draw(self, codes: Codes, decoding: Decoding, strip: Rect) -> bool:
        """Returns whether there are pixels still to count."""
        gap, labels = round(12 * self._window.scale), round(48 * self._window.scale)
        side = min(strip.height - 2 * gap, strip.width // 3)
        vectorscope = Rect(strip.x + strip.width - gap - side, strip.y + gap, side, side)
        waveform = Rect(strip.x + labels, strip.y + gap, vectorscope.x - gap - labels - strip.x, side)
        if min(side, waveform.width) < 1:
            return False
        lines = imgui.get_background_draw_list()
        lines.push_clip_rect(strip[:2], (strip.x + strip.width, strip.y + strip.height))
        _waveform_graticule(waveform, decoding, codes.depth)
        _vectorscope_graticule(vectorscope, decoding, codes.depth)
        lines.pop_clip_rect()
        return self._waveform.draw(codes, waveform) | self._vectorscope.draw(codes, vectorscope)
