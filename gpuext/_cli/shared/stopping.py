"""Turns the signals that end a command into an exception, so that unfinished output is removed on the way out."""

import _thread
import os
import signal
import sys
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import TracebackType
from typing import Any

_NUMBERS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_SECONDS_TO_CLEAN_UP = 2.0
"""In these a second signal, which a closing terminal or an impatient hand sends, is ignored."""


class _Stop(KeyboardInterrupt):
    """Unlike its base, it can be referred to weakly."""


class Stopping:
    """`number` is the first signal that came. Whatever error follows one is its doing, however it looks."""

    def __init__(self) -> None:
        self.number: int | None = None
        self._listening = False
        self._raised: weakref.ref[_Stop] | None = None
        self._raised_at = 0.0

    @contextmanager
    def listening(self) -> Iterator[None]:
        """A signal that is being ignored, as under nohup, stays so."""
        with ExitStack() as undo:
            if threading.current_thread() is threading.main_thread():
                for number in _handled_numbers():
                    undo.callback(signal.signal, number, signal.signal(number, self._handle))
                self._quieten_hooks(undo)
            try:
                self._listening = True
                yield
            finally:
                self._listening = False

    def _handle(self, number: int, _: object) -> None:
        self.number = self.number or number
        unwinding = self._raised is not None and time.monotonic() < self._raised_at + _SECONDS_TO_CLEAN_UP
        if self._listening and not unwinding:
            raise self._new_stop()

    def _new_stop(self) -> _Stop:
        stop = _Stop()
        self._raised, self._raised_at = weakref.ref(stop, self._swallowed), time.monotonic()
        return stop

    def _swallowed(self, _: object = None) -> None:
        """A finalizer, a callback from C or a library's `except` has eaten the exception. Tries again, after it."""
        self._raised = None
        if self._listening:
            _thread.start_new_thread(self._repeat, ())

    def _repeat(self) -> None:
        time.sleep(0.001)
        if self._listening and self.number:
            _thread.interrupt_main(signal.Signals(self.number))

    def _quieten_hooks(self, undo: ExitStack) -> None:
        report_unraisable, report_uncaught = sys.unraisablehook, sys.excepthook

        def unraisable(details: Any) -> None:
            if self.number is None:
                report_unraisable(details)

        def uncaught(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
            if self.number is None:
                report_uncaught(kind, error, trace)
            else:  # C code has printed it, which also keeps it alive in sys.last_value
                self._swallowed()

        undo.callback(setattr, sys, "unraisablehook", report_unraisable)
        undo.callback(setattr, sys, "excepthook", report_uncaught)
        sys.unraisablehook, sys.excepthook = unraisable, uncaught


def _handled_numbers() -> list[int]:
    return [number for number in _NUMBERS if signal.getsignal(number) not in (signal.SIG_IGN, None)]


def keep_status(status: int) -> None:
    """For a process that has only to exit: a signal now cuts that short, with no traceback or change of status."""
    if threading.current_thread() is threading.main_thread():
        for number in _handled_numbers():
            signal.signal(number, lambda *_: os._exit(status))
