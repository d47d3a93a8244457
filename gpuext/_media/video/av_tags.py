"""What FFmpeg's streams and frames say of the picture, in our words."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import av
import av.logging

from gpuext._descriptions.video.formats import implied_matrix
from gpuext._media.video.av_frames import Filters
from gpuext._media.video.av_open import fraction

# Code points of ITU-T H.273, which FFmpeg's enumerations follow.
UNSPECIFIED = 2
_MATRICES = {1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020"}
_NO_MATRIX = (0, UNSPECIFIED, 3)

RANGES = {1: "limited", 2: "full"}
_FIELD_ORDERS = {1: "progressive", 2: "top first", 3: "bottom first", 4: "top first", 5: "bottom first"}

_log_lock = threading.RLock()


@contextmanager
def captured_log(level: int) -> Iterator[list[tuple[int, str, str]]]:
    """FFmpeg's messages, which are otherwise off: logging from its threads can deadlock on the GIL."""
    with _log_lock, av.logging.Capture(local=False) as log:
        before = av.logging.get_level()
        av.logging.set_skip_repeated(False)
        av.logging.set_level(level)
        try:
            yield log
        finally:
            av.logging.set_level(before)


def _shown_facts(frame: av.VideoFrame) -> dict[str, str]:
    """PyAV has no attribute for a frame's chroma location or field dominance, but the showinfo filter prints them."""
    show = Filters("showinfo=checksum=0")
    with captured_log(av.logging.INFO) as log:
        show(frame)
    return dict(re.findall(r" (cl|i):(\w+)", "".join(message for _, _, message in log)))


def matrix_tag(code: int) -> tuple[str | None, list[str]]:
    """With a note if it is one that is not followed."""
    if code in _MATRICES or code in _NO_MATRIX:
        return _MATRICES.get(code), []
    return None, [f"its matrix (number {code} of ITU-T H.273) is none of BT.601, 709 and 2020; colours may be off"]


def _fourcc(codec: av.VideoCodecContext) -> str:
    try:
        return codec.codec_tag
    except UnicodeDecodeError:
        return ""


def read_tags(stream: av.VideoStream, frame: av.VideoFrame) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The tags that `describe` takes, and notes on those that are not followed."""
    shown, codec = _shown_facts(frame), stream.codec_context
    matrix, notes = matrix_tag(codec.colorspace if frame.colorspace in _NO_MATRIX else frame.colorspace)
    dominance = {"T": "top first", "B": "bottom first"}.get(shown.get("i", ""))
    tags = {
        "rate": fraction(stream.guessed_rate or stream.average_rate),
        "aspect": fraction(stream.sample_aspect_ratio or codec.sample_aspect_ratio),
        "field_order": dominance or _FIELD_ORDERS.get(getattr(codec, "field_order", 0)),  # from PyAV 18
        "matrix": matrix or implied_matrix(_fourcc(codec)),
        "range": "full" if frame.format.name.startswith("yuvj") else RANGES.get(frame.color_range or codec.color_range),
        "siting": shown.get("cl"),
    }
    return tags, tuple(notes)
