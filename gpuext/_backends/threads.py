"""Shares work that releases the GIL among threads."""

import contextlib
import os
import queue
import threading
from collections.abc import Callable, Iterator

from gpuext._descriptions.errors import InputError

_MOST_THREADS = 1024
# Costs are rough nanoseconds. Waking a thread takes some 50 microseconds, and Ctrl-C is seen between pieces.
_LEAST_SHARE = 100_000
_LARGEST_PIECE = 20_000_000
_PIECES_A_THREAD = 6

_limits = threading.local()


@contextlib.contextmanager
def limited_to(count: int) -> Iterator[None]:
    """Work that this thread asks for uses at most so many threads, itself included."""
    before = getattr(_limits, "count", _MOST_THREADS)
    _limits.count = max(count, 1)
    try:
        yield
    finally:
        _limits.count = before


def thread_count() -> int:
    if asked := os.environ.get("GPUEXT_THREADS"):
        if not (asked.isascii() and asked.isdigit() and len(asked) < 9 and 1 <= int(asked) <= _MOST_THREADS):
            raise InputError(f"GPUEXT_THREADS is {asked!r}; it takes a whole number from 1 to {_MOST_THREADS}")
        count = int(asked)
    else:
        count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count, getattr(_limits, "count", count))


class _Shared:
    """Pieces that any thread may take. The caller takes them too, so it never waits for a busy pool."""

    def __init__(self, work: Callable[[int, int], object], count: int, step: int) -> None:
        self._work: Callable[[int, int], object] | None = work
        self._count, self._step, self._starts = count, step, iter(range(0, count, step))
        self._helping: list[threading.Lock] = []
        self._error: BaseException | None = None

    def _take_pieces(self) -> None:
        for start in self._starts:
            if (work := self._work) is None:
                return
            work(start, min(start + self._step, self._count))

    def help(self) -> None:
        with (busy := threading.Lock()):
            self._helping.append(busy)
            try:
                self._take_pieces()
            except BaseException as error:
                self._error, self._work = error, None

    def lead(self, helpers: int) -> None:
        try:
            _pool.call(self, helpers)
            self._take_pieces()
            self._wait()
        except BaseException:
            self._work = None
            self._wait()  # nobody may write to the caller's arrays once the call has ended
            raise
        self._work = None
        if self._error is not None:
            raise self._error

    def _wait(self) -> None:
        for busy in self._helping:
            with busy:
                pass


class _Pool:
    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[_Shared] = queue.SimpleQueue()
        self._size, self._growing = 0, threading.Lock()

    def _serve(self) -> None:
        while True:
            self._calls.get().help()

    def call(self, shared: _Shared, helpers: int) -> None:
        if self._size < helpers:
            # At a limit on threads, or while Python exits, the caller does more of the work itself.
            with self._growing, contextlib.suppress(RuntimeError):
                while self._size < helpers:
                    threading.Thread(target=self._serve, name="gpuext worker", daemon=True).start()
                    self._size += 1
        for _ in range(min(helpers, self._size)):
            self._calls.put(shared)


_pool = _Pool()


def _renew_pool() -> None:
    global _pool
    _pool = _Pool()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_pool)


def share(work: Callable[[int, int], object], count: int, cost: float) -> None:
    """Calls `work(start, stop)` for pieces of `range(count)`, which take about `cost` nanoseconds in all."""
    if cost < 2 * _LEAST_SHARE:
        work(0, count)
        return
    threads = min(thread_count(), int(cost // _LEAST_SHARE), count)
    even = min(threads * _PIECES_A_THREAD, max(int(cost // (2 * _LEAST_SHARE)), threads)) if threads > 1 else 1
    pieces = max(even, int(cost // _LARGEST_PIECE))
    _Shared(work, count, -(-count // pieces)).lead(threads - 1)
