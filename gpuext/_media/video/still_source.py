"""Stills as frames: those of one file, or one from each file of a sequence."""

import itertools
import os
import re
import warnings
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from gpuext._descriptions.errors import InputError
from gpuext._media.stills.ffmpeg import frame_of
from gpuext._media.stills.reading import decoding, open_still
from gpuext._media.stills.still import Array, Planes, Still, StillFile, with_straight_alpha
from gpuext._media.video.av_frames import Importer, has_clear_palette
from gpuext._media.video.av_tags import RANGES, UNSPECIFIED, matrix_tag
from gpuext._media.video.source import Frame, Source, SourceOptions, check_picture_size

_MOST_THREADS = 4
_PIXEL_FORMATS = {1: ("gray", "ya8", "rgb24", "rgba"), 2: ("gray16le", "ya16le", "rgb48le", "rgba64le")}


class _Decoded(NamedTuple):
    planes: Planes
    orientation: int
    notes: tuple[str, ...]

    @property
    def shape(self) -> str:
        frame = self.planes.frame
        return f"{frame.width}x{frame.height} {frame.format.name}"


def _as_codes(samples: Array, depth: int | None) -> Array:
    """uint8 or uint16, with the type's largest number, or 1.0, for white."""
    if samples.dtype.name in ("uint8", "uint16") and depth is None:
        return samples
    white = 1 if samples.dtype.kind == "f" else (1 << depth) - 1 if depth else np.iinfo(samples.dtype).max
    return np.asarray(np.rint(np.clip(np.nan_to_num(samples / np.float64(white)), 0, 1) * 65535), np.uint16)


def _as_frame(still: Still) -> tuple[av.VideoFrame, tuple[str, ...]]:
    """With what that loses."""
    still, notes = still.looked_up(), []
    samples = np.atleast_3d(still.samples)
    if samples.dtype.kind == "c":
        raise ValueError("it holds complex numbers, which are for `gpuext resize` and `gpuext warp`")
    kept = [*range(still.colours), *([-1] if still.alpha else [])]
    if extra := samples.shape[2] - len(kept):
        samples = samples[..., kept]
        notes.append(f"bands that are neither colour nor alpha are left behind: {extra} of them")
    if still.alpha == "premultiplied":
        samples = with_straight_alpha(samples)
    if samples.dtype.kind != "u" and not ((samples >= 0) & ((samples <= 1) | (samples.dtype.kind == "i"))).all():
        notes.append("its values below black or above white are clipped")
    codes = _as_codes(samples, still.depth)
    pixel_format = _PIXEL_FORMATS[codes.itemsize][len(kept) - 1]
    return frame_of(pixel_format, [codes if len(kept) > 1 else codes[..., 0]]), tuple(notes)


def _decode(path: Path, file: StillFile, number: int) -> _Decoded:
    if file.size:
        check_picture_size(str(path), file.size)
    with decoding(path):
        if planes := file.read_planes(number):
            return _Decoded(planes, file.orientation, file.notes)
        frame, notes = _as_frame(file.read(number))
    return _Decoded(Planes(frame), file.orientation, (*file.notes, *notes))


def _opened(path: Path) -> StillFile:
    with decoding(path):
        return open_still(path)


def _decode_first(path: Path) -> _Decoded:
    with closing(_opened(path)) as file:
        decoded = _decode(path, file, 0)
    more = (f"only the first frame of {path.name} is read",) if file.count > 1 else ()
    return decoded._replace(notes=(*decoded.notes, *more))


def _timing(durations: Sequence[Fraction]) -> dict[str, Any]:
    """The description's fields for an animation."""
    return {"duration": sum(durations), "variable_rate": len(set(durations)) > 1} if durations else {}


class StillSource(Source):
    seekable = True

    def __init__(self, name: str, paths: Sequence[Path], options: SourceOptions) -> None:
        self.name, self._paths, self._next = name, paths, 0
        self._threads = min(os.cpu_count() or 1, _MOST_THREADS)
        self._pool, self._ahead = ThreadPoolExecutor(self._threads), dict[int, Future[_Decoded]]()
        self._file = _opened(paths[0])
        try:
            self._first = _decode(paths[0], self._file, 0) if len(paths) == 1 else _decode_first(paths[0])
            self._describe(options)
        except BaseException:
            self.close()
            raise

    def _describe(self, options: SourceOptions) -> None:
        file, (frame, siting) = self._file, (self._first.planes.frame, self._first.planes.siting)
        size, single = (frame.width, frame.height), len(self._paths) == 1
        check_picture_size(self.name, size)
        durations = file.durations if single and options.rate is None else ()
        self._times = list(itertools.accumulate(durations, initial=Fraction(0))) if durations else None
        self._count = file.count if single else len(self._paths)
        matrix, notes = matrix_tag(frame.colorspace)
        tags = {
            "rate": len(durations) / sum(durations, Fraction(0)) if durations else file.rate,
            "aspect": file.aspect,
            "matrix": matrix,
            "range": "full" if re.match("yuvj", frame.format.name) else RANGES.get(frame.color_range),
            "siting": siting,
        }
        self._said = set(self._first.notes)
        self._importer = Importer(frame.format.name, size, tags["range"] == "limited", has_clear_palette(frame))
        self.description = self._importer.describe(
            f"image, {file.kind}", options, tags, (*self._first.notes, *notes),
            frame_count=self._count,
            light=(frame.color_primaries or UNSPECIFIED, frame.color_trc or UNSPECIFIED),
            orientation=self._first.orientation,
            **_timing(durations),
        )  # fmt: skip

    def _decoded(self, number: int) -> _Decoded:
        if number == 0:
            return self._first
        if len(self._paths) == 1:
            return _decode(self._paths[0], self._file, number)
        wanted = range(number, min(number + 1 + self._threads, self._count))
        for passed in self._ahead.keys() - set(wanted):
            self._ahead.pop(passed).cancel()
        for coming in wanted:
            if coming not in self._ahead:
                self._ahead[coming] = self._pool.submit(_decode_first, self._paths[coming])
        return self._ahead.pop(number).result()

    def read(self) -> Frame | None:
        if (number := self._next) >= self._count:
            return None
        first, decoded = self._first, self._decoded(number)
        if (decoded.shape, decoded.orientation) != (first.shape, first.orientation):
            turned = decoded.shape == first.shape
            was, now = (f"orientation {each.orientation}" if turned else each.shape for each in (first, decoded))
            raise InputError(f"{self.name} changes from {was} to {now} at frame {number}; take the frames before it")
        for note in decoded.notes:
            if note not in self._said:
                self._said.add(note)
                warnings.warn(f"{self.name}: {note}", stacklevel=2)
        self._next += 1
        frame = self._importer.from_av(number, decoded.planes.frame)
        return frame._replace(time=self._times[number]) if self._times else frame

    def seek(self, number: int) -> None:
        self._next = number

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        self._file.close()
