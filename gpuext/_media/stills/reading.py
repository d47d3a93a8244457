"""Chooses the library that reads a still. `convert`, `preview`, `resize` and `warp` all come this way."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpuext._descriptions.errors import Error, InputError
from gpuext._media.stills.still import StillFile

_MOST_PIXELS = 1 << 29
"""For the formats that are decoded whole, where a few bytes can ask for all of memory."""

_SUFFIXES = "avif avifs bmp dpx exr hdr j2k jfif jp2 jpe jpeg jpg pam pbm pfm pgm png ppm qoi sgi tga tif tiff webp"
STILL_SUFFIXES = frozenset(f".{name}" for name in _SUFFIXES.split())

_HEAD_BYTES = 1 << 16
_SIGNATURES = {
    "tiff": rb"II[*+]\0|MM\0[*+]",
    "avif": rb"....ftyp(....){0,8}?avi[fs]",
    "dpx": rb"SDPX|XPDS",
    # The rest are FFmpeg's decoders, for what Pillow lacks or cuts to 8 bits.
    "exr": rb"v/1\x01",
    "hdr": rb"#\?R(ADIANCE|GBE)",
    "jpeg2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "pam": rb"P7\s",
    "pfm": rb"P[Ff]\s",
    "ppm": rb"P[36]\s",
    "sgi": rb"\x01\xda[\0\x01]\x02",
}
_ANIMATED_PNG = rb"\x89PNG(?:(?!IDAT).)*?\0\0\0\x08acTL"

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # or its remarks go to standard error


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _format_of(head: bytes) -> str | None:
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)


def is_still(path: Path) -> bool:
    """Not GIF, animated PNG or a run of JPEGs, which FFmpeg reads as video."""
    if not path.is_file():
        return False
    head = _head(path)
    if path.suffix.lower() in STILL_SUFFIXES:
        return not (head.startswith(b"GIF8") or re.match(_ANIMATED_PNG, head, re.DOTALL))
    return _format_of(head) in ("tiff", "avif", "dpx")


@contextmanager
def decoding(path: Path) -> Iterator[None]:
    """Decoders raise all kinds of error for a damaged file."""
    path.open("rb").close()  # a file that cannot be opened is reported as the system words it
    try:
        yield
    except (MemoryError, Error):
        raise
    except Exception as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None


def open_still(path: Path) -> StillFile:
    """By what the file holds, whatever its name. Call it, and the file's methods, inside `decoding`."""
    format = _format_of(_head(path))
    if format == "tiff":
        from gpuext._media.stills.tiff import TiffFile

        return TiffFile(path)
    if format == "avif":
        from gpuext._media.stills.avif import AvifFile

        return AvifFile(path)
    if format:
        from gpuext._media.stills.ffmpeg import DpxFile, FFmpegFile

        return DpxFile(path) if format == "dpx" else FFmpegFile(path, format)
    from gpuext._media.stills.pillow import PillowFile

    return PillowFile(path)


def check_pixels(path: Path, file: StillFile) -> None:
    if file.size and file.size[0] * file.size[1] > _MOST_PIXELS:
        limit = f"past the limit of {_MOST_PIXELS} pixels for {file.kind.upper()}"
        raise InputError(f"{path} is {file.size[0]}x{file.size[1]}, {limit}; TIFF and .npy have none")
