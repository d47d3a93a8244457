"""Who may use a context and its objects: the thread and process that made it, until it is released."""

import os
import threading
import weakref
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import TypeVar

from gpuext._backends.protocol import Backend
from gpuext._descriptions.errors import ContextError

_Self = TypeVar("_Self", bound="Releasable")


class Owner:
    """Guards a back end. A GL call from the wrong thread or process could crash or hang."""

    def __init__(self, backend: Backend, printed: bool) -> None:
        self.printed = printed
        self.objects: weakref.WeakSet[Owned] = weakref.WeakSet()
        self._backend: Backend | None = backend
        self._thread, self._pid = threading.current_thread(), os.getpid()

    @property
    def usable(self) -> bool:
        return self._backend is not None and self._pid == os.getpid()

    def use(self) -> Backend:
        if self._backend is None:
            raise ContextError("the context has been released")
        if self._pid != os.getpid():
            raise ContextError("the context was made before a fork; make one in this process, started with 'spawn'")
        if self._thread is not threading.current_thread():
            raise ContextError(f"the context belongs to thread {self._thread.name!r}; make one for each thread")
        self._backend.free_dropped()
        return self._backend

    def release(self) -> None:
        if self._backend is not None:
            backend = self.use()
            if not backend.driver:  # a GL context takes its objects with it
                for item in list(self.objects):
                    item.release()
            backend.release()
            self._backend = None


class Releasable(ABC):
    @abstractmethod
    def release(self) -> None:
        """Frees the object. A second call does nothing."""

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()


class Owned(Releasable):
    """An object that lives until it or its context is released, or it is dropped."""

    def __init__(self, owner: Owner) -> None:
        self._owner = owner
        self._released = False
        owner.objects.add(self)

    def _use(self) -> Backend:
        backend = self._owner.use()
        if self._released:
            raise ContextError(f"the {type(self).__name__} has been released")
        return backend

    @abstractmethod
    def _free(self) -> None: ...

    def release(self) -> None:
        if not self._released and self._owner.usable:
            self._use()
            with suppress(ContextError):  # the caller's GL context is gone, or will free it when next in reach
                self._free()
            self._released = True
