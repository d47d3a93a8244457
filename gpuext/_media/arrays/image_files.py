"""Writes an array as an image: any kind that Pillow writes, and 16-bit PNG."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from gpuext._descriptions.errors import Error, InputError
from gpuext._media.arrays.array_file import Array, ArrayFile
from gpuext._media.stills.encoding import JPEG_QUALITY, png_bytes
from gpuext._media.stills.still import with_straight_alpha

_PNG_LEVEL = 6


def holds_palette(suffix: str, palette: Array) -> bool:
    clear = [alpha for alpha in palette[:, 3:].flat if alpha < 255]
    return len(palette) <= 256 and {".png": True, ".bmp": not clear, ".gif": clear in ([], [0])}.get(suffix, False)


def _encoded(suffix: str, pixels: Array, like: ArrayFile) -> bytes:
    pixels = pixels[..., 0] if pixels.shape[2:] == (1,) else pixels
    pixels = with_straight_alpha(pixels) if like.alpha == "premultiplied" else pixels
    if pixels.dtype == np.uint16:
        return png_bytes(pixels, profile=like.colour_profile, level=_PNG_LEVEL)
    image, file = Image.fromarray(pixels), io.BytesIO()
    options: dict[str, object] = {"quality": JPEG_QUALITY, "icc_profile": like.colour_profile}
    if like.palette is not None:
        image.putpalette(like.palette[:, :3].tobytes())
        options |= {"optimize": False, "bits": 8}  # either would change or cut indices
        if like.palette.shape[1] == 4:
            alphas = like.palette[:, 3]
            options["transparency"] = int(alphas.argmin()) if suffix == ".gif" else alphas.tobytes()
    image.save(file, Image.registered_extensions()[suffix], **options)
    return file.getvalue()


def check_image(suffix: str, shape: tuple[int, ...], like: ArrayFile) -> None:
    """Refuses an array that this kind of image cannot hold."""
    kind, channels = Image.registered_extensions().get(suffix), shape[2] if len(shape) > 2 else 1
    dtype = like.array.dtype.name
    if kind not in Image.SAVE:
        raise InputError(
            f"{suffix or 'no suffix'} names no kind of output; use .npy, .tif, .png, .jpg or another image's"
        )
    remedy = "name a .tif or .npy file, and use --plot for a picture"
    holds = channels <= 4 and (dtype in ("uint8", "bool") or (dtype, kind) == ("uint16", "PNG"))
    try:
        holds = holds and bool(_encoded(suffix, np.zeros((16, 16, channels), dtype), like))
    except (OSError, ValueError, KeyError, TypeError):
        holds = False
    if not holds:
        raise InputError(f"{kind} cannot hold {channels} channel{'s' * (channels > 1)} of {dtype}; {remedy}")


def write_image(path: Path, pixels: Array, like: ArrayFile) -> None:
    try:
        data = _encoded(path.suffix.lower(), pixels, like)
    except (OSError, ValueError, Error) as error:
        raise InputError(f"the image cannot be encoded ({error}); name a .tif or .npy file") from None
    path.write_bytes(data)
