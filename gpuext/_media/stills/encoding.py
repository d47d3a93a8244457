"""Pictures as the bytes of a PNG, a TIFF or a JPEG."""

import io
import struct
import zlib
from fractions import Fraction
from typing import Any

import numpy as np

from gpuext._descriptions.errors import Error
from gpuext._media.stills.still import Array

JPEG_QUALITY = 95

_PNG_LAYOUTS = {1: ("gray", "ya8", "rgb24", "rgba"), 2: ("gray16be", "ya16be", "rgb48be", "rgba64be")}
_PNG_HEADER_END = 33  # the signature and IHDR
_JFIF_DENSITIES = slice(14, 18)


def _densities(aspect: Fraction, most: int) -> tuple[int, int]:
    """Pixels to a unit, across and down: wide pixels are fewer across."""
    ratio = max(min(aspect, 1 / aspect).limit_denominator(most), Fraction(1, most))
    return (ratio.numerator, ratio.denominator) if aspect > 1 else (ratio.denominator, ratio.numerator)


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png_bytes(image: Array, aspect: Fraction = Fraction(1), profile: bytes | None = None, level: int = 1) -> bytes:
    """From uint8 or uint16. FFmpeg's encoder takes little over half of Pillow's time for a file of the same size."""
    import av

    height, width, channels = np.atleast_3d(image).shape
    encoder: Any = av.CodecContext.create("png", "w")
    encoder.width, encoder.height, encoder.pix_fmt = width, height, _PNG_LAYOUTS[image.itemsize][channels - 1]
    encoder.thread_count, encoder.options = 1, {"compression_level": str(level), "pred": "paeth"}
    try:
        frame = av.VideoFrame(width, height, encoder.pix_fmt)
        plane: Any = frame.planes[0]
        rows = np.frombuffer(plane, f">u{image.itemsize}").reshape(height, -1)
        rows[:, : width * channels] = image.reshape(height, -1)
        png = bytes(encoder.encode(frame)[0])
    except av.FFmpegError as error:
        raise Error(f"FFmpeg cannot write a {width}x{height} PNG: {error.strerror}; write TIFF") from None

    # FFmpeg's own pHYs holds a pixel's sides, where PNG counts pixels to a unit.
    chunks = _chunk(b"pHYs", struct.pack(">IIB", *_densities(aspect, 2**31 - 1), 0))
    chunks += _chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile)) if profile else b""
    rest = _PNG_HEADER_END + (21 if png[_PNG_HEADER_END + 4 :].startswith(b"pHYs") else 0)
    return png[:_PNG_HEADER_END] + chunks + png[rest:]


def _tiff_bytes(image: Array, aspect: Fraction) -> bytes:
    import tifffile

    file = io.BytesIO()
    tifffile.imwrite(
        file,
        image,
        photometric="rgb",
        extrasamples=["unassalpha"] if image.shape[2] == 4 else None,
        resolution=_densities(aspect, 2**31 - 1),
        resolutionunit="none",
        metadata=None,
    )
    return file.getvalue()


def _jpeg_bytes(image: Array, aspect: Fraction) -> bytes:
    from PIL import Image

    file = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(image)).save(file, "JPEG", quality=JPEG_QUALITY, subsampling="4:4:4")
    file.getbuffer()[_JFIF_DENSITIES] = struct.pack(">HH", *_densities(aspect, 65535))  # Pillow writes only inches
    return file.getvalue()


def still_bytes(type: str, image: Array, aspect: Fraction) -> bytes:
    """`type` is png or tiff, for RGB or RGBA in uint8 or uint16; or jpeg, for RGB in uint8."""
    if type == "png":
        return png_bytes(image, aspect)
    return _tiff_bytes(image, aspect) if type == "tiff" else _jpeg_bytes(image, aspect)
