"""What a container holds besides its frames' pixels, as fields of a `Description`."""

import re
import struct
from fractions import Fraction
from typing import Any

import av
import av.logging

from gpuext._media.orientation import from_display_matrix
from gpuext._media.video.av_open import fraction
from gpuext._media.video.av_tags import captured_log
from gpuext._media.video.raw import count_of
from gpuext._media.video.timecode import TIMECODE

_LABELS = ("title", "artist", "comment", "copyright", "description", "date", "creation_time")
_LONGEST_LABEL = 4096
_SIDE_DATA = {
    "A53_CC": "closed captions",
    "STEREO3D": "a stereoscopic tag",
    "SPHERICAL": "a spherical projection",
    "ICC_PROFILE": "an ICC profile",
    "MASTERING_DISPLAY_METADATA": "HDR light levels",
    "CONTENT_LIGHT_LEVEL": "HDR light levels",
    "DYNAMIC_HDR_PLUS": "HDR10+ metadata",
    "DOVI_RPU_BUFFER": "Dolby Vision metadata",
}


def _side_data(frame: av.VideoFrame) -> dict[str, bytes]:
    try:
        side: Any = frame.side_data
        kinds = [getattr(each, "type", each) for each in side]  # PyAV 17 gives the items, and 18 their keys
        return {kind.name: bytes(side[kind]) for kind in kinds}
    except ValueError:  # a kind that FFmpeg has and PyAV does not
        return {}


def _peak_nits(side: dict[str, bytes]) -> float | None:
    """MaxCLL, or else the mastering display's greatest luminance."""
    if "CONTENT_LIGHT_LEVEL" in side and (peak := struct.unpack_from("I", side["CONTENT_LIGHT_LEVEL"])[0]):
        return float(peak)
    if "MASTERING_DISPLAY_METADATA" in side:
        *_, above, below, _, has_luminance = struct.unpack_from("22i", side["MASTERING_DISPLAY_METADATA"])
        return float(above / below) if has_luminance and above > 0 and below > 0 else None
    return None


def _lower_case(metadata: dict[str, str]) -> dict[str, str]:
    return {key.lower(): value.encode(errors="replace").decode() for key, value in metadata.items()}


def _other_tracks(container: av.container.InputContainer, stream: av.VideoStream) -> list[str]:
    streams = container.streams
    counts = {
        "more video track": sum(other.index != stream.index for other in streams.video),
        "subtitle track": len(streams.subtitles),
        "attachment": len(streams.attachments),
        "data track": sum("timecode" not in other.metadata for other in streams.data),
        "chapter": len(container.chapters()),
    }
    return [count_of(count, noun) for noun, count in counts.items() if count]


def holdings(container: av.container.InputContainer, stream: av.VideoStream, first: av.VideoFrame) -> dict[str, Any]:
    side, labels = _side_data(first), _lower_case(container.metadata)
    extras = _other_tracks(container, stream) + [words for kind, words in _SIDE_DATA.items() if kind in side]
    orientation = from_display_matrix(struct.unpack_from("9i", side["DISPLAYMATRIX"])) if "DISPLAYMATRIX" in side else 1
    if orientation is None:
        extras.append("a tag that turns it by no right angle")
    with captured_log(av.logging.INFO):  # before 19, PyAV has no attribute for it
        if "frame cropping" in container.dumps_format().lower():
            extras.append("a crop tag")
    tagged: list[Any] = [stream, container, *container.streams, first]  # a frame has metadata from PyAV 18
    timecodes = [_lower_case(getattr(each, "metadata", {})).get("timecode", "") for each in tagged]
    if "GOP_TIMECODE" in side:  # ISO/IEC 13818-2, table 6-11
        (bits,) = struct.unpack_from("q", side["GOP_TIMECODE"])
        clock = f"{bits >> 19 & 31:02}:{bits >> 13 & 63:02}:{bits >> 6 & 63:02}"
        timecodes.append(f"{clock}{':;'[bits >> 24 & 1]}{bits & 63:02}")
    return {
        "audio_tracks": len(container.streams.audio),
        "orientation": orientation or 1,
        "timecode": next(filter(TIMECODE.fullmatch, timecodes), None),
        "peak_nits": _peak_nits(side),
        "labels": {key: labels[key] for key in _LABELS if 0 < len(labels.get(key, "")) <= _LONGEST_LABEL},
        "extras": tuple(dict.fromkeys(extras)),
    }


def stated_end(container: av.container.InputContainer, stream: av.VideoStream) -> Fraction | None:
    """In seconds."""
    if stream.duration and (tick := fraction(stream.time_base)):
        return ((stream.start_time or 0) + stream.duration) * tick
    if match := re.fullmatch(r"(\d{1,9}):(\d\d):(\d\d(?:\.\d{1,9})?)", stream.metadata.get("DURATION", "")):
        return (int(match[1]) * 60 + int(match[2])) * 60 + Fraction(match[3])
    return Fraction(container.duration, av.time_base) if container.duration and len(container.streams) == 1 else None
