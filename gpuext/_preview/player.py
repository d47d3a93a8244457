"""Draws each frame of the window: the picture, what lies over it, and the panels around it."""

import math
import time
from typing import NamedTuple

from slimgui import imgui

from gpuext._media.video.source import Description, Frame, Source
from gpuext._preview.bar import BAR_HEIGHT, Inspected, draw_bar
from gpuext._preview.decoding import CHOICES, inspect
from gpuext._preview.keys import bind_keys
from gpuext._preview.picture import Look, Picture
from gpuext._preview.scopes import Scopes
from gpuext._preview.settings_panel import PANEL_WIDTH, SettingsPanel
from gpuext._preview.state import COLOUR, Request, State
from gpuext._preview.widgets import caption
from gpuext.viewer import Rect, Window

_SCOPES_HEIGHT = 220
_SMALLEST_AREA, _LARGEST_AREA = (640, 360), (1280, 800)
_SPLIT_GRIP = 8
_OUTLINE_ZOOM = 8
_WHITE, _BLACK = 0xFFFFFFFF, 0xFF000000


def window_size(description: Description, panels: str) -> tuple[int, int]:
    """Room for the picture at its own size, within reason."""
    shape = (description.size[0] * float(description.aspect), description.size[1])
    zoom = min(1, _LARGEST_AREA[0] / shape[0], _LARGEST_AREA[1] / shape[1])
    width, height = (
        max(math.ceil(side * zoom - 1e-6), least) for side, least in zip(shape, _SMALLEST_AREA, strict=True)
    )
    return width, height + (0 if panels == "none" else BAR_HEIGHT)


class _Layout(NamedTuple):
    picture: Rect
    """At the window's top left, so that its pixels are the window's."""
    scopes: Rect
    settings: Rect
    bar: Rect


