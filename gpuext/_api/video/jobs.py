"""From a call's options and one frame to the rows that a back end reads and writes.

All that depends only on the options is worked out once and kept, so that a small frame costs little Python.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpuext._api.video.frame_memory import FrameMemory, new_result
from gpuext._backends.protocol import Backend, Pending
from gpuext._descriptions.errors import InputError, check_choice, whole_numbers
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.transfer import Span, Transfer
from gpuext._descriptions.video import video_transfers
from gpuext._descriptions.video.choices import RANGES
from gpuext._descriptions.video.formats import Stride

_Made = TypeVar("_Made")


class Job(NamedTuple):
    transfer: Transfer
    span: Span
    source: list[Bytes]
    target: list[Bytes]
    result: NDArray[Any]

    def start(self, backend: Backend) -> Pending:
        return backend.start_transfer(self.transfer, self.span, self.source, self.target)

    def run(self, backend: Backend) -> NDArray[Any]:
        self.start(backend).finish()
        return self.result


class Options(NamedTuple):
    """What every call takes, not yet checked."""

    matrix: str
    range: str
    siting: str
    interlaced: bool
    printed: bool


@functools.lru_cache(maxsize=256)
def _kept(make: Callable[..., Any], *arguments: Any) -> Any:
    return make(*arguments)


def kept(make: Callable[..., _Made], *arguments: Any) -> _Made:
    """`make(*arguments)`, made once if the arguments can be hashed."""
    try:
        made: _Made = _kept(make, *arguments)
    except TypeError:
        return make(*arguments)
    return made


def as_key(numbers: Any) -> Any:
    """A size or stride as a tuple. A bad one stays unhashable, or 4.0 would pass for a 4 that was kept."""
    if numbers is None:
        return None
    return whole_numbers(numbers) or (list(numbers) if isinstance(numbers, tuple) else numbers)


def _apart(source: list[Bytes], result: NDArray[Any]) -> list[Bytes]:
    """Padding and early rows are written while later rows are still to be read."""
    return [rows.copy() if np.may_share_memory(rows, result) else rows for rows in source]


def _pixel_rows(image: NDArray[Any]) -> Bytes | None:
    """The image as rows of bytes, if the pixels of each row are packed. Rows may be any distance apart."""
    packed = image.strides[1:] == (image.shape[2] * image.itemsize, image.itemsize) or image.flags.c_contiguous
    return image.reshape(len(image), -1).view(np.uint8) if packed else None


def _frame_job(transfer: Transfer, span: Span, source: list[Bytes], frame: FrameMemory, out: Any) -> Job:
    memory = frame.checked_out(out)
    if out is not None:
        source = _apart(source, memory)
        frame.zero_own_padding(memory)
    return Job(transfer, span, source, frame.planes_of(memory), memory)


class Decoder:
    def __init__(
        self, format: str, size: Any, stride: Stride, channels: str, dtype: Any, upsample: Any, options: Options
    ) -> None:
        self._frame = frame = FrameMemory(format, size, stride)
        layout = video_transfers.array_layout(frame.format, channels, dtype)
        colour = video_transfers.checked_colour(options.matrix, options.range, frame.size, format)
        filter = video_transfers.upsampling(upsample, options.siting, options.interlaced, options.printed)
        self._transfer, self._span = video_transfers.decoding(frame.format, layout, colour, filter), Span(frame.size[0])
        self._shape, self._dtype = (*frame.size[::-1], len(layout.planes[0].order)), layout.word.dtype

    def __call__(self, data: Any, out: Any = None) -> Job:
        source, shape, dtype = self._frame.read_from(data), self._shape, self._dtype
        image = new_result(shape, dtype) if out is None else out
        fits = isinstance(image, np.ndarray) and image.shape == shape and image.dtype == dtype and image.flags.writeable
        rows = _pixel_rows(image) if fits else None
        if rows is None:
            raise InputError(f"out must be a writable {dtype} array of shape {shape}, with each row contiguous")
        return Job(self._transfer, self._span, source if out is None else _apart(source, out), [rows], image)


class _ImageEncoder:
    """For images of one shape and type."""

    def __init__(
        self,
        shape: tuple[int, ...],
        dtype: np.dtype[Any],
        format: str,
        stride: Stride,
        channels: str,
        downsample: str,
        options: Options,
    ) -> None:
        codes, count = video_transfers.holds_codes(channels), len(video_transfers.CHANNEL_ORDERS[channels])
        if len(shape) != 3 or shape[2] != count:
            raise InputError(f"image has shape {shape}; channels={channels!r} takes (height, width, {count})")
        self._frame = frame = FrameMemory(format, shape[1::-1], stride)
        self._dtype = np.dtype(np.float32) if dtype.kind == "f" else dtype.newbyteorder("=")
        layout = video_transfers.array_layout(frame.format, channels, self._dtype)
        colour = video_transfers.checked_colour(options.matrix, options.range, frame.size, format)
        filter = video_transfers.downsampling(downsample, options.siting, options.interlaced, options.printed)
        self._transfer, self._span = video_transfers.encoding(layout, frame.format, colour, filter), Span(frame.size[0])
        self._has_spare_bits = codes and self._dtype == np.uint16 and frame.format.depth < 16

    def __call__(self, image: NDArray[Any], out: Any) -> Job:
        format = self._frame.format
        if self._has_spare_bits and image.max() >> format.depth:
            raise InputError(f"image holds the code {image.max()}, and {format.name} has only {format.depth} bits")
        rows = _pixel_rows(image) if image.dtype == self._dtype else None
        if rows is None:
            packed = new_result(image.shape, self._dtype)
            with np.errstate(over="ignore"):
                packed[:] = image
            rows = packed.reshape(len(image), -1).view(np.uint8)
        return _frame_job(self._transfer, self._span, [rows], self._frame, out)


def encoding_job(image: Any, out: Any, *arguments: Any) -> Job:
    """`arguments` are the format, stride, channels, downsampling mode and `Options`."""
    try:
        array = np.asarray(image)
    except ValueError:
        raise InputError("image is ragged; its rows and pixels must all have one length") from None
    return kept(_ImageEncoder, array.shape, array.dtype, *arguments)(array, out)


class Repacker:
    def __init__(
        self,
        format: str,
        size: Any,
        stride: Stride,
        to: str,
        to_stride: Stride,
        to_range: str | None,
        upsample: Any,
        downsample: str,
        options: Options,
    ) -> None:
        self._source, self._target = FrameMemory(format, size, stride), FrameMemory(to, size, to_stride)
        colour = video_transfers.checked_colour(options.matrix, options.range, self._source.size, format, to)
        up = video_transfers.upsampling(upsample, options.siting, options.interlaced, options.printed)
        down = video_transfers.downsampling(downsample, options.siting, options.interlaced, options.printed)
        to_range = colour.range if to_range is None else check_choice("to_range", to_range, RANGES)
        self._transfer = video_transfers.repacking(self._source.format, self._target.format, colour, to_range, up, down)
        self._span = Span(self._source.size[0])

    def __call__(self, data: Any, out: Any = None) -> Job:
        return _frame_job(self._transfer, self._span, self._source.read_from(data), self._target, out)
