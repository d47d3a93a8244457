"""RGB and RGBA pictures as the bytes of a PNG or a TIFF."""

import io
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.errors import Error


def png_bytes(image: NDArray[Any], aspect: Fraction) -> bytes:
    """From uint8. FFmpeg's encoder takes little over half of Pillow's time for a file of the same size."""
    import av

    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(image), "rgba" if image.shape[2] == 4 else "rgb24")
    encoder: Any = av.CodecContext.create("png", "w")
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, frame.format.name
    encoder.sample_aspect_ratio, encoder.thread_count = aspect, 1
    encoder.options = {"compression_level": "1", "pred": "paeth"}
    try:
        return bytes(encoder.encode(frame)[0])
    except av.FFmpegError as error:
        raise Error(f"FFmpeg cannot write a {frame.width}x{frame.height} PNG: {error.strerror}; write TIFF") from None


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
