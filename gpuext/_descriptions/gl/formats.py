"""GL's pixel formats, types and internal formats, and where a rectangle of them lies in client memory."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Literal

from gpuext import gl
from gpuext._descriptions import colour
from gpuext._descriptions.errors import GLError, look_up_token, token_name
from gpuext._descriptions.gl.pixel_store import RESAMPLE_MODES, PixelStore
from gpuext._descriptions.layout import FLOAT32, UINT8, UINT16, Layout, Word, plain_layout, subsampled_layout
from gpuext._descriptions.transfer import ChromaFilter, Span, Transfer
from gpuext._descriptions.video.formats import OML_10_BIT

Size = tuple[int, int, int]

_SUBSAMPLED_FORMATS = {gl.FORMAT_SUBSAMPLE_24_24_OML: "UYVY", gl.FORMAT_SUBSAMPLE_244_244_OML: "UYAVYA"}
_SUBSAMPLE_RATES = {gl.PIXEL_SUBSAMPLE_2424_SGIX: "UYVY", gl.PIXEL_SUBSAMPLE_4242_SGIX: "YUYV"}
PIXEL_FORMATS = {
    gl.RED: "R",
    gl.GREEN: "G",
    gl.BLUE: "B",
    gl.ALPHA: "A",
    gl.RGB: "RGB",
    gl.BGR: "BGR",
    gl.RGBA: "RGBA",
    gl.BGRA: "BGRA",
    gl.LUMINANCE: "L",
    gl.LUMINANCE_ALPHA: "LA",
    **_SUBSAMPLED_FORMATS,
}


def _packed(first: Literal["high", "low"], *bits: int) -> Word:
    """A packed type of GL 1.2.1, tables 3.9 to 3.11, from its components' widths in their order."""
    shifts = [sum(bits[index + 1 :] if first == "high" else bits[:index]) for index in range(len(bits))]
    return Word(sum(bits) // 8, tuple(zip(shifts, bits, strict=True)))


PIXEL_TYPES = {
    gl.UNSIGNED_BYTE: UINT8,
    gl.BYTE: Word(1, ((0, 8),), "signed"),
    gl.UNSIGNED_SHORT: UINT16,
    gl.SHORT: Word(2, ((0, 16),), "signed"),
    gl.UNSIGNED_INT: Word(4, ((0, 32),)),
    gl.INT: Word(4, ((0, 32),), "signed"),
    gl.FLOAT: FLOAT32,
    gl.UNSIGNED_BYTE_3_3_2: _packed("high", 3, 3, 2),
    gl.UNSIGNED_BYTE_2_3_3_REV: _packed("low", 3, 3, 2),
    gl.UNSIGNED_SHORT_5_6_5: _packed("high", 5, 6, 5),
    gl.UNSIGNED_SHORT_5_6_5_REV: _packed("low", 5, 6, 5),
    gl.UNSIGNED_SHORT_4_4_4_4: _packed("high", 4, 4, 4, 4),
    gl.UNSIGNED_SHORT_4_4_4_4_REV: _packed("low", 4, 4, 4, 4),
    gl.UNSIGNED_SHORT_5_5_5_1: _packed("high", 5, 5, 5, 1),
    gl.UNSIGNED_SHORT_1_5_5_5_REV: _packed("low", 5, 5, 5, 1),
    gl.UNSIGNED_INT_8_8_8_8: _packed("high", 8, 8, 8, 8),
    gl.UNSIGNED_INT_8_8_8_8_REV: _packed("low", 8, 8, 8, 8),
    gl.UNSIGNED_INT_10_10_10_2: _packed("high", 10, 10, 10, 2),
    gl.UNSIGNED_INT_2_10_10_10_REV: _packed("low", 10, 10, 10, 2),
}


@dataclass(frozen=True)
class InternalFormat:
    token: int
    word: Word
    channels: int

    @functools.cached_property
    def layout(self) -> Layout:
        """RGB is held as RGBA with alpha 1, since drivers need not render to three components."""
        return plain_layout(self.word, "R" if self.channels == 1 else "RGBA")

    @property
    def held_channels(self) -> int:
        return len(self.layout.planes[0].order)

    @property
    def texel_bytes(self) -> int:
        return self.held_channels * self.word.size


INTERNAL_FORMATS = {
    token: InternalFormat(token, word, channels)
    for word, tokens in (
        (UINT8, (gl.R8, gl.RGB8, gl.RGBA8)),
        (UINT16, (gl.R16, gl.RGB16, gl.RGBA16)),
        (FLOAT32, (gl.R32F, gl.RGB32F, gl.RGBA32F)),
    )
    for token, channels in zip(tokens, (1, 3, 4), strict=True)
}
INTERNAL_FORMATS |= {
    gl.RED: INTERNAL_FORMATS[gl.R8],
    gl.RGB: INTERNAL_FORMATS[gl.RGB8],
    gl.RGBA: INTERNAL_FORMATS[gl.RGBA8],
}


def _client_layout(format: int, type: int, store: PixelStore) -> tuple[Layout, str]:
    """The layout, and the resampling mode that governs it."""
    order, word = look_up_token("format", format, PIXEL_FORMATS), look_up_token("type", type, PIXEL_TYPES)
    packed = len(word.fields) > 1
    rule, resample = None, None
    if format in _SUBSAMPLED_FORMATS:
        resample = store.resample_oml
        if type == gl.UNSIGNED_INT_10_10_10_2:
            word = OML_10_BIT
        elif packed:
            rule = "the only packed type of a subsampled format is UNSIGNED_INT_10_10_10_2"
    elif store.subsample_rate in _SUBSAMPLE_RATES:
        if len(order) < 3 or packed:
            rule = f"{token_name(store.subsample_rate)} needs 3 or 4 components and a type that is not packed"
        order, resample = _SUBSAMPLE_RATES[store.subsample_rate], store.resample_sgix
    elif packed and (len(order) != len(word.fields) or format == gl.BGR):
        rule = f"that type goes with {'RGB' if len(word.fields) == 3 else 'RGBA or BGRA'}"
    if rule:
        raise GLError(gl.INVALID_OPERATION, f"format {token_name(format)} with type {token_name(type)}: {rule}")

    word = dataclasses.replace(word, big_endian=store.swap_bytes and word.size > 1)
    if resample is None:
        return plain_layout(word, order), "replicate"
    return subsampled_layout(word, order), RESAMPLE_MODES[resample]


@dataclass(frozen=True)
class ClientRectangle:
    """Offsets and strides in bytes. Rows begin at the start of the group of words that holds their first pixel."""

    layout: Layout
    mode: str
    size: Size
    span: Span
    offset: int
    row_bytes: int
    row_stride: int
    image_stride: int

    @property
    def empty(self) -> bool:
        return 0 in self.size

    @property
    def end(self) -> int:
        """The least length of the buffer. The last row needs no padding."""
        _, height, depth = self.size
        last_row = self.offset + (depth - 1) * self.image_stride + (height - 1) * self.row_stride
        return 0 if self.empty else last_row + self.row_bytes


def client_rectangle(
    size: Size, format: int, type: int, store: PixelStore, direction: str, dimensions: int
) -> ClientRectangle:
    """GL 1.2.1, section 3.6.4, "Unpacking"."""
    layout, mode = _client_layout(format, type, store)
    (plane,), (width, height, _) = layout.planes, size
    if layout.subsampled:
        counts = {
            "width": width,
            f"{direction}_SKIP_PIXELS": store.skip_pixels,
            f"{direction}_ROW_LENGTH": store.row_length,
        }
        for name, count in counts.items():
            if count % 2:
                raise GLError(gl.INVALID_OPERATION, f"{name} is {count}, and must be even for subsampled data")

    row_stride = plane.row_bytes(store.row_length or width)
    row_stride += -row_stride % store.alignment
    image_height, skip_images = (store.image_height or height, store.skip_images) if dimensions == 3 else (height, 0)
    image_stride = image_height * row_stride
    lead = store.skip_pixels % plane.group_pixels
    offset = skip_images * image_stride + store.skip_rows * row_stride + plane.row_bytes(store.skip_pixels - lead)
    row_bytes = plane.row_bytes(lead + width)
    return ClientRectangle(layout, mode, size, Span(width, lead), offset, row_bytes, row_stride, image_stride)


@functools.lru_cache(maxsize=1024)
def unpacking(client: Layout, mode: str, storage: InternalFormat, printed: bool) -> Transfer:
    opaque = [colour.OPAQUE] if storage.channels < 4 else []
    conversion = colour.chain(colour.from_codes(client), *opaque, colour.to_codes(storage.layout))
    return Transfer(client, storage.layout, conversion, ChromaFilter(mode, printed=printed and mode == "average"))


@functools.lru_cache(maxsize=1024)
def packing(client: Layout, mode: str, storage: InternalFormat, printed: bool, reads_pixels: bool) -> Transfer:
    """GetTexImage takes luminance from R alone (GL 1.2.1, table 6.1); ReadPixels sums R, G and B."""
    sums = reads_pixels and "L" in client.planes[0].order
    steps = [colour.OPAQUE] * (storage.channels < 4) + [colour.SUM_TO_LUMINANCE] * sums
    conversion = colour.chain(colour.from_codes(storage.layout), *steps, colour.to_codes(client))
    filter = ChromaFilter(mode, printed=printed and mode == "average")
    return Transfer(storage.layout, client, conversion, filter, clamp_floats=sums and storage.word.kind != "float")
