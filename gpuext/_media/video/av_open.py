"""Opens one file with FFmpeg, and nothing that the file names; the same way on every PyAV from 17.1."""

import functools
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from gpuext._media.video.byte_stream import ByteStream
from gpuext._media.video.references import REFERRING_DEMUXERS

# From 19, PyAV has no such argument, and no longer fails on metadata that is not UTF-8.
_LENIENT: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def fraction(ratio: Any) -> Fraction | None:
    """A rate, aspect or time base, or None if it is unset. PyAV 19 has a type of its own for them, with 0 for None."""
    return Fraction(ratio.numerator, ratio.denominator) if ratio and ratio.denominator else None


class Pipe:
    """What PyAV reads a pipe through. Ctrl-C cannot pass through FFmpeg, so it waits here and ends the input."""

    def __init__(self, stream: ByteStream) -> None:
        self.stream = stream
        self._interruption: BaseException | None = None

    def read(self, count: int) -> bytes:
        try:
            return b"" if self._interruption else self.stream.read(count)
        except (KeyboardInterrupt, SystemExit) as interruption:
            self._interruption = interruption
            return b""

    def raise_interruption(self) -> None:
        if self._interruption:
            raise self._interruption


@functools.cache
def _self_contained_demuxers() -> str:
    names = (name for name in av.formats_available if name not in (*REFERRING_DEMUXERS, "image2"))
    return ",".join(names)


def _open(file: Any, format: str | None, **options: str) -> av.container.InputContainer:
    opened: av.container.InputContainer = av.open(
        file, "r", format, container_options={"protocol_whitelist": "file", **options}, **_LENIENT
    )
    return opened


def open_input(file: Any) -> av.container.InputContainer:
    """`file` is a path, or an object with `read`. A playlist or the like is an FFmpegError."""
    is_path = isinstance(file, str | Path)
    file = f"file:{file}" if is_path else file
    try:
        return _open(file, None, format_whitelist=_self_contained_demuxers())
    except av.ArgumentError:  # not on the list
        if not is_path:
            raise
        # The demuxer of stills would take a % in the name for a pattern of other names.
        still = _open(file, "image2", pattern_type="none")
        if main_stream(still):
            return still
        still.close()
        raise


def main_stream(container: av.container.InputContainer) -> av.VideoStream | None:
    """The largest that can be decoded; a cover picture only if there is no other."""

    def prominence(stream: av.VideoStream) -> tuple[bool, int]:
        codec = stream.codec_context
        return not stream.disposition & stream.disposition.attached_pic, codec.width * codec.height

    return max((stream for stream in container.streams.video if stream.codec_context), key=prominence, default=None)


def has_alpha_aside(stream: av.VideoStream) -> bool:
    """WebM keeps alpha in a second bitstream, which FFmpeg's own decoders pass over."""
    return {key.lower(): value for key, value in stream.metadata.items()}.get("alpha_mode") == "1"


def decoder_of(stream: av.VideoStream) -> Any:
    libvpx = {"vp8": "libvpx", "vp9": "libvpx-vp9"}.get(stream.codec_context.name)
    if libvpx and libvpx in av.codecs_available and has_alpha_aside(stream):
        return av.CodecContext.create(libvpx, "r")
    return stream.codec_context
