"""The pipe into ffmpeg that writes what `convert` does not: lossy delivery codecs, and sound."""

import argparse
import os
import shlex
from pathlib import Path, PurePath

from gpuext._cli.shared.options import UsageError
from gpuext._media.video.source import Description

_FOUR_TWO_ZERO = ("-pix_fmt", "yuv420p")  # all that most players take
_OPTIONS_BY_SUFFIX = {
    **dict.fromkeys((".mp4", ".m4v", ".webm", ".ts", ".m2ts", ".mts", ".mpg", ".avi"), _FOUR_TWO_ZERO),
    **dict.fromkeys((".gif", ".mxf"), ()),
}
_PASSED_ON = (
    *("format", "size", "stride", "offset", "matrix", "range", "siting", "rate", "aspect", "field_order", "fields"),
    *("start", "frames", "to_matrix"),
)


def _typed(arguments: argparse.Namespace, is_raw: bool) -> list[str]:
    words = []
    for name in _PASSED_ON:
        if (value := getattr(arguments, name)) and (is_raw or name not in ("format", "stride")):
            if isinstance(value, tuple):
                value = ("x" if name == "size" else ",").join(map(str, value))
            words += [f"--{name.replace('_', '-')}", str(value)]
    return words


def refuse_delivery(arguments: argparse.Namespace, source: Description) -> None:
    """A MOV carries the frames, since it keeps their times, their colour tags and their rotation."""
    suffix = PurePath(arguments.output).suffix.lower()
    if arguments.type or suffix not in _OPTIONS_BY_SUFFIX:
        return
    ours = ["gpuext", "convert", *arguments.source, "-", *_typed(arguments, source.kind == "raw"), "--type", "mov"]
    theirs = ["ffmpeg", "-i", "-"]
    if source.audio_tracks and Path(arguments.source[0]).is_file() and not (arguments.start or arguments.frames):
        theirs += ["-i", arguments.source[0], "-map", "0:v", "-map", "1:a"]
    theirs += [*_OPTIONS_BY_SUFFIX[suffix], arguments.output]
    import subprocess

    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    raise UsageError(
        f"{arguments.output}: cannot write a file of this name, since gpuext leaves {suffix} to ffmpeg; "
        f"this does it: {join(ours)} | {join(theirs)}"
    )
