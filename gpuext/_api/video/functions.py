"""4:2:2 frames to images, images to frames, and frames to frames: one at a time, or as a stream."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._api.ownership import Owner
from gpuext._api.video.frame_memory import FrameMemory
from gpuext._backends.protocol import Pending
from gpuext._descriptions.errors import InputError, check_choice
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.transfer import Span, Transfer
from gpuext._descriptions.video import video_transfers
from gpuext._descriptions.video.choices import RANGES
from gpuext._descriptions.video.formats import Stride, VideoFormat, video_format

_Item = TypeVar("_Item")


class _Job(NamedTuple):
    transfer: Transfer
    width: int
    source: list[Bytes]
    target: list[Bytes]
    result: NDArray[Any]

    def start(self, owner: Owner) -> Pending:
        # Strips are written while later ones are still to be read.
        source = [rows.copy() if np.may_share_memory(rows, self.result) else rows for rows in self.source]
        return owner.use().start_transfer(self.transfer, Span(self.width), source, self.target)

    def run(self, owner: Owner) -> NDArray[Any]:
        self.start(owner).finish()
        return self.result


def _stream(owner: Owner, items: Iterable[_Item], prepare: Callable[[_Item, None], _Job]) -> Iterator[NDArray[Any]]:
    """Starts each job before finishing the one before it."""
    started: list[tuple[Pending, NDArray[Any]]] = []

    def finish_oldest() -> NDArray[Any]:
        owner.use()
        pending, result = started.pop(0)
        pending.finish()
        return result

    remaining = iter(items)
    try:
        while True:
            try:
                job = prepare(next(remaining), None)
            except StopIteration:
                break
            except Exception:
                if started:
                    yield finish_oldest()  # a good frame is not lost with a bad one
                raise
            started.append((job.start(owner), job.result))
            if len(started) > 1:
                yield finish_oldest()
        if started:
            yield finish_oldest()
    finally:
        for pending, _ in started:
            pending.cancel()


def _pixel_rows(image: NDArray[Any]) -> Bytes | None:
    """The image as rows of bytes, if the pixels of each row are packed. Rows may be any distance apart."""
    if image.strides[1:] != (image.shape[2] * image.itemsize, image.itemsize):
        return None
    return image.reshape(len(image), -1).view(np.uint8)


def _decoder(
    owner: Owner, frame: FrameMemory, channels: str, dtype: Any, upsample: Any, matrix: str, range: str, siting: str
) -> Callable[[Any, Any], _Job]:
    layout = video_transfers.array_layout(frame.format, channels, dtype)
    colour = video_transfers.checked_colour(matrix, range, frame.size)
    filter = video_transfers.upsampling(upsample, siting, owner.printed)
    transfer = video_transfers.decoding(
        frame.format, layout, None if video_transfers.holds_codes(channels) else colour, filter
    )
    shape, dtype = (*frame.size[::-1], len(layout.planes[0].order)), layout.word.dtype

    def prepare(data: Any, out: Any) -> _Job:
        source = frame.read_from(data)
        if out is None:
            out = np.empty(shape, dtype)
        fits = isinstance(out, np.ndarray) and (out.shape, out.dtype) == (shape, dtype) and out.flags.writeable
        rows = _pixel_rows(out) if fits else None
        if rows is None:
            raise InputError(f"out must be a writable {dtype} array of shape {shape}, with each row contiguous")
        return _Job(transfer, frame.size[0], source, [rows], out)

    return prepare


def _checked_image(image: ArrayLike, format: VideoFormat, channels: str) -> NDArray[Any]:
    codes = video_transfers.holds_codes(channels)
    array, count = np.asarray(image), len(video_transfers.CHANNEL_ORDERS[channels])
    if array.ndim != 3 or array.shape[2] != count:
        raise InputError(f"image has shape {array.shape}; channels={channels!r} takes (height, width, {count})")
    array = array.astype(np.float32 if array.dtype.kind == "f" else array.dtype.newbyteorder("="), copy=False)
    if codes and array.dtype == np.uint16 and array.size and array.max() >> format.depth:
        raise InputError(f"image holds the code {array.max()}, and {format.name} has only {format.depth} bits")
    return array


def _encoder(
    owner: Owner, format: str, channels: str, downsample: str, matrix: str, range: str, siting: str, stride: Stride
) -> Callable[[Any, Any], _Job]:
    described = video_format(format)
    codes = video_transfers.holds_codes(channels)
    filter = video_transfers.downsampling(downsample, siting, owner.printed)

    def prepare(image: Any, out: Any) -> _Job:
        array = _checked_image(image, described, channels)
        frame = FrameMemory(format, array.shape[1::-1], stride)
        layout = video_transfers.array_layout(described, channels, array.dtype)
        colour = video_transfers.checked_colour(matrix, range, frame.size)
        transfer = video_transfers.encoding(layout, described, None if codes else colour, filter)
        rows = _pixel_rows(array)
        if rows is None:
            rows = np.ascontiguousarray(array).reshape(len(array), -1).view(np.uint8)
        memory, planes = frame.write_to(out)
        return _Job(transfer, frame.size[0], [rows], planes, memory)

    return prepare


def _repacker(frame: FrameMemory, to: str, range: str, to_stride: Stride) -> Callable[[Any, Any], _Job]:
    target = FrameMemory(to, frame.size, to_stride)
    transfer = video_transfers.repacking(frame.format, target.format, check_choice("range", range, RANGES))

    def prepare(data: Any, out: Any) -> _Job:
        source = frame.read_from(data)
        memory, planes = target.write_to(out)
        return _Job(transfer, frame.size[0], source, planes, memory)

    return prepare


def decode(
    data: Any,
    format: str,
    size: Sequence[int],
    *,
    channels: str = "rgb",
    dtype: DTypeLike | None = None,
    upsample: str | Sequence[float] = "average",
    matrix: str = "auto",
    range: str = "limited",
    siting: str = "left",
    stride: Stride = None,
    out: NDArray[Any] | None = None,
    ctx: Context | None = None,
) -> NDArray[Any]:
    """One 4:2:2 frame as a `[y, x, channel]` array.

    `data` is any buffer, or a list of one for each plane. `channels` is rgb, rgba, bgr or bgra (uint8 by
    default; uint16 is full scale; float32 is not clipped), or ycbcr or ycbcra for the format's own codes.
    `upsample` is replicate, zero_fill, average, cubic, or taps to convolve the zero-filled chroma with.
    """
    owner, frame = owner_of(ctx), FrameMemory(format, size, stride)
    if dtype is None:
        dtype = getattr(out, "dtype", None)
    return _decoder(owner, frame, channels, dtype, upsample, matrix, range, siting)(data, out).run(owner)


def encode(
    image: ArrayLike,
    format: str,
    *,
    channels: str = "rgb",
    downsample: str = "average",
    matrix: str = "auto",
    range: str = "limited",
    siting: str = "left",
    stride: Stride = None,
    out: Any = None,
    ctx: Context | None = None,
) -> Bytes:
    """A `[y, x, channel]` array of uint8, uint16 or floats as one 4:2:2 frame, in flat bytes.

    `downsample` is decimate or average; the other options are those of `decode`.
    """
    owner = owner_of(ctx)
    return _encoder(owner, format, channels, downsample, matrix, range, siting, stride)(image, out).run(owner)


def repack(
    data: Any,
    format: str,
    size: Sequence[int],
    to: str,
    *,
    range: str = "limited",
    stride: Stride = None,
    to_stride: Stride = None,
    out: Any = None,
    ctx: Context | None = None,
) -> Bytes:
    """One 4:2:2 frame in another layout, in flat bytes. Nothing is resampled; `range` says how depth changes."""
    return _repacker(FrameMemory(format, size, stride), to, range, to_stride)(data, out).run(owner_of(ctx))


def decode_stream(
    frames: Iterable[Any],
    format: str,
    size: Sequence[int],
    *,
    channels: str = "rgb",
    dtype: DTypeLike | None = None,
    upsample: str | Sequence[float] = "average",
    matrix: str = "auto",
    range: str = "limited",
    siting: str = "left",
    stride: Stride = None,
    ctx: Context | None = None,
) -> Iterator[NDArray[Any]]:
    """`decode` for each frame, shading one while the caller handles the one before.

    Results are one frame behind the input. A buffer may be reused once the next one is asked for.
    """
    owner, frame = owner_of(ctx), FrameMemory(format, size, stride)
    return _stream(owner, frames, _decoder(owner, frame, channels, dtype, upsample, matrix, range, siting))


def encode_stream(
    images: Iterable[ArrayLike],
    format: str,
    *,
    channels: str = "rgb",
    downsample: str = "average",
    matrix: str = "auto",
    range: str = "limited",
    siting: str = "left",
    stride: Stride = None,
    ctx: Context | None = None,
) -> Iterator[Bytes]:
    """`encode` for each image, overlapped as in `decode_stream`."""
    owner = owner_of(ctx)
    return _stream(owner, images, _encoder(owner, format, channels, downsample, matrix, range, siting, stride))


def repack_stream(
    frames: Iterable[Any],
    format: str,
    size: Sequence[int],
    to: str,
    *,
    range: str = "limited",
    stride: Stride = None,
    to_stride: Stride = None,
    ctx: Context | None = None,
) -> Iterator[Bytes]:
    """`repack` for each frame, overlapped as in `decode_stream`."""
    return _stream(owner_of(ctx), frames, _repacker(FrameMemory(format, size, stride), to, range, to_stride))
