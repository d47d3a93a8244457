"""The GL calls that take or give pixels, behind one pair of functions, so that a case can try them all."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuext import Context, Framebuffer, Texture, gl
from gpuext._conformance.trial import Mismatch
from gpuext._descriptions.errors import token_name
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS
from gpuext._descriptions.layout import Bytes

Pixels = NDArray[Any]
"""`[z, y, x, channel]`, in the storage's own type."""

TARGETS = {1: gl.TEXTURE_1D, 2: gl.TEXTURE_2D, 3: gl.TEXTURE_3D}
_TYPES = {1: gl.UNSIGNED_BYTE, 2: gl.UNSIGNED_SHORT, 4: gl.FLOAT}
_TIGHT = {gl.PACK_ALIGNMENT: 1, gl.UNPACK_ALIGNMENT: 1}
_MARGIN = (3, 2, 1)  # odd in x, so that pairs count from the rectangle and not from the image
_BACKGROUND = 77


class Entry(NamedTuple):
    name: str
    dimensions: int
    has_margin: bool
    """The rectangle lies inside a larger image."""

    @property
    def margin(self) -> tuple[int, ...]:
        return tuple(side * (self.has_margin and axis < self.dimensions) for axis, side in enumerate(_MARGIN))


UNPACKING = (
    Entry("DrawPixels", 2, True),
    *(Entry(f"TexImage{n}D", n, False) for n in TARGETS),
    *(Entry(f"TexSubImage{n}D", n, True) for n in TARGETS),
)
PACKING = (Entry("ReadPixels", 2, True), *(Entry(f"GetTexImage{n}D", n, False) for n in TARGETS))
DRAW_PIXELS, READ_PIXELS = UNPACKING[0], PACKING[0]


@dataclass(frozen=True)
class Call:
    entry: Entry
    format: int
    type: int
    state: Mapping[int, int] = field(default_factory=dict)
    storage: int = gl.RGBA8
    level: int = 0

    def __str__(self) -> str:
        state = "".join(f", {token_name(pname)}={token_name(value)}" for pname, value in self.state.items())
        tokens = ", ".join(map(token_name, (self.format, self.type, self.storage)))
        return f"{self.entry.name}({tokens}, level {self.level}{state})"


def _plain(storage: int) -> tuple[int, int]:
    """The format and type that hold this storage as it is."""
    stored = INTERNAL_FORMATS[storage]
    return gl.RED if stored.channels == 1 else gl.RGBA, _TYPES[stored.word.size]


def upload(image: Texture | Framebuffer, pixels: Pixels, storage: int, dimensions: int = 2, level: int = 0) -> None:
    size = pixels.shape[2::-1][:dimensions]
    if isinstance(image, Framebuffer):
        image.draw_pixels(size, *_plain(storage), pixels)
    else:
        image.image(size, *_plain(storage), pixels, level=level, internal_format=storage)


def download(image: Texture | Framebuffer, storage: int, level: int = 0) -> Pixels:
    """Needs PACK_ALIGNMENT 1 for single components."""
    if isinstance(image, Framebuffer):
        size, memory = (*image.size, 1), image.read_pixels(image.size, *_plain(storage))
    else:
        width, height, depth = (
            image.get(side, level=level) for side in (gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH)
        )
        size, memory = (width, height, depth), image.get_image(*_plain(storage), level=level)
    stored = INTERNAL_FORMATS[storage]
    return memory.view(stored.word.dtype).reshape(*size[::-1], stored.held_channels)


def _holding(ctx: Context, call: Call, pixels: Pixels) -> Texture | Framebuffer:
    entry = call.entry
    framed = np.pad(pixels, [*((side, side) for side in entry.margin[::-1]), (0, 0)], constant_values=_BACKGROUND)
    image: Texture | Framebuffer
    if entry in (DRAW_PIXELS, READ_PIXELS):
        image = ctx.framebuffer(framed.shape[2:0:-1], call.storage)
    else:
        image = ctx.texture(TARGETS[entry.dimensions])
    upload(image, framed, call.storage, entry.dimensions, call.level)
    return image


def unpack(ctx: Context, call: Call, size: tuple[int, ...], data: Any) -> Pixels:
    """What the call stores for a rectangle of (width, height, depth). It must leave the margin alone."""
    stored, dimensions = INTERNAL_FORMATS[call.storage], call.entry.dimensions
    blank = np.full((*size[::-1], stored.held_channels), _BACKGROUND, stored.word.dtype)
    arguments, at = (size[:dimensions], call.format, call.type, data), call.entry.margin[:dimensions]
    with ctx.pixel_state(_TIGHT), _holding(ctx, call, blank) as image:
        before = download(image, call.storage, call.level)
        with ctx.pixel_state(call.state):
            if isinstance(image, Framebuffer):
                image.draw_pixels(*arguments, at=at)
            elif call.entry.has_margin:
                image.sub_image(*arguments, at=at, level=call.level)
            else:
                image.image(*arguments, level=call.level, internal_format=call.storage)
        after = download(image, call.storage, call.level)

    box = tuple(slice(start, start + side) for start, side in zip(call.entry.margin, size, strict=True))[::-1]
    before[box] = after[box]
    if not np.array_equal(before, after, equal_nan=True):
        raise Mismatch(f"{call} changed pixels outside its rectangle of {size}")
    return after[box]


def pack(ctx: Context, call: Call, pixels: Pixels, out: Bytes | None = None) -> Bytes:
    """The client memory that the call makes of these stored pixels."""
    with ctx.pixel_state(_TIGHT), _holding(ctx, call, pixels) as image, ctx.pixel_state(call.state):
        if isinstance(image, Framebuffer):
            return image.read_pixels(pixels.shape[2:0:-1], call.format, call.type, at=call.entry.margin[:2], out=out)
        return image.get_image(call.format, call.type, level=call.level, out=out)


def unpack_row(ctx: Context, call: Call, width: int, data: Any) -> Pixels:
    return np.asarray(unpack(ctx, call, (width, 1, 1), data)[0, 0])


def pack_row(ctx: Context, call: Call, row: ArrayLike, out: Bytes | None = None) -> Bytes:
    return pack(ctx, call, np.array(row, INTERNAL_FORMATS[call.storage].word.dtype)[None, None], out)
