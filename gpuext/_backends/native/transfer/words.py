"""Between a plane's bytes and a vector for each element of a pixel pair, for any row of the format tables.

A block is LANES groups, and a group is the fewest pixel pairs that fill whole words. Its bytes are first put in order
and padded to whole units, so that no element lies across two. Then there is a vector for each unit of a group, and an
element is a shift and a mask away.
"""

import functools
import math
import operator
from collections.abc import Sequence

from gpuext._backends.native.vectors import (
    LANES,
    Vector,
    interleaved,
    joined,
    load_some,
    maximum,
    saturated,
    shuffle,
    spread,
    store_some,
)
from gpuext._descriptions.layout import Plane


class Block:
    def __init__(self, plane: Plane) -> None:
        self._word = word = plane.word
        self.letters = plane.order * (2 // plane.pixels)
        """Of a pair of pixels."""
        self.pairs = math.lcm(len(self.letters), len(word.fields)) // len(self.letters)
        """In a group."""
        words, padded = self.pairs * len(self.letters) // len(word.fields), 1 << (word.size - 1).bit_length()
        self.size = LANES * words * word.size
        self._unit = max(padded, min(1 << (words * padded - 1).bit_length(), 4))
        self._units = -(-words * padded // self._unit)
        self._fields = [
            (*divmod(8 * n * padded + shift, 8 * self._unit), bits) for n in range(words) for shift, bits in word.fields
        ]
        self._places = [
            group * self._units * self._unit + n * padded + byte
            for group in range(LANES)
            for n in range(words)
            for byte in range(word.size)[:: -1 if word.big_endian else 1]
        ]
        """Where each stored byte goes."""

    def is_odd(self, position: int) -> bool:
        """Whether an element of a pair belongs to its second pixel."""
        return self.letters[position] in self.letters[:position]

    def _element(self, units: Sequence[Vector], unit: int, shift: int, bits: int) -> Vector:
        if self._word.kind == "float":
            return units[unit].view("f4")
        if self._word.kind == "signed":
            return maximum((units[unit] << 32 - shift - bits).to("i4") >> 32 - bits, -self._word.full_scale(bits))
        return ((units[unit] >> shift) & (1 << bits) - 1).to("i4" if bits < 32 else "u4")

    def read(self, address: Vector, available: Vector) -> list[Vector]:
        """For each element of a pair, its codes in all the block's pairs."""
        stored, origins = load_some(address, "u1", self.size, available), {to: n for n, to in enumerate(self._places)}
        padded = shuffle([stored], [origins.get(place, -1) for place in range(LANES * self._units * self._unit)])
        units = [padded.view(f"u{self._unit}")[n :: self._units] for n in range(self._units)]
        elements = [self._element([u.to(f"u{max(u.size, 4)}") for u in units], *field) for field in self._fields]
        return [interleaved(elements[n :: len(self.letters)]) for n in range(len(self.letters))]

    def write_saturated(self, address: Vector, values: Sequence[Vector], room: Vector) -> None:
        """Like `write`, from floats, where each element is a word of 8 or 16 bits."""
        size, lanes = self._word.size, values[0].lanes
        # LLVM finds the quickest shuffles when they are asked for in two steps: within 32 bits, and then between.
        whole = len(values) * size % 4 == 0
        count, units = 4 // size if whole else len(values), []
        for first in range(0, len(values), count):
            codes = saturated(joined(values[first : first + count]), f"u{size}")
            words = shuffle([codes], [n * lanes + pair for pair in range(lanes) for n in range(count)])
            words = words.apply("bswap") if self._word.big_endian and size > 1 else words
            units.append(words.view("u4") if whole else words)
        store_some(address, interleaved(units), room)

    def write(self, address: Vector, codes: Sequence[Vector], room: Vector) -> None:
        """The reverse of `read`. Unsigned codes are in range."""
        wide = f"u{max(self._unit, 4)}"
        parts: list[list[Vector]] = [[] for _ in range(self._units)]
        for n, (unit, shift, bits) in enumerate(self._fields):
            pair, position = divmod(n, len(self.letters))
            element = codes[position][pair :: self.pairs].view("u4").to(wide)
            parts[unit].append((element & (1 << bits) - 1 if self._word.kind == "signed" else element) << shift)
        units = [functools.reduce(operator.or_, each, spread(0, wide, LANES)).to(f"u{self._unit}") for each in parts]
        store_some(address, shuffle([interleaved(units).view("u1")], self._places), room)
