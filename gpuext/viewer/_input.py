"""Shares the system's events between the panels, the key bindings and the pointer.

Events wait in a queue, and a frame takes them only as far as the next button or scroll. So however slow frames
are, each click is seen, at its own place, by whatever is there.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import glfw
from slimgui import imgui

from gpuext.viewer._keys import NAMED_KEYS, Bindings

_BUTTONS = ("left", "right", "middle")  # as both glfw and ImGui number them
_NOWHERE = (-3.4028234e38, -3.4028234e38)  # ImGui's "no mouse"
_MODIFIERS = {
    glfw.MOD_CONTROL: imgui.Key.MOD_CTRL,
    glfw.MOD_SHIFT: imgui.Key.MOD_SHIFT,
    glfw.MOD_ALT: imgui.Key.MOD_ALT,
    glfw.MOD_SUPER: imgui.Key.MOD_SUPER,
}
_MODIFIER_KEYS = {
    getattr(glfw, f"KEY_{side}_{name}"): getattr(glfw, f"MOD_{name}")
    for side in ("LEFT", "RIGHT")
    for name in ("CONTROL", "SHIFT", "ALT", "SUPER")
}
_EDITING_KEYS = {
    code: imgui.Key[f"KEY_{name.upper()}{'_ARROW' if name in ('left', 'right', 'up', 'down') else ''}"]
    for code, name in NAMED_KEYS.items()
} | {ord(letter): imgui.Key[f"KEY_{letter}"] for letter in "ACVXYZ"}


@dataclass(frozen=True)
class Pointer:
    """What the mouse did to the scene in this frame. Whatever it does over a panel is the panel's.

    It has a `position`, the `button` that is down, a count of `clicks`, and this frame's `drag` and `scroll`.
    """

    position: tuple[float, float] | None = None
    """None outside the window or over a panel, unless a drag has carried it there."""
    button: str | None = None
    """"left", "right" or "middle", from the frame in which it goes down to the one in which it comes up."""
    clicks: int = 0
    """In the frame in which the button goes down, 1, or 2 for the second of a double click."""
    drag: tuple[float, float] = (0.0, 0.0)
    """The movement since the last frame, while the button is down."""
    scroll: float = 0.0
    """Notches of the wheel, positive away from the user."""


class Input:
    def __init__(self, handle: Any, bindings: Bindings) -> None:
        self._handle, self._bindings, self._io = handle, bindings, imgui.get_io()
        self._io.config_input_trickle_event_queue = False  # it is done here, for the scene too
        self._queue: deque[Callable[[], bool]] = deque()
        """Each applies an event, and says whether the frame must end there."""
        self._position: tuple[float, float] | None = None
        self._inside = bool(glfw.get_window_attrib(handle, glfw.HOVERED))
        self._repeating = False
        self._last_click = (-math.inf, (0.0, 0.0))
        self._held: str | None = None
        self._now = Pointer()
        self._cursor = imgui.MouseCursor.ARROW
        self._cursors: dict[imgui.MouseCursor, Any] = {
            imgui.MouseCursor.ARROW: None,
            imgui.MouseCursor.TEXT_INPUT: glfw.create_standard_cursor(glfw.IBEAM_CURSOR),
            imgui.MouseCursor.RESIZE_EW: glfw.create_standard_cursor(glfw.HRESIZE_CURSOR),
            imgui.MouseCursor.RESIZE_NS: glfw.create_standard_cursor(glfw.VRESIZE_CURSOR),
            imgui.MouseCursor.HAND: glfw.create_standard_cursor(glfw.HAND_CURSOR),
        }
        if self._inside:
            self._move(*glfw.get_cursor_pos(handle))

        def queued(apply: Callable[..., bool]) -> Callable[..., None]:
            return lambda _, *event: self._queue.append(partial(apply, *event))

        glfw.set_cursor_pos_callback(handle, queued(self._move))
        glfw.set_cursor_enter_callback(handle, queued(self._enter))
        glfw.set_scroll_callback(handle, queued(self._scroll))
        glfw.set_key_callback(handle, queued(self._key))
        glfw.set_char_callback(handle, queued(self._character))
        glfw.set_mouse_button_callback(
            handle, lambda _, *event: self._queue.append(partial(self._button, time.monotonic(), *event))
        )

    @property
    def waiting(self) -> bool:
        return bool(self._queue)

    def take_events(self) -> None:
        """Before ImGui's new frame."""
        self._now = Pointer(button=self._held)
        while self._queue and not self._queue.popleft()():
            pass
        known = self._inside or any(self._io.mouse_down)
        self._io.add_mouse_pos_event(*(self._position if known and self._position else _NOWHERE))

    def pointer(self) -> Pointer:
        """After ImGui's new frame, which decides whether the mouse is over a panel."""
        dragging = self._now.button is not None and not self._now.clicks
        if not dragging and (self._io.want_capture_mouse or not self._inside):
            self._held = None
            return Pointer()
        return replace(self._now, position=self._position)

    def show_cursor(self) -> None:
        """The shape that the panels, or the scene through `imgui.set_mouse_cursor`, asked for."""
        if (cursor := imgui.get_mouse_cursor()) != self._cursor:
            self._cursor = cursor
            glfw.set_cursor(self._handle, self._cursors[cursor if cursor in self._cursors else imgui.MouseCursor.ARROW])

    def _move(self, x: float, y: float) -> bool:
        # On macOS and Wayland, events are in larger units than pixels.
        density = glfw.get_framebuffer_size(self._handle)[0] / max(glfw.get_window_size(self._handle)[0], 1)
        before, self._position = self._position, (x * density, y * density)
        if self._held and before:
            across, down = self._now.drag
            drag = (across + self._position[0] - before[0], down + self._position[1] - before[1])
            self._now = replace(self._now, drag=drag)
        return False

    def _enter(self, inside: int) -> bool:
        self._inside = bool(inside)
        return False

    def _scroll(self, across: float, up: float) -> bool:
        self._io.add_mouse_wheel_event(across, up)
        self._now = replace(self._now, scroll=self._now.scroll + up)
        return not (self._queue and getattr(self._queue[0], "func", None) == self._scroll)

    def _button(self, when: float, number: int, action: int, modifiers: int) -> bool:
        if number >= len(_BUTTONS):
            return False
        self._set_modifiers(modifiers)
        self._io.add_mouse_button_event(number, action == glfw.PRESS)
        if action == glfw.PRESS and self._held is None and self._position:
            then, there = self._last_click
            double = when - then < self._io.mouse_double_click_time and math.dist(there, self._position) < 6
            self._last_click = (-math.inf if double else when, self._position)
            self._held = _BUTTONS[number]
            self._now = replace(self._now, button=self._held, clicks=1 + double)
        elif action == glfw.RELEASE and self._held == _BUTTONS[number]:
            self._held = None
        return True

    def _key(self, code: int, scancode: int, action: int, modifiers: int) -> bool:
        own = _MODIFIER_KEYS.get(code, 0)  # X11 reports the modifiers as they were before the event
        self._set_modifiers(modifiers & ~own if action == glfw.RELEASE else modifiers | own)
        self._repeating = action == glfw.REPEAT
        typing = self._io.want_text_input
        if code in _EDITING_KEYS and (typing or action == glfw.RELEASE):
            self._io.add_key_event(_EDITING_KEYS[code], action != glfw.RELEASE)
        elif code in NAMED_KEYS and action != glfw.RELEASE and not modifiers & ~glfw.MOD_SHIFT:
            self._bindings.press(("shift+" if modifiers else "") + NAMED_KEYS[code], self._repeating)
        return typing

    def _character(self, code: int) -> bool:
        if self._io.want_text_input:
            self._io.add_input_character(code)
        else:
            self._bindings.press(chr(code), self._repeating)
        return False

    def _set_modifiers(self, modifiers: int) -> None:
        for bit, key in _MODIFIERS.items():
            self._io.add_key_event(key, bool(modifiers & bit))
