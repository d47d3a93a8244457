"""Opens a GL context that has no window."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from gpuext._backends.hardware import is_software
from gpuext._descriptions.errors import ContextError, InputError
from gpuext._signals import held_signals

_MAX_DEVICES = 16
_DEVICE_VARIABLE = "GLCONTEXT_DEVICE_INDEX"
_NO_SUCH_DEVICE = "requested device index"  # how glcontext's message starts
_REMEDY = (
    "install EGL and a driver (Debian, Ubuntu: apt install libegl1 libgl1 libgl1-mesa-dri; "
    "Fedora: dnf install mesa-libEGL mesa-libGL mesa-dri-drivers)"
    if sys.platform == "linux"
    else "install a graphics driver with OpenGL 3.3"
)

_opening = threading.Lock()
"""Opening sets aside some of the process's state."""


def useful_versions() -> tuple[int, ...]:
    """What to ask for, in order. NVIDIA gives just the version asked for; macOS gives its highest, 4.1, for 3.3."""
    return (330,) if sys.platform == "darwin" else (430, 330)


def _device_of_environment() -> int | None:
    text = os.environ.get(_DEVICE_VARIABLE, "").strip()
    if text and not (text.isdecimal() and len(text) < 10):
        raise InputError(f"{_DEVICE_VARIABLE} is {text!r}; it takes an index from 0")
    return int(text) if text else None


@contextmanager
def _callers_state_aside() -> Iterator[None]:
    """glcontext lets two variables override its arguments, and moderngl makes each new context its default."""
    store = vars(moderngl)["_store"]
    default = store.default_context
    hidden = {name: os.environ.pop(name) for name in (_DEVICE_VARIABLE, "GLCONTEXT_GLVERSION") if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)
        store.default_context = default


def _attempts(device: int | None) -> list[dict[str, Any]]:
    if sys.platform in ("win32", "darwin"):
        if device:
            raise ContextError("choosing a device needs EGL, which gpuext uses on Linux only")
        return [{}]
    device = _device_of_environment() if device is None else device
    # The unversioned library names come only with development packages.
    egl = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    return [egl | {"device_index": index} for index in (range(_MAX_DEVICES) if device is None else [device])]


def _first_usable(attempts: list[dict[str, Any]]) -> tuple[moderngl.Context | None, list[str]]:
    """The context, and why each device before it failed."""
    causes: list[str] = []
    for settings in attempts:
        for version in useful_versions():
            try:
                return moderngl.create_context(require=version, standalone=True, **settings), causes
            except Exception as error:  # glcontext raises nothing narrower
                cause = str(error)
        causes.append(cause)
        if cause.startswith(_NO_SUCH_DEVICE):
            break
    return None, causes


def open_headless(device: int | None) -> moderngl.Context:
    """The context is left current."""
    # On a CPU, zink specialises compute shaders on their uniforms, and Mesa 22.3 then runs stale variants.
    # On hardware this is off already.
    os.environ.setdefault("ZINK_INLINE_UNIFORMS", "0")

    with held_signals(), _opening:
        attempts = _attempts(device)
        with _callers_state_aside():
            context, causes = _first_usable(attempts)
    if context is None:
        remedy = _REMEDY
        if attempts[0].get("device_index"):
            remedy = "try another device number" + (f" in {_DEVICE_VARIABLE}" if device is None else "")
        raise ContextError(f"no usable OpenGL 3.3 ({causes[0]}); {remedy}")
    if causes and is_software({"renderer": (renderer := context.info["GL_RENDERER"])}):
        message = f"GL device 0 cannot be used ({causes[0]}), so shaders will run on the processor, in {renderer}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return context
