"""The table of named 4:2:2 formats, and where a frame's planes lie in its buffer."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

from gpuext._descriptions.errors import InputError, whole_numbers
from gpuext._descriptions.layout import UINT8, UINT16, Layout, Word, subsampled_layout

MAX_FRAME_SIDE = 16384

Stride = int | Sequence[int] | None


@dataclass(frozen=True, eq=False)
class VideoFormat:
    name: str
    layout: Layout
    summary: str
    aliases: tuple[str, ...] = ()
    ffmpeg: str | None = None
    """FFmpeg's pixel format with the same bytes, if it has one."""
    row_alignment: int = 1

    @property
    def depth(self) -> int:
        return self.layout.bits[1]

    @property
    def has_alpha(self) -> bool:
        return self.layout.bits[3] > 0

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (self.name, *self.aliases, self.ffmpeg))))

    def strides(self, width: int, stride: Stride = None) -> tuple[int, ...]:
        """Bytes from row to row in each plane. One number is the first plane's; the rest are in proportion."""
        planes = self.layout.planes
        needed = tuple(plane.row_bytes(width) for plane in planes)
        if stride is None:
            return tuple(size + -size % self.row_alignment for size in needed)
        given = whole_numbers(stride)
        if given is None or len(given) not in (1, len(planes)):
            raise InputError(f"stride is {stride!r}; {self.name} takes {len(planes)} whole number(s) of bytes")
        if len(given) == 1:
            given = tuple(-(-given[0] * len(plane.order) // len(planes[0].order)) for plane in planes)
        for step, size in zip(given, needed, strict=True):
            if step < size:
                raise InputError(f"stride {step} is less than the {size} bytes of a {self.name} row {width} wide")
        return given

    def frame_bytes(self, size: tuple[int, int], stride: Stride = None) -> int:
        return sum(self.strides(size[0], stride)) * size[1]


def _low(bits: int) -> Word:
    return Word(2, ((0, bits),))


def _high(bits: int) -> Word:
    return Word(2, ((16 - bits, bits),))


_V210 = Word(4, ((0, 10), (10, 10), (20, 10)))
_UYVP = Word(5, ((30, 10), (20, 10), (10, 10), (0, 10)), big_endian=True)
OML_10_BIT = Word(4, ((22, 10), (12, 10), (2, 10)))  # OML_subsample, table 3.11


def _row(
    name: str, word: Word, orders: str, summary: str, aliases: str = "", ffmpeg: str | None = None, align: int = 1
) -> VideoFormat:
    layout = subsampled_layout(word, *orders.split())
    return VideoFormat(name, layout, summary, tuple(aliases.split()), ffmpeg, align)


def _planar_name(bits: int, alpha: bool) -> str:
    return ("yuva422p" if alpha else "yuv422p") + (str(bits) if bits > 8 else "")


def _planar(bits: int, alpha: bool, aliases: str = "") -> VideoFormat:
    name = _planar_name(bits, alpha)
    orders, summary = ("YY U V AA", "Y, Cb, Cr, A planes") if alpha else ("YY U V", "Y, Cb, Cr planes")
    if bits == 8:
        return _row(name, UINT8, orders, summary, aliases, name)
    return _row(name, _low(bits), orders, f"{summary}, low bits of 16", aliases, f"{name}le")


# fmt: off
VIDEO_FORMATS = {format.name: format for format in (
    _row("uyvy", UINT8, "UYVY", "Cb Y Cr Y", "2vuy hdyc uynv uyny", "uyvy422"),
    _row("yuyv", UINT8, "YUYV", "Y Cb Y Cr", "yuy2 yuvs yunv", "yuyv422"),
    _row("yvyu", UINT8, "YVYU", "Y Cr Y Cb", "", "yvyu422"),
    _row("vyuy", UINT8, "VYUY", "Cr Y Cb Y"),
    _row("v210", _V210, "UYVY", "Cb Y Cr Y, three to a 32-bit word, rows padded to 48 pixels", align=128),
    _row("v216", UINT16, "UYVY", "Cb Y Cr Y"),
    _row("y210", _high(10), "YUYV", "Y Cb Y Cr, high bits of 16", "", "y210le"),
    _row("y212", _high(12), "YUYV", "Y Cb Y Cr, high bits of 16", "", "y212le"),
    _row("y216", UINT16, "YUYV", "Y Cb Y Cr", "", "y216le"),
    _row("uyvp", _UYVP, "UYVY", "Cb Y Cr Y in 5 bytes, big-endian (RFC 4175)", "bitpacked"),
    _row("oml10", OML_10_BIT, "UYVY", "OML 24_24 as UNSIGNED_INT_10_10_10_2"),
    _row("oml4224", UINT8, "UYAVYA", "OML 244_244: Cb Y A Cr Y A"),
    _row("oml4224_10", OML_10_BIT, "UYAVYA", "OML 244_244 as UNSIGNED_INT_10_10_10_2"),
    _row("uyva", UINT8, "UYVY AA", "uyvy, then an alpha plane (NDI)"),
    _row("nv16", UINT8, "YY UV", "Y plane, CbCr plane", "", "nv16"),
    _row("nv61", UINT8, "YY VU", "Y plane, CrCb plane"),
    _row("p210", _high(10), "YY UV", "Y plane, CbCr plane, high bits of 16", "", "p210le"),
    _row("p212", _high(12), "YY UV", "Y plane, CbCr plane, high bits of 16", "", "p212le"),
    _row("p216", UINT16, "YY UV", "Y plane, CbCr plane", "", "p216le"),
    _row("pa16", UINT16, "YY UV AA", "p216, then an alpha plane (NDI)"),
    _row("yv16", UINT8, "YY V U", "Y, Cr, Cb planes"),
    _planar(8, False, "i422 y42b 422p yuvj422p"),
    _planar(10, False, "i210 i422_10le"),
    _planar(12, False, "i212 i422_12le"),
    _planar(16, False),
    _planar(8, True, "a422"),
    _planar(10, True, "a422_10le"),
    _planar(12, True, "a422_12le"),
    _planar(16, True, "a422_16le"),
)}
# fmt: on

FORMAT_NAMES = {name: format for format in VIDEO_FORMATS.values() for name in format.names}


def video_format(name: object) -> VideoFormat:
    """The format with this name or alias, in any letter case."""
    key = str(name).lower()
    if key in FORMAT_NAMES:
        return FORMAT_NAMES[key]
    close = difflib.get_close_matches(key, FORMAT_NAMES, n=1)
    hint = f"did you mean {close[0]}? " if close else ""
    raise InputError(f"unknown format {name!r}; {hint}`gpuext info --formats` lists the 4:2:2 formats")


def planar_format(depth: int, alpha: bool = False) -> VideoFormat:
    """The shallowest planar format with at least this depth, or the deepest."""
    bits = next((bits for bits in (8, 10, 12) if depth <= bits), 16)
    return VIDEO_FORMATS[_planar_name(bits, alpha)]


def check_frame_size(size: object) -> tuple[int, int]:
    sides = whole_numbers(size)
    if sides is None or len(sides) != 2 or min(sides) < 1:
        raise InputError(f"size is {size!r}; give (width, height) as positive whole numbers")
    width, height = sides
    if max(sides) > MAX_FRAME_SIDE:
        raise InputError(f"a frame of {width}x{height} is past the limit of {MAX_FRAME_SIDE} pixels a side")
    if width % 2:
        raise InputError(f"width {width} is odd, and 4:2:2 holds pixels in pairs; crop or pad it to an even one")
    return width, height
