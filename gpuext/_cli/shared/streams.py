"""The standard streams, which may be closed, unable to spell a file's name, or a pipe that nobody reads."""

import codecs
import errno
import io
import os
import stat
import sys
from contextlib import suppress

_INPUT, _OUTPUT, _ERROR = range(3)


def _is_open(descriptor: int) -> bool:
    try:
        os.fstat(descriptor)
    except OSError:
        return False
    return True


def _point_at_nothing(descriptor: int, flags: int) -> None:
    nothing = os.open(os.devnull, flags)
    if nothing != descriptor:
        os.dup2(nothing, descriptor)
        os.close(nothing)


class Streams:
    """Making one readies them."""

    def __init__(self) -> None:
        self._output_closed = not _is_open(_OUTPUT)
        # The next file opened would take a closed one's number. Output is opened for reading, so that writes fail.
        for descriptor, flags in ((_INPUT, os.O_RDONLY), (_OUTPUT, os.O_RDONLY), (_ERROR, os.O_WRONLY)):
            if not _is_open(descriptor):
                _point_at_nothing(descriptor, flags)
        sys.stdout = sys.stdout or os.fdopen(_OUTPUT, "w", closefd=False)
        sys.stderr = sys.stderr or os.fdopen(_ERROR, "w", errors="backslashreplace", closefd=False)
        if isinstance(out := sys.stdout, io.TextIOWrapper):
            spells_any_name = (codecs.lookup(out.encoding).name, out.errors) == ("utf-8", "surrogateescape")
            if not spells_any_name:
                out.reconfigure(errors="backslashreplace")

    def reader_has_gone(self, error: OSError) -> bool:
        """Windows gives EINVAL for a write to a closed pipe. The errors of files that we write carry their names."""
        if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
            return stat.S_ISFIFO(os.fstat(_OUTPUT).st_mode)
        return isinstance(error, BrokenPipeError)

    def describe(self, error: OSError) -> str:
        if self._output_closed and error.errno == errno.EBADF:
            return "standard output is closed"
        return f"{error.filename}: {error.strerror}" if error.filename else str(error.strerror or error)

    def drop_unwritable_output(self) -> None:
        """Or Python would try again as it exits, and complain."""
        try:
            sys.stdout.flush()
        except OSError:
            with suppress(OSError):
                _point_at_nothing(_OUTPUT, os.O_WRONLY)
