"""Writes an array as an image: any kind that Pillow writes, and 16-bit PNG."""

import contextlib
import io
from pathlib import Path
from typing import NamedTuple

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


class Reduction(NamedTuple):
    """What a picture gives up, to fit a kind of image."""

    to_8_bits: bool
    without_alpha: bool


def _encoded(suffix: str, pixels: Array, like: ArrayFile, reduction: Reduction) -> bytes:
    pixels = with_straight_alpha(pixels) if like.alpha == "premultiplied" else pixels
    pixels = pixels[..., :-1] if reduction.without_alpha else pixels
    pixels = ((pixels.astype(np.uint32) + 128) // 257).astype(np.uint8) if reduction.to_8_bits else pixels
    pixels = pixels[..., 0] if pixels.shape[2:] == (1,) else pixels
    if pixels.dtype == np.uint16 and suffix == ".png":
        return png_bytes(pixels, profile=like.colour_profile, level=_PNG_LEVEL)
    if pixels.dtype.name not in ("uint8", "bool"):
        raise TypeError(pixels.dtype)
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


def reduction_for(suffix: str, shape: tuple[int, ...], like: ArrayFile) -> Reduction:
    """The least. It refuses an array that this kind of image cannot hold, and that is not known to be a picture."""
    kind, channels = Image.registered_extensions().get(suffix), shape[2] if len(shape) > 2 else 1
    dtype = like.array.dtype.name
    if kind not in Image.SAVE:
        raise InputError(
            f"{suffix or 'no suffix'} names no kind of output; use .npy, .tif, .png, .jpg or another image's"
        )
    if like.dimensions != 2:
        raise InputError(f"an image cannot hold a {like.dimensions}D array; name a .npy file, and see --plot")
    to_8_bits = dtype == "uint16" and like.colours == 3 and kind != "PNG"
    for reduction in (Reduction(to_8_bits, False), Reduction(to_8_bits, bool(like.alpha))) if channels <= 4 else ():
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            _encoded(suffix, np.zeros((16, 16, channels), dtype), like, reduction)
            return reduction
    raise InputError(
        f"{kind} cannot hold {channels} channel{'s' * (channels > 1)} of {dtype}; "
        "name a .tif or .npy file, and use --plot for a picture"
    )


def write_image(path: Path, pixels: Array, like: ArrayFile, reduction: Reduction) -> None:
    try:
        data = _encoded(path.suffix.lower(), pixels, like, reduction)
    except (OSError, ValueError, Error) as error:
        raise InputError(f"the image cannot be encoded ({error}); name a .tif or .npy file") from None
    path.write_bytes(data)
