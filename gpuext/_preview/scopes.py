"""A luma waveform and a vectorscope, counted by blending one point for each pixel.

A draw counts an even sample of the pixels. While the frame stays, later draws add the rest.
"""

import math
from typing import Any, NamedTuple

import moderngl
import numpy as np
from slimgui import imgui

from gpuext._descriptions.colour import rgb_to_ycbcr
from gpuext._preview.decoding import Decoding
from gpuext._preview.passes import Passes, Scratch
from gpuext._preview.planes import Planes
from gpuext._preview.view import Turn
from gpuext.viewer import Rect, Window

_POINTS_A_DRAW = 16_000  # llvmpipe sets points up on one thread
_SAMPLES_A_STILL_DRAW = 6
_IDENTITY = (1, 0, 0, 0, 1, 0, 0, 0, 1)
_BARS = {"R": (1, 0, 0), "Yl": (1, 1, 0), "G": (0, 1, 0), "Cy": (0, 1, 1), "B": (0, 0, 1), "Mg": (1, 0, 1)}
_LINE, _LABEL = 0x50FFFFFF, 0xFFA6978F  # ABGR


def _stride(size: tuple[int, int]) -> int:
    """Sharing no factor with the width, so that every sample reaches every column alike."""
    stride = -(-size[0] * size[1] // _POINTS_A_DRAW)
    while math.gcd(stride, size[0]) > 1:
        stride += 1
    return stride


class _Subject(NamedTuple):
    """What the scopes count."""

    planes: Planes
    decoding: Decoding
    turn: Turn

    def uniforms(self) -> dict[str, Any]:
        rows = np.array(self.decoding.transfer(self.planes.format, "ycbcra").conversion, float)
        axis = int(self.turn.transposed)
        to_across = [0.0, 0.0, float(self.turn.mirrored[axis])]
        to_across[axis] = (-1 if self.turn.mirrored[axis] else 1) / self.planes.size[axis]
        return {
            **self.planes.samplers,
            "size": self.planes.size,
            "to_ycbcr": tuple(rows[:, :4].T.flat),
            "ycbcr_offset": tuple(rows[:, 4]),
            "to_across": tuple(to_across),
        }


class _Scope:
    def __init__(self, window: Window, passes: Passes, vectorscope: bool) -> None:
        self._window, self._passes, self._vectorscope = window, passes, vectorscope
        self._counts, self._trace = Scratch(window.gl), Scratch(window.gl)
        self._counted: tuple[_Subject, tuple[int, int]] | None = None
        self._samples = 0
        """How many of the frame's `stride` samples have been counted."""

    def draw(self, subject: _Subject, rect: Rect, may_wait: bool) -> bool:
        """Returns whether there are pixels still to count. With `may_wait`, an earlier frame's trace will do."""
        size, stride = (rect.width, rect.height), _stride(subject.planes.size)
        resized = self._counted is None or self._counted[1] != size
        stale = self._counted != (subject, size)
        if resized or (not may_wait and (stale or self._samples < stride)):
            self._samples, self._counted = 0 if stale else self._samples, (subject, size)
            self._count(subject, size, stride)
            self._make_trace(size, math.prod(subject.planes.size), self._samples / stride)
        screen = self._window.gl.screen
        screen.viewport = (rect.x, self._window.size[1] - rect.y - rect.height, *size)
        self._passes.get("picture.vert", "copy.frag", {}).run(screen, to_place=_IDENTITY, image=self._trace.texture)
        return self._counted != (subject, size) or self._samples < stride

    def _count(self, subject: _Subject, size: tuple[int, int], stride: int) -> None:
        gl: Any = self._window.gl
        counts, pixels = self._counts.target(size, 1, "f4", exact=True), math.prod(subject.planes.size)
        if not self._samples:
            counts.clear()
        macros = {**subject.planes.macros, "VECTORSCOPE": self._vectorscope}
        points, uniforms = self._passes.get("scope_points.glsl", "scope_points.frag", macros), subject.uniforms()
        samples = range(self._samples, min(self._samples + _SAMPLES_A_STILL_DRAW if self._samples else 1, stride))
        gl.enable(moderngl.BLEND)
        gl.blend_func = moderngl.ONE, moderngl.ONE
        for first in samples:
            points.run(
                counts, moderngl.POINTS, len(range(first, pixels, stride)), first=first, stride=stride, **uniforms
            )
        gl.disable(moderngl.BLEND)
        self._samples = samples.stop

    def _make_trace(self, size: tuple[int, int], pixels: int, share: float) -> None:
        """`share` of the frame's pixels have been counted."""
        # A count is as bright as its ratio to what an even spread over the scope would give.
        gain = math.prod(size) / (pixels * share) * (0.1 if self._vectorscope else 1)
        # Unblurred, a flat colour would be one pixel of the vectorscope.
        blur = 1 if self._vectorscope else 1 - share
        trace = self._passes.get("picture.vert", "scope_trace.glsl", {"VECTORSCOPE": self._vectorscope})
        target = self._trace.target(size, 4, "f1", exact=True)
        trace.run(target, to_place=_IDENTITY, counts=self._counts.texture, gain=gain, blur=blur)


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
    def __init__(self, window: Window, passes: Passes) -> None:
        self._window = window
        self._waveform, self._vectorscope = (_Scope(window, passes, vectorscope) for vectorscope in (False, True))
        self._waveforms_turn = False

    def draw(self, planes: Planes, decoding: Decoding, turn: Turn, strip: Rect, take_turns: bool) -> bool:
        """Returns whether there are pixels still to count. With `take_turns`, only one scope counts this frame."""
        gap, labels = round(12 * self._window.scale), round(48 * self._window.scale)
        side = min(strip.height - 2 * gap, strip.width // 3)
        vectorscope = Rect(strip.x + strip.width - gap - side, strip.y + gap, side, side)
        waveform = Rect(strip.x + labels, strip.y + gap, vectorscope.x - gap - labels - strip.x, side)
        if min(side, waveform.width) < 1:
            return False
        lines = imgui.get_background_draw_list()
        lines.push_clip_rect(strip[:2], (strip.x + strip.width, strip.y + strip.height))
        _waveform_graticule(waveform, decoding, planes.format.depth)
        _vectorscope_graticule(vectorscope, decoding, planes.format.depth)
        lines.pop_clip_rect()

        self._waveforms_turn = not self._waveforms_turn
        subject = _Subject(planes, decoding, turn)
        unfinished = self._waveform.draw(subject, waveform, may_wait=take_turns and not self._waveforms_turn)
        return self._vectorscope.draw(subject, vectorscope, may_wait=take_turns and self._waveforms_turn) or unfinished
