"""Opens or adopts a GL context, and makes it ours for the length of a call."""

import os
import sys
from contextlib import suppress
from typing import Any

import moderngl

from gpuext._backends.gpu.current import Binding, current_binding, current_context, switch
from gpuext._backends.gpu.raw_gl import NativeGL
from gpuext._backends.gpu.state import BorrowedState, GLObject
from gpuext._descriptions.errors import ContextError, InputError

_MAX_DEVICES = 16
_REMEDY = (
    "install EGL and a driver (Debian, Ubuntu: apt install libegl1 libgl1 libgl1-mesa-dri; "
    "Fedora: dnf install mesa-libEGL mesa-libGL mesa-dri-drivers)"
    if sys.platform == "linux"
    else "install a graphics driver with OpenGL 3.3"
)

_private_contexts: set[int] = set()
"""Contexts that no caller has seen. One of these need not be made current again after a call."""
_driver_pid: int | None = None


def _note_driver_use() -> None:
    global _driver_pid
    if _driver_pid not in (None, os.getpid()):
        # The driver's worker threads did not come along, so even a new context would wait for them for ever.
        raise ContextError("GL cannot be used in a process forked after its first use; use the 'spawn' start method")
    _driver_pid = os.getpid()


def _open_headless(device: int | None) -> moderngl.Context:
    attempts: list[dict[str, Any]] = [{}]
    if sys.platform not in ("win32", "darwin"):
        # The unversioned library names come only with development packages.
        egl = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
        attempts = [egl | {"device_index": index} for index in (range(_MAX_DEVICES) if device is None else [device])]
    elif device:
        raise ContextError("choosing a device needs EGL, which gpuext uses on Linux only")

    # On a CPU, zink specialises compute shaders on their uniforms, and Mesa 22.3 then runs stale variants.
    # On hardware this is off already.
    os.environ.setdefault("ZINK_INLINE_UNIFORMS", "0")

    store = vars(moderngl)["_store"]
    default, causes = store.default_context, []
    for settings in attempts:
        try:
            return moderngl.create_context(require=330, standalone=True, **settings)
        except Exception as error:  # glcontext raises nothing narrower
            causes.append(str(error))
        finally:
            store.default_context = default  # moderngl.get_context() stays the caller's
    remedy = "try another device number" if device else _REMEDY
    raise ContextError(f"no usable OpenGL 3.3 ({causes[0]}); {remedy}")


def _put_back(previous: Binding | None, ours: Binding | None) -> None:
    if previous is not None and previous.context not in _private_contexts:
        with suppress(ContextError):  # it was destroyed while current, and is gone now that it is not
            switch(ours, previous)


class Session:
    """`with session:` makes the context current and neutral, and afterwards gives callers back what they had."""

    def __init__(self, adopt: moderngl.Context | None, device: int | None) -> None:
        if adopt is not None and not isinstance(adopt, moderngl.Context):
            raise InputError(f"adopt is a {type(adopt).__name__}; it takes a moderngl.Context")
        _note_driver_use()
        self.adopted = self._shared = adopt is not None
        self.uses_images = False
        self._depth = 0
        self._previous: Binding | None = None
        self._borrowed: BorrowedState | None = None

        # A window can be destroyed behind our back, so its context is only ever used where we find it current.
        self._windowed = adopt is not None and adopt.screen is not None
        previous = current_binding()
        if previous is not None and not self._windowed:
            previous.unbind()
        try:
            self.gl = _open_headless(device) if adopt is None else adopt
            self._check_alive()
            if not self._windowed:
                self.gl.__enter__()  # type: ignore[no-untyped-call]
            binding = current_binding()
            if binding is None or (self._windowed and binding.context in _private_contexts):
                raise ContextError("the adopted context is not current; make its window's context current first")
            self._binding = binding
            self.api = NativeGL(self.gl)
            if not self.adopted:
                _private_contexts.add(binding.context)
                BorrowedState(self.api, uses_images=False)  # never restored: a private context stays neutral
        finally:
            _put_back(previous, current_binding())

    def _check_alive(self) -> None:
        if type(self.gl.mglo).__name__ == "InvalidObject":
            raise ContextError("the moderngl context has been released")

    def __enter__(self) -> None:
        if self._depth == 0:
            self._check_alive()
            self._previous = self._make_current()
            if self._shared:
                self._borrowed = BorrowedState(self.api, self.uses_images)
        self._depth += 1

    def __exit__(self, *exception: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            if self._borrowed is not None:
                self._borrowed.restore()
                self._borrowed = None
            _put_back(self._previous, self._binding)

    def _make_current(self) -> Binding | None:
        """Returns the binding that this displaced."""
        if current_context() == self._binding.context:
            return None
        if self._windowed:
            raise ContextError("the adopted context is not current; make its window's context current first")
        previous = current_binding()
        switch(previous, self._binding)
        return previous

    def borrow_unit(self, unit: int) -> None:
        if self._borrowed is not None:
            self._borrowed.borrow_unit(unit)

    def delete(self, item: GLObject) -> None:
        if self._borrowed is not None:
            self._borrowed.forget(item)
        item.release()

    def share(self) -> moderngl.Context:
        """Hands the context to the caller, current. From now on its state is theirs."""
        self._check_alive()
        self._make_current()
        self._shared = True
        _private_contexts.discard(self._binding.context)
        return self.gl

    def close(self) -> None:
        """Destroys a context of our own, with all its objects."""
        if not self.adopted:
            _private_contexts.discard(self._binding.context)
            if current_context() == self._binding.context:
                self._binding.unbind()
            self.gl.release()

    def close_if_private(self) -> None:
        if not self._shared and _driver_pid == os.getpid():
            self.close()
