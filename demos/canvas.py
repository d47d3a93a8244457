"""Keeps a costly scene responsive: coarser while it moves, in full when it rests, and then not shaded again."""

import math
import statistics
import time
from typing import Any

import moderngl

from gpuext.viewer import Painter, Rect, Window

_SLOWEST, _AIM, _QUICK_ENOUGH = 1 / 22, 1 / 26, 1 / 34  # seconds a frame
_LEAST_SHARE = 0.2
_TIMED_FRAMES = 3  # a median of these is not swayed by one frame's compiling
_REST_SECONDS = 0.15


class Detail:
    """Chooses the `share` of the window's resolution, along each axis, from how long moving frames take."""

    def __init__(self, window: Window) -> None:
        self.share = self._moving_share = 1.0
        self._window = window
        self._scene: object = None
        self._changed_at, self._moved = -math.inf, False
        self._seconds: list[float] = []

    def follow(self, scene: object) -> None:
        """Call it in each frame, with something that compares equal while nothing moves."""
        now, moves = time.monotonic(), scene != self._scene
        if moves and self._moved:
            self._time_frame(now - self._changed_at)
        if moves:
            self._scene, self._changed_at, self.share = scene, now, self._moving_share
        elif now >= self._changed_at + _REST_SECONDS:
            self.share = 1.0
        self._moved = moves
        if self.share < 1:
            self._window.redraw(self._changed_at + _REST_SECONDS - now)

    def _time_frame(self, seconds: float) -> None:
        self._seconds.append(seconds)
        if len(self._seconds) == _TIMED_FRAMES:
            usual, self._seconds = statistics.median(self._seconds), []
            if not _QUICK_ENOUGH <= usual <= _SLOWEST:
                self._moving_share = min(max(self._moving_share * math.sqrt(_AIM / usual), _LEAST_SHARE), 1)


class Canvas:
    """A rectangle's picture, kept in a texture."""

    def __init__(self, window: Window) -> None:
        self._gl, self._shower = window.gl, Painter(window, "gpuext/demos/canvas.frag")
        self._texture = self._gl.texture((1, 1), 4)
        self._target = self._gl.framebuffer(self._texture)
        self._holds: object = None

    def paint(self, painter: Painter, rect: Rect, share: float, scene: object, **uniforms: Any) -> None:
        """The painter is run only if `scene` or `share` is new. It is told its `pixel_size`."""
        size = (rect.width, rect.height)
        drawn = (math.ceil(share * rect.width), math.ceil(share * rect.height))
        if size != self._texture.size:
            self._target.release()
            self._texture.release()
            self._texture = self._gl.texture(size, 4)
            self._texture.repeat_x = self._texture.repeat_y = False
            self._target = self._gl.framebuffer(self._texture)
        if (scene, size, drawn) != self._holds:
            self._target.viewport, self._holds = (0, 0, *drawn), (scene, size, drawn)
            painter.paint_into(self._target, size, pixel_size=1 / share, **uniforms)
        self._texture.filter = (moderngl.NEAREST,) * 2 if drawn == size else (moderngl.LINEAR,) * 2
        self._shower.paint(rect, picture=self._texture, drawn=drawn, shown=size)
