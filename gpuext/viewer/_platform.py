"""The system's window and its GL context, through glfw."""

import os
import sys
from typing import Any

import glfw
import moderngl

from gpuext._descriptions.errors import ContextError

_HINTS = {
    glfw.CONTEXT_VERSION_MAJOR: 3,
    glfw.CONTEXT_VERSION_MINOR: 3,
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
    def __init__(self, title: str, size: tuple[int, int], vsync: bool) -> None:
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
        self.handle: Any = glfw.create_window(*size, title, None, None)
        if not self.handle:
            cause = _last_error()
            glfw.terminate()
            raise DisplayError(f"the display gives no OpenGL 3.3 window ({cause}); install or update its driver")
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
