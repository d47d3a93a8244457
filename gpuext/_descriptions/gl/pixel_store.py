"""Pixel-store state (GL 1.2.1, section 3.6.1, with the additions of the OML and SGIX extensions)."""

import math
import numbers
from dataclasses import dataclass
from typing import NamedTuple

from gpuext import gl
from gpuext._descriptions.errors import GLError, token_name

_INT_MAX = 2**31 - 1


@dataclass(frozen=True)
class PixelStore:
    """The state of one direction, packing or unpacking."""

    resample_oml: int
    resample_sgix: int
    subsample_rate: int = gl.PIXEL_SUBSAMPLE_4444_SGIX
    swap_bytes: bool = False
    lsb_first: bool = False  # concerns bitmaps only
    alignment: int = 4
    row_length: int = 0
    skip_pixels: int = 0
    skip_rows: int = 0
    image_height: int = 0
    skip_images: int = 0


INITIAL_STORE = {
    "PACK": PixelStore(gl.RESAMPLE_DECIMATE_OML, gl.RESAMPLE_DECIMATE_SGIX),
    "UNPACK": PixelStore(gl.RESAMPLE_REPLICATE_OML, gl.RESAMPLE_REPLICATE_SGIX),
}


class StoreParameter(NamedTuple):
    direction: str
    field: str
    legal: tuple[int, ...] | type[bool] | type[int]
    """The legal values, or `int` for any that is not negative."""


def _both(name: str, legal: tuple[int, ...] | type[bool] | type[int]) -> dict[int, StoreParameter]:
    field = name.removesuffix("_SGIX").lower()
    return {getattr(gl, f"{way}_{name}"): StoreParameter(way, field, legal) for way in INITIAL_STORE}


_RATES = (gl.PIXEL_SUBSAMPLE_4444_SGIX, gl.PIXEL_SUBSAMPLE_2424_SGIX, gl.PIXEL_SUBSAMPLE_4242_SGIX)
STORE_PARAMETERS = {
    **_both("SWAP_BYTES", bool),
    **_both("LSB_FIRST", bool),
    **_both("ALIGNMENT", (1, 2, 4, 8)),
    **_both("ROW_LENGTH", int),
    **_both("SKIP_PIXELS", int),
    **_both("SKIP_ROWS", int),
    **_both("IMAGE_HEIGHT", int),
    **_both("SKIP_IMAGES", int),
    **_both("SUBSAMPLE_RATE_SGIX", _RATES),
    gl.UNPACK_RESAMPLE_OML: StoreParameter(
        "UNPACK", "resample_oml", (gl.RESAMPLE_REPLICATE_OML, gl.RESAMPLE_ZERO_FILL_OML, gl.RESAMPLE_AVERAGE_OML)
    ),
    gl.PACK_RESAMPLE_OML: StoreParameter("PACK", "resample_oml", (gl.RESAMPLE_DECIMATE_OML, gl.RESAMPLE_AVERAGE_OML)),
    gl.UNPACK_RESAMPLE_SGIX: StoreParameter(
        "UNPACK", "resample_sgix", (gl.RESAMPLE_REPLICATE_SGIX, gl.RESAMPLE_ZERO_FILL_SGIX)
    ),
    gl.PACK_RESAMPLE_SGIX: StoreParameter("PACK", "resample_sgix", (gl.RESAMPLE_DECIMATE_SGIX,)),
}

RESAMPLE_MODES = {
    gl.RESAMPLE_REPLICATE_OML: "replicate",
    gl.RESAMPLE_ZERO_FILL_OML: "zero_fill",
    gl.RESAMPLE_AVERAGE_OML: "average",
    gl.RESAMPLE_DECIMATE_OML: "decimate",
    gl.RESAMPLE_REPLICATE_SGIX: "replicate",
    gl.RESAMPLE_ZERO_FILL_SGIX: "zero_fill",
    gl.RESAMPLE_DECIMATE_SGIX: "decimate",
}


def state_number(pname: int, value: object) -> float:
    number = value.item() if getattr(value, "shape", None) == () and hasattr(value, "item") else value
    if not isinstance(number, numbers.Real) or number != number:
        raise GLError(gl.INVALID_VALUE, f"{token_name(pname)} is given {value!r}; it takes a number")
    try:
        return float(number)
    except OverflowError:
        raise GLError(gl.INVALID_VALUE, f"{token_name(pname)} takes a number that fits a float") from None


def state_integer(pname: int, value: object, least: int = 0) -> int:
    """Floats are rounded to the nearest integer, as PixelStoref and TexParameterf do."""
    number = state_number(pname, value)
    if not least <= number + 0.5 < _INT_MAX + 1:
        raise GLError(gl.INVALID_VALUE, f"{token_name(pname)} is given {value!r}; it takes {least} to {_INT_MAX}")
    return math.floor(number + 0.5)


def checked_store_value(pname: int, value: object) -> int:
    legal = STORE_PARAMETERS[pname].legal
    if legal is bool:
        return state_number(pname, value) != 0
    number = state_integer(pname, value)
    if isinstance(legal, tuple) and number not in legal:
        choices = ", ".join(map(token_name, legal))
        raise GLError(gl.INVALID_VALUE, f"{token_name(pname)} is given {token_name(number)}; it takes {choices}")
    return number
