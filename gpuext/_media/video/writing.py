"""Writes frames to their destination: raw, Y4M and stills here, and containers through `container_writer`."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from gpuext._descriptions.errors import InputError
from gpuext._media.orientation import upright
from gpuext._media.output_file import check_output, written_aside
from gpuext._media.stills.encoding import still_bytes
from gpuext._media.video import y4m
from gpuext._media.video.byte_stream import widen_pipe
from gpuext._media.video.destination import STILL_TYPES, Destination
from gpuext._media.video.planes import padded_planes, planes_of
from gpuext._media.video.sequences import numbered_files
from gpuext._media.video.source import Frame

_STANDARD_OUTPUT = 1
_MOST_THREADS = 8


class Writer:
    """Making one refuses an output that must not be written, before any work is done.

    `numbers` are the frames to come, as numbered stills are named.
    """

    def __init__(self, to: Destination, numbers: Sequence[int], overwrite: bool, inputs: Sequence[Path]) -> None:
        name, type = to.name, to.type
        self._to, self._name, self._numbers, self._overwrite = to, name, numbers, overwrite
        self._files = numbered_files(name) if type in STILL_TYPES else None
        if name == "-":
            if os.isatty(_STANDARD_OUTPUT):
                raise InputError("standard output is a terminal; redirect it, or name an output file")
            if Path("/dev/stdout").is_file():
                check_output(Path("/dev/stdout"), True, inputs)
        elif self._files:
            by_identity = {_identity(path): path for path in inputs if path.exists()}
            check_output(self._files.path(numbers[0]), overwrite)
            coming = numbers if isinstance(numbers, range) else set(numbers)
            for number, path in self._files.existing().items():
                if number in coming:
                    check_output(path, overwrite, filter(None, [by_identity.get(_identity(path))]))
        else:
            check_output(Path(name), overwrite, inputs)

    @property
    def may_stall(self) -> bool:
        """It writes to a pipe or a device, where it leaves nothing to remove."""
        return self._name == "-" or (Path(self._name).exists() and not Path(self._name).is_file())

    def write(self, frames: Iterable[Frame]) -> None:
        """They are in the destination's layout, and at least of its size."""
        if self._to.type in STILL_TYPES:
            self._write_stills(frames)
        elif self._to.codec:
            from gpuext._media.video.container_writer import write_container

            with self._path(self._name) as path:
                write_container(path, self._to, frames)
        else:
            with self._opened(self._name) as file:
                _write_frames(file, self._to, frames)

    @contextmanager
    def _path(self, name: str | Path) -> Iterator[Path | None]:
        """None for standard output."""
        if name == "-":
            yield None
        else:
            with written_aside(Path(name), self._overwrite) as path:
                yield path

    @contextmanager
    def _opened(self, name: str | Path) -> Iterator[BinaryIO]:
        with self._path(name) as path, open(path or _STANDARD_OUTPUT, "wb", closefd=bool(path)) as file:
            widen_pipe(file.fileno())
            yield file

    def _write_stills(self, frames: Iterable[Frame]) -> None:
        from concurrent.futures import Future, ThreadPoolExecutor

        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        compressing: deque[tuple[int, Future[bytes]]] = deque()

        def write_oldest() -> None:
            number, data = compressing.popleft()
            with self._opened(self._files.path(number) if self._files else self._name) as file:
                file.write(data.result())

        with ThreadPoolExecutor(threads) as pool:
            try:
                for frame, number in zip(frames, self._numbers, strict=False):
                    compressing.append((number, pool.submit(_still_of, frame, self._to)))
                    if len(compressing) > threads:
                        write_oldest()
            except InputError:  # a good frame is not lost with a bad one
                while compressing:
                    write_oldest()
                raise
            while compressing:
                write_oldest()


def _still_of(frame: Frame, to: Destination) -> bytes:
    video, (width, height) = to.video, to.video.size
    (rows,) = planes_of(frame, video.format, video.size)
    image = upright(rows.view(video.format.layout.word.dtype).reshape(height, width, -1), video.orientation)
    return still_bytes(to.type, image, 1 / video.aspect if video.orientation > 4 else video.aspect)


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _write_frames(file: BinaryIO, to: Destination, frames: Iterable[Frame]) -> None:
    if to.type == "y4m":
        file.write(y4m.header_line(to.video))
    for frame in frames:
        if to.type == "y4m":
            file.write(y4m.PLAIN_FRAME_LINE)
        for part in padded_planes(frame, to.video.format, to.video.size, to.video.stride):
            file.write(part.data)
        file.flush()
