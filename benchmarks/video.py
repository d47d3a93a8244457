"""decode and encode beside swscale, FFmpeg's v210 codec, OpenCV and libyuv.

Errors are in codes of the result, against the float64 formulas of the cpu back end with the same chroma filter.
`python -m benchmarks.video [WORD]` runs only the parts whose names hold WORD.
"""

import ctypes
import sys
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import av
import cv2
import numpy as np
from av.video.reformatter import Interpolation, VideoReformatter
from numpy.typing import NDArray
from skimage import data

import gpuext
from benchmarks.harness import Contender, compare
from gpuext import gl

SIZE = WIDTH, HEIGHT = 1920, 1080
_STREAMED = 16
_DEFAULT = int(Interpolation.BICUBIC)
_ACCURATE = int(Interpolation.BILINEAR) | 0x40000 | 0x2000 | 0x4000  # accurate_rnd, full_chroma_int, full_chroma_inp
_MATRIX = "bt601"  # the only one that OpenCV and libyuv have for these layouts

Array = NDArray[Any]


def photograph(size: tuple[int, int]) -> Array:
    rgb = cv2.resize(data.astronaut(), size, interpolation=cv2.INTER_CUBIC)  # type: ignore[no-untyped-call]
    return cv2.cvtColor(rgb, cv2.COLOR_RGB2RGBA)


def _error_from(truth: Array, values: Callable[[Any], Array] = np.asarray) -> Callable[[Any], str]:
    def error(result: Any) -> str:
        difference = np.abs(values(result).astype(np.float64).reshape(truth.shape) - truth)
        return f"mean {difference.mean():.2f}, max {difference.max():.0f}"

    return error


def _frame(pixels: Array, format: str) -> av.VideoFrame:
    frame = av.VideoFrame(*SIZE, format)
    data, start = pixels.tobytes(), 0
    for plane in frame.planes:  # at this width FFmpeg pads no row
        plane.update(data[start : start + plane.buffer_size])
        start += plane.buffer_size
    return frame


def _plane(frame: av.VideoFrame, dtype: Any = np.uint8) -> Array:
    return np.frombuffer(memoryview(frame.planes[0]), dtype)


def _swscale(format: str, flags: int) -> Callable[[av.VideoFrame], av.VideoFrame]:
    reformatter = VideoReformatter()
    return lambda frame: reformatter.reformat(frame, format=format, interpolation=flags)


def _v210_codec(mode: Any) -> Any:
    codec: Any = av.CodecContext.create("v210", mode)
    codec.width, codec.height, codec.pix_fmt = *SIZE, "yuv422p10le"
    return codec


def _libyuv(name: str, planes: Sequence[Array], result_bytes: int) -> Callable[[], Array]:
    """Each plane is `[row, byte]`, and so is the result. libyuv's ARGB is B, G, R, A in memory."""
    convert: Any = getattr(ctypes.CDLL("libyuv.so.0"), name)
    convert.argtypes = [ctypes.c_void_p, ctypes.c_int] * (len(planes) + 1) + [ctypes.c_int] * 2

    def run() -> Array:
        result = np.empty((HEIGHT, WIDTH * result_bytes), np.uint8)
        convert(*(part for rows in (*planes, result) for part in (rows.ctypes.data, rows.strides[0])), WIDTH, HEIGHT)
        return result

    return run


def _resident(ctx: gpuext.Context, work: Callable[[], object]) -> Contender:
    def run() -> None:
        work()
        assert ctx.moderngl is not None
        ctx.moderngl.finish()

    return Contender("gpuext, fragment, resident", run)


def _ours(
    function: Callable[..., Array], error: Callable[[Any], str], *arguments: Any, **options: Any
) -> list[Contender]:
    contexts = {name: gpuext.Context(name) for name in ("native", "fragment", "compute")}
    return [
        Contender(f"gpuext, {name}", lambda ctx=ctx: function(*arguments, **options, ctx=ctx), error)  # type: ignore[misc]
        for name, ctx in contexts.items()
    ]


