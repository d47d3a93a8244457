"""decode and encode beside swscale, FFmpeg's v210 codec, OpenCV and libyuv.

Errors are in codes of the result, against the float64 formulas of the cpu back end with the same chroma filter.
`python -m benchmarks.video [WORD]` runs only the parts whose names hold WORD.
"""

import ctypes
import functools
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import av
import cv2
import numpy as np
from av.video.reformatter import Interpolation, VideoReformatter
from numpy.typing import NDArray
from skimage import data

import gpuext
from benchmarks.harness import Contender, compare, median_seconds, print_table
from gpuext import gl
from gpuext._media.video.av_frames import av_frame

Array = NDArray[Any]
Size = tuple[int, int]

_HD = (1920, 1080)
_SIZES = ((720, 576), (1280, 720), _HD, (3840, 2160))
_SECONDS_EACH, _SECONDS_EACH_SIZE = 0.6, 0.3
_STREAMED = 16
_DEFAULT = int(Interpolation.BICUBIC)
_ACCURATE = int(Interpolation.BILINEAR) | 0x40000 | 0x2000 | 0x4000  # accurate_rnd, full_chroma_int, full_chroma_inp
_MATRIX = "bt601"  # the only one that OpenCV and libyuv have for these layouts
_SWAPPED = [2, 1, 0, 3]  # libyuv's ARGB is B, G, R, A in memory

_context = functools.cache(gpuext.Context)


class _Work(NamedTuple):
    ours: Callable[..., Array]
    """Takes `ctx`, and other options than the job's."""
    peers: list[Contender]
    resident: Callable[[gpuext.Context], Callable[[], object]] | None = None
    codes: Callable[[Any], Array] = np.asarray


@functools.cache
def photograph(size: Size) -> Array:
    rgb = cv2.resize(data.astronaut(), size, interpolation=cv2.INTER_CUBIC)  # type: ignore[no-untyped-call]
    return cv2.cvtColor(rgb, cv2.COLOR_RGB2RGBA)


def _encoded(format: str, size: Size) -> Array:
    return gpuext.encode(photograph(size), format, channels="rgba", matrix=_MATRIX)


def _error(ours: Callable[..., Array], codes: Callable[[Any], Array] = np.asarray, **options: Any) -> Any:
    truth = functools.cache(lambda: ours(ctx=_context("cpu"), **options))

    def error(result: Any, order: Any = slice(None)) -> str:
        wanted = codes(truth())
        difference = np.abs(codes(result).astype(np.float32).reshape(wanted.shape)[..., order] - wanted)
        return f"mean {difference.mean():.2f}, max {difference.max():.0f}"

    return error


def _plane(frame: av.VideoFrame, dtype: Any = np.uint8) -> Array:
    return np.frombuffer(memoryview(frame.planes[0]), dtype)


def _swscale(format: str, flags: int) -> Callable[[av.VideoFrame], av.VideoFrame]:
    reformatter = VideoReformatter()
    return lambda frame: reformatter.reformat(frame, format=format, interpolation=flags)


def _v210_codec(mode: Any, size: Size) -> Any:
    codec: Any = av.CodecContext.create("v210", mode)
    codec.width, codec.height, codec.pix_fmt = *size, "yuv422p10le"
    return codec


def _libyuv(name: str, size: Size, planes: Sequence[Array], result_bytes: int) -> Callable[[], Array]:
    """Each plane is `[row, byte]`, and so is the result."""
    convert: Any = getattr(ctypes.CDLL("libyuv.so.0"), name)
    convert.argtypes = [ctypes.c_void_p, ctypes.c_int] * (len(planes) + 1) + [ctypes.c_int] * 2

    def run() -> Array:
        result = np.empty((size[1], size[0] * result_bytes), np.uint8)
        convert(*(part for rows in (*planes, result) for part in (rows.ctypes.data, rows.strides[0])), *size)
        return result

    return run


