"""Puts into a finished MKV's header the two things that PyAV has no way to tell the muxer.

Each takes the bytes of a placeholder, so nothing else in the file moves.
"""

import struct
from fractions import Fraction
from pathlib import Path

from gpuext._descriptions.errors import Error
from gpuext._media.video.source import Description

MUXER_OPTIONS = {"write_crc32": "0", "allow_raw_vfw": "1"}
ASPECT_PLACEHOLDER = "aspect-room"
"""A track title, as long as DisplayWidth and DisplayHeight together (RFC 9559)."""

_HEAD_BYTES = 32768  # room for the longest title
_TITLE = b"\x53\x6e\x8b" + ASPECT_PLACEHOLDER.encode()
_VIDEO, _DISPLAY_WIDTH, _DISPLAY_HEIGHT = b"\xe0", b"\x54\xb0\x84", b"\x54\xba\x84"
_UNKNOWN_UNIT, _ASPECT_UNIT = b"\x54\xb2\x81\x04", b"\x54\xb2\x81\x03"


def _end_of_number(data: bytes, start: int) -> int:
    """An EBML number is as many bytes long as it has leading zero bits, and one."""
    return start + 9 - data[start].bit_length()


def _body(data: bytes, element: int) -> slice:
    size = _end_of_number(data, element)
    start = _end_of_number(data, size)
    return slice(start, start + int.from_bytes(data[size:start], "big") - (1 << 7 * (start - size)))


def _with_display_aspect(head: bytes, aspect: Fraction) -> bytes:
    title = video = head.index(_TITLE)
    while head[video : video + 1] != _VIDEO:
        video = _body(head, video).stop
    old = _body(head, video)
    body: bytes = head[old].replace(_UNKNOWN_UNIT, _ASPECT_UNIT)
    body += _DISPLAY_WIDTH + aspect.numerator.to_bytes(4, "big")
    body += _DISPLAY_HEIGHT + aspect.denominator.to_bytes(4, "big")
    digits = old.start - video - 1
    size: bytes = (len(body) | 1 << 7 * digits).to_bytes(digits, "big")
    return head[:title] + head[title + len(_TITLE) : video] + _VIDEO + size + body + head[old.stop :]


def _with_v210(head: bytes, video: Description) -> bytes:
    """In place of the untagged raw video that the track's BITMAPINFOHEADER declares."""
    start = head.index(struct.pack("<II", 40, video.size[0]), head.index(b"V_MS/VFW/FOURCC"))
    fields = struct.pack("<IIIHH4sI", 40, *video.size, 1, 20, b"v210", video.format.frame_bytes(video.size))
    return head[:start] + fields + head[start + len(fields) :]


def finish_header(path: Path, video: Description) -> None:
    display_aspect = video.aspect * video.size[0] / video.size[1]
    with path.open("r+b") as file:
        head = file.read(_HEAD_BYTES)
        try:
            if video.aspect != 1:
                head = _with_display_aspect(head, display_aspect.limit_denominator(1 << 16))
            if video.format.name == "v210":
                head = _with_v210(head, video)
        except (ValueError, IndexError, OverflowError):
            raise Error("the MKV's header cannot be given its pixel aspect or codec; write MOV instead") from None
        file.seek(0)
        file.write(head)
