"""Writes MOV and MKV with v210, FFV1 or ProRes, through PyAV."""

import contextlib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import av

from gpuext._descriptions.errors import Error, InputError
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video.formats import planar_format
from gpuext._media.video import matroska
from gpuext._media.video.av_frames import Filters, av_frame
from gpuext._media.video.av_tags import RANGES, UNSPECIFIED
from gpuext._media.video.destination import Destination
from gpuext._media.video.source import Description

_ENCODERS = {
    "v210": ("v210", {}),
    # As archives ask for it: version 3, with every frame a key frame and a checksum on every slice.
    "ffv1": ("ffv1", {"level": "3", "g": "1", "slicecrc": "1"}),
    "prores": ("prores_ks", {"profile": "hq", "vendor": "apl0"}),
}
# PyAV refuses these pairs, which the ffmpeg command writes and reads. So the stream is declared as a codec that
# the muxer stores without looking into it, under the real codec's FourCC (which an MKV gets afterwards).
_STAND_INS = {("mkv", "v210"): ("rawvideo", "\0\0\0\0"), ("mov", "ffv1"): ("mjpeg", "FFV1")}
# For the stream, as Apple asks of uncompressed video and the ffmpeg command writes; and for each frame.
_FIELD_ORDERS = {"progressive": ("progressive", "prog"), "top first": ("tb", "tff"), "bottom first": ("bt", "bff")}


def _colour_tags(video: Description) -> dict[str, int]:
    """In ITU-T H.273's numbers. Untagged primaries and transfer are those that go with the matrix."""
    standard_definition = 5 if video.size[1] in (288, 576) else 6
    matrix = {"bt601": standard_definition, "bt709": 1, "bt2020": 9}[video.matrix]
    primaries, transfer = video.light or (UNSPECIFIED, UNSPECIFIED)
    return {
        "colorspace": matrix,
        "color_primaries": matrix if primaries in (0, UNSPECIFIED) else primaries,
        "color_trc": 1 if transfer in (0, UNSPECIFIED) else transfer,
        "color_range": next(number for number, name in RANGES.items() if name == video.range),
    }


def _configure(codec: Any, video: Description, pixel_format: str | None) -> None:
    codec.width, codec.height = video.size
    codec.pix_fmt, codec.sample_aspect_ratio = pixel_format, video.aspect
    codec.time_base, codec.framerate = 1 / video.rate, video.rate
    codec.options |= {"chroma_sample_location": video.siting, "field_order": _FIELD_ORDERS[video.field_order][0]}
    for tag, value in _colour_tags(video).items():
        setattr(codec, tag, value)


def _add_stream(container: av.container.OutputContainer, to: Destination) -> tuple[Any, Any]:
    """The stream, and the encoder whose packets go in it."""
    video, (name, options) = to.video, _ENCODERS[str(to.codec)]
    stand_in = _STAND_INS.get((to.type, str(to.codec)))
    stream: Any = container.add_stream(stand_in[0] if stand_in else name, video.rate)
    encoder: Any = av.CodecContext.create(name, "w") if stand_in else stream.codec_context
    _configure(encoder, video, planar_format(video.format.depth, video.format.has_alpha).ffmpeg)
    encoder.options |= options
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


def _packets(encoder: Any, to: Destination, frames: Iterable[Sequence[Bytes]]) -> Iterator[Any]:
    video = to.video
    set_fields = Filters(f"setfield={_FIELD_ORDERS[video.field_order][1]}")  # PyAV has no attribute for it
    for number, planes in enumerate(frames):
        if to.codec == "v210":  # packed by the shaders
            packet: Any = av.Packet(planes[0].data)
            packet.pts, packet.dts, packet.is_keyframe = number, number, True
            yield packet
            continue
        frame = set_fields(av_frame(encoder.pix_fmt, video.size, planes))
        frame.pts, frame.time_base = number, encoder.time_base
        for tag, value in _colour_tags(video).items():
            setattr(frame, tag, value)
        yield from encoder.encode(frame)
    yield from encoder.encode(None)


def write_container(path: Path | None, to: Destination, frames: Iterable[Sequence[Bytes]]) -> None:
    """To standard output if there is no path. A frame is its planes."""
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
        for packet in _packets(encoder, to, frames):
            packet.stream, packet.time_base, packet.duration = stream, 1 / to.video.rate, 1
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
