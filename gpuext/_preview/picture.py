"""The frame on the device: uploaded once, decoded as often as the settings change, and drawn at any zoom."""

import math
from contextlib import ExitStack
from typing import Any, NamedTuple

import moderngl
import numpy as np

from gpuext import gl
from gpuext._api.gl.framebuffer import Framebuffer
from gpuext._media.video.source import Description, Frame
from gpuext._preview.codes import CodePass, Codes
from gpuext._preview.decoding import Decoding, encoding
from gpuext._preview.view import Placement
from gpuext.viewer import Painter, Rect, Window

COMPONENTS = ("Y", "Cb", "Cr", "alpha")
_MOST_UNROLLED_TAPS = 8


class Look(NamedTuple):
    decoding: Decoding
    component: str | None
    """One of COMPONENTS, or None for colour."""
    marks: bool
    """Whether codes outside the limited range are painted over."""


class _Image:
    """A framebuffer, and what it holds now."""

    def __init__(self, buffer: Framebuffer) -> None:
        self.buffer = buffer
        target: Any = buffer.moderngl
        self.target: moderngl.Framebuffer = target
        self.texture: moderngl.Texture = target.color_attachments[0]
        self.holds: object = None


def picture_shader(taps: tuple[int, int], alpha: bool) -> str:
    counts = f"ivec2{taps}" if max(taps) <= _MOST_UNROLLED_TAPS else "taps"
    macros = f"#define TAPS {counts}\n#define ALPHA {str(alpha).lower()}\n"
    return f'#version 330 core\n{macros}#include "gpuext/preview/picture.glsl"\n'


def _taps_and_reach(scale: float) -> tuple[int, float]:
    """The filter along one axis, for `scale` screen pixels to a picture pixel."""
    if scale < 1:
        # A tent about as wide as two screen pixels. Under 3 taps, the finest detail would beat against the screen.
        taps = max(3, round(2 / scale))
        return taps, taps / 2
    if scale == round(scale):
        return 1, 1.0
    return 2, (1 + 1 / scale) / 2  # each of two pixels counts for as much of the screen pixel as it covers


class Picture:
    def __init__(self, window: Window) -> None:
        self._window = window
        self._painters: dict[str, Painter] = {}
        self._passes: dict[str, CodePass] = {}
        self._objects = ExitStack()
        self._images: dict[object, _Image] = {}
        self._description: Description | None = None

    def load(self, description: Description, frame: Frame) -> None:
        if description is not self._description:
            self._objects.close()
            self._images.clear()
            self._description = description
            video = self._window.ctx.video_frame(description.format.name, description.padded_size)
            self._video = self._objects.enter_context(video)
        for image in self._images.values():
            image.holds = None
        if description.channels is None:
            self._video.write(frame.data, stride=frame.stride)
        else:
            self._encode(description, frame.data)

    def codes(self, upsample: str | tuple[float, ...] = "replicate", siting: str = "left") -> Codes:
        """By default, as stored."""
        assert self._description is not None
        depth = self._description.format.depth
        image = self._image("codes", gl.RGBA8 if depth == 8 else gl.RGBA16)
        if image.holds != (upsample, siting):
            self._video.decode(image.buffer, channels="ycbcra", upsample=upsample, siting=siting)
            image.holds = (upsample, siting)
        return Codes(image.texture, depth, self._description.size)

    def draw(self, side: int, look: Look, placement: Placement, within: Rect, field: int | None) -> None:
        """Draws the part that lies `within`. Each `side` of a split keeps its own decoded picture."""
        assert self._description is not None
        size = self._description.size
        (left, top), (right, bottom) = placement.corner, map(round, placement.to_screen(size))
        x, y = max(left, within.x), max(top, within.y)
        rect = Rect(x, y, min(right, within.x + within.width) - x, min(bottom, within.y + within.height) - y)
        (across, reach_x), (down, reach_y) = map(_taps_and_reach, placement.scale)

        source = picture_shader((across, down), self._description.format.has_alpha)
        if source not in self._painters:
            self._painters[source] = Painter(self._window, source)
        self._painters[source].paint(
            rect,
            picture=self._decoded(side, look),
            last_pixel=(size[0] - 1, size[1] - 1),
            origin=placement.to_picture((x, y)),
            spacing=(1 / placement.scale[0], 1 / placement.scale[1]),
            reach=(reach_x, reach_y),
            taps=(across, down),
            field=-1 if field is None else field,
            checker_side=math.ceil(8 * self._window.scale),
        )

    def _image(self, purpose: object, internal_format: int) -> _Image:
        assert self._description is not None
        if (purpose, internal_format) not in self._images:
            buffer = self._window.ctx.framebuffer(self._description.padded_size, internal_format)
            self._images[purpose, internal_format] = _Image(self._objects.enter_context(buffer))
        return self._images[purpose, internal_format]

    def _encode(self, description: Description, pixels: Any) -> None:
        """An RGB or 4:4:4 frame becomes 4:2:2 on the device, so that it too is never read back."""
        stored, element = {
            "uint8": (gl.RGBA8, gl.UNSIGNED_BYTE),
            "uint16": (gl.RGBA16, gl.UNSIGNED_SHORT),
            "float32": (gl.RGBA32F, gl.FLOAT),
        }[pixels.dtype.name]
        buffer = self._image("source", stored).buffer
        with self._window.ctx.pixel_state({gl.UNPACK_ALIGNMENT: 1}):
            layout = gl.RGB if pixels.shape[2] == 3 else gl.RGBA
            buffer.draw_pixels(description.padded_size, layout, element, np.ascontiguousarray(pixels))
        channels = "rgba" if description.channels in ("rgb", "rgba") else "ycbcra"
        self._video.encode(buffer, channels=channels, **encoding(description))

    def _decoded(self, side: int, look: Look) -> moderngl.Texture:
        image = self._image(side, gl.RGBA8)
        if image.holds != look:
            if look.component is None:
                self._video.decode(image.buffer, **look.decoding._asdict())
            else:
                codes = self.codes(look.decoding.upsample, look.decoding.siting)
                self._pass("component").run(codes, image.target, component=COMPONENTS.index(look.component))
            if look.marks:
                self._pass("marks").run(self.codes(), image.target)
            image.holds = look
        return image.texture

    def _pass(self, name: str) -> CodePass:
        if name not in self._passes:
            self._passes[name] = CodePass(self._window.gl, "gpuext/passes/cover.vert", f"gpuext/preview/{name}.frag")
        return self._passes[name]
