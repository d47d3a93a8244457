"""The transfers behind `decode`, `encode` and `repack`, from their keyword arguments."""

import functools
from typing import Any, NamedTuple

import numpy as np

from gpuext._descriptions import colour
from gpuext._descriptions.errors import InputError, check_choice
from gpuext._descriptions.layout import FLOAT32, UINT8, UINT16, Layout, Word, plain_layout
from gpuext._descriptions.transfer import MAX_TAPS, ChromaFilter, Transfer
from gpuext._descriptions.video.choices import DOWNSAMPLE_MODES, MATRICES, RANGES, SITINGS, UPSAMPLE_MODES
from gpuext._descriptions.video.formats import VideoFormat

# Y, Cb, Cr are G, R, B inside a transfer.
CHANNEL_ORDERS = {"rgb": "RGB", "rgba": "RGBA", "bgr": "BGR", "bgra": "BGRA", "ycbcr": "GRB", "ycbcra": "GRBA"}
_WORDS = {word.dtype: word for word in (UINT8, UINT16, FLOAT32)}


class Colour(NamedTuple):
    matrix: str
    range: str


def checked_colour(matrix: str, range: str, size: tuple[int, int]) -> Colour:
    check_choice("matrix", matrix, MATRICES)
    return Colour(colour.default_matrix(size) if matrix == "auto" else matrix, check_choice("range", range, RANGES))


def _filter(mode: str, siting: str, printed: bool, taps: tuple[float, ...] = ()) -> ChromaFilter:
    centred = check_choice("siting", "center" if siting == "centre" else siting, SITINGS) == "center"
    return ChromaFilter(mode, centred, printed and mode == "average" and not centred, taps)


def upsampling(upsample: Any, siting: str, printed: bool) -> ChromaFilter:
    if isinstance(upsample, str):
        return _filter(check_choice("upsample", upsample, UPSAMPLE_MODES), siting, printed)
    try:
        taps = tuple(map(float, upsample))
    except (TypeError, ValueError):
        taps = ()
    if not 1 <= len(taps) <= MAX_TAPS or not all(abs(tap) < 1e6 for tap in taps):
        modes = ", ".join(UPSAMPLE_MODES)
        raise InputError(f"upsample is {upsample!r}; give {modes}, or 1 to {MAX_TAPS} finite taps")
    return _filter("taps", siting, printed, taps)


def downsampling(downsample: str, siting: str, printed: bool) -> ChromaFilter:
    return _filter(check_choice("downsample", downsample, DOWNSAMPLE_MODES), siting, printed)


def holds_codes(channels: str) -> bool:
    return check_choice("channels", channels, CHANNEL_ORDERS).startswith("ycbcr")


def array_layout(format: VideoFormat, channels: str, dtype: Any) -> Layout:
    """With no dtype: uint8, or uint16 for deeper code values."""
    codes = holds_codes(channels)
    if dtype is None:
        dtype = np.uint16 if codes and format.depth > 8 else np.uint8
    try:
        word = _WORDS[np.dtype(dtype)]
    except (KeyError, TypeError):
        raise InputError(f"dtype is {dtype}; use uint8, uint16 or float32") from None
    if codes and word.kind != "float":
        if 8 * word.size < format.depth:
            raise InputError(f"uint8 cannot hold the {format.depth}-bit codes of {format.name}; use uint16")
        word = Word(word.size, ((0, format.depth),))
    return plain_layout(word, CHANNEL_ORDERS[channels])


@functools.lru_cache(maxsize=256)
def decoding(format: VideoFormat, target: Layout, to_rgb: Colour | None, filter: ChromaFilter) -> Transfer:
    """Without `to_rgb`, code values pass as they are."""
    if to_rgb is None:
        conversion = colour.same_codes(format.layout, format.layout.full_scale[1])
    else:
        from_codes = colour.from_codes(format.layout, to_rgb.range)
        conversion = colour.chain(from_codes, colour.ycbcr_to_rgb(to_rgb.matrix), colour.to_codes(target))
    return Transfer(format.layout, target, conversion, filter)


@functools.lru_cache(maxsize=256)
def encoding(source: Layout, format: VideoFormat, from_rgb: Colour | None, filter: ChromaFilter) -> Transfer:
    if from_rgb is None:
        conversion = colour.same_codes(source, format.layout.full_scale[1])
    else:
        to_codes = colour.to_codes(format.layout, from_rgb.range)
        conversion = colour.chain(colour.from_codes(source), colour.rgb_to_ycbcr(from_rgb.matrix), to_codes)
    return Transfer(source, format.layout, conversion, filter)


@functools.lru_cache(maxsize=256)
def repacking(source: VideoFormat, target: VideoFormat, range: str) -> Transfer:
    conversion = colour.chain(colour.from_codes(source.layout, range), colour.to_codes(target.layout, range))
    return Transfer(source.layout, target.layout, conversion, ChromaFilter())