def _decoding(format: str, frame: Array, dtype: Any, upsample: str) -> tuple[list[Contender], Array]:
    options: dict[str, Any] = {"channels": "rgba", "upsample": upsample, "matrix": _MATRIX}
    truth = gpuext.decode(frame, format, SIZE, dtype=dtype, **options, ctx=gpuext.Context("cpu"))
    ctx = gpuext.Context("fragment")
    held, target = ctx.video_frame(format, SIZE), ctx.framebuffer(SIZE, gl.RGBA8 if dtype is np.uint8 else gl.RGBA16)
    held.write(frame)
    ours = _ours(gpuext.decode, _error_from(truth), frame, format, SIZE, dtype=dtype, **options)
    return [*ours, _resident(ctx, lambda: held.decode(target, **options))], truth


def _decode_8_bits(format: str, data: Array) -> None:
    pixel_format, by_opencv, by_libyuv = {
        "uyvy": ("uyvy422", cv2.COLOR_YUV2RGBA_UYVY, "UYVYToARGB"),
        "nv12": ("nv12", cv2.COLOR_YUV2RGBA_NV12, "NV12ToARGB"),
    }[format]
    pixels = data.reshape(HEIGHT, WIDTH, 2) if format == "uyvy" else data.reshape(-1, WIDTH)
    planes = [pixels] if format == "uyvy" else [pixels[:HEIGHT], pixels[HEIGHT:]]
    frame, accurate, default = _frame(data, pixel_format), _swscale("rgba", _ACCURATE), _swscale("rgba", _DEFAULT)
    ours, truth = _decoding(format, data, np.uint8, "average")
    replicated = gpuext.decode(
        data, format, SIZE, channels="rgba", upsample="replicate", matrix=_MATRIX, ctx=gpuext.Context("cpu")
    )
    peers = [
        Contender("swscale, accurate with full chroma", lambda: _plane(accurate(frame)), _error_from(truth)),
        Contender("swscale, default (replicates)", lambda: _plane(default(frame)), _error_from(replicated)),
        Contender("OpenCV (replicates)", lambda: cv2.cvtColor(pixels, by_opencv), _error_from(replicated)),
        Contender("libyuv (replicates)", _libyuv(by_libyuv, planes, 4), _error_from(replicated[..., [2, 1, 0, 3]])),
    ]
    compare(f"1080p {format} to RGBA8, averaged chroma", [*ours, *peers])


def _decode_to_bgr(uyvy: Array) -> None:
    options: dict[str, Any] = {"channels": "bgr", "matrix": _MATRIX}
    averaged, replicated = (
        _error_from(gpuext.decode(uyvy, "uyvy", SIZE, upsample=mode, **options, ctx=gpuext.Context("cpu")))
        for mode in ("average", "replicate")
    )
    pixels = uyvy.reshape(HEIGHT, WIDTH, 2)
    peer = Contender("OpenCV (replicates)", lambda: cv2.cvtColor(pixels, cv2.COLOR_YUV2BGR_UYVY), replicated)
    compare(
        "1080p uyvy to BGR8, averaged chroma", [*_ours(gpuext.decode, averaged, uyvy, "uyvy", SIZE, **options), peer]
    )


def _decode_v210(v210: Array) -> None:
    codec, accurate, packet = _v210_codec("r"), _swscale("rgba64le", _ACCURATE), av.Packet(v210.tobytes())
    ours, truth = _decoding("v210", v210, np.uint16, "average")
    peer = Contender(
        "FFmpeg's codec, accurate swscale",
        lambda: _plane(accurate(codec.decode(packet)[0]), np.uint16),
        _error_from(truth),
    )
    compare("1080p v210 to 16-bit RGBA, averaged chroma", [*ours, peer])


