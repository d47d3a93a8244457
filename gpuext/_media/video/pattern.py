"""The built-in moving test pattern: what 4:2:2 keeps, beside what it loses.

It is drawn in RGB on a 1280x720 grid, stretched to the size asked for. Stripes are in true pixels at any size.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw, ImageFont

from gpuext._descriptions.video.formats import video_format
from gpuext._media.video.source import Frame, Source, SourceOptions, check_picture_size, describe

Pixels = NDArray[np.uint8]
Colour = tuple[int, int, int]
Box = tuple[float, float, float, float]
"""Left, top, right and bottom, on the grid."""

_GRID = (1280, 720)
_FRAME_COUNT = 240

_PAPER, _TRACK, _INK, _FAINT = (18, 20, 26), (44, 48, 60), (240, 242, 246), (150, 156, 172)
_BARS = np.array([(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)])
# Each pair has nearly the same luma, so chroma alone has to carry the detail.
_RED_BLUE = ((236, 30, 50), (20, 70, 250))
_MAGENTA_GREEN = ((240, 50, 220), (0, 140, 60))
_ORANGE_TEAL = ((255, 130, 0), (0, 180, 200))
_GREYS = ((235, 235, 235), (36, 38, 46))

_DISC = (640, 374, 176)  # x, y and radius
_RING_PHASES = 240
_RING_STEP = 4  # phases a frame


def _hues(turns: ArrayLike) -> Pixels:
    """Fully saturated colours, from red at 0 round to red at 1."""
    sixths = (np.asarray(turns)[..., None] * 6 + (0, 4, 2)) % 6
    return np.asarray(np.rint(255 * np.clip(abs(sixths - 3) - 1, 0, 1)), np.uint8)


class _Canvas:
    def __init__(self, pixels: Pixels) -> None:
        self.pixels = pixels
        self.scale_x, self.scale_y = pixels.shape[1] / _GRID[0], pixels.shape[0] / _GRID[1]

    def part(self, box: Box) -> Pixels:
        left, top, right, bottom = box
        rows = slice(round(top * self.scale_y), round(bottom * self.scale_y))
        return self.pixels[rows, round(left * self.scale_x) : round(right * self.scale_x)]

    def write(self, box: Box, text: str, height: float, colour: Colour, anchor: str = "l") -> None:
        """Text at the left, middle or right of a box, which clips it."""
        part, size = self.part(box), height * min(self.scale_x, self.scale_y)
        if part.size and size >= 4:
            image = Image.fromarray(part)
            at = (image.width * "lmr".index(anchor) / 2, image.height / 2)
            ImageDraw.Draw(image).text(at, text, colour, ImageFont.load_default(size), f"{anchor}m")
            part[:] = np.asarray(image)

    def ramp(self, box: Box) -> tuple[Pixels, NDArray[np.float64]]:
        """The box's pixels, and how far across it each column is, from 0 to below 1."""
        part = self.part(box)
        return part, (np.arange(part.shape[1]) + 0.5) / max(part.shape[1], 1)


def _draw_bars_and_ramps(canvas: _Canvas) -> None:
    for box, colours in (((0, 0, 1280, 132), 191 * _BARS), ((0, 132, 1280, 160), 255 * _BARS[::-1])):
        part, across = canvas.ramp(box)
        part[:] = colours[(across * len(colours)).astype(int)]
    part, across = canvas.ramp((0, 588, 1280, 616))
    part[:] = _hues(across)
    part, across = canvas.ramp((0, 616, 1280, 644))
    part[:] = (256 * across)[:, None]


