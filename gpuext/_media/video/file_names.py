"""What a file's name says of the raw frames in it."""

import re
from fractions import Fraction
from pathlib import PurePath
from typing import NamedTuple

from gpuext._descriptions.video.formats import FORMAT_NAMES, VIDEO_FORMATS, VideoFormat, at_depth, implied_matrix

RAW_SUFFIXES = frozenset(f".{name}" for name in ("yuv", "raw", "bin", *FORMAT_NAMES))
# Other suffixes are tried as containers too, unless there is a size to read them as raw with.
_STILLS = "avif bmp dpx exr heic jp2 jpeg jpg pgm png ppm tga tif tiff webp"
_CLIPS = "avi dv gif m2ts m4v mkv mov mp4 mpg mts mxf nut ts webm"
STILL_SUFFIXES = frozenset(f".{name}" for name in _STILLS.split())
CLIP_SUFFIXES = frozenset(f".{name}" for name in _CLIPS.split())
CONTAINER_SUFFIXES = STILL_SUFFIXES | CLIP_SUFFIXES

SAMPLING_WORDS = ("yuv420", "yuv422", "yuv444")
_PLAIN_WORDS = ("grey", "gray")
_DEPTH = r"(8|9|10|12|14|16)(?:[ _-]?bits?|b|bpc|le)(?:le)?"

NAMED_SIZES = {
    "sqcif": (128, 96),
    "qcif": (176, 144),
    "cif": (352, 288),
    "4cif": (704, 576),
    "qvga": (320, 240),
    "vga": (640, 480),
    "svga": (800, 600),
    "xga": (1024, 768),
    "ntsc": (720, 480),
    "pal": (720, 576),
    "uhd": (3840, 2160),
}
SIZES_BY_LINES = {
    360: (640, 360),
    480: (720, 480),
    486: (720, 486),
    540: (960, 540),
    576: (720, 576),
    720: (1280, 720),
    1080: (1920, 1080),
    1440: (2560, 1440),
    2160: (3840, 2160),
    4320: (7680, 4320),
}


class NamedFacts(NamedTuple):
    format: VideoFormat | None
    size: tuple[int, int] | None
    rate: Fraction | None
    word: str | None = None
    """The one that gives the format."""
    doubt: str | None = None
    """Why the words do not fit together."""


def frame_rate(text: str) -> Fraction | None:
    """25, 30000/1001 or 29.97, which stands for 30000/1001 as 23.976 and 59.94 do for their like."""
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,6}|[/:]0{0,8}[1-9][0-9]{0,8})?", text):
        return None
    rate = Fraction(text.replace(":", "/"))
    ntsc = Fraction(round(rate) * 1000, 1001)
    if ntsc and "." in text and rate.denominator > 1 and abs(rate - ntsc) < Fraction(1, 200):
        return ntsc
    return rate if rate and max(rate.numerator, rate.denominator) < 2**31 else None


def _last_word(pattern: str, name: str, glued: str = "$") -> re.Match[str] | None:
    """The last match that is not part of a longer word, unless the rest of that is `glued`."""
    return next(reversed(list(re.finditer(rf"(?<![a-z0-9])(?:{pattern})(?=[^a-z0-9]|$|{glued})", name))), None)


def _layout_word(name: str, has_size: bool) -> str | None:
    """A layout's own name counts before one that gives only the subsampling, or that may be any word."""
    if (suffix := PurePath(name).suffix[1:]) in FORMAT_NAMES:
        return suffix
    present = {word for word in FORMAT_NAMES if word in name}  # a pattern of them all is slow to compile
    exact = sorted(present - {*SAMPLING_WORDS, *_PLAIN_WORDS}, key=len, reverse=True)
    for words in (exact, SAMPLING_WORDS, (*_PLAIN_WORDS, "p?4(?:20|22|44)") if has_size else ()):
        if words and (match := _last_word("|".join(words), name, glued=_DEPTH)):
            return match[0] if match[0] in FORMAT_NAMES else f"yuv{match[0][-3:]}"
    return None


def named_format(word: str, name: str) -> tuple[VideoFormat | None, str | None]:
    """The layout that a word of the table stands for among the other words of a name; and any doubt of that."""
    format = FORMAT_NAMES[word]
    if word in SAMPLING_WORDS and _last_word("packed|interleaved", name):
        examples = ", such as uyvy or yuyv" if format.sampling == "4:2:2" else ""
        return None, f"its name says packed {format.sampling}, but not in which order{examples}"
    if word in SAMPLING_WORDS and _last_word("semi[ _-]?planar|sp", name):
        format = VIDEO_FORMATS[{"4:2:0": "nv12", "4:2:2": "nv16", "4:4:4": "nv24"}[format.sampling]]
    if not (depth := _last_word(_DEPTH, re.sub(f"{word}(?={_DEPTH})", f"{word}_", name))):
        return format, None
    bits = int(depth[1])
    # A layout's name that has a depth in it says more surely what the file is.
    if deeper := at_depth(format, bits) if format.depth in (8, bits) else None:
        return deeper, None
    return format, f"its name says {bits} bits, but it is taken as {format.name}, which has {format.depth}"


def implied_tags(word: str | None) -> dict[str, str]:
    """What a layout's name says of its codes. Raw grey is full range, as it is to FFmpeg."""
    format = FORMAT_NAMES.get(word or "")
    full = format and (format.sampling == "grey" or re.fullmatch(r"yuvj.*|420f", word or ""))
    matrix = implied_matrix(word)
    return ({"matrix": matrix} if matrix else {}) | ({"range": "full"} if full else {})


def named_facts(path: str) -> NamedFacts:
    name = PurePath(path).name.lower()
    number = r"[0-9]{1,3}(?:\.[0-9]{1,3})?"
    sides = _last_word(rf"([1-9][0-9]{{0,8}})x([1-9][0-9]{{0,8}})(?:([pi@])({number})?(?:fps|hz)?)?", name)
    lines = _last_word(rf"({'|'.join(map(str, SIZES_BY_LINES))})([pi])({number})?(?:fps|hz)?", name)
    word = _last_word("|".join(NAMED_SIZES), name)

    size = None
    if sides:
        size = int(sides[1]), int(sides[2])
    elif lines:
        size = SIZES_BY_LINES[int(lines[1])]
    elif word:
        size = NAMED_SIZES[word[0]]

    # The number after an i counts fields for some and frames for others, so it is left alone.
    rates = [match[1] for match in [_last_word(rf"({number})[ _-]?(?:fps|hz)", name)] if match]
    rates += [match.groups()[-1] for match in (sides, lines) if match and match.groups()[-2] != "i"]
    rate = next((frame_rate(text) for text in rates if text), None)
    layout = _layout_word(name, size is not None)
    format, doubt = named_format(layout, name) if layout else (None, None)
    return NamedFacts(format, size, rate, layout, doubt)
