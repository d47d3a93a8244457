"""The lifetime of our GL objects: each is freed when asked, or else after the last reference to it has gone."""

import weakref
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import moderngl

_Object = TypeVar("_Object")


class Handle(NamedTuple):
    """Enough to delete an object whose Python side has gone."""

    kind: type
    name: int
    delete: Callable[[], object]


class Objects:
    """Makes no GL call: `Session` deletes what this hands back."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._handles: weakref.WeakKeyDictionary[Any, tuple[Handle, weakref.finalize[..., Any]]]
        self._handles = weakref.WeakKeyDictionary()
        # Collection may come on any thread, with any context current, so it only adds to a queue. That belongs
        # to the moderngl context, so that whoever adopts it next frees what a dropped gpuext context left.
        self.dropped: deque[Handle] = vars(context).setdefault("_gpuext_dropped", deque())

    def __len__(self) -> int:
        return len(self._handles)

    def keep(self, item: _Object, handle: Handle | None = None) -> _Object:
        """Takes charge of a new moderngl object, or of whatever stands for `handle`."""
        wrapper: Any = item
        handle = handle or Handle(type(item), wrapper.glo, wrapper.mglo.release)
        when_dropped = weakref.finalize(item, self.dropped.append, handle)
        when_dropped.atexit = False
        self._handles[item] = handle, when_dropped
        _hide_from_gc_mode(item)
        return item

    def lend(self, item: _Object) -> _Object:
        """Makes one an ordinary moderngl object again, for a caller. It is no harm if their `gc_mode` frees it too."""
        vars(item)["ctx"] = self._context
        return item

    def take_back(self, item: object) -> Handle:
        """Ends an object's life on the Python side, and leaves deleting it to the caller."""
        handle, when_dropped = self._handles.pop(item)
        when_dropped.detach()
        _hide_from_gc_mode(item)
        if "mglo" in vars(item):
            vars(item)["mglo"] = vars(moderngl)["InvalidObject"]()
        return handle

    def take_all_back(self) -> list[Handle]:
        return [self.take_back(item) for item in list(self._handles)]


def _hide_from_gc_mode(item: object) -> None:
    """moderngl's `__del__` passes over an object with no `ctx`.

    Otherwise "auto" would delete it in whichever context is current, and "context_gc" would queue it even after
    its release, for the caller's `gc()` to fail on.
    """
    vars(item).pop("ctx", None)
