"""What the demos' windows have in common: the sidebar, labels, a clock, and a view that zooms and pans."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import colorcet
import numpy as np
from numpy.typing import ArrayLike, NDArray
from slimgui import imgui

from gpuext.viewer import Rect, Window

Point = tuple[float, float]
Floats = NDArray[np.float64]

# ImGui's colours are 0xAABBGGRR.
WHITE, GREY, BLUE, AMBER, SHADE = 0xFFF0EBE8, 0xFFA6968F, 0xFFFFB866, 0xFF4DBFFF, 0xD8120F0E

_SIDEBAR_WIDTH = 288


def stage(window: Window) -> Rect:
    """The part of the window beside the sidebar."""
    left = round(_SIDEBAR_WIDTH * window.scale)
    return Rect(left, 0, max(window.size[0] - left, 1), window.size[1])


def grid(area: Rect, columns: int, rows: int, gap: int) -> list[Rect]:
    """Equal cells, row by row."""
    width, height = (area.width - gap * (columns - 1)) // columns, (area.height - gap * (rows - 1)) // rows
    return [
        Rect(area.x + column * (width + gap), area.y + row * (height + gap), max(width, 1), max(height, 1))
        for row in range(rows)
        for column in range(columns)
    ]


@contextmanager
def sidebar(window: Window, title: str, summary: str) -> Iterator[None]:
    imgui.set_next_window_pos((0, 0))
    imgui.set_next_window_size((stage(window).x, window.size[1]))
    imgui.push_style_var(imgui.StyleVar.WINDOW_ROUNDING, 0.0)
    imgui.push_style_var(imgui.StyleVar.WINDOW_BORDER_SIZE, 0.0)
    imgui.begin(title, flags=imgui.WindowFlags.NO_TITLE_BAR | imgui.WindowFlags.NO_RESIZE | imgui.WindowFlags.NO_MOVE)
    imgui.pop_style_var(2)
    imgui.push_font(None, 28)
    imgui.text(title)
    imgui.pop_font()
    note(summary)
    imgui.push_item_width(-1)
    yield
    imgui.pop_item_width()
    room = imgui.get_content_region_avail()[1] - imgui.get_text_line_height_with_spacing()
    imgui.dummy((0, max(room, 0)))
    imgui.text_disabled("Press ? for the keys")
    imgui.end()


def note(text: str) -> None:
    imgui.push_text_wrap_pos(0)
    imgui.text_disabled(text)
    imgui.pop_text_wrap_pos()


def reading(name: str, value: str, colour: int = WHITE) -> None:
    """A name on the left and its value on the right."""
    imgui.text_disabled(name)
    imgui.same_line()
    imgui.set_cursor_pos_x(
        imgui.get_cursor_pos_x() + imgui.get_content_region_avail()[0] - imgui.calc_text_size(value)[0]
    )
    imgui.text_colored(imgui.color_convert_u32_to_float4(colour), value)


class Choice:
    """One of a few names, shown as a row of buttons."""

    def __init__(self, *names: str) -> None:
        self.names, self.value = names, names[0]

    def next(self) -> None:
        self.value = self.names[(self.names.index(self.value) + 1) % len(self.names)]

    def draw(self, window: Window) -> None:
        gap = round(3 * window.scale)
        width = (imgui.get_content_region_avail()[0] + gap) // len(self.names) - gap
        for index, name in enumerate(self.names):
            if index:
                imgui.same_line(spacing=gap)
            shades = [imgui.Col.BUTTON, imgui.Col.BUTTON_HOVERED] if name == self.value else []
            for shade in shades:
                imgui.push_style_color(shade, imgui.get_style_color_vec4(imgui.Col.BUTTON_ACTIVE))
            if imgui.button(name, (width, 0)):
                self.value = name
            imgui.pop_style_color(len(shades))


def tag(text: str, at: Point, colour: int = WHITE, pivot: Point = (0, 0)) -> None:
    """A label over the picture. `pivot` is the part of it that lies at `at`: (1, 0) is its top right."""
    layer, pad = imgui.get_background_draw_list(), round(imgui.get_font_size() / 6)
    size = np.add(imgui.calc_text_size(text), (6 * pad, 2 * pad))
    left, top = np.round(at - size * pivot)
    layer.add_rect_filled((left, top), (left + size[0], top + size[1]), SHADE, 1.5 * pad)
    layer.add_text((left + 3 * pad, top + pad), colour, text)


def ring(window: Window, at: Point, radius: float, colour: int = WHITE) -> None:
    """Marks a place, on any background."""
    for shade, thickness in ((SHADE, 4.0), (colour, 1.75)):
        imgui.get_background_draw_list().add_circle(at, radius * window.scale, shade, 0, thickness * window.scale)


@contextmanager
def clipped(rect: Rect) -> Iterator[imgui.DrawList]:
    """Keeps labels and marks inside a rectangle."""
    layer = imgui.get_background_draw_list()
    layer.push_clip_rect((rect.x, rect.y), (rect.x + rect.width, rect.y + rect.height))
    yield layer
    layer.pop_clip_rect()


class ColourMap:
    """One of Peter Kovesi's perceptually uniform maps, by its name in colorcet, as bytes and as a texture."""

    def __init__(self, window: Window, name: str, *, cyclic: bool) -> None:
        self.entries = [bytes.fromhex(colour[1:]) for colour in getattr(colorcet, name)]
        self.texture = window.gl.texture((len(self.entries), 1), 3, b"".join(self.entries))
        self.texture.repeat_x = cyclic


class Clock:
    """Seconds of animation. While it runs, it keeps the window drawing."""

    def __init__(self, window: Window) -> None:
        self.seconds, self.running = 0.0, True
        self._window = window
        self._last_tick: float | None = None
        window.bind({"space": self._toggle}, "Pause or play")
        window.bind({"home": self._rewind}, "Back to the start")

    def tick(self) -> None:
        now = time.monotonic()
        if self.running:
            self.seconds += min(now - (self._last_tick or now), 0.25)  # no leap after a stall
            self._window.redraw()
        self._last_tick = now if self.running else None

    def draw(self) -> None:
        if imgui.button("Pause###clock" if self.running else "Play###clock", (-1, 0)):
            self._toggle()

    def _toggle(self) -> None:
        self.running = not self.running

    def _rewind(self) -> None:
        self.seconds = 0.0


class View:
    """Which part of an image a rectangle shows. `zoom` is window pixels to an image pixel."""

    def __init__(self, centre: ArrayLike, zoom: float) -> None:
        self.centre, self.zoom = np.array(centre, float), zoom

    def corner(self, rect: Rect) -> Floats:
        """The image position at the rectangle's top left. Image pixels' edges fall between window pixels."""
        return np.asarray(np.round(self.centre * self.zoom - np.divide(rect[2:], 2)) / self.zoom)

    def to_image(self, rect: Rect, point: Point) -> Floats:
        """The image position at the centre of a window pixel."""
        return np.asarray(self.corner(rect) + (np.floor(point) + 0.5 - rect[:2]) / self.zoom)

    def to_window(self, rect: Rect, position: Floats) -> Point:
        x, y = rect[:2] + (position - self.corner(rect)) * self.zoom
        return x, y

    def zoom_about(self, rect: Rect, point: Point, zoom: float) -> None:
        held = self.to_image(rect, point)
        self.centre, self.zoom = held + (self.centre - held) * self.zoom / zoom, zoom

    def pan(self, drag: Point, size: ArrayLike) -> None:
        """Keeps the centre inside an image of this size."""
        self.centre = np.clip(self.centre - np.divide(drag, self.zoom), 0, size)