def _decoding(format: str, size: Size, frame: Array, dtype: Any) -> _Work:
    options: dict[str, Any] = {"channels": "rgba", "matrix": _MATRIX}

    def resident(ctx: gpuext.Context) -> Callable[[], object]:
        held, target = (
            ctx.video_frame(format, size),
            ctx.framebuffer(size, gl.RGBA8 if dtype is np.uint8 else gl.RGBA16),
        )
        held.write(frame)
        return lambda: held.decode(target, **options)

    return _Work(functools.partial(gpuext.decode, frame, format, size, dtype=dtype, **options), [], resident)


def _decode_8_bits(format: str, size: Size) -> _Work:
    pixel_format, by_opencv, by_libyuv = {
        "uyvy": ("uyvy422", cv2.COLOR_YUV2RGBA_UYVY, "UYVYToARGB"),
        "nv12": ("nv12", cv2.COLOR_YUV2RGBA_NV12, "NV12ToARGB"),
    }[format]
    (width, height), frame = size, _encoded(format, size)
    pixels = frame.reshape(height, width, 2) if format == "uyvy" else frame.reshape(-1, width)
    planes = [frame.reshape(height, -1)] if format == "uyvy" else [pixels[:height], pixels[height:]]
    theirs = av_frame(pixel_format, size, planes)
    accurate, default = _swscale("rgba", _ACCURATE), _swscale("rgba", _DEFAULT)
    work = _decoding(format, size, frame, np.uint8)
    replicated = _error(work.ours, upsample="replicate")
    peers = [
        Contender("swscale, accurate with full chroma", lambda: _plane(accurate(theirs)), _error(work.ours)),
        Contender("swscale, default (replicates)", lambda: _plane(default(theirs)), replicated),
        Contender("OpenCV (replicates)", lambda: cv2.cvtColor(pixels, by_opencv), replicated),
        Contender("libyuv (replicates)", _libyuv(by_libyuv, size, planes, 4), lambda bgra: replicated(bgra, _SWAPPED)),
    ]
    return work._replace(peers=peers)


def _decode_to_bgr(size: Size) -> _Work:
    pixels = _encoded("uyvy", size).reshape(size[1], size[0], 2)
    ours = functools.partial(gpuext.decode, pixels, "uyvy", size, channels="bgr", matrix=_MATRIX)
    error = _error(ours, upsample="replicate")
    return _Work(ours, [Contender("OpenCV (replicates)", lambda: cv2.cvtColor(pixels, cv2.COLOR_YUV2BGR_UYVY), error)])


def _decode_v210(size: Size) -> _Work:
    frame, codec, accurate = _encoded("v210", size), _v210_codec("r", size), _swscale("rgba64le", _ACCURATE)
    work, packet = _decoding("v210", size, frame, np.uint16), av.Packet(frame.tobytes())

    def by_ffmpeg() -> Array:
        return _plane(accurate(codec.decode(packet)[0]), np.uint16)

    return work._replace(peers=[Contender("FFmpeg's codec, accurate swscale", by_ffmpeg, _error(work.ours))])


def _encode(format: str, size: Size) -> _Work:
    rgba = photograph(size)
    options: dict[str, Any] = {"channels": "rgba", "matrix": _MATRIX}
    ours, frame = functools.partial(gpuext.encode, rgba, format, **options), av.VideoFrame.from_ndarray(rgba, "rgba")

    def codes(result: Array) -> Array:
        return gpuext.repack(result, format, size, "yuv422p10").view(np.uint16) >> (2 * (format == "uyvy"))

    def resident(ctx: gpuext.Context) -> Callable[[], object]:
        held, source = ctx.video_frame(format, size), ctx.framebuffer(size)
        source.draw_pixels(size, gl.RGBA, gl.UNSIGNED_BYTE, rgba)
        return lambda: held.encode(source, **options)

    error = _error(ours, codes)
    if format == "uyvy":
        to_uyvy = _swscale("uyvy422", _ACCURATE)
        by_libyuv = _libyuv("ARGBToUYVY", size, [np.ascontiguousarray(rgba[..., _SWAPPED])], 2)
        peers = [
            Contender("swscale, accurate", lambda: _plane(to_uyvy(frame)), error),
            Contender("libyuv (the mean of each pair)", by_libyuv, _error(ours, codes, siting="center")),
        ]
    else:
        to_planes, codec = _swscale("yuv422p10le", _ACCURATE), _v210_codec("w", size)

        def by_ffmpeg() -> Array:
            return np.frombuffer(codec.encode(to_planes(frame))[0], np.uint8)

        peers = [Contender("accurate swscale, FFmpeg's codec", by_ffmpeg, error)]
    return _Work(ours, peers, resident, codes)