def _lay_out(window: Window, state: State) -> _Layout:
    """A panel that is hidden has no height or no width. None takes more than half of what is left."""

    def room(shown: bool, wanted: int, left: int) -> int:
        return min(round(wanted * window.scale), left // 2) if shown and state.shows_panels else 0

    width, height = window.size
    above = height - room(True, BAR_HEIGHT, height)
    across = width - room(state.shows_settings, PANEL_WIDTH, width)
    down = above - room(state.shows_scopes, _SCOPES_HEIGHT, above)
    return _Layout(
        picture=Rect(0, 0, across, down),
        scopes=Rect(0, down, across, above - down),
        settings=Rect(across, 0, width - across, above),
        bar=Rect(0, above, width, height - above),
    )


class Player:
    """Owns the source."""

    def __init__(self, window: Window, source: Source, request: Request) -> None:
        self._window = window
        self._picture = Picture(window)
        self._scopes: Scopes | None = None
        self._loaded: Frame | None = None
        self._dragging: str | None = None
        self._scrolled = 0.0
        self._state = State(source, request, window.redraw)
        self._settings = SettingsPanel(self._state)
        bind_keys(window, self._state)

    def close(self) -> None:
        self._state.playback.close()

    def raise_error(self) -> None:
        """Raises what stopped the source, if anything did."""
        if (error := self._state.playback.error) is not None:
            raise error

    def draw(self) -> bool:
        """Returns whether this counts towards --frames: it shows a new picture, or the one that is to stay."""
        state, playback = self._state, self._state.playback
        advanced = playback.advance()
        layout = _lay_out(self._window, state)
        state.view.area = layout.picture[2:]
        self._follow_pointer(layout.picture)

        inspected, complete = None, True
        if playback.shown is None:
            self.raise_error()
        else:
            self._load(playback.shown.frame)
            self._draw_picture(layout.picture)
            if layout.scopes.height:
                self._scopes = self._scopes or Scopes(self._window)
                complete = not self._scopes.draw(self._picture.codes(), state.decodings[0], layout.scopes)
            if layout.bar.height:
                inspected = self._inspect(playback.shown.frame, layout.picture)
        self._draw_panels(layout, inspected)

        # A panel may have replaced the playback.
        if (seconds := state.playback.schedule()) is not None:
            self._window.redraw(seconds)
        if playback.paused and not complete:
            self._window.redraw()
        return playback.shown is not None and (complete if playback.paused else advanced)

    def _load(self, frame: Frame) -> None:
        if frame is not self._loaded:
            self._picture.load(self._state.description, frame)
            self._loaded = frame
            if self._scopes:
                self._scopes.restart()

    def _split_x(self, area: Rect) -> int:
        return round(self._state.split * area.width) if len(self._state.decodings) == 2 else area.width

    def _follow_pointer(self, area: Rect) -> None:
        state, pointer = self._state, self._window.pointer
        if pointer.button is None or pointer.position is None:
            self._dragging = None
        if pointer.position is None or not (self._dragging or area.contains(pointer.position)):
            return
        x, grip = pointer.position[0], _SPLIT_GRIP * self._window.scale
        on_split = len(state.decodings) == 2 and abs(x - self._split_x(area)) <= grip
        if pointer.clicks:
            self._dragging = "split" if on_split else "picture"
        if on_split or self._dragging == "split":
            imgui.set_mouse_cursor(imgui.MouseCursor.RESIZE_EW)

        if self._dragging == "split":
            state.split = min(max(x / area.width, 0), 1)
        elif pointer.clicks == 2:
            state.view.toggle_fit(pointer.position)
        elif self._dragging:
            state.view.pan(pointer.drag)
        # A touchpad scrolls by fractions of a notch.
        self._scrolled, notches = math.modf(self._scrolled + pointer.scroll)
        state.view.zoom_by(int(notches), pointer.position)

    def _draw_picture(self, area: Rect) -> None:
        state, split = self._state, self._split_x(area)
        parts = (area._replace(width=split), area._replace(x=split, width=area.width - split))
        for side, decoding in enumerate(state.decodings):
            look = Look(decoding, None if state.showing == COLOUR else state.showing, state.marks)
            self._picture.draw(side, look, state.view.placement(), parts[side], state.field)
        if len(state.decodings) == 2:
            self._draw_split(split, area.height)

    def _draw_split(self, x: int, height: int) -> None:
        """The line, and on each side the settings that differ."""
        layer, scale, (left, right) = imgui.get_background_draw_list(), self._window.scale, self._state.decodings
        layer.add_rect_filled((x - 1, 0), (x + 1, height), _WHITE)
        layer.add_circle_filled((x, height / 2), _SPLIT_GRIP * scale, _WHITE)
        layer.add_circle((x, height / 2), _SPLIT_GRIP * scale, _BLACK)
        differing = [setting for setting in CHOICES if left.word(setting) != right.word(setting)]
        for decoding, way in ((left, -1), (right, 1)):
            words = " ".join(map(decoding.word, differing)) or "the same"
            caption(words, x + way * 8 * scale, 8 * scale, align=way < 0)

    def _inspect(self, frame: Frame, area: Rect) -> Inspected | None:
        state, position = self._state, self._window.pointer.position
        if position is None or (pixel := state.view.pixel_at(position)) is None:
            return None
        if state.view.zoom >= _OUTLINE_ZOOM:
            self._outline(pixel, area)
        x, y = pixel
        if (field := state.field) is not None:
            y = max(y - (y ^ field) % 2, field)  # as shown_row in picture.glsl
        decoding = state.decodings[position[0] >= self._split_x(area)]
        return Inspected((x, y), inspect(state.description, frame, (x, y), decoding))

    def _outline(self, pixel: tuple[int, int], area: Rect) -> None:
        layer, placement = imgui.get_background_draw_list(), self._state.view.placement()
        (left, top), (right, bottom) = placement.to_screen(pixel), placement.to_screen((pixel[0] + 1, pixel[1] + 1))
        layer.push_clip_rect((0, 0), area[2:])
        for margin, colour in ((1, _WHITE), (2, _BLACK)):
            layer.add_rect((left - margin, top - margin), (right + margin, bottom + margin), colour)
        layer.pop_clip_rect()

    def _draw_panels(self, layout: _Layout, inspected: Inspected | None) -> None:
        state, message = self._state, ""
        if (seconds := state.message_ends - time.monotonic()) > 0:
            message = state.message
            self._window.redraw(seconds)
        elif state.playback.error is not None and state.playback.ended:
            message = str(state.playback.error)
        elif state.playback.shown is None and not state.playback.seekable:
            message = "Waiting for the first frame"

        if layout.bar.height:
            draw_bar(state, layout.bar, message, inspected)
        elif message:
            caption(message, 8 * self._window.scale, 8 * self._window.scale)
        if layout.settings.width:
            self._settings.draw(layout.settings)
