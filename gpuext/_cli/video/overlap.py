"""Reading and writing on threads of their own, while the caller's converts.

They are daemons, since nothing can interrupt a stalled pipe.
"""

import itertools
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

_Item = TypeVar("_Item")

_WAITING = 2  # items between two threads
_WAKING_SECONDS = 0.2  # Windows lets no Ctrl-C into a wait for a lock


class _Abandoned(BaseException):
    """The other side has stopped."""


def _next_of(waited: "queue.SimpleQueue[_Item]") -> _Item:
    while True:
        with suppress(queue.Empty):
            return waited.get(timeout=_WAKING_SECONDS)


class _Channel(Generic[_Item]):
    """Carries items, and then their end or an error, from one thread to another."""

    def __init__(self) -> None:
        self._items: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()
        self._room: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._interruption: BaseException | None = None
        for _ in range(_WAITING):
            self._room.put(True)

    def send(self, item: _Item) -> None:
        if not _next_of(self._room):
            raise _Abandoned
        self._items.put((True, item))

    def end(self, error: BaseException | None = None) -> None:
        """An interruption overtakes the items that are waiting."""
        self._interruption = None if isinstance(error, Exception) else error
        self._items.put((False, error))

    def abandon(self) -> None:
        self._room.put(False)

    def __iter__(self) -> Iterator[_Item]:
        while (message := _next_of(self._items))[0] and not self._interruption:
            self._room.put(True)
            yield message[1]
        if error := self._interruption or message[1]:
            raise error


def _wait_for(thread: threading.Thread) -> None:
    while thread.is_alive():
        thread.join(_WAKING_SECONDS)


@contextmanager
def read_ahead(items: Iterable[_Item], close: Callable[[], None], may_stall: bool) -> Iterator[Iterable[_Item]]:
    """The thread calls `close` when it has stopped reading."""
    channel: _Channel[_Item] = _Channel()

    def read() -> None:
        try:
            try:
                for item in items:
                    channel.send(item)
            finally:
                close()
            channel.end()
        except BaseException as error:
            channel.end(error)

    thread = threading.Thread(target=read, name="gpuext reader", daemon=True)
    try:
        thread.start()
        yield channel
    finally:
        channel.abandon()
        if not may_stall:
            _wait_for(thread)


def write_behind(items: Iterable[_Item], write: Callable[[Iterable[_Item]], None], may_stall: bool) -> None:
    """As `write(items)`: an error among the items reaches `write`, so that it can remove what it has begun."""
    channel: _Channel[_Item] = _Channel()
    outcome: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def run() -> None:
        try:
            received = iter(channel)
            write(itertools.chain([next(received)], received))  # nothing is begun until there is something to write
            outcome.put(None)
        except BaseException as error:
            outcome.put(error)
        finally:
            channel.abandon()

    thread = threading.Thread(target=run, name="gpuext writer", daemon=True)
    thread.start()
    try:
        with suppress(_Abandoned):
            for item in items:
                channel.send(item)
        channel.end()
        failure = _next_of(outcome)
    except BaseException as error:
        channel.end(error)
        if isinstance(error, Exception) or not may_stall:
            _wait_for(thread)
        raise
    if failure:
        raise failure
