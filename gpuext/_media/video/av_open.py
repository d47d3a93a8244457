"""Opens one file with FFmpeg, and nothing that the file names; the same way on every PyAV from 17.1."""

import functools
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from gpuext._media.video.references import REFERRING_DEMUXERS

# From 19, PyAV has no such argument, and no longer fails on metadata that is not UTF-8.
_LENIENT: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def fraction(ratio: Any) -> Fraction | None:
    """A rate, aspect or time base, or None if it is unset. PyAV 19 has a type of its own for them, with 0 for None."""
    return Fraction(ratio.numerator, ratio.denominator) if ratio and ratio.denominator else None


@functools.cache
def _self_contained_demuxers() -> str:
    names = (name for name in av.formats_available if name not in (*REFERRING_DEMUXERS, "image2"))
    return ",".join(names)


def open_with(file: Any, format: str | None, **options: str) -> av.container.InputContainer:
    opened: av.container.InputContainer = av.open(
        file, "r", format, container_options={"protocol_whitelist": "file", **options}, **_LENIENT
    )
    return opened


def open_input(file: Any) -> av.container.InputContainer:
    """`file` is a path, or an object with `read`. A playlist or the like is an FFmpegError."""
    is_path = isinstance(file, str | Path)
    file = f"file:{file}" if is_path else file
    try:
        return open_with(file, None, format_whitelist=_self_contained_demuxers())
    except av.ArgumentError:  # not on the list
        if not is_path:
            raise
        # The demuxer of stills would take a % in the name for a pattern of other names.
        still = open_with(file, "image2", pattern_type="none")
        if any(stream.codec_context for stream in still.streams.video):
            return still
        still.close()
        raise
