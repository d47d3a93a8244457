"""Opens or adopts a GL context, and makes it ours for the length of a call."""

import ctypes
import os
from contextlib import suppress
from functools import partial

import moderngl

from gpuext import gl
from gpuext._backends.gpu.current import Binding, current_binding, current_context, switch
from gpuext._backends.gpu.headless import open_headless
from gpuext._backends.gpu.objects import Handle, Objects
from gpuext._backends.gpu.raw_gl import NativeGL
from gpuext._backends.gpu.state import BorrowedState
from gpuext._descriptions.errors import ContextError, InputError

_NOT_CURRENT = "the adopted context is not current; make its window's context current first"

_private_contexts: set[int] = set()
"""Contexts that no caller has seen. One of these need not be made current again after a call."""
_driver_pid: int | None = None


def _note_driver_use() -> None:
    global _driver_pid
    if _driver_pid not in (None, os.getpid()):
        # The driver's worker threads did not come along, so even a new context would wait for them for ever.
        raise ContextError("GL cannot be used in a process forked after its first use; use the 'spawn' start method")
    _driver_pid = os.getpid()


class _Mark:
    """An object by which to know a context. Once its window has gone, a new context may get the same handle."""

    def __init__(self, api: NativeGL, objects: Objects) -> None:
        self._api, self._found = api, ctypes.c_int()
        self._value = int.from_bytes(os.urandom(3), "big")  # exact as a float
        names = (ctypes.c_uint * 1)()
        api.GenSamplers(1, names)
        self._sampler: int = names[0]
        api.SamplerParameteri(self._sampler, gl.TEXTURE_MAX_LOD, self._value)
        objects.keep(self, Handle(moderngl.Sampler, self._sampler, partial(api.DeleteSamplers, 1, names)))

    def is_here(self) -> bool:
        if not self._api.IsSampler(self._sampler):
            return False
        self._api.GetSamplerParameteriv(self._sampler, gl.TEXTURE_MAX_LOD, ctypes.byref(self._found))
        return self._found.value == self._value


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
            self.gl = open_headless(device) if adopt is None else adopt
            self._check_alive()
            if not self._windowed:
                self.gl.__enter__()  # type: ignore[no-untyped-call]
            binding = current_binding()
            if binding is None or (self._windowed and binding.context in _private_contexts):
                raise ContextError(_NOT_CURRENT)
            self._binding = binding
            self.api, self.objects = NativeGL(self.gl), Objects(self.gl)
            self._mark = _Mark(self.api, self.objects) if self._windowed else None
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
        else:
            self._make_current()  # Ctrl-C may have cut an earlier block off from its __exit__
        self._depth += 1

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._depth -= 1
        if kind is not None and not issubclass(kind, Exception):  # Ctrl-C, perhaps in the middle of a `finally`
            BorrowedState(self.api, uses_images=False)
        if self._depth == 0:
            if self._borrowed is not None:
                self._borrowed.restore()
                self._borrowed = None
            _put_back(self._previous, self._binding)

    def _make_current(self) -> Binding | None:
        """Returns the binding that this displaced."""
        if current_context() == self._binding.context and (self._mark is None or self._mark.is_here()):
            return None
        if self._windowed:
            raise ContextError(_NOT_CURRENT)
        previous = current_binding()
        switch(previous, self._binding)
        return previous

    def borrow_unit(self, unit: int) -> None:
        if self._borrowed is not None:
            self._borrowed.borrow_unit(unit)

    def _delete(self, handle: Handle) -> None:
        if self._borrowed is not None:
            self._borrowed.forget(handle.kind, handle.name)
        handle.delete()

    def free(self, item: object) -> None:
        """Frees one of `objects` now."""
        self._delete(self.objects.take_back(item))

    def free_dropped(self) -> None:
        """Frees what nothing refers to any more, if the context is within reach."""
        if self.objects.dropped:
            with suppress(ContextError), self:
                while self.objects.dropped:
                    self._delete(self.objects.dropped.popleft())

    def share(self) -> moderngl.Context:
        """Hands the context to the caller, current. From now on its state is theirs."""
        self._check_alive()
        self._make_current()
        self._shared = True
        _private_contexts.discard(self._binding.context)
        return self.gl

    def close(self) -> None:
        """Frees all our objects, and a context of our own."""
        if self.adopted:
            with suppress(ContextError), self:  # out of reach, they wait in the queue or go with the context
                for handle in self.objects.take_all_back():
                    self._delete(handle)
            self.objects.dropped.extend(self.objects.take_all_back())
            return
        self.objects.take_all_back()
        _private_contexts.discard(self._binding.context)
        other = current_binding()
        if other is not None and other.context == self._binding.context:
            other.unbind()
            other = None
        self.gl.release()
        if other is not None and current_context() != other.context:  # glcontext clears it on WGL and CGL
            with suppress(ContextError):
                other.bind()

    def close_if_private(self) -> None:
        if not self._shared and _driver_pid == os.getpid():
            self.close()
