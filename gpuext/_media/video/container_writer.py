"""Writes MOV and MKV with v210, FFV1 or ProRes, through PyAV."""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from gpuext._descriptions.errors import Error, InputError
from gpuext._media.orientation import display_matrix
from gpuext._media.video import matroska
from gpuext._media.video.av_frames import Filters, av_frame
from gpuext._media.video.av_open import fraction
from gpuext._media.video.av_tags import RANGES, UNSPECIFIED
from gpuext._media.video.destination import Destination
from gpuext._media.video.planes import padded_planes, planes_of
from gpuext._media.video.source import Description, Frame

_ENCODERS = {
    "v210": ("v210", {}),
    # As archives ask for it: version 3, with every frame a key frame and a checksum on every slice.
    "ffv1": ("ffv1", {"level": "3", "g": "1", "slicecrc": "1"}),
    "prores": ("prores_ks", {"profile": "hq", "vendor": "apl0"}),
}
_ENCODED_AS = {"v210": "yuv422p10le", "rgb24": "bgr0", "rgba": "bgra"}  # PyAV reorders the bytes
# PyAV refuses these pairs, which the ffmpeg command writes and reads. So the stream is declared as a codec that
# the muxer stores without looking into it, under the real codec's FourCC (which an MKV gets afterwards).
_STAND_INS = {("mkv", "v210"): ("rawvideo", "\0\0\0\0"), ("mov", "ffv1"): ("mjpeg", "FFV1")}
# For the stream, as Apple asks of uncompressed video and the ffmpeg command writes; and for each frame.
_FIELD_ORDERS = {"progressive": ("progressive", "prog"), "top first": ("tb", "tff"), "bottom first": ("bt", "bff")}
_FINEST_TICK = Fraction(1, 90000)  # a MOV counts a frame's ticks in 32 bits


def _colour_tags(video: Description) -> dict[str, int]:
    """In ITU-T H.273's numbers. Untagged primaries and transfer are those that go with the matrix."""
    standard_definition = 5 if video.size[1] in (288, 576) else 6
    matrix = {"bt601": standard_definition, "bt709": 1, "bt2020": 9}[video.matrix]
    primaries, transfer = video.light or (UNSPECIFIED, UNSPECIFIED)
    range = "full" if video.is_rgb else video.range
    return {
        "colorspace": 0 if video.is_rgb else matrix,
        "color_primaries": matrix if primaries in (0, UNSPECIFIED) else primaries,
        "color_trc": 1 if transfer in (0, UNSPECIFIED) else transfer,
        "color_range": next(number for number, name in RANGES.items() if name == range),
    }


def _configure(codec: Any, video: Description, pixel_format: str | None) -> None:
    codec.width, codec.height = video.size
    codec.pix_fmt, codec.sample_aspect_ratio = pixel_format, video.aspect
    codec.time_base, codec.framerate = 1 / video.rate, video.rate
    codec.options |= {"field_order": _FIELD_ORDERS[video.field_order][0]}
    if video.format.sampling in ("4:2:0", "4:2:2"):
        codec.options |= {"chroma_sample_location": video.siting}
    for tag, value in _colour_tags(video).items():
        setattr(codec, tag, value)


def _add_stream(container: av.container.OutputContainer, to: Destination) -> tuple[Any, Any]:
    """The stream, and the encoder whose packets go in it."""
    video, (name, options) = to.video, _ENCODERS[str(to.codec)]
    stand_in = _STAND_INS.get((to.type, str(to.codec)))
    stream: Any = container.add_stream(stand_in[0] if stand_in else name, video.rate)
    encoder: Any = av.CodecContext.create(name, "w") if stand_in else stream.codec_context
    _configure(encoder, video, _ENCODED_AS.get(video.format.name, video.format.ffmpeg))
    encoder.options |= options
    if to.codec == "prores" and video.format.sampling == "4:4:4":
        encoder.options["profile"] = "4444"
    if to.codec == "prores" and video.field_order != "progressive":
        encoder.options["flags"] = "+ildct"
    encoder.thread_type = "SLICE"
    encoder.open()
    if stand_in:
        _configure(stream.codec_context, video, "yuv422p")
        stream.codec_context.options |= {"strict": "unofficial"}
        stream.codec_context.open()
        stream.codec_context.codec_tag, stream.codec_context.extradata = stand_in[1], encoder.extradata
    return stream, encoder


