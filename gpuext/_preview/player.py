"""Draws each frame of the window: the picture, what lies over it, and the panels around it."""

import math
import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from slimgui import imgui

from gpuext._backends.hardware import is_software
from gpuext._media.video.source import Frame, Source
from gpuext._preview.arrangement import Arrangement, Panels, arrange, window_size
from gpuext._preview.bar import Inspected, caption_message, draw_bar
from gpuext._preview.keys import bind_keys
from gpuext._preview.passes import Passes
from gpuext._preview.picture import Picture
from gpuext._preview.planes import Planes, Uploader
from gpuext._preview.resampler import Look
from gpuext._preview.scopes import Scopes
from gpuext._preview.settings_panel import SettingsPanel
from gpuext._preview.state import Request, State
from gpuext._preview.stored import Stored
from gpuext._preview.weights import field_row
from gpuext._preview.widgets import caption
from gpuext.viewer import Rect, Window
from gpuext.viewer._text import legible

WAITING = "Waiting for the first frame"

_SPLIT_GRIP = 8
_OUTLINE_ZOOM = 8
_WHITE, _BLACK = 0xFFFFFFFF, 0xFF000000


class _Loaded(NamedTuple):
    frame: Frame
    stored: Stored
    planes: Planes


class Player:
    """Owns the source."""

    def __init__(self, window: Window, source: Source, request: Request) -> None:
        self._window = window
        passes, self._uploader = Passes(window.gl), Uploader(window.gl)
        self._pictures = [Picture(window, passes) for _ in range(2)]
        self._scopes = Scopes(window, passes)
        self._software = is_software(window.ctx.driver)
        self._loaded: _Loaded | None = None
        self._dragging: str | None = None
        self._scrolled = 0.0
        self._state = State(source, request, window.redraw)
        self._settings = SettingsPanel(self._state)
        self._sized_for = self._panels() if request.fits_window else None
        bind_keys(window, self._state, lambda: self._state.save_frame(self._read_frame))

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
        self._size_window()
        layout = arrange(self._window, self._panels())
        state.view.area = layout.picture[2:]
        self._follow_pointer(layout.picture)

        inspected, complete = None, True
        if playback.shown is None:
            self.raise_error()
        else:
            _, stored, planes = self._load(playback.shown.frame)
            self._draw_picture(planes, layout.picture)
            if layout.scopes.height:
                take_turns = self._software and playback.pressed
                complete = not self._scopes.draw(planes, state.decodings[0], state.turn, layout.scopes, take_turns)
            if layout.bar.height:
                inspected = self._inspect(stored, layout.picture)
        self._draw_panels(layout, inspected)

        # A panel may have replaced the playback.
        if (seconds := state.playback.schedule()) is not None:
            self._window.redraw(seconds)
        if playback.paused and not complete:
            self._window.redraw()
        return playback.shown is not None and (complete if playback.paused else advanced)

    def _panels(self) -> Panels:
        state = self._state
        return Panels(*(state.shows_panels and shown for shown in (True, state.shows_scopes, state.shows_settings)))

    def _size_window(self) -> None:
        """It makes room for scopes and settings as they come and go, until the user gives it a size."""
        panels = self._panels()
        if self._sized_for not in (None, panels) and panels.bar and not self._window.resized:
            self._sized_for = panels
            self._window.resize(window_size(self._state.description, panels))

    def _load(self, frame: Frame) -> _Loaded:
        if self._loaded is None or frame is not self._loaded.frame:
            stored = Stored.of(self._state.description, frame, self._window.ctx)
            self._loaded = _Loaded(frame, stored, self._uploader.upload(stored))
        return self._loaded

    def _read_frame(self) -> NDArray[Any]:
        shown = self._state.playback.shown
        assert shown is not None
        (_, stored, planes), look = self._load(shown.frame), self._state.look(0)
        if look.light.transfer == "sdr":
            return stored.decoded(look.decoding, self._window.ctx, channels="rgba")
        return self._pictures[0].read(planes, Look(look.decoding, light=look.light))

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

    def _draw_picture(self, planes: Planes, area: Rect) -> None:
        state, split = self._state, self._split_x(area)
        parts = (area._replace(width=split), area._replace(x=split, width=area.width - split))
        for side, picture in enumerate(self._pictures[: len(state.decodings)]):
            look = state.look(side)._replace(hurried=self._software and not state.playback.paused)
            picture.draw(planes, look, state.view.placement(), parts[side], state.turn, state.field)
        if len(state.decodings) == 2:
            self._draw_split(split, area.height)

    def _draw_split(self, x: int, height: int) -> None:
        """The line, and on each side the settings that differ."""
        layer, scale, (left, right) = imgui.get_background_draw_list(), self._window.scale, self._state.decodings
        layer.add_rect_filled((x - 1, 0), (x + 1, height), _WHITE)
        layer.add_circle_filled((x, height / 2), _SPLIT_GRIP * scale, _WHITE)
        layer.add_circle((x, height / 2), _SPLIT_GRIP * scale, _BLACK)
        differing = [setting for setting in self._state.choices if left.word(setting) != right.word(setting)]
        for decoding, way in ((left, -1), (right, 1)):
            words = " ".join(map(decoding.word, differing)) or "the same"
            caption(words, x + way * 8 * scale, 8 * scale, align=way < 0)

    def _inspect(self, stored: Stored, area: Rect) -> Inspected | None:
        state, position = self._state, self._window.pointer.position
        if position is None or (pixel := state.view.pixel_at(position)) is None:
            return None
        if state.view.zoom >= _OUTLINE_ZOOM:
            self._outline(pixel, area)
        x, y = state.turn.mirror(state.turn.swap(*pixel), stored.size)
        if state.field is not None:
            y = int(field_row(np.array(y), state.field))
        reading = stored.inspect((x, y), state.look(position[0] >= self._split_x(area)).decoding)
        return Inspected(state.turn.swap(*state.turn.mirror((x, y), stored.size)), reading)

    def _outline(self, pixel: tuple[int, int], area: Rect) -> None:
        layer, placement = imgui.get_background_draw_list(), self._state.view.placement()
        (left, top), (right, bottom) = placement.to_screen(pixel), placement.to_screen((pixel[0] + 1, pixel[1] + 1))
        layer.push_clip_rect((0, 0), area[2:])
        for margin, colour in ((1, _WHITE), (2, _BLACK)):
            layer.add_rect((left - margin, top - margin), (right + margin, bottom + margin), colour)
        layer.pop_clip_rect()

    def _draw_panels(self, layout: Arrangement, inspected: Inspected | None) -> None:
        state, message = self._state, ""
        if (seconds := state.message_ends - time.monotonic()) > 0:
            message = state.message
            self._window.redraw(seconds)
        elif state.playback.error is not None and state.playback.ended:
            message = legible(str(state.playback.error))
        elif state.playback.shown is None and not state.playback.seekable:
            message = WAITING

        if layout.bar.height:
            draw_bar(state, layout.bar, self._window.scale, message, inspected)
        elif message:
            caption_message(message, self._window.size[0], self._window.scale)
        if layout.settings.width:
            self._settings.draw(layout.settings)
