"""Where each component of an image lies in memory.

GL's (format, type) pairs, named video formats and NumPy images all resolve to a `Layout`.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
"""Memory: flat, or as `[row, byte]` with any distance between rows."""

# OML_subsample treats Cb, Y, Cr as R, G, B. Luminance is read into all three and written from R.
CHANNELS = {
    "R": (0,), "G": (1,), "B": (2,), "A": (3,),
    "U": (0,), "Y": (1,), "V": (2,), "L": (0, 1, 2),
}  # fmt: skip


@dataclass(frozen=True)
class Word:
    """The unit that byte order applies to, and the (shift, bits) of each element it holds, first to last."""

    size: int
    fields: tuple[tuple[int, int], ...]
    kind: Literal["unsigned", "signed", "float"] = "unsigned"
    big_endian: bool = False

    @property
    def dtype(self) -> np.dtype[Any]:
        letter = {"unsigned": "u", "signed": "i", "float": "f"}[self.kind]
        return np.dtype(f"{'>' if self.big_endian else '<'}{letter}{self.size}")

    def full_scale(self, bits: int) -> int:
        """The code that means 1.0."""
        return {"unsigned": (1 << bits) - 1, "signed": (1 << bits - 1) - 1, "float": 1}[self.kind]


UINT8 = Word(1, ((0, 8),))
UINT16 = Word(2, ((0, 16),))
FLOAT32 = Word(4, ((0, 32),), "float")


@dataclass(frozen=True)
class Plane:
    """A run of words whose elements repeat `order` once for every `pixels` pixels.

    In the order of a pixel pair, U (Cb) and V (Cr) belong to the even pixel; the second Y or A is the odd one's.
    A row of words serves `rows` rows of pixels. Odd sizes are rounded up.
    """

    word: Word
    order: str
    pixels: int
    rows: int = 1

    @cached_property
    def group_pixels(self) -> int:
        """The fewest pixels that fill whole words: 6 for v210."""
        return math.lcm(len(self.order), len(self.word.fields)) // len(self.order) * self.pixels

    @property
    def straddles(self) -> bool:
        """Whether a word can hold elements of two pixel pairs."""
        return self.group_pixels > 2

    def elements(self, pixels: int) -> int:
        return -(-pixels // self.pixels) * len(self.order)

    def row_bytes(self, pixels: int) -> int:
        """The bytes of the words that this many pixels reach into."""
        return -(-self.elements(pixels) // len(self.word.fields)) * self.word.size

    def height(self, pixel_rows: int) -> int:
        return -(-pixel_rows // self.rows)


@dataclass(frozen=True)
class Layout:
    planes: tuple[Plane, ...]
    """The first has a row for each row of pixels."""

    @cached_property
    def subsampling(self) -> tuple[int, int]:
        """The pixels across and down that share a chroma sample."""
        return max(plane.pixels for plane in self.planes), max(plane.rows for plane in self.planes)

    @property
    def subsampled(self) -> bool:
        return self.subsampling != (1, 1)

    @property
    def needs_even_width(self) -> bool:
        """Whether luma is packed in pairs."""
        return self.planes[0].pixels == 2

    @property
    def is_ycbcr(self) -> bool:
        return "Y" in self.planes[0].order

    @property
    def has_chroma(self) -> bool:
        """Whether it holds colour: not so for grey."""
        return self.bits[0] > 0

    @property
    def word(self) -> Word:
        """All planes of a layout have the same word."""
        return self.planes[0].word

    @cached_property
    def bits(self) -> tuple[int, ...]:
        """The depth of R, G, B and A; 0 for a channel that is not stored."""
        bits = [0] * 4
        for plane in self.planes:
            for index, letter in enumerate(plane.order):
                for channel in CHANNELS[letter]:
                    bits[channel] = plane.word.fields[index % len(plane.word.fields)][1]
        return tuple(bits)

    @cached_property
    def full_scale(self) -> tuple[int, ...]:
        """For each channel, the code that means 1.0; 0 for a channel that is not stored."""
        return tuple(self.word.full_scale(bits) if bits else 0 for bits in self.bits)


def plain_layout(word: Word, order: str) -> Layout:
    return Layout((Plane(word, order, 1),))


def subsampled_layout(word: Word, *orders: str, by: tuple[int, int] = (2, 1)) -> Layout:
    """A plane for each order. Those with chroma are subsampled."""
    return Layout(tuple(Plane(word, order, *(by if {"U", "V"} & set(order) else (1, 1))) for order in orders))
