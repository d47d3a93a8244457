"""A file, a named pipe or standard input, read the same way."""

import contextlib
import os
import stat
import sys

import numpy as np

from gpuext._descriptions.layout import Bytes

_CHUNK = 1 << 20


def widen_pipe(descriptor: int) -> None:
    """Linux pipes hold 64 KiB unless asked, which costs two context switches for every few rows of a frame."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            if fcntl.fcntl(descriptor, fcntl.F_GETPIPE_SZ) < _CHUNK:
                fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _CHUNK)


class ByteStream:
    """Unbuffered, so that a thread which waits on a pipe holds no lock when Python exits."""

    def __init__(self, name: str) -> None:
        self.name = "standard input" if name == "-" else name
        # Only on Linux does /dev/stdin open a redirected file afresh, with a position of its own.
        self.path = name if name != "-" else "/dev/stdin" if sys.platform == "linux" else None
        self._file = open(0 if name == "-" else name, "rb", buffering=0, closefd=name != "-")  # noqa: SIM115
        self.is_terminal = self._file.isatty()
        self._ahead = b""
        self.position = 0
        status = os.fstat(self._file.fileno())
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        """None for a pipe."""
        if self.size is None:
            widen_pipe(self._file.fileno())
        else:
            self.position = self._file.tell()

    def peek(self, count: int) -> bytes:
        """Fewer bytes than asked for only at the end."""
        while len(self._ahead) < count and (more := self._file.read(count - len(self._ahead))):
            self._ahead += more
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """Whatever has arrived, up to `count` bytes; none only at the end."""
        data, self._ahead = self._ahead[:count] or self._file.read(count), self._ahead[count:]
        self.position += len(data)
        return data

    def read_line(self, limit: int) -> bytes:
        """Up to and including a newline, which is missing at the end or the limit."""
        while b"\n" not in self._ahead and len(self._ahead) < limit and (more := self._file.read(128)):
            self._ahead += more
        return self.read(min(self._ahead.find(b"\n") + 1 or limit, limit)) if self._ahead else b""

    def read_array(self, count: int) -> Bytes:
        """Fewer bytes than asked for only at the end."""
        array = np.empty(count, np.uint8)
        filled = min(len(self._ahead), count)
        array.data[:filled], self._ahead = self._ahead[:filled], self._ahead[filled:]
        while filled < count and (more := self._file.readinto(array.data[filled:])):
            filled += more
        self.position += filled
        return array[:filled]

    def seek(self, position: int) -> None:
        """Stops at the end. A pipe goes only forward."""
        if self.size is None:
            while self.position < position and self.read(min(position - self.position, _CHUNK)):
                pass
        else:
            self._ahead, self.position = b"", self._file.seek(min(position, self.size))

    def close(self) -> None:
        self._file.close()
