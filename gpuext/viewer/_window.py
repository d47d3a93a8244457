"""The window, and the loop that draws it when there is something new to show."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack

import glfw
import moderngl
import numpy as np
from numpy.typing import NDArray
from slimgui import imgui

from gpuext._api.context import Context
from gpuext._api.ownership import Releasable
from gpuext._descriptions.errors import ContextError, InputError, whole_numbers
from gpuext.viewer._input import Input, Pointer
from gpuext.viewer._keys import Bindings, draw_sheet
from gpuext.viewer._panels import Panels
from gpuext.viewer._platform import NativeWindow
from gpuext.viewer._theme import BACKGROUND, apply_theme

_MAX_SIDE = 8192
_SETTLING_FRAMES = 3  # ImGui lays a panel out from what it measured in the frames before
_LONGEST_SLEEP = 0.1  # Python sees Ctrl+C only between glfw's waits
_ANY_POPUP = imgui.PopupFlags.ANY_POPUP


def _checked_size(size: tuple[int, int]) -> tuple[int, int]:
    sides = whole_numbers(size) or ()
    if len(sides) != 2 or not all(0 < side <= _MAX_SIDE for side in sides):
        raise InputError(f"the window's size is {size!r}; it takes a width and a height from 1 to {_MAX_SIDE}")
    return sides[0], sides[1]


class Window(Releasable):
    """One window at a time, on the main thread.

    `size` is at a scale of 1, and grows on a high-DPI screen.
    It shrinks, keeping its shape, to stay within the screen's work area, unless `oversize` is set.
    `title` is for its title bar, and `backend` for its `ctx`.
    `uncapped` draws frames as fast as they are asked for, without waiting for the screen.
    """

    _one_at_a_time = threading.Lock()

    def __init__(
        self,
        title: str,
        size: tuple[int, int] = (1280, 720),
        *,
        backend: str = "auto",
        uncapped: bool = False,
        oversize: bool = False,
    ) -> None:
        size = _checked_size(size)
        if not self._one_at_a_time.acquire(blocking=False):
            raise ContextError("a window is already open; release it first")
        self._bindings = Bindings()
        with ExitStack() as stack:
            stack.callback(self._one_at_a_time.release)
            self._native = NativeWindow(title, size, vsync=not uncapped, oversize=oversize)
            stack.callback(self._native.release)
            self._ctx = stack.enter_context(Context(backend, adopt=self._native.gl))
            self._panels = Panels(self._native.gl)
            stack.callback(self._panels.release)
            self._input = Input(self._native.handle, self._bindings)
            self._resources = stack.pop_all()

        # Not every driver waits for the screen. Where one does, this is short enough not to add a second wait.
        self._shortest_frame = 0.0 if uncapped else 0.95 / self._native.refresh_rate
        self._schedule = threading.Lock()
        self._open, self._asked, self._due = True, False, math.inf
        self._unsettled = _SETTLING_FRAMES
        self._frame_start = -math.inf
        self._size, self._scale, self._pointer = self._native.size, self._native.scale, Pointer()
        self._shows_keys = False
        apply_theme(self._scale)

        for watch in (glfw.set_framebuffer_size_callback, glfw.set_window_refresh_callback):
            watch(self._native.handle, self._unsettle)
        glfw.set_window_content_scale_callback(self._native.handle, self._unsettle)
        self.bind({"f": self._toggle_fullscreen, "f11": self._toggle_fullscreen}, "Full screen")
        self.bind({"?": self._toggle_keys, "f1": self._toggle_keys}, "Show or hide these keys")
        self.bind({"q": self.close, "escape": self._back_out}, "Quit")
        self._own_rows, self._bindings.rows = self._bindings.rows, []

    @property
    def ctx(self) -> Context:
        return self._ctx

    @property
    def gl(self) -> moderngl.Context:
        return self._native.gl

    @property
    def size(self) -> tuple[int, int]:
        """In pixels, for this frame."""
        return self._size

    @property
    def scale(self) -> float:
        """What to multiply lengths by on this screen: 2 on many high-DPI ones. ImGui's style already has it."""
        return self._scale

    @property
    def resized(self) -> bool:
        """Whether the user or the system has given it another size than it opened with or last asked for."""
        self._check_open()
        return self._native.resized

    @property
    def pointer(self) -> Pointer:
        return self._pointer

    @property
    def fullscreen(self) -> bool:
        self._check_open()
        return self._native.fullscreen

    @fullscreen.setter
    def fullscreen(self, wanted: bool) -> None:
        self._check_open()
        self._native.fullscreen = wanted

    def resize(self, size: tuple[int, int]) -> None:
        """Asks for a new `size`, as at opening; a later frame has it. A window that fills the screen stays so."""
        self._check_open()
        self._native.resize(_checked_size(size))

    def bind(self, actions: Mapping[str, Callable[[], object]], description: str, *, repeat: bool = False) -> None:
        """Calls each action, before the next frame, when its key is pressed. They share one row of the `?` sheet.

        A key is the character that it types, or a name such as "space", "page_up" or "shift+left".
        With `repeat`, holding the key calls the action again and again.
        """
        self._bindings.add(actions, description, repeat)

    def describe(self, gesture: str, description: str) -> None:
        """Adds a row to the `?` sheet for something that is not a key, such as "Drag"."""
        self._bindings.rows.append((gesture, description))

    def redraw(self, after: float = 0.0) -> None:
        """Asks for one more frame, `after` seconds from now at the latest. Any thread may call this."""
        with self._schedule:
            if after > 0:
                self._due = min(self._due, time.monotonic() + after)
            else:
                self._asked = True
            if self._open and threading.current_thread() is not threading.main_thread():
                glfw.post_empty_event()

    def close(self) -> None:
        """Ends `run` after this frame."""
        self._check_open()
        glfw.set_window_should_close(self._native.handle, True)

    def run(
        self, draw: Callable[[], bool | None], *, frames: int | None = None, capture: bool = False
    ) -> NDArray[np.uint8] | None:
        """Calls `draw` for each frame, with the screen cleared and in use, until the window is closed.

        Frames come after input and `redraw`; otherwise the loop sleeps. With `frames`, they come unasked and it
        ends after that many, not counting any for which `draw` returns False.
        With `capture`, it returns the last frame as RGB rows from the top.
        """
        self._check_open()
        counted = 0
        while True:
            self._wait()
            size_before = self._size
            if self._draw_frame(draw) is not False and frames is not None:
                counted += 1
                self.redraw()
            last = self._closing() or (frames is not None and counted >= frames)
            if capture and self._size != size_before:
                last = False  # a driver may resize its buffers only at the next swap
            picture = self._read_screen() if last and capture else None
            glfw.swap_buffers(self._native.handle)
            if last:
                return picture

    def release(self) -> None:
        """Closes the window, and frees its contexts with all their objects."""
        with self._schedule:
            self._open = False
        self._resources.close()

    def _check_open(self) -> None:
        if not self._open:
            raise ContextError("the window has been released")

    def _closing(self) -> bool:
        return bool(glfw.window_should_close(self._native.handle))

    def _wait(self) -> None:
        glfw.poll_events()
        while not self._closing():
            wanted = self._asked or self._unsettled or self._input.waiting
            due = min(self._due, self._frame_start + self._shortest_frame if wanted else math.inf)
            if (remaining := due - time.monotonic()) <= 0:
                break
            glfw.wait_events_timeout(min(remaining, _LONGEST_SLEEP))
        self._frame_start = time.monotonic()

    def _draw_frame(self, draw: Callable[[], bool | None]) -> bool | None:
        with self._schedule:
            self._asked = False
            if self._due <= self._frame_start:
                self._due = math.inf
        self._unsettled = _SETTLING_FRAMES if self._input.waiting else max(self._unsettled - 1, 0)
        self._input.take_events()
        width, height = self._native.size
        self._size = (max(width, 1), max(height, 1))  # a minimised window can have none
        if (scale := self._native.scale) != self._scale:
            self._scale = scale
            apply_theme(scale)
        self._panels.begin(self._size)
        self._pointer = self._input.pointer()

        screen = self.gl.screen
        screen.use()
        screen.viewport = (0, 0, *self._size)
        screen.clear(*BACKGROUND, 1.0)
        counts = draw()
        if self._shows_keys:
            draw_sheet(self._bindings.rows + self._own_rows)
        self._input.show_cursor()
        self._panels.draw(self._size)
        return counts

    def _read_screen(self) -> NDArray[np.uint8]:
        width, height = self._size
        rows = np.frombuffer(self.gl.screen.read((0, 0, width, height)), np.uint8).reshape(height, width, 3)
        return rows[::-1].copy()

    def _unsettle(self, *event: object) -> None:
        self._unsettled = _SETTLING_FRAMES

    def _toggle_fullscreen(self) -> None:
        self.fullscreen = not self.fullscreen

    def _toggle_keys(self) -> None:
        self._shows_keys = not self._shows_keys

    def _back_out(self) -> None:
        if self._shows_keys:
            self._shows_keys = False
        elif self.fullscreen:
            self.fullscreen = False
        elif not imgui.is_popup_open("", _ANY_POPUP):
            self.close()
