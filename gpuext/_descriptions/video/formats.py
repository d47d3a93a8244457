"""The table of named video formats, and where a frame's planes lie in its buffer."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass

from gpuext._descriptions.errors import InputError, whole_numbers
from gpuext._descriptions.layout import UINT8, UINT16, Layout, Word, subsampled_layout

MAX_FRAME_SIDE = 16384
_MAX_STRIDE = 2**31 - 1
_SUBSAMPLINGS = {"4:2:0": (2, 2), "4:2:2": (2, 1), "4:4:4": (1, 1), "grey": (1, 1), "RGB": (1, 1)}

Stride = int | Sequence[int] | None


@dataclass(frozen=True, eq=False)
class VideoFormat:
    name: str
    layout: Layout
    sampling: str
    """4:2:0, 4:2:2, 4:4:4, grey or RGB."""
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
            step, first = given[0], planes[0]
            shares = (-(-step * p.row_bytes(2) // first.row_bytes(2)) for p in planes[1:])
            given = (step, *map(max, shares, needed[1:]))  # an odd width's chroma is more than its share
        for step, size in zip(given, needed, strict=True):
            if step < size:
                raise InputError(f"stride {step} is less than the {size} bytes of a {self.name} row {width} wide")
            if step > _MAX_STRIDE:
                raise InputError(f"stride {step} is too large; the limit is {_MAX_STRIDE} bytes")
        return given

    def plane_shapes(self, size: tuple[int, int]) -> tuple[tuple[int, int], ...]:
        """The rows of each plane, and the bytes of a row without padding."""
        return tuple((plane.height(size[1]), plane.row_bytes(size[0])) for plane in self.layout.planes)

    def frame_bytes(self, size: tuple[int, int], stride: Stride = None) -> int:
        steps = self.strides(size[0], stride)
        return sum(step * plane.height(size[1]) for step, plane in zip(steps, self.layout.planes, strict=True))

    def check_size(self, size: object) -> tuple[int, int]:
        width, height = check_frame_size(size)
        if width % 2 and self.layout.needs_even_width:
            raise InputError(
                f"width {width} is odd, and {self.name} holds pixels in pairs; "
                "crop or pad it to an even one, or use a planar format"
            )
        return width, height


def _low(bits: int) -> Word:
    return Word(2, ((0, bits),))


def _high(bits: int) -> Word:
    return Word(2, ((16 - bits, bits),))


_V210 = Word(4, ((0, 10), (10, 10), (20, 10)))
_UYVP = Word(5, ((30, 10), (20, 10), (10, 10), (0, 10)), big_endian=True)
OML_10_BIT = Word(4, ((22, 10), (12, 10), (2, 10)))  # OML_subsample, table 3.11


def _row(
    sampling: str, name: str, word: Word, orders: str, summary: str, aliases: str = "", ffmpeg: str | None = None
) -> VideoFormat:
    layout = subsampled_layout(word, *orders.split(), by=_SUBSAMPLINGS[sampling])
    return VideoFormat(name, layout, sampling, summary, tuple(aliases.split()), ffmpeg, 128 if word is _V210 else 1)


def _planar_name(sampling: str, bits: int, alpha: bool) -> str:
    stem = "gray" if sampling == "grey" else f"yuv{'a' * alpha}{sampling.replace(':', '')}p"
    return stem + (str(bits) if bits > 8 else "")


def _planar(sampling: str, bits: int, alpha: bool, aliases: str = "", in_ffmpeg: bool = True) -> VideoFormat:
    name = _planar_name(sampling, bits, alpha)
    orders, summary = ("Y U V A", "Y, Cb, Cr, A planes") if alpha else ("Y U V", "Y, Cb, Cr planes")
    if sampling == "grey":
        orders, summary = "Y", "Y plane"
    if bits == 8:
        return _row(sampling, name, UINT8, orders, summary, aliases, name)
    ffmpeg = f"{name}le" if in_ffmpeg else None
    return _row(sampling, name, _low(bits), orders, f"{summary}, low bits of 16", aliases, ffmpeg)


# fmt: off
VIDEO_FORMATS = {format.name: format for format in (
    _row("4:2:2", "uyvy", UINT8, "UYVY", "Cb Y Cr Y", "2vuy hdyc uynv uyny", "uyvy422"),
    _row("4:2:2", "yuyv", UINT8, "YUYV", "Y Cb Y Cr", "yuy2 yuvs yunv", "yuyv422"),
    _row("4:2:2", "yvyu", UINT8, "YVYU", "Y Cr Y Cb", "", "yvyu422"),
    _row("4:2:2", "vyuy", UINT8, "VYUY", "Cr Y Cb Y"),
    _row("4:2:2", "v210", _V210, "UYVY", "Cb Y Cr Y, three to a 32-bit word, rows padded to 48 pixels"),
    _row("4:2:2", "v216", UINT16, "UYVY", "Cb Y Cr Y"),
    _row("4:2:2", "y210", _high(10), "YUYV", "Y Cb Y Cr, high bits of 16", "", "y210le"),
    _row("4:2:2", "y212", _high(12), "YUYV", "Y Cb Y Cr, high bits of 16", "", "y212le"),
    _row("4:2:2", "y216", UINT16, "YUYV", "Y Cb Y Cr", "", "y216le"),
    _row("4:2:2", "uyvp", _UYVP, "UYVY", "Cb Y Cr Y in 5 bytes, big-endian (RFC 4175)", "bitpacked"),
    _row("4:2:2", "oml10", OML_10_BIT, "UYVY", "OML 24_24 as UNSIGNED_INT_10_10_10_2"),
    _row("4:2:2", "oml4224", UINT8, "UYAVYA", "OML 244_244: Cb Y A Cr Y A"),
    _row("4:2:2", "oml4224_10", OML_10_BIT, "UYAVYA", "OML 244_244 as UNSIGNED_INT_10_10_10_2"),
    _row("4:2:2", "uyva", UINT8, "UYVY A", "uyvy, then an alpha plane (NDI)"),
    _row("4:2:2", "nv16", UINT8, "Y UV", "Y plane, CbCr plane", "", "nv16"),
    _row("4:2:2", "nv61", UINT8, "Y VU", "Y plane, CrCb plane"),
    _row("4:2:2", "p210", _high(10), "Y UV", "Y plane, CbCr plane, high bits of 16", "", "p210le"),
    _row("4:2:2", "p212", _high(12), "Y UV", "Y plane, CbCr plane, high bits of 16", "", "p212le"),
    _row("4:2:2", "p216", UINT16, "Y UV", "Y plane, CbCr plane", "", "p216le"),
    _row("4:2:2", "pa16", UINT16, "Y UV A", "p216, then an alpha plane (NDI)"),
    _row("4:2:2", "yv16", UINT8, "Y V U", "Y, Cr, Cb planes"),
    _planar("4:2:2", 8, False, "i422 y42b 422p yuvj422p yuv422"),
    _planar("4:2:2", 10, False, "i210 i422_10le"),
    _planar("4:2:2", 12, False, "i212 i422_12le"),
    _planar("4:2:2", 16, False),
    _planar("4:2:2", 8, True, "a422"),
    _planar("4:2:2", 10, True, "a422_10le"),
    _planar("4:2:2", 12, True, "a422_12le"),
    _planar("4:2:2", 16, True, "a422_16le"),

    _row("4:2:0", "nv12", UINT8, "Y UV", "Y plane, CbCr plane", "420v 420f yuv420sp", "nv12"),
    _row("4:2:0", "nv21", UINT8, "Y VU", "Y plane, CrCb plane", "", "nv21"),
    _row("4:2:0", "p010", _high(10), "Y UV", "Y plane, CbCr plane, high bits of 16", "p010_10le", "p010le"),
    _row("4:2:0", "p012", _high(12), "Y UV", "Y plane, CbCr plane, high bits of 16", "", "p012le"),
    _row("4:2:0", "p016", UINT16, "Y UV", "Y plane, CbCr plane", "", "p016le"),
    _row("4:2:0", "yv12", UINT8, "Y V U", "Y, Cr, Cb planes"),
    _planar("4:2:0", 8, False, "i420 iyuv yu12 420p yuvj420p yuv420"),
    _planar("4:2:0", 10, False, "i010 i420_10le"),
    _planar("4:2:0", 12, False, "i012 i420_12le"),
    _planar("4:2:0", 16, False),
    _planar("4:2:0", 8, True, "a420"),
    _planar("4:2:0", 10, True, "a420_10le"),
    _planar("4:2:0", 12, True, "a420_12le", in_ffmpeg=False),
    _planar("4:2:0", 16, True, "a420_16le"),

    _row("4:4:4", "nv24", UINT8, "Y UV", "Y plane, CbCr plane", "", "nv24"),
    _row("4:4:4", "nv42", UINT8, "Y VU", "Y plane, CrCb plane", "", "nv42"),
    _row("4:4:4", "p410", _high(10), "Y UV", "Y plane, CbCr plane, high bits of 16", "", "p410le"),
    _row("4:4:4", "p412", _high(12), "Y UV", "Y plane, CbCr plane, high bits of 16", "", "p412le"),
    _row("4:4:4", "p416", UINT16, "Y UV", "Y plane, CbCr plane", "", "p416le"),
    _row("4:4:4", "yv24", UINT8, "Y V U", "Y, Cr, Cb planes"),
    _planar("4:4:4", 8, False, "i444 y444 444p yuvj444p yuv444"),
    _planar("4:4:4", 10, False, "i410 y444_10le"),
    _planar("4:4:4", 12, False, "i412 y444_12le"),
    _planar("4:4:4", 16, False, "y444_16le"),
    _planar("4:4:4", 8, True, "a444"),
    _planar("4:4:4", 10, True, "a444_10le"),
    _planar("4:4:4", 12, True, "a444_12le"),
    _planar("4:4:4", 16, True, "a444_16le"),

    _planar("grey", 8, False, "grey gray8 y800 y8"),
    _planar("grey", 10, False, "grey10 y10"),
    _planar("grey", 12, False, "grey12 y12"),
    _planar("grey", 16, False, "grey16 y16 gray16_le"),

    _row("RGB", "rgb24", UINT8, "RGB", "R G B", "rgb3", "rgb24"),
    _row("RGB", "bgr24", UINT8, "BGR", "B G R", "bgr3", "bgr24"),
    _row("RGB", "rgba", UINT8, "RGBA", "R G B A", "", "rgba"),
    _row("RGB", "bgra", UINT8, "BGRA", "B G R A", "", "bgra"),
    _row("RGB", "argb", UINT8, "ARGB", "A R G B", "", "argb"),
    _row("RGB", "abgr", UINT8, "ABGR", "A B G R", "", "abgr"),
    _row("RGB", "rgb48", UINT16, "RGB", "R G B", "", "rgb48le"),
    _row("RGB", "rgba64", UINT16, "RGBA", "R G B A", "", "rgba64le"),
)}
# fmt: on

FORMAT_NAMES = {name: format for format in VIDEO_FORMATS.values() for name in format.names}

# Real layouts that are not in the table, though their names are near one that is.
_OTHER_LAYOUTS = re.compile(r"ayuv|vuy[ax]|vyuv|yuv[ap]?\d{0,2}|iyu2|gbra?p|ya\d+|.*\d_?be")


def _digits(name: str) -> str:
    """With an o or l after a digit read as the 0 or 1 that it looks like, as in v21o."""
    return re.sub(r"\D", "", re.sub(r"(?<=\d)l(?!e)", "1", re.sub(r"(?<=\d)o", "0", name)))


def _suggestion(name: str) -> str | None:
    """A name that this may be a misspelling of. The first letter and the digits tell subsampling and depth."""
    if _OTHER_LAYOUTS.fullmatch(name):
        return None
    if name in ("rgb", "bgr"):
        return f"{name}24"
    alike = [other for other in FORMAT_NAMES if other[0] == name[:1] and _digits(other) == _digits(name)]
    if said := re.search("42[02]|444", name):
        alike = [other for other in alike if FORMAT_NAMES[other].sampling == ":".join(said[0])]
    return next(iter(difflib.get_close_matches(name, alike, n=1, cutoff=0.7)), None)


def video_format(name: object) -> VideoFormat:
    """The format with this name or alias, in any letter case."""
    key = str(name).lower()
    if key in FORMAT_NAMES:
        return FORMAT_NAMES[key]
    close = _suggestion(key)
    hint = f"did you mean {close}? " if close else ""
    raise InputError(f"unknown format {name!r}; {hint}`gpuext info --formats` lists the formats")


def implied_matrix(name: object) -> str | None:
    """HDYC is the FourCC for uyvy in BT.709."""
    return "bt709" if str(name).lower() == "hdyc" else None


def planar_format(depth: int, alpha: bool = False, sampling: str = "4:2:2") -> VideoFormat:
    """The shallowest planar format with at least this depth, or the deepest.

    RGB is packed, and grey with alpha is 4:4:4.
    """
    if sampling == "RGB":
        return VIDEO_FORMATS[(("rgb24", "rgba"), ("rgb48", "rgba64"))[depth > 8][alpha]]
    bits = next((bits for bits in (8, 10, 12) if depth <= bits), 16)
    return VIDEO_FORMATS[_planar_name("4:4:4" if alpha and sampling == "grey" else sampling, bits, alpha)]


def at_depth(format: VideoFormat, bits: int) -> VideoFormat | None:
    """The first format with the same planes and order of components, at this depth."""

    def arrangement(of: VideoFormat) -> list[tuple[str, int, int]]:
        return [(plane.order, plane.pixels, plane.rows) for plane in of.layout.planes]

    candidates = (format, *VIDEO_FORMATS.values())
    return next((each for each in candidates if each.depth == bits and arrangement(each) == arrangement(format)), None)


def check_frame_size(size: object) -> tuple[int, int]:
    sides = whole_numbers(size)
    if sides is None or len(sides) != 2 or min(sides) < 1:
        raise InputError(f"size is {size!r}; give (width, height) as positive whole numbers")
    width, height = sides
    if max(sides) > MAX_FRAME_SIDE:
        raise InputError(f"a frame of {width}x{height} is past the limit of {MAX_FRAME_SIDE} pixels a side")
    return width, height