_WORKS: dict[str, Callable[[Size], _Work]] = {
    "uyvy to RGBA8": functools.partial(_decode_8_bits, "uyvy"),
    "nv12 to RGBA8": functools.partial(_decode_8_bits, "nv12"),
    "uyvy to BGR8": _decode_to_bgr,
    "v210 to RGBA16": _decode_v210,
    "RGBA8 to uyvy": functools.partial(_encode, "uyvy"),
    "RGBA8 to v210": functools.partial(_encode, "v210"),
}


def _ours(call: Callable[..., Array], error: Callable[[Any], str] = lambda _: "") -> list[Contender]:
    backends = ("native", "fragment", "compute")
    return [Contender(f"gpuext, {name}", functools.partial(call, ctx=_context(name)), error) for name in backends]


def _resident(prepare: Callable[[gpuext.Context], Callable[[], object]]) -> Contender:
    start, device = prepare(ctx := _context("fragment")), ctx.moderngl
    assert device is not None

    def run() -> None:
        start()
        device.finish()

    return Contender("gpuext, fragment, resident", run)


def _every_back_end(name: str) -> None:
    work = _WORKS[name](_HD)
    ours = _ours(work.ours, _error(work.ours, work.codes))
    ours += [_resident(work.resident)] if work.resident else []
    compare(f"1080p {name}, averaged chroma", [*ours, *work.peers], _SECONDS_EACH)


def _ratios(name: str) -> Iterator[tuple[str, ...]]:
    """A row for each peer."""
    columns = []
    for size in _SIZES:
        work = _WORKS[name](size)
        runs = [contender.run for contender in (_ours(work.ours)[0], *work.peers)]
        for warm_up in runs:
            warm_up()
        ours, *peers = median_seconds(runs, _SECONDS_EACH_SIZE)
        columns.append([f"{seconds / ours:.2f}" for seconds in peers])
    for peer, *ratios in zip(work.peers, *columns, strict=True):
        yield name, peer.name, *ratios


def _sizes() -> None:
    header = ("", "peer", *(f"{width}x{height}" for width, height in _SIZES))
    print_table("The peer's time ÷ native's", header, [row for name in _WORKS for row in _ratios(name)])


def _stream() -> None:
    frames, ctx = [_encoded("uyvy", _HD)] * _STREAMED, _context("fragment")

    def streamed() -> None:
        deque(gpuext.decode_stream(frames, "uyvy", _HD, channels="rgba", ctx=ctx), maxlen=0)

    def one_by_one() -> None:
        deque((gpuext.decode(frame, "uyvy", _HD, channels="rgba", ctx=ctx) for frame in frames), maxlen=0)

    contenders = [Contender("decode_stream", streamed), Contender("decode", one_by_one)]
    compare(f"{_STREAMED} frames of 1080p uyvy to RGBA8, on fragment", contenders, _SECONDS_EACH)


def _small_call() -> None:
    call = functools.partial(gpuext.decode, _encoded("uyvy", (64, 64)), "uyvy", (64, 64))
    compare("A warm call on 64x64 uyvy", _ours(call), _SECONDS_EACH)


def run(word: str = "") -> None:
    parts: dict[str, Callable[[], None]] = {name: functools.partial(_every_back_end, name) for name in _WORKS}
    parts |= {"sizes": _sizes, "stream": _stream, "small": _small_call}
    if not any(word in name for name in parts):
        sys.exit(f"no part's name holds {word!r}; they are {', '.join(parts)}")
    for name, part in parts.items():
        if word in name:
            part()


if __name__ == "__main__":
    run(" ".join(sys.argv[1:]))
