"""Where the picture lies in the window: fitting, zooming and panning."""

import math
from typing import NamedTuple, TypeVar

from gpuext._media.orientation import display_matrix

Point = tuple[float, float]
T = TypeVar("T")

# The least keeps the filter of weights.py to 128 taps a side.
_ZOOMS = (*(1 / n for n in (64, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1.5)), 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)


class Turn(NamedTuple):
    """From a frame as it is stored to the upright picture: mirror it along its own axes, then perhaps swap them."""

    mirrored: tuple[bool, bool]
    transposed: bool

    @classmethod
    def of(cls, orientation: int) -> "Turn":
        a, b, _, c, d, *_ = display_matrix(orientation)
        return cls((a + b < 0, c + d < 0), a == 0)

    def swap(self, across: T, down: T) -> tuple[T, T]:
        return (down, across) if self.transposed else (across, down)

    def mirror(self, pixel: tuple[int, int], stored_size: tuple[int, int]) -> tuple[int, int]:
        x, y = (stored_size[axis] - 1 - pixel[axis] if self.mirrored[axis] else pixel[axis] for axis in (0, 1))
        return x, y

    def aspect(self, stored: float) -> float:
        return 1 / stored if self.transposed else stored


class Placement(NamedTuple):
    """The whole picture, in the pixels of the area that shows it. It may reach far outside that area."""

    corner: tuple[int, int]
    scale: Point
    """Screen pixels to a picture pixel."""

    def to_picture(self, point: Point) -> Point:
        return (point[0] - self.corner[0]) / self.scale[0], (point[1] - self.corner[1]) / self.scale[1]

    def to_screen(self, point: Point) -> Point:
        return self.corner[0] + point[0] * self.scale[0], self.corner[1] + point[1] * self.scale[1]


class View:
    """Set `area`, `size` and `aspect` whenever they change."""

    def __init__(self, area: tuple[int, int], size: tuple[int, int], aspect: float) -> None:
        self.area, self.size, self.aspect = area, size, aspect
        self.fit()

    def fit(self) -> None:
        self._zoom: float | None = None
        self._square = False
        self._centre = (0.0, 0.0)
        """The point of the picture that is in the middle of the area, unless it is fitted."""

    def actual_size(self, about: Point | None = None) -> None:
        """A pixel to a pixel, whatever their shape is meant to be."""
        self._zoom_to(1, about, square=True)

    def toggle_fit(self, about: Point) -> None:
        if self._zoom is None:
            self.actual_size(about)
        else:
            self.fit()

    @property
    def zoom(self) -> float:
        return self._fitting_zoom() if self._zoom is None else self._zoom

    def zoom_by(self, steps: int, about: Point | None = None) -> None:
        """The picture's point under `about` stays there. One of the steps is the fitted picture."""
        fitting = self._fitting_zoom()
        levels = sorted({fitting, *(zoom for zoom in _ZOOMS if zoom >= 1 or abs(zoom / fitting - 1) > 0.05)})
        beyond = [zoom for zoom in levels[:: 1 if steps > 0 else -1] if (zoom - self.zoom) * steps > 0]
        if beyond:
            zoom = beyond[min(abs(steps), len(beyond)) - 1]
            if zoom == fitting and not self._square:
                self.fit()
            else:
                self._zoom_to(zoom, about, self._square)

    def pan(self, by: Point) -> None:
        scale, centre = self._scale(), self._kept_centre()
        self._centre = (centre[0] - by[0] / scale[0], centre[1] - by[1] / scale[1])

    def placement(self) -> Placement:
        """The corner is on a whole pixel, so that a whole zoom repeats pixels exactly."""
        scale, centre = self._scale(), self._kept_centre()
        x, y = (math.floor(self.area[axis] / 2 - centre[axis] * scale[axis] + 1e-6) for axis in (0, 1))
        return Placement((x, y), scale)

    def pixel_at(self, point: Point) -> tuple[int, int] | None:
        """The picture's pixel under the middle of this screen pixel."""
        x, y = map(math.floor, self.placement().to_picture((point[0] // 1 + 0.5, point[1] // 1 + 0.5)))
        inside = 0 <= point[0] < self.area[0] and 0 <= point[1] < self.area[1]
        return (x, y) if inside and 0 <= x < self.size[0] and 0 <= y < self.size[1] else None

    def _fitting_zoom(self) -> float:
        return min(self.area[0] / (self.size[0] * self.aspect), self.area[1] / self.size[1])

    def _scale(self) -> Point:
        across = self.zoom * (1 if self._square else self.aspect)
        return max(across, _ZOOMS[0]), max(self.zoom, _ZOOMS[0])

    def _kept_centre(self) -> Point:
        """The middle of the area never leaves the picture, so the picture cannot be lost."""
        if self._zoom is None:
            return self.size[0] / 2, self.size[1] / 2
        return min(max(self._centre[0], 0), self.size[0]), min(max(self._centre[1], 0), self.size[1])

    def _zoom_to(self, zoom: float, about: Point | None, square: bool) -> None:
        middle = (self.area[0] / 2, self.area[1] / 2)
        about, centre, before = about or middle, self._kept_centre(), self._scale()
        self._zoom, self._square = zoom, square
        after = self._scale()
        x, y = (centre[axis] + (about[axis] - middle[axis]) * (1 / before[axis] - 1 / after[axis]) for axis in (0, 1))
        self._centre = (x, y)
