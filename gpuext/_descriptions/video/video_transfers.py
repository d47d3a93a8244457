"""The transfers behind `decode`, `encode` and `repack`, from their keyword arguments."""

import functools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpuext._descriptions import colour
from gpuext._descriptions.errors import InputError, check_choice
from gpuext._descriptions.layout import FLOAT32, UINT8, UINT16, Layout, Word, plain_layout
from gpuext._descriptions.transfer import MAX_TAPS, ChromaFilter, Transfer
from gpuext._descriptions.video.choices import DOWNSAMPLE_MODES, MATRICES, RANGES, SITINGS, UPSAMPLE_MODES
from gpuext._descriptions.video.formats import VideoFormat, implied_matrix

CHANNEL_ORDERS = {"rgb": "RGB", "rgba": "RGBA", "bgr": "BGR", "bgra": "BGRA", "ycbcr": "YUV", "ycbcra": "YUVA"}
_WORDS = {word.dtype: word for word in (UINT8, UINT16, FLOAT32)}


class Colour(NamedTuple):
    matrix: str
    range: str


def checked_colour(matrix: str, range: str, size: tuple[int, int], *format_names: object) -> Colour:
    if check_choice("matrix", matrix, MATRICES) == "auto":
        matrix = next(filter(None, map(implied_matrix, format_names)), colour.default_matrix(size))
    return Colour(matrix, check_choice("range", range, RANGES))


def _filter(mode: str, siting: str, interlaced: bool, printed: bool, taps: tuple[float, ...] = ()) -> ChromaFilter:
    centred = check_choice("siting", "center" if siting == "centre" else siting, SITINGS) == "center"
    if not isinstance(interlaced, int | np.bool_) or interlaced not in (True, False):
        raise InputError(f"interlaced is {interlaced!r}; give True or False")
    printed = printed and mode == "average" and not centred
    return ChromaFilter(mode, centred, printed, taps, siting != "topleft", bool(interlaced))


def upsampling(upsample: Any, siting: str, interlaced: bool, printed: bool) -> ChromaFilter:
    if isinstance(upsample, str):
        return _filter(check_choice("upsample", upsample, UPSAMPLE_MODES), siting, interlaced, printed)
    try:
        taps = tuple(map(float, upsample))
    except (TypeError, ValueError, OverflowError):
        taps = ()
    if not 1 <= len(taps) <= MAX_TAPS or not all(abs(tap) < 1e6 for tap in taps):
        modes = ", ".join(UPSAMPLE_MODES)
        raise InputError(f"upsample is {upsample!r}; give {modes}, or 1 to {MAX_TAPS} finite taps")
    return _filter("taps", siting, interlaced, printed, taps)


def downsampling(downsample: str, siting: str, interlaced: bool, printed: bool) -> ChromaFilter:
    return _filter(check_choice("downsample", downsample, DOWNSAMPLE_MODES), siting, interlaced, printed)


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


def _recolouring(source: Layout, target: Layout, how: Colour, to_range: str | None = None) -> colour.Conversion:
    steps = [colour.from_codes(source, how.range if source.is_ycbcr else None)]
    if source.is_ycbcr != target.is_ycbcr:
        steps.append((colour.ycbcr_to_rgb if source.is_ycbcr else colour.rgb_to_ycbcr)(how.matrix))
    return colour.chain(*steps, colour.to_codes(target, (to_range or how.range) if target.is_ycbcr else None))


def _codes_of(format: VideoFormat) -> Layout:
    """What the numbers in a ycbcr array mean, whatever their type."""
    return array_layout(format, "ycbcra", None)


@functools.lru_cache(maxsize=256)
def _shared(source: Layout, target: Layout, conversion: colour.Conversion, filter: ChromaFilter) -> Transfer:
    return Transfer(source, target, conversion, filter)


def _transfer(source: Layout, target: Layout, conversion: colour.Conversion, filter: ChromaFilter) -> Transfer:
    """Options that change nothing are dropped, so that back ends compile nothing for them."""
    wanted = Transfer(source, target, conversion, filter)
    if wanted.vertical:
        filter = replace(filter, printed=False)
    else:
        filter = replace(filter, centred_rows=True, interlaced=False) if wanted.horizontal else ChromaFilter()
    return _shared(source, target, conversion, filter)


@functools.lru_cache(maxsize=256)
def decoding(format: VideoFormat, target: Layout, how: Colour, filter: ChromaFilter) -> Transfer:
    source = format.layout
    if source.is_ycbcr and target.is_ycbcr:
        conversion = colour.same_codes(source, format.depth)
    else:
        conversion = _recolouring(source, _codes_of(format) if target.is_ycbcr else target, how)
    return _transfer(source, target, conversion, filter)


@functools.lru_cache(maxsize=256)
def encoding(source: Layout, format: VideoFormat, how: Colour, filter: ChromaFilter) -> Transfer:
    if source.is_ycbcr:
        recolouring = _recolouring(_codes_of(format), format.layout, how)
        conversion = colour.chain(colour.same_codes(source, format.depth), recolouring)
    else:
        conversion = _recolouring(source, format.layout, how)
    return _transfer(source, format.layout, conversion, filter)


@functools.lru_cache(maxsize=256)
def repacking(
    source: VideoFormat, target: VideoFormat, how: Colour, to_range: str, up: ChromaFilter, down: ChromaFilter
) -> Transfer:
    filter = up if source.layout.subsampling > target.layout.subsampling else down
    return _transfer(source.layout, target.layout, _recolouring(source.layout, target.layout, how, to_range), filter)
