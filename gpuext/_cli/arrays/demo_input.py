"""Turns a user's file into what a demo takes, or says why it cannot."""

import math
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from gpuext._cli.shared.options import UsageError
from gpuext._descriptions.errors import InputError
from gpuext._media.arrays.array_file import Array
from gpuext._media.arrays.reading import read_array
from gpuext.viewer._text import legible

_PICTURE_SIDE = 2048
_FIELD_SIDE = 4096


def _read_pixels(path: Path) -> Array:
    """Indexed [y, x, channel]."""
    file = read_array(path).looked_up()
    pixels = file.array[..., None] if file.array.ndim == 2 else file.array
    if pixels.ndim != 3 or not pixels.size or pixels.shape[2] > 4 or file.dimensions == 3:
        raise InputError(f"{path} has shape {file.array.shape}; a picture is (height, width), or has 1 to 4 channels")
    if pixels.dtype.kind not in "bf" and pixels.dtype.name not in ("uint8", "uint16"):
        raise InputError(f"{path} holds {pixels.dtype}; a picture is uint8, uint16, or floats from 0 to 1")
    return pixels


def _middle(pixels: Array, width: int, height: int) -> Array:
    top, left = (pixels.shape[0] - height) // 2, (pixels.shape[1] - width) // 2
    return pixels[top : top + height, left : left + width]


def _as_rgb8(pixels: Array) -> NDArray[np.uint8]:
    colours = pixels[..., [0, 1, 2] if pixels.shape[2] > 2 else [0, 0, 0]]
    if colours.dtype != np.uint8:
        white = 65535 if colours.dtype.kind == "u" else 1
        colours = np.rint(np.nan_to_num(np.clip(colours, 0, white).astype(np.float32)) * (255 / white))
    return np.ascontiguousarray(colours, np.uint8)


def chroma_picture(path: Path) -> NDArray[np.uint8]:
    pixels = _read_pixels(path)
    height, width, _ = pixels.shape
    if width < 2:
        raise InputError(f"{path} is 1 pixel wide, and 4:2:2 needs a pair")
    kept = min(width - width % 2, _PICTURE_SIDE), min(height, _PICTURE_SIDE)
    if max(width, height) > _PICTURE_SIDE:
        warnings.warn(f"{path} is {width}x{height}; showing the middle {kept[0]}x{kept[1]}", stacklevel=2)
    return _as_rgb8(_middle(pixels, *kept))


def ground_picture(path: Path) -> NDArray[np.uint8]:
    pixels = _read_pixels(path)
    side = min(pixels.shape[:2])
    square = Image.fromarray(_as_rgb8(_middle(pixels, side, side)))
    square.thumbnail((_PICTURE_SIDE, _PICTURE_SIDE), Image.Resampling.LANCZOS)
    return np.asarray(square)


def phase_recording(
    path: Path, period: tuple[float, float] | None, nodata: list[float] | None
) -> tuple[str, Array, tuple[float, float], list[float]]:
    """The fields of the phase demo's Recording."""
    file = read_array(path)
    array = file.array
    if array.ndim not in (2, 3) or file.dimensions not in (None, array.ndim) or not array.size:
        raise InputError(
            f"{path} has shape {array.shape}; give one channel, as (height, width) or (slices, height, width)"
        )
    if array.dtype.kind not in "iufc":
        raise InputError(f"{path} holds {array.dtype}; give real or complex numbers")
    if max(array.shape[-2:]) > _FIELD_SIDE:
        size = f"{array.shape[-1]}x{array.shape[-2]}"
        raise InputError(f"{path} is {size}, past the limit of {_FIELD_SIDE} a side; shrink it with `gpuext resize`")
    if period and array.dtype.kind == "c":
        raise UsageError("--period cannot go with complex input, whose phase is from -pi to pi")
    if not period and array.dtype.kind in "iu":
        raise UsageError(f"{path} holds whole numbers; say where they wrap, as with --period 256")
    nodata = nodata or ([] if file.nodata is None else [file.nodata])
    slices = array if array.ndim == 3 else array[None]
    if not period and array.dtype.kind == "f":
        sizes = np.abs(slices[0][np.isfinite(slices[0]) & ~np.isin(slices[0], np.array(nodata, array.dtype))])
        if sizes.max(initial=0) > 2.01 * math.pi:
            remedy = "unless it is in radians, give --period, or --nodata"
            warnings.warn(f"{path} holds values as large as {sizes.max():g}; {remedy}", stacklevel=2)
    return legible(path.name), slices, period or (-math.pi, math.pi), nodata
