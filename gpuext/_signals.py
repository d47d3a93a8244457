"""Keeps signal handlers out of C code that cannot survive their exceptions."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

# Those to which programs commonly give a handler that raises.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGALRM", "SIGUSR1", "SIGUSR2", "SIGBREAK")
_NUMBERS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


@contextmanager
def held_signals() -> Iterator[None]:
    """Runs the handlers of signals that arrive in the block when it ends. Blocks may nest.

    For C code that calls back into Python, where a handler would run, and does not check for an exception.
    A signal mask would not do: the driver's threads would take the signal, and the handler still run here.
    """
    if threading.current_thread() is not threading.main_thread():  # handlers run on no other
        yield
        return
    handlers = {number: handler for number in _NUMBERS if callable(handler := signal.getsignal(number))}
    holding = True

    def hold(number: int, frame: FrameType | None) -> None:
        if holding:
            arrived.callback(handlers[number], number, frame)
        else:  # while the handlers are being put back
            handlers[number](number, frame)

    with ExitStack() as arrived, ExitStack() as replaced:
        try:
            for number, handler in handlers.items():
                replaced.callback(signal.signal, number, handler)
                signal.signal(number, hold)
            yield
        finally:
            holding = False
