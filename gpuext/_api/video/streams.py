"""`decode`, `encode` and `repack` over many frames, each overlapped with the caller's work on the one before."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._api.ownership import Owner
from gpuext._api.video.jobs import Decoder, Job, Options, Repacker, as_key, encoding_job
from gpuext._backends.protocol import Pending
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video import video_transfers
from gpuext._descriptions.video.formats import Stride, video_format


def _iterator(argument: str, items: Any) -> Iterator[Any]:
    if isinstance(items, str | bytes | bytearray) or not (hasattr(items, "__iter__") or hasattr(items, "__getitem__")):
        raise InputError(f"{argument} is a {type(items).__name__}; it takes an iterable of {argument}, such as a list")
    if isinstance(items, np.ndarray | np.generic) and items.ndim == 0:
        raise InputError(f"{argument} is one number; it takes an iterable of {argument}, such as a list")
    iterator: Iterator[Any] = iter(items)
    return iterator


def _stream(owner: Owner, items: Iterator[Any], prepare: Callable[[Any], Job]) -> Iterator[NDArray[Any]]:
    """Starts each job before finishing the one before it."""
    started: list[tuple[Pending, NDArray[Any]]] = []

    def finish_oldest() -> NDArray[Any]:
        owner.use()
        pending, result = started.pop(0)
        pending.finish()
        return result

    try:
        while True:
            try:
                job = prepare(next(items))
            except StopIteration:
                break
            except Exception:
                if started:
                    yield finish_oldest()  # a good frame is not lost with a bad one
                raise
            started.append((job.start(owner.use()), job.result))
            if len(started) > 1:
                yield finish_oldest()
        if started:
            yield finish_oldest()
    finally:
        for pending, _ in started:
            pending.cancel()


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
    interlaced: bool = False,
    stride: Stride = None,
    ctx: Context | None = None,
) -> Iterator[NDArray[Any]]:
    """`decode` for each of `frames`, shading one while the caller handles the one before.

    Results are one frame behind the input. A buffer may be reused once the next one is asked for.
    `format`, `size`, `channels`, `dtype`, `upsample`, `matrix`, `range`, `siting`, `interlaced`, `stride` and `ctx`
    are as for `decode`.
    """
    owner = owner_of(ctx)
    options = Options(matrix, range, siting, interlaced, owner.printed)
    decoder = Decoder(format, size, stride, channels, dtype, upsample, options)
    return _stream(owner, _iterator("frames", frames), decoder)


def encode_stream(
    images: Iterable[ArrayLike],
    format: str,
    *,
    channels: str = "rgb",
    downsample: str = "average",
    matrix: str = "auto",
    range: str = "limited",
    siting: str = "left",
    interlaced: bool = False,
    stride: Stride = None,
    ctx: Context | None = None,
) -> Iterator[Bytes]:
    """`encode` for each of `images`, overlapped as in `decode_stream`.

    `format`, `channels`, `downsample`, `matrix`, `range`, `siting`, `interlaced`, `stride` and `ctx` are as for
    `encode`.
    """
    owner = owner_of(ctx)
    # What can be refused without an image is refused now.
    video_format(format)
    video_transfers.holds_codes(channels)
    video_transfers.downsampling(downsample, siting, interlaced, owner.printed)
    options = Options(matrix, range, siting, interlaced, owner.printed)
    arguments = (format, as_key(stride), channels, downsample, options)
    return _stream(owner, _iterator("images", images), lambda image: encoding_job(image, None, *arguments))


def repack_stream(
    frames: Iterable[Any],
    format: str,
    size: Sequence[int],
    to: str,
    *,
    upsample: str | Sequence[float] = "average",
    downsample: str = "average",
    matrix: str = "auto",
    range: str = "limited",
    siting: str = "left",
    interlaced: bool = False,
    stride: Stride = None,
    to_stride: Stride = None,
    to_range: str | None = None,
    ctx: Context | None = None,
) -> Iterator[Bytes]:
    """`repack` for each of `frames`, overlapped as in `decode_stream`.

    `format`, `size`, `to`, `upsample`, `downsample`, `matrix`, `range`, `siting`, `interlaced`, `stride`, `to_stride`,
    `to_range` and `ctx` are as for `repack`.
    """
    owner = owner_of(ctx)
    options = Options(matrix, range, siting, interlaced, owner.printed)
    repacker = Repacker(format, as_key(size), stride, to, to_stride, to_range, upsample, downsample, options)
    return _stream(owner, _iterator("frames", frames), repacker)
