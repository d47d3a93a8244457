"""Writes frames to their destination: raw, Y4M and stills here, and containers through `container_writer`."""

import functools
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes
from gpuext._media.output_file import check_output, written_aside
from gpuext._media.stills.encoding import still_bytes
from gpuext._media.video import y4m
from gpuext._media.video.byte_stream import widen_pipe
from gpuext._media.video.destination import STILL_TYPES, Destination
from gpuext._media.video.sequences import numbered_files
from gpuext._media.video.source import Description

_STANDARD_OUTPUT = 1
_MOST_THREADS = 8


def planes_of(frame: Bytes, video: Description) -> list[Bytes]:
    """A planar frame's planes as `[row, byte]`, at the picture's true width."""
    planes, start, (width, height) = [], 0, video.size
    for plane, stride in zip(video.format.layout.planes, video.format.strides(video.padded_size[0]), strict=True):
        row_bytes = width * plane.word.size if len(plane.order) == 2 else stride
        planes.append(frame[start : start + stride * height].reshape(height, stride)[:, :row_bytes])
        start += stride * height
    return planes


class Writer:
    """Making one refuses an output that must not be written, before any work is done.

    `numbers` are the frames to come, which numbered stills are named by.
    """

    def __init__(self, name: str, type: str, numbers: range, overwrite: bool, inputs: Sequence[Path]) -> None:
        self._name, self._numbers, self._overwrite = name, numbers, overwrite
        self._files = numbered_files(name) if type in STILL_TYPES else None
        if name == "-":
            if os.isatty(_STANDARD_OUTPUT):
                raise InputError("standard output is a terminal; redirect it, or name an output file")
            if Path("/dev/stdout").is_file():
                check_output(Path("/dev/stdout"), True, inputs)
        elif self._files:
            by_identity = {_identity(path): path for path in inputs if path.exists()}
            check_output(self._files.path(numbers[0]), overwrite)
            for number, path in self._files.existing().items():
                if number in numbers:
                    check_output(path, overwrite, filter(None, [by_identity.get(_identity(path))]))
        else:
            check_output(Path(name), overwrite, inputs)

    def write(self, to: Destination, frames: Iterable[NDArray[Any]]) -> None:
        """Stills take images, and the others flat bytes in the destination's layout."""
        if to.type in STILL_TYPES:
            self._write_stills(to, frames)
        elif to.codec:
            from gpuext._media.video.container_writer import write_container

            with self._path(self._name) as path:
                write_container(path, to, (planes_of(f, to.video) if to.codec != "v210" else [f] for f in frames))
        else:
            with self._opened(self._name) as file:
                _write_frames(file, to, frames)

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

    def _write_stills(self, to: Destination, images: Iterable[NDArray[Any]]) -> None:
        encode = functools.partial(still_bytes, to.type)
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        compressing: deque[tuple[int, Future[bytes]]] = deque()

        def write_oldest() -> None:
            number, data = compressing.popleft()
            with self._opened(self._files.path(number) if self._files else self._name) as file:
                file.write(data.result())

        with ThreadPoolExecutor(threads) as pool:
            try:
                for number, image in enumerate(images, self._numbers[0]):
                    compressing.append((number, pool.submit(encode, image[:, : to.video.size[0]], to.video.aspect)))
                    if len(compressing) > threads:
                        write_oldest()
            except InputError:  # a good frame is not lost with a bad one
                while compressing:
                    write_oldest()
                raise
            while compressing:
                write_oldest()


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _write_frames(file: BinaryIO, to: Destination, frames: Iterable[Bytes]) -> None:
    if to.type == "y4m":
        file.write(y4m.header_line(to.video))
    for frame in frames:
        if to.type == "y4m":
            file.write(y4m.PLAIN_FRAME_LINE)
        for part in planes_of(frame, to.video) if to.video.size[0] % 2 else [frame]:
            file.write(np.ascontiguousarray(part).data)
        file.flush()
