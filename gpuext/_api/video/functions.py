"""Frames to images, images to frames, and frames to frames."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike, DTypeLike, NDArray

from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._api.video.jobs import Decoder, Options, Repacker, as_key, encoding_job, kept
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video.formats import Stride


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
    interlaced: bool = False,
    stride: Stride = None,
    out: NDArray[Any] | None = None,
    ctx: Context | None = None,
) -> NDArray[Any]:
    """One frame as a `[y, x, channel]` array.

    `data`: any buffer, or a list of one for each plane.
    `format`: a layout's name, such as uyvy, v210, nv12 or yuv420p10. `size` is (width, height).
    `channels`: rgb, rgba, bgr or bgra; or ycbcr or ycbcra for the format's own codes.
    `dtype`: uint8, uint16 (colour is full scale) or float32 (not clipped).
    `upsample`: replicate, zero_fill, average, cubic, or taps to convolve the zero-filled chroma with.
    `matrix`: bt601, bt709, bt2020, or auto to go by the size. `range`: limited or full.
    `siting`: where chroma lies; left, center or topleft.
    `interlaced`: 4:2:0 chroma is filtered within each field.
    `stride`: bytes from row to row; one number, or one for each plane.
    `out`: an array for the result. `ctx`: a `Context`, in place of this thread's default.
    """
    owner = owner_of(ctx)
    if dtype is None:
        dtype = getattr(out, "dtype", None)
    options = Options(matrix, range, siting, interlaced, owner.printed)
    decoder = kept(Decoder, format, as_key(size), as_key(stride), channels, dtype, upsample, options)
    backend = owner.use()
    return decoder(data, out).run(backend)


def encode(
    image: ArrayLike,
    format: str,
    *,
    channels: str = "rgb",
    downsample: str = "average",
    matrix: str = "auto",
    range: str = "limited",
    siting: str = "left",
    interlaced: bool = False,
    stride: Stride = None,
    out: Any = None,
    ctx: Context | None = None,
) -> Bytes:
    """A `[y, x, channel]` `image` of uint8, uint16 or floats as one frame of `format`, in flat bytes.

    `downsample`: decimate or average. `out`: a writable buffer for the result.
    `channels`, `matrix`, `range`, `siting`, `interlaced`, `stride` and `ctx` are as for `decode`.
    """
    owner = owner_of(ctx)
    backend, options = owner.use(), Options(matrix, range, siting, interlaced, owner.printed)
    return encoding_job(image, out, format, as_key(stride), channels, downsample, options).run(backend)


def repack(
    data: Any,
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
    out: Any = None,
    ctx: Context | None = None,
) -> Bytes:
    """One frame in the layout `to`, in flat bytes.

    Chroma is resampled, by `upsample` or `downsample`, only along an axis whose subsampling changes; `siting` and
    `interlaced` hold for both frames. `range` says how depth changes, and `matrix` is used to or from RGB.
    `to_stride` is the result's stride, `to_range` its range if that differs, and `out` a writable buffer for it.
    `data`, `format`, `size`, `stride` and `ctx` are as for `decode`.
    """
    owner = owner_of(ctx)
    backend, options = owner.use(), Options(matrix, range, siting, interlaced, owner.printed)
    source, target = (format, as_key(size), as_key(stride)), (to, as_key(to_stride), to_range)
    return kept(Repacker, *source, *target, upsample, downsample, options)(data, out).run(backend)
