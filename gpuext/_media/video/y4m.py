"""YUV4MPEG2: a line that describes the stream, then for each frame a line and its planes."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video.formats import FORMAT_NAMES
from gpuext._media.video.byte_stream import ByteStream
from gpuext._media.video.raw import warn_cut_off
from gpuext._media.video.source import Description, Frame, Source, SourceOptions, check_picture_size, describe

MAGIC = b"YUV4MPEG2"
PLAIN_FRAME_LINE = b"FRAME\n"

_MAX_LINE = 65536
_ALWAYS_SCANNED = 500  # frames
_FIELD_ORDERS = {"p": "progressive", "t": "top first", "b": "bottom first", "m": None, "?": None}
_CHROMA_STEPS = {"411": (4, 1), "420": (2, 2), "422": (2, 1), "444": (1, 1)}
# 422 is co-sited by definition, and plain 420 is JPEG's.
_SITINGS = {"420": "center", "420jpeg": "center", "420mpeg2": "left", "420paldv": "topleft", "422": "left"}


class _Header(NamedTuple):
    size: tuple[int, int]
    pixel_format: str
    """By FFmpeg's name."""
    plane_shapes: list[tuple[int, int]]
    """Rows, and bytes in a row."""
    tags: dict[str, Any]


def _planes(colour: str, width: int, height: int) -> tuple[str, list[tuple[int, int]]]:
    if match := re.fullmatch(r"mono(9|10|12|14|16)?", colour):
        return (f"gray{match[1]}le", [(height, 2 * width)]) if match[1] else ("gray", [(height, width)])
    if colour == "444alpha":
        return "yuva444p", [(height, width)] * 4
    if not (match := re.fullmatch(r"411|420(?:jpeg|mpeg2|paldv)|(?:420|422|444)(p(?:9|10|12|14|16))?", colour)):
        raise ValueError(f"the colour space {colour[:20]!a} is unknown")
    (across, down), deep = _CHROMA_STEPS[colour[:3]], bool(match[1])
    chroma = (-(-height // down), -(-width // across) << deep)
    return f"yuv{colour}le" if deep else f"yuv{colour[:3]}p", [(height, width << deep), chroma, chroma]


def _ratio(letter: str, text: str) -> Fraction | None:
    """0:0 means unknown."""
    if not (match := re.fullmatch(r"([0-9]{1,10}):([0-9]{1,10})", text)) or max(map(int, match.groups())) >= 2**31:
        raise ValueError(f"{letter}{text[:20]!a} is not a ratio")
    return Fraction(int(match[1]), int(match[2])) if int(match[1]) and int(match[2]) else None


def _parse_header(line: bytes) -> _Header:
    magic, *words = line.decode("latin-1").split() or [""]
    if magic != MAGIC.decode():
        raise ValueError(f"it does not begin with {MAGIC.decode()}")
    if not line.endswith(b"\n"):
        raise ValueError("its line has no end")
    fields = {word[0]: word[1:] for word in words}
    extras = dict(word[1:].upper().partition("=")[::2] for word in words if word[0] == "X")
    for letter, side in ("W", "width"), ("H", "height"):
        if not re.fullmatch(r"0{0,9}[1-9][0-9]{0,17}", fields.get(letter, "")):
            raise ValueError(f"it gives no {side} ({letter}) above 0")
    if fields.get("I", "?") not in _FIELD_ORDERS:
        raise ValueError(f"the interlacing {fields['I'][:20]!a} is unknown")
    width, height = int(fields["W"]), int(fields["H"])
    colour = fields.get("C", extras.get("YSCSS", "420jpeg").lower())
    tags = {
        "rate": _ratio("F", fields.get("F", "0:0")),
        "aspect": _ratio("A", fields.get("A", "0:0")),
        "field_order": _FIELD_ORDERS[fields.get("I", "?")],
        "range": {"FULL": "full", "LIMITED": "limited"}.get(extras.get("COLORRANGE", "")),
        "siting": _SITINGS.get(colour, "left" if colour.startswith("422") else None),
    }
    return _Header((width, height), *_planes(colour, width, height), tags)


def _colour_space(video: Description) -> str:
    format = video.format
    if format.sampling == "grey":
        return format.name.replace("gray", "mono")
    if format.name == "yuv420p":
        return {"left": "420mpeg2", "center": "420jpeg", "topleft": "420paldv"}[video.siting]
    return "444alpha" if format.has_alpha else format.name.removeprefix("yuv").removesuffix("p")


def header_line(video: Description) -> bytes:
    """For a planar layout; as FFmpeg writes it. A range that was only assumed is not stated."""
    rate, aspect, colour = video.rate, video.aspect, _colour_space(video)
    again = "" if video.format.sampling == "grey" else f" XYSCSS={colour.upper().removesuffix('ALPHA')}"
    range = "" if video.origins["range"] == "assumed" else f" XCOLORRANGE={video.range.upper()}"
    return (
        f"{MAGIC.decode()} W{video.size[0]} H{video.size[1]} F{rate.numerator}:{rate.denominator} "
        f"I{video.field_order[0]} A{aspect.numerator}:{aspect.denominator} C{colour}{again}{range}\n"
    ).encode()


class Y4mSource(Source):
    def __init__(self, stream: ByteStream, options: SourceOptions) -> None:
        self._stream, self.name, self.seekable = stream, stream.name, stream.size is not None
        try:
            self._header = size, pixel_format, shapes, tags = _parse_header(stream.read_line(_MAX_LINE))
        except ValueError as error:
            raise InputError(f"{self.name}: the Y4M header is damaged: {error}") from None
        check_picture_size(self.name, size)
        self._frame_bytes = sum(rows * row_bytes for rows, row_bytes in shapes)
        self._next = 0
        self._starts = self._find_frames(stream.size) if stream.size else None
        count = None if self._starts is None else len(self._starts) - 1

        self._importer = None
        if pixel_format in FORMAT_NAMES:
            self.description = describe("y4m", FORMAT_NAMES[pixel_format], size, options, tags, frame_count=count)
        else:
            from gpuext._media.video.av_frames import Importer

            self._importer = Importer(pixel_format, size, grey_is_luma=True)
            self.description = self._importer.describe("y4m", options, tags, frame_count=count)

    def _find_frames(self, length: int) -> range | list[int]:
        """Where each whole frame starts, and where the last one ends."""
        stream, step = self._stream, len(PLAIN_FRAME_LINE) + self._frame_bytes
        even = range(stream.position, length + 1, step)
        starts: range | list[int] = even
        # A parameter on any line moves the last one, so in a long file one look does for all.
        if len(even) <= _ALWAYS_SCANNED or not self._has_plain_line(even[-2]):
            starts = [even[0]]
            stream.seek(even[0])
            while _is_frame_line(stream.read_line(_MAX_LINE)) and stream.position + self._frame_bytes <= length:
                starts.append(stream.position + self._frame_bytes)
                stream.seek(starts[-1])
        stream.seek(even[0])
        if len(starts) == 1:
            self._read_planes()  # says what is wrong
        return starts

    def _has_plain_line(self, start: int) -> bool:
        self._stream.seek(start)
        return self._stream.peek(len(PLAIN_FRAME_LINE)) == PLAIN_FRAME_LINE

    def _read_planes(self) -> Bytes | None:
        line = self._stream.read_line(_MAX_LINE)
        cut_off = not line.endswith(b"\n") and len(line) < _MAX_LINE and line[:5] == PLAIN_FRAME_LINE[: len(line[:5])]
        if not cut_off and not _is_frame_line(line):
            raise InputError(f"{self.name} is damaged: frame {self._next} does not begin with a FRAME line")
        data = self._stream.read_array(0 if cut_off else self._frame_bytes)
        if len(data) == self._frame_bytes:
            self._next += 1
            return data
        if self._next == 0:
            raise InputError(f"{self.name} has no whole frame: {len(data)} bytes, where one takes {self._frame_bytes}")
        if line:
            warn_cut_off(self.name, self._next, len(data), self._frame_bytes)
        return None

    def read(self) -> Frame | None:
        if (data := self._read_planes()) is None:
            return None
        if self._importer is None:
            return Frame(self._next - 1, data)
        planes, start = [], 0
        for rows, row_bytes in self._header.plane_shapes:
            planes.append(data[start : start + rows * row_bytes].reshape(rows, row_bytes))
            start += rows * row_bytes
        return self._importer.from_planes(self._next - 1, planes)

    def seek(self, number: int) -> None:
        if self._starts is None:
            while self._next < number and self._read_planes() is not None:
                pass
        else:
            self._next = min(number, len(self._starts) - 1)
            self._stream.seek(self._starts[self._next])

    def close(self) -> None:
        self._stream.close()


def _is_frame_line(line: bytes) -> bool:
    return line == PLAIN_FRAME_LINE or (line.startswith(b"FRAME ") and line.endswith(b"\n"))
