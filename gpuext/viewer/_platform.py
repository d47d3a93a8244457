"""The system's window and its GL context, through glfw."""

import os
import sys
from typing import Any

import glfw
import moderngl

from gpuext._backends.gpu.headless import useful_versions
from gpuext._descriptions.errors import ContextError
from gpuext.viewer._text import legible

_HINTS = {
    glfw.VISIBLE: False,  # until it has its size
    glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
    glfw.OPENGL_FORWARD_COMPAT: True,  # macOS has no other kind
    glfw.DEPTH_BITS: 0,
    glfw.STENCIL_BITS: 0,
    glfw.SCALE_TO_MONITOR: True,
    glfw.AUTO_ICONIFY: False,  # full screen on one monitor survives work on another
}
_NO_MONITOR: Any = None


class DisplayError(ContextError):
    """No window can be opened: there is no display, or it has no OpenGL 3.3."""


class _Loader:
    """Has moderngl take GL's functions from glfw, which knows whether it chose GLX, EGL or another."""

    def load_opengl_function(self, name: str) -> object:
        return glfw.get_proc_address(name) or 0

    def __enter__(self) -> None: ...

    def __exit__(self, *exception: object) -> None: ...

    def release(self) -> None: ...


class NativeWindow:
    def __init__(self, title: str, size: tuple[int, int], vsync: bool, oversize: bool) -> None:
        # Errors that matter show in return values. The rest are features that a platform lacks.
        glfw.ERROR_REPORTING = "ignore"
        if not glfw.init():
            if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
                cause = "neither DISPLAY nor WAYLAND_DISPLAY is set"
            else:
                cause = _last_error()
            raise DisplayError(f"there is no display ({cause}); run this on a desktop, or under xvfb-run")
        for hint, value in _HINTS.items():
            glfw.window_hint(hint, value)
        for version in useful_versions():
            glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, version // 100)
            glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, version // 10 % 10)
            self.handle: Any = glfw.create_window(*size, legible(title), None, None)
            if self.handle:
                break
        else:
            cause = _last_error()
            glfw.terminate()
            raise DisplayError(f"the display gives no OpenGL 3.3 window ({cause}); install or update its driver")
        self._oversize = oversize
        self._place(tuple(glfw.get_window_size(self.handle)))
        glfw.show_window(self.handle)
        glfw.make_context_current(self.handle)
        glfw.swap_interval(int(vsync))
        moderngl.init_context(_Loader())
        self.gl = moderngl.get_context()
        self._windowed_place = (0, 0, *size)

    @property
    def size(self) -> tuple[int, int]:
        width, height = glfw.get_framebuffer_size(self.handle)
        return width, height

    @property
    def scale(self) -> float:
        return float(glfw.get_window_content_scale(self.handle)[0]) or 1.0

    @property
    def refresh_rate(self) -> float:
        monitor = self._monitor()
        return float((monitor and glfw.get_video_mode(monitor).refresh_rate) or 60)

    @property
    def fullscreen(self) -> bool:
        return bool(glfw.get_window_monitor(self.handle))

    @fullscreen.setter
    def fullscreen(self, wanted: bool) -> None:
        if self.fullscreen and not wanted:
            glfw.set_window_monitor(self.handle, _NO_MONITOR, *self._windowed_place, glfw.DONT_CARE)
        elif wanted and not self.fullscreen and (monitor := self._monitor()):
            self._windowed_place = (*glfw.get_window_pos(self.handle), *glfw.get_window_size(self.handle))
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(self.handle, monitor, 0, 0, *mode.size, mode.refresh_rate or glfw.DONT_CARE)

    @property
    def resized(self) -> bool:
        return bool(glfw.get_window_size(self.handle) != self._own_size)

    def resize(self, size: tuple[int, int]) -> None:
        """`size` is at a scale of 1. A window that fills the screen goes on doing so."""
        # On macOS and Wayland, a window's units are already larger than pixels.
        units = self.scale * glfw.get_window_size(self.handle)[0] / max(self.size[0], 1)
        if not (self.fullscreen or glfw.get_window_attrib(self.handle, glfw.MAXIMIZED)):
            self._place((round(size[0] * units), round(size[1] * units)))

    def _place(self, size: tuple[int, ...]) -> None:
        """Gives the window this size, or a smaller one of the same shape, with all of it in the work area."""
        position = wanted = glfw.get_window_pos(self.handle)
        if not self._oversize and (room := self._room()):
            x, y, across, down = room
            shrink = min(1, across / size[0], down / size[1])
            size = (max(round(size[0] * shrink), 1), max(round(size[1] * shrink), 1))
            # An X11 window has no place until it is shown, and the window manager then finds it a good one.
            if glfw.get_window_attrib(self.handle, glfw.VISIBLE) or sys.platform != "linux":
                wanted = (min(max(position[0], x), x + across - size[0]), min(max(position[1], y), y + down - size[1]))
        self._own_size = size
        if size != glfw.get_window_size(self.handle):
            glfw.set_window_size(self.handle, *size)
        if wanted != position:
            glfw.set_window_pos(self.handle, *wanted)

    def _room(self) -> tuple[int, int, int, int] | None:
        """The screen less its task bars and the window's own frame, in the window's units. None if it is not known."""
        if not (monitor := self._monitor()):
            return None
        x, y, across, down = glfw.get_monitor_workarea(monitor)
        # pyGLFW has the function only over GLFW 3.4, and may have loaded a system's older library.
        if hasattr(glfw, "get_platform") and glfw.get_platform() == glfw.PLATFORM_WAYLAND:
            scale = glfw.get_monitor_content_scale(monitor)[0] or 1  # there it is the video mode, in pixels
            across, down = int(across / scale), int(down / scale)
        left, top, right, bottom = glfw.get_window_frame_size(self.handle)
        across, down = across - left - right, down - top - bottom
        return (x + left, y + top, across, down) if min(across, down) > 0 else None

    def _monitor(self) -> Any:
        """The one that the window's centre is on."""
        (left, top), (width, height) = glfw.get_window_pos(self.handle), glfw.get_window_size(self.handle)
        for monitor in glfw.get_monitors():
            x, y, across, down = glfw.get_monitor_workarea(monitor)
            if 0 <= left + width // 2 - x < across and 0 <= top + height // 2 - y < down:
                return monitor
        return glfw.get_primary_monitor()

    def release(self) -> None:
        self.gl.release()
        glfw.terminate()


def _last_error() -> str:
    return os.fsdecode(glfw.get_error()[1] or "no reason given")
