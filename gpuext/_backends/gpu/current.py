"""Which GL context is current on this thread, whoever made it.

moderngl can make a context current but cannot put back the one before, so this asks the platform.
"""

import ctypes
import functools
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from gpuext._descriptions.errors import ContextError

_Handles = tuple[int | None, ...]


class _Interface(NamedTuple):
    context: Callable[[], int | None]
    surfaces: Callable[[], _Handles]
    """The arguments that come before the context in `make_current`."""
    make_current: Callable[..., bool]
    has_display: bool = False
    """The first of those is a display, which is needed even to make nothing current."""


class Binding(NamedTuple):
    """A context, with the surfaces that it was drawing to."""

    interface: _Interface
    context: int
    surfaces: _Handles

    def bind(self) -> None:
        if not self.interface.make_current(*self.surfaces, self.context):
            raise ContextError("the GL context cannot be made current; it may be current on another thread")

    def unbind(self) -> None:
        kept = self.surfaces[: self.interface.has_display]
        self.interface.make_current(*kept, *[None] * (len(self.surfaces) - len(kept)), None)


def _function(library: ctypes.CDLL, name: str, arguments: int = 0, result: Any = ctypes.c_void_p) -> Any:
    function = library[name]
    function.argtypes, function.restype = [ctypes.c_void_p] * arguments, result
    return function


def _egl() -> _Interface:
    library = ctypes.CDLL("libEGL.so.1")
    display, surface = _function(library, "eglGetCurrentDisplay"), _function(library, "eglGetCurrentSurface", 1)
    draw, read = 0x3059, 0x305A
    return _Interface(
        _function(library, "eglGetCurrentContext"),
        lambda: (display(), surface(draw), surface(read)),
        _function(library, "eglMakeCurrent", 4, ctypes.c_int),
        has_display=True,
    )


def _glx() -> _Interface:
    library = ctypes.CDLL("libGL.so.1")
    queries = [_function(library, f"glXGetCurrent{name}") for name in ("Display", "Drawable", "ReadDrawable")]
    return _Interface(
        _function(library, "glXGetCurrentContext"),
        lambda: tuple(query() for query in queries),
        _function(library, "glXMakeContextCurrent", 4, ctypes.c_int),
        has_display=True,
    )


def _wgl() -> _Interface:
    library = vars(ctypes)["WinDLL"]("opengl32")
    device = _function(library, "wglGetCurrentDC")
    make_current = _function(library, "wglMakeCurrent", 2, ctypes.c_int)
    return _Interface(_function(library, "wglGetCurrentContext"), lambda: (device(),), make_current)


def _cgl() -> _Interface:
    library = ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL")
    set_current = _function(library, "CGLSetCurrentContext", 1, ctypes.c_int)
    return _Interface(_function(library, "CGLGetCurrentContext"), tuple, lambda context: not set_current(context))


@functools.cache
def _interfaces() -> list[_Interface]:
    found = []
    for load in {"win32": [_wgl], "darwin": [_cgl]}.get(sys.platform, [_egl, _glx]):
        try:
            found.append(load())
        except (OSError, AttributeError):
            continue  # without the library, no context of that kind can be current
    return found


def current_context() -> int | None:
    for interface in _interfaces():
        if context := interface.context():
            return context
    return None


def current_binding() -> Binding | None:
    for interface in _interfaces():
        if context := interface.context():
            return Binding(interface, context, interface.surfaces())
    return None


def switch(old: Binding | None, new: Binding) -> None:
    # EGL refuses while a GLX context is current, and the reverse.
    if old is not None and old.interface is not new.interface:
        old.unbind()
    new.bind()