def _draw_text_and_stripes(canvas: _Canvas) -> None:
    canvas.write((32, 176, 432, 204), "Text in chroma, and text in luma", 17, _FAINT)
    for column, width in enumerate((8, 4, 2, 1)):
        canvas.write((848 + 80 * column, 176, 928 + 80 * column, 204), f"{width} px", 17, _FAINT, "m")
    canvas.write((1168, 176, 1248, 204), "1 line", 17, _FAINT, "m")

    for row, colours in enumerate((_RED_BLUE, _MAGENTA_GREEN, _ORANGE_TEAL, _GREYS)):
        top, bottom = 208 + 90 * row, 290 + 90 * row
        ink, paper = colours
        canvas.part((32, top, 432, bottom))[:] = paper
        canvas.write((48, top + 4, 432, top + 50), "Half the colour samples", 33, ink)
        canvas.write((48, top + 48, 432, bottom - 6), "Sphinx of black quartz, judge my vow 0123456789", 16, ink)

        for column, width in enumerate((8, 4, 2, 1)):
            part = canvas.part((848 + 80 * column, top, 920 + 80 * column, bottom))
            part[:] = np.array(colours)[np.arange(part.shape[1]) // width % 2]
        part = canvas.part((1168, top, 1248, bottom))
        part[:] = np.array(colours)[np.arange(len(part)) % 2, None]


class _Rings:
    """A zone plate in colour, whose rings flow outwards. At the rim they are as fine as 4:2:2 chroma can hold."""

    def __init__(self, canvas: _Canvas) -> None:
        x, y, radius = _DISC
        self._box = (x - radius, y - radius, x + radius, y + radius)
        height, width = canvas.part(self._box).shape[:2]
        rows, columns = np.ogrid[:height, :width]
        distance = np.hypot(columns + 0.5 - width / 2, rows + 0.5 - height / 2)
        rim = max(min(width, height) / 2, 1)
        # The frequency is the slope of this: a quarter of a turn a pixel at the rim.
        turns = distance**2 / (8 * rim)
        self._phases = (turns * _RING_PHASES % _RING_PHASES).astype(np.uint8)
        self._cover = Image.fromarray(np.rint(255 * np.clip(rim - distance, 0, 1)).astype(np.uint8))
        angles = math.tau * (np.arange(_RING_PHASES)[:, None] / _RING_PHASES - np.array([0, 1 / 3, 2 / 3]))
        self._colours = np.rint(140 + 115 * np.cos(angles)).astype(np.uint8)

    def draw(self, canvas: _Canvas, number: int) -> None:
        part = canvas.part(self._box)
        if part.size:
            rings = np.roll(self._colours, _RING_STEP * number, axis=0).take(self._phases, axis=0)
            part[:] = np.asarray(Image.composite(Image.fromarray(rings), Image.fromarray(part), self._cover))


def _draw_progress(canvas: _Canvas, number: int) -> None:
    """A marker that moves evenly, so that a dropped frame shows as a jump, and the frame's number."""
    left = 300 + 760 * number / _FRAME_COUNT
    canvas.part((left, 668, left + 10, 696))[:] = _RED_BLUE[0]
    canvas.part((left + 10, 668, left + 20, 696))[:] = _RED_BLUE[1]
    canvas.write((1100, 656, 1248, 708), f"{number:03}", 34, _INK, "r")


class PatternSource(Source):
    name = "pattern"
    seekable = True

    def __init__(self, options: SourceOptions) -> None:
        size = options.size or _GRID
        check_picture_size(self.name, size)
        self.description = describe(
            "pattern", video_format(options.format or "uyvy"), size, options, {"rate": Fraction(30)},
            channels="rgb", frame_count=_FRAME_COUNT,
        )  # fmt: skip
        self._next = 0

        canvas = _Canvas(np.full((size[1], size[0], 3), _PAPER, np.uint8))
        _draw_bars_and_ramps(canvas)
        _draw_text_and_stripes(canvas)
        canvas.write((32, 656, 290, 708), "gpuext 4:2:2", 34, _INK)
        canvas.part((300, 679, 1080, 685))[:] = _TRACK
        self._still, self._rings = canvas.pixels, _Rings(canvas)

    def read(self) -> Frame | None:
        number = self._next
        if number >= _FRAME_COUNT:
            return None
        self._next += 1
        canvas = _Canvas(self._still.copy())
        self._rings.draw(canvas, number)
        _draw_progress(canvas, number)
        odd = self.description.size != self.description.padded_size
        return Frame(number, np.pad(canvas.pixels, ((0, 0), (0, 1), (0, 0)), "edge") if odd else canvas.pixels)

    def seek(self, number: int) -> None:
        self._next = number

    def close(self) -> None:
        """It holds nothing but memory."""