def _encode(rgba: Array, format: str, peer: str, by_peer: Callable[[av.VideoFrame], Array]) -> None:
    cpu, ctx = gpuext.Context("cpu"), gpuext.Context("fragment")
    options: dict[str, Any] = {"channels": "rgba", "matrix": _MATRIX}

    def codes(frame: Array) -> Array:
        return gpuext.repack(frame, format, SIZE, "yuv422p10", ctx=cpu).view(np.uint16) >> (2 * (format == "uyvy"))

    error = _error_from(codes(gpuext.encode(rgba, format, **options, ctx=cpu)), codes)
    held, source, frame = ctx.video_frame(format, SIZE), ctx.framebuffer(SIZE), _frame(rgba, "rgba")
    source.draw_pixels(SIZE, gl.RGBA, gl.UNSIGNED_BYTE, rgba)
    contenders = [
        *_ours(gpuext.encode, error, rgba, format, **options),
        _resident(ctx, lambda: held.encode(source, **options)),
        Contender(peer, lambda: by_peer(frame), error),
    ]
    if format == "uyvy":
        bgra = np.ascontiguousarray(rgba[..., [2, 1, 0, 3]])
        box = _error_from(codes(gpuext.encode(rgba, format, siting="center", **options, ctx=cpu)), codes)
        contenders.append(Contender("libyuv (the mean of each pair)", _libyuv("ARGBToUYVY", [bgra], 2), box))
    compare(f"1080p RGBA8 to {format}, averaged chroma", contenders)


def _stream(uyvy: Array) -> None:
    frames, ctx = [uyvy] * _STREAMED, gpuext.Context("fragment")

    def streamed() -> None:
        deque(gpuext.decode_stream(frames, "uyvy", SIZE, channels="rgba", ctx=ctx), maxlen=0)

    def one_by_one() -> None:
        deque((gpuext.decode(frame, "uyvy", SIZE, channels="rgba", ctx=ctx) for frame in frames), maxlen=0)

    contenders = [Contender("decode_stream", streamed), Contender("decode", one_by_one)]
    compare(f"{_STREAMED} frames of 1080p uyvy to RGBA8", contenders)


def _small_call(uyvy: Array) -> None:
    compare("A warm call on 64x64 uyvy", _ours(gpuext.decode, lambda _: "", uyvy[: 64 * 64 * 2], "uyvy", (64, 64)))


def run(word: str = "") -> None:
    rgba = photograph(SIZE)
    uyvy, nv12, v210 = (gpuext.encode(rgba, name, channels="rgba", matrix=_MATRIX) for name in ("uyvy", "nv12", "v210"))
    to_uyvy, to_planes, codec = _swscale("uyvy422", _ACCURATE), _swscale("yuv422p10le", _ACCURATE), _v210_codec("w")

    def to_v210(frame: av.VideoFrame) -> Array:
        return np.frombuffer(codec.encode(to_planes(frame))[0], np.uint8)

    parts: dict[str, Callable[[], None]] = {
        "decode uyvy": lambda: _decode_8_bits("uyvy", uyvy),
        "decode nv12": lambda: _decode_8_bits("nv12", nv12),
        "decode to bgr": lambda: _decode_to_bgr(uyvy),
        "decode v210": lambda: _decode_v210(v210),
        "encode uyvy": lambda: _encode(rgba, "uyvy", "swscale, accurate", lambda frame: _plane(to_uyvy(frame))),
        "encode v210": lambda: _encode(rgba, "v210", "accurate swscale, FFmpeg's codec", to_v210),
        "stream": lambda: _stream(uyvy),
        "small": lambda: _small_call(uyvy),
    }
    if not any(word in name for name in parts):
        sys.exit(f"no part's name holds {word!r}; they are {', '.join(parts)}")
    for name, part in parts.items():
        if word in name:
            part()


if __name__ == "__main__":
    run(" ".join(sys.argv[1:]))
