"""A frame's planes on the device, as they are stored: the host's side of shaders/preview/stored.glsl."""

import functools
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import CHANNELS, UINT8, Layout, Plane
from gpuext._descriptions.video.formats import VideoFormat
from gpuext._preview.passes import Macros, Scratch
from gpuext._preview.stored import Stored

BYTES, _WORD, _FOUR_WORDS = (4, "f1"), (1, "u4"), (4, "u4")
"""What a texel may be, as moderngl names it."""


@dataclass(frozen=True, eq=False)
class Planes:
    """Each upload is a new one, though its textures may be the same."""

    format: VideoFormat
    size: tuple[int, int]
    textures: tuple[moderngl.Texture, ...]

    @property
    def macros(self) -> Macros:
        return layout_macros(self.format.layout, (self.textures[0].components, self.textures[0].dtype))

    @property
    def samplers(self) -> dict[str, Any]:
        return {f"plane{index}": texture for index, texture in enumerate(self.textures)}


def block_pixels(layout: Layout) -> int:
    """Pairs halve the work, wherever a pair's colour is four numbers or fewer."""
    return 2 if layout.subsampled or not layout.has_chroma else 1


def _elements(layout: Layout, plane: Plane) -> int:
    """Of one block."""
    return len(plane.order) * block_pixels(layout) // plane.pixels


def _reach(layout: Layout, plane: Plane, unit: int) -> int:
    """The most units of this many bytes that a block reaches into, wherever in one it starts."""
    fields, size, elements = len(plane.word.fields), plane.word.size, _elements(layout, plane)
    return max(
        (((start + elements - 1) // fields + 1) * size - 1) // unit - start // fields * size // unit + 1
        for start in range(0, unit * fields * elements, elements)
    )


def _blocks_in_wide_texels(layout: Layout) -> bool:
    return all(_reach(layout, plane, 16) == 1 for plane in layout.planes)


@functools.cache
def layout_macros(layout: Layout, texel: tuple[int, str]) -> Macros:
    word, block = layout.word, block_pixels(layout)
    bits = [8 * word.size - shift - depth if word.big_endian else shift for shift, depth in word.fields]
    macros: dict[str, object] = {
        "PAIRS": block == 2,
        "HAS_CHROMA": layout.has_chroma,
        "BYTE_TEXELS": int(texel == BYTES),
        "WIDE_TEXELS": texel == _FOUR_WORDS,
        "BLOCKS_IN_TEXELS": _blocks_in_wide_texels(layout),
        "DEPTH": layout.bits[1],
        "BIG_ENDIAN": word.big_endian,
        "WORD_BITS": f"{8 * word.size}u",
        "FIELDS": f"{len(bits)}u",
        "FIRST_BIT": bits[0],
        "BIT_STEP": f"({bits[1] - bits[0] if len(bits) > 1 else 0})",
    }
    macros |= {f"CHANNEL{channel}": "plane0, Place(0, 0, 0, 0, 1)" for channel in range(4)}
    for index, plane in enumerate(layout.planes):
        order = plane.order * (block // plane.pixels)
        for letter in plane.order:
            place = (len(order), _reach(layout, plane, 4), order.find(letter), order.rfind(letter), plane.rows)
            macros[f"CHANNEL{CHANNELS[letter][0]}"] = f"plane{index}, Place{place}"
    return macros


@functools.cache
def texel_for(layout: Layout, too_long: bool) -> tuple[int, str]:
    """What needs the fewest fetches. `too_long` says that a row has more 32-bit words than a texture has texels."""
    if too_long or (_blocks_in_wide_texels(layout) and any(_reach(layout, plane, 4) > 1 for plane in layout.planes)):
        return _FOUR_WORDS
    return BYTES if layout.word == UINT8 and {_elements(layout, p) for p in layout.planes} <= {1, 2, 4} else _WORD


class Uploader:
    def __init__(self, gl: moderngl.Context) -> None:
        self._longest = gl.info["GL_MAX_TEXTURE_SIZE"]
        self._scratches = [Scratch(gl) for _ in range(4)]

    def upload(self, stored: Stored) -> Planes:
        """What it returns holds until the next upload."""
        if max(stored.size) > self._longest:
            raise InputError(f"this GL driver shows pictures of up to {self._longest} pixels a side")
        texel = texel_for(stored.format.layout, max(rows.shape[1] for rows in stored.planes) > 4 * self._longest)
        texel_bytes, textures = 16 if texel == _FOUR_WORDS else 4, []
        for scratch, rows in zip(self._scratches, stored.planes, strict=False):
            padding = -rows.shape[1] % texel_bytes
            rows = np.pad(rows, ((0, 0), (0, padding))) if padding else np.ascontiguousarray(rows)
            textures.append(scratch.reserve((rows.shape[1] // texel_bytes, len(rows)), *texel, exact=True))
            textures[-1].write(rows)
        return Planes(stored.format, stored.size, tuple(textures))