def _tag(container: av.container.OutputContainer, stream: av.VideoStream, to: Destination) -> None:
    video = to.video
    container.metadata.update(video.labels)
    if video.timecode:
        stream.metadata["timecode"] = video.timecode
    if video.timecode and to.type == "mkv":  # which has no one place for it
        container.metadata["timecode"] = video.timecode
    if video.orientation != 1:
        stream.set_display_matrix(display_matrix(video.orientation))
    if video.variable_rate:
        stream.time_base = max(video.tick or _FINEST_TICK, _FINEST_TICK)


def _timed(frames: Iterable[Frame], video: Description, tick: Fraction) -> Iterator[tuple[Frame, int, int]]:
    """With each frame's start and length in ticks. Only the last one's length is kept by the muxers."""
    origin, start = None, -1
    for frame in frames:
        time = frame.number / video.rate if frame.time is None else frame.time
        origin = time if origin is None else origin
        start, length = max(round((time - origin) / tick), start + 1), 1 / video.rate
        if video.variable_rate and video.duration and video.duration > time:
            rest = video.duration - time
            length = rest if frame.number + 1 == video.frame_count else min(length, rest)
        yield frame, start, max(round(length / tick), 1)


def _encoding(encoder: Any, video: Description, codec: str | None) -> Callable[[Frame], Any]:
    """Each of the codecs gives a frame's packet at once."""
    format, tags = video.format, _colour_tags(video)
    set_fields = Filters(f"setfield={_FIELD_ORDERS[video.field_order][1]}")  # PyAV has no attribute for it

    def as_it_is(frame: Frame) -> Any:
        parts = [part for part in padded_planes(frame, format, video.size, video.stride) if part.size]
        packet = av.Packet((parts[0].reshape(-1) if len(parts) == 1 else np.concatenate(parts)).data)
        packet.is_keyframe = True
        return packet

    def encoded(frame: Frame) -> Any:
        picture = av_frame(str(format.ffmpeg), video.size, planes_of(frame, format, video.size))
        picture = set_fields(picture) if video.interlaced else picture
        picture.pts, picture.time_base = frame.number, encoder.time_base
        for tag, value in tags.items():
            setattr(picture, tag, value)
        (packet,) = encoder.encode(picture)
        return packet

    return as_it_is if codec == "v210" else encoded


def write_container(path: Path | None, to: Destination, frames: Iterable[Frame]) -> None:
    """To standard output if there is no path."""
    video, file = to.video, path if path and path.is_file() else None
    amended = to.type == "mkv" and (to.codec == "v210" or video.aspect != 1)
    if to.type == "mov":
        options = {"strict": "unofficial", "movflags": "write_colr" if file else "write_colr+frag_every_frame"}
    else:
        options = matroska.MUXER_OPTIONS if amended and file else {}
    if amended and not file and to.codec == "v210":
        raise InputError("v210 in MKV cannot be written to a pipe; name a file, or choose another --codec")
    if amended and not file:
        warnings.warn("an MKV in a pipe cannot record the pixel aspect; write it to a file", stacklevel=2)

    format = "matroska" if to.type == "mkv" else "mov"
    container = av.open(f"file:{path}" if path else "pipe:1", "w", format, container_options=options)
    try:
        stream, encoder = _add_stream(container, to)
        if amended and file and video.aspect != 1:
            stream.metadata["title"] = matroska.ASPECT_PLACEHOLDER
        _tag(container, stream, to)
        container.start_encoding()  # which settles the time base
        tick = fraction(stream.time_base) or 1 / video.rate
        encode = _encoding(encoder, video, to.codec)
        for frame, start, length in _timed(frames, video, tick):
            packet = encode(frame)
            packet.stream, packet.time_base = stream, tick
            packet.pts, packet.dts, packet.duration = start, start, length
            container.mux(packet)
        container.close()
    except av.FFmpegError as error:
        if isinstance(error, OSError):
            raise OSError(error.errno, error.strerror) from None
        width, height = to.video.size
        raise Error(
            f"FFmpeg cannot write {width}x{height} {to.codec} at {to.video.rate} fps: {error.strerror}"
        ) from None
    finally:
        with contextlib.suppress(av.FFmpegError):
            container.close()
    if amended and file:
        matroska.finish_header(file, video)
