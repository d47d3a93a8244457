"""Writes RGB and RGBA pictures as PNG or TIFF."""

import io
from fractions import Fraction
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from gpuext._media.source import Description

_NOMINAL_DPI = 72


def png_bytes(image: NDArray[Any], aspect: Fraction) -> bytes:
    """From uint8."""
    from PIL import Image

    file = io.BytesIO()
    shape = {} if aspect == 1 else {"dpi": (_NOMINAL_DPI, float(_NOMINAL_DPI * aspect))}
    Image.fromarray(image).save(file, "PNG", compress_level=1, **shape)
    return file.getvalue()


def tiff_bytes(image: NDArray[Any], aspect: Fraction) -> bytes:
    """From uint8 or uint16."""
    import tifffile

    file = io.BytesIO()
    tifffile.imwrite(
        file,
        image,
        photometric="rgb",
        extrasamples=["unassalpha"] if image.shape[2] == 4 else None,
        resolution=(aspect.denominator, aspect.numerator),
        resolutionunit="none",
        metadata=None,
    )
    return file.getvalue()


def write_still(path: Path, image: NDArray[Any], video: Description) -> None:
    """As TIFF if the suffix says so, or else as PNG."""
    encode = tiff_bytes if path.suffix.lower() in (".tif", ".tiff") else png_bytes
    path.write_bytes(encode(image, video.aspect))
