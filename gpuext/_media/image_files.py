"""Images as arrays, through Pillow; and through FFmpeg for 16-bit colour PNG, which Pillow cuts to 8 bits."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from gpuext._descriptions.errors import InputError

Array = NDArray[Any]

_KEPT_MODES = ("L", "LA", "RGB", "RGBA", "I;16", "I;16B", "F")
_PNG_DEPTH_AND_COLOUR = slice(24, 26)  # in the IHDR chunk, which comes first
_DEEP_COLOUR = {b"\x10\x02": "rgb48", b"\x10\x04": "rgba64", b"\x10\x06": "rgba64"}


def stored_pixels(path: Path) -> Array:
    with Image.open(path) as image:
        return np.asarray(image)


def _read_deep_png(path: Path) -> Array | None:
    with path.open("rb") as file:
        layout = _DEEP_COLOUR.get(file.read(32)[_PNG_DEPTH_AND_COLOUR])
    if layout is None:
        return None
    import av

    (frame,) = av.CodecContext.create("png", "r").decode(av.Packet(path.read_bytes()))
    assert isinstance(frame, av.VideoFrame)
    return frame.to_ndarray(format=f"{layout}le")


def read_image(path: Path) -> tuple[Array, bytes | None]:
    """The pixels, the right way up, and their colour profile."""
    with Image.open(path) as opened:
        profile = opened.info.get("icc_profile") if opened.mode != "CMYK" else None
        if opened.format == "PNG" and (deep := _read_deep_png(path)) is not None:
            return deep, None
        image = ImageOps.exif_transpose(opened) or opened
        if image.mode == "I":  # 16-bit grey, in some formats
            return np.asarray(image).astype(np.uint16), profile
        if image.mode not in _KEPT_MODES:
            image = image.convert("L" if image.mode == "1" else "RGBA" if image.has_transparency_data else "RGB")
        return np.asarray(image), profile


def _encoded(suffix: str, pixels: Array, profile: bytes | None) -> bytes:
    pixels = pixels[..., 0] if pixels.shape[2:] == (1,) else pixels
    if pixels.dtype == np.uint16 and pixels.ndim == 3:
        import av

        layout = "rgb48" if pixels.shape[2] == 3 else "rgba64"
        codec = av.CodecContext.create("png", "w")
        assert isinstance(codec, av.VideoCodecContext)
        codec.height, codec.width, codec.pix_fmt = len(pixels), pixels.shape[1], f"{layout}be"
        packets = [*codec.encode(av.VideoFrame.from_ndarray(pixels, format=codec.pix_fmt)), *codec.encode(None)]
        return b"".join(map(bytes, packets))
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, Image.registered_extensions()[suffix], quality=95, icc_profile=profile)
    return file.getvalue()


def check_image(suffix: str, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    """Refuses an array that this kind of image cannot hold."""
    kind, channels = Image.registered_extensions().get(suffix), shape[2] if len(shape) > 2 else 1
    if kind not in Image.SAVE:
        raise InputError(
            f"{suffix or 'no suffix'} names no kind of output; use .npy, .tif, .png, .jpg or another image's"
        )
    holds = channels <= 4 if dtype == np.uint8 else dtype.name == "uint16" and kind == "PNG" and channels in (1, 3, 4)
    try:
        holds = holds and bool(_encoded(suffix, np.zeros((16, 16, channels), dtype.name), None))
    except (OSError, ValueError, KeyError):
        holds = False
    if not holds:
        raise InputError(
            f"{kind} cannot hold {channels} channel{'s' * (channels > 1)} of {dtype.name}; "
            "name a .tif or .npy file, and use --plot for a picture"
        )


def write_image(path: Path, pixels: Array, profile: bytes | None) -> None:
    try:
        data = _encoded(path.suffix.lower(), pixels, profile)
    except (OSError, ValueError) as error:
        raise InputError(f"the image cannot be encoded ({error}); name a .tif or .npy file") from None
    path.write_bytes(data)
