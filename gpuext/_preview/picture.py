"""Draws the visible part of a frame at any zoom, upright, and works out again only what has changed."""

import math

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.video.formats import video_format
from gpuext._preview.decoding import Decoding
from gpuext._preview.passes import Passes
from gpuext._preview.planes import Planes, block_pixels
from gpuext._preview.resampler import Look, Resampler
from gpuext._preview.view import Placement, Turn
from gpuext._preview.weights import Axis, Weights, zoom_weights
from gpuext.viewer import Rect, Window

_FLAT_FORMAT = video_format("rgba")
_FLAT_LOOK = Look(Decoding("replicate", "left", "bt709", "full"))
_CHECKER_SIDE = 8


def _one_to_one(pixels: range, side: int) -> Weights:
    return zoom_weights(Axis(len(pixels), pixels.start, 1), side)


def _flat_planes(resampler: Resampler, planes: Planes) -> Planes:
    resampler.load(planes)
    texture = resampler.flatten(planes)
    return Planes(_FLAT_FORMAT, texture.size, (texture,))


class Picture:
    """One for each side of a split."""

    def __init__(self, window: Window, passes: Passes) -> None:
        self._window = window
        self._flattener, self._scaler = Resampler(passes), Resampler(passes)
        self._prepared: object = None
        self._loaded: Planes | None = None

    def draw(
        self, planes: Planes, look: Look, placement: Placement, within: Rect, turn: Turn, field: int | None
    ) -> None:
        (left, top), (right, bottom) = placement.corner, map(round, placement.to_screen(turn.swap(*planes.size)))
        x, y = max(left, within.x), max(top, within.y)
        width, height = min(right, within.x + within.width) - x, min(bottom, within.y + within.height) - y
        if width <= 0 or height <= 0:
            return
        columns, rows = turn.swap(Axis(width, x - left, placement.scale[0]), Axis(height, y - top, placement.scale[1]))
        axes = (columns._replace(mirrored=turn.mirrored[0]), rows._replace(mirrored=turn.mirrored[1], field=field))

        flattens = look.marks or (planes.format.has_alpha and block_pixels(planes.format.layout) == 2)
        if (wanted := (planes.format, planes.size, look, axes)) != self._prepared:
            weights = list(map(zoom_weights, axes, planes.size))
            scaled = planes
            if flattens:
                visible = (_one_to_one(each.reach, side) for each, side in zip(weights, planes.size, strict=True))
                self._flattener.prepare(planes, look, next(visible), next(visible), flattens=True)
                scaled, look = _flat_planes(self._flattener, planes), _FLAT_LOOK
                weights = [each._replace(inputs=each.inputs - each.reach.start) for each in weights]
            self._scaler.prepare(scaled, look, weights[0], weights[1], flattens=False)
            self._scaler.load(scaled)
        elif planes is not self._loaded:
            self._scaler.load(_flat_planes(self._flattener, planes) if flattens else planes)
        self._prepared, self._loaded = wanted, planes

        screen = self._window.gl.screen
        screen.viewport = (x, self._window.size[1] - y - height, width, height)
        self._scaler.draw(screen, turn.transposed, math.ceil(_CHECKER_SIDE * self._window.scale))

    def read(self, planes: Planes, look: Look) -> NDArray[np.uint8]:
        """The whole frame at 1:1 and as it is stored, in RGBA."""
        self._prepared, (width, height) = None, planes.size
        whole = (_one_to_one(range(width), width), _one_to_one(range(height), height))
        self._flattener.prepare(planes, look, *whole, flattens=True)
        data = _flat_planes(self._flattener, planes).textures[0].read()
        return np.frombuffer(data, np.uint8).reshape(height, width, 4)
