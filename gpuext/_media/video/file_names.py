"""What a file's name says of the raw frames in it."""

import re
from fractions import Fraction
from pathlib import PurePath
from typing import NamedTuple

from gpuext._descriptions.video.formats import FORMAT_NAMES, VideoFormat

RAW_SUFFIXES = frozenset(f".{name}" for name in ("yuv", "raw", "bin", *FORMAT_NAMES))
# Other suffixes are tried as containers too, unless there is a size to read them as raw with.
_STILLS = "avif bmp dpx exr heic jp2 jpeg jpg pgm png ppm tga tif tiff webp"
_CLIPS = "avi dv gif m2ts m4v mkv mov mp4 mpg mts mxf nut ts webm"
STILL_SUFFIXES = frozenset(f".{name}" for name in _STILLS.split())
CONTAINER_SUFFIXES = STILL_SUFFIXES | {f".{name}" for name in _CLIPS.split()}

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


def frame_rate(text: str) -> Fraction | None:
    """25, 30000/1001 or 29.97, which stands for 30000/1001 as 23.976 and 59.94 do for their like."""
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,6}|[/:]0{0,8}[1-9][0-9]{0,8})?", text):
        return None
    rate = Fraction(text.replace(":", "/"))
    ntsc = Fraction(round(rate) * 1000, 1001)
    if ntsc and "." in text and rate.denominator > 1 and abs(rate - ntsc) < Fraction(1, 200):
        return ntsc
    return rate if rate and max(rate.numerator, rate.denominator) < 2**31 else None


def _last_word(pattern: str, name: str) -> re.Match[str] | None:
    """The last match that is not part of a longer word."""
    return next(reversed(list(re.finditer(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", name))), None)


def named_facts(path: str) -> NamedFacts:
    name = PurePath(path).name.lower()
    format = _last_word("|".join(sorted(FORMAT_NAMES, key=len, reverse=True)), name)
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
    return NamedFacts(FORMAT_NAMES[format[0]] if format else None, size, rate)
