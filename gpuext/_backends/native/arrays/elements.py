"""Reads and writes the elements of a caller's array, of any type, byte order and strides.

A `dtype` here starts with its byte order, as in "<u2". In a register, an element has the machine's order, and a float16
is a float32.
"""

import sys
from collections.abc import Sequence
from typing import NamedTuple

from gpuext._backends.native.memory import Whole
from gpuext._backends.native.vectors import (
    LANES,
    Gatherer,
    Operand,
    Vector,
    branch,
    interleaved,
    joined,
    lane_numbers,
    load,
    load_some,
    minimum,
    scatter,
    store_some,
    where,
)

OUR_ORDER = "<" if sys.byteorder == "little" else ">"
SMALL_INTEGERS = ("u1", "i1", "u2", "i2")


class Grid(NamedTuple):
    """An array's address and strides."""

    address: Whole
    z: Whole
    y: Whole
    x: Whole
    channel: Whole


def size_of(dtype: str) -> int:
    return int(dtype[2:])


def held_type(dtype: str) -> str:
    return "f4" if dtype[1:] == "f2" else dtype[1:]


def _from_half(bits: Vector) -> Vector:
    """By their bits, since not every processor converts them. Scaling moves the exponent, for subnormals too."""
    size = (bits.to("u4") & 0x7FFF) << 13
    moved = where(size >= 0x7C00 << 13, size | 0x7F800000, (size.view("f4") * 2.0**112).view("u4"))
    return (moved | (bits.to("u4") & 0x8000) << 16).view("f4")


def _to_half(values: Vector) -> Vector:
    """To the nearest, and ties to even. Finite values must be within range."""
    size = abs(values).view("u4")
    normal = (size - (112 << 23) + 0xFFF + (size >> 13 & 1)) >> 13
    subnormal = (abs(values) + 0.5).view("u4") - 0x3F000000
    special = where(values == values, normal & 0 | 0x7C00, 0x7E00)
    bits = where(size >= 0x7F800000, special, where(size < 113 << 23, subnormal, normal))
    return (bits | values.view("u4") >> 16 & 0x8000).to("u2")


def _in_order(bits: Vector, dtype: str) -> Vector:
    return bits.apply("bswap") if bits.size > 1 and dtype[0] != OUR_ORDER else bits


def decoded(bits: Vector, dtype: str) -> Vector:
    bits = _in_order(bits, dtype)
    return _from_half(bits) if dtype[1:] == "f2" else bits.view(dtype[1:])


def encoded(held: Vector, dtype: str) -> Vector:
    return _in_order(_to_half(held) if dtype[1:] == "f2" else held.view(f"u{held.size}"), dtype)


def narrowed(values: Vector, dtype: str) -> Vector:
    """Floats that are within its range, as the type holds them."""
    return _from_half(_to_half(values.to("f4"))) if dtype[1:] == "f2" else values.to(held_type(dtype))


def gather_run(gather: Gatherer, base: Vector, dtype: str, count: int, spare: int = 0) -> list[Vector]:
    """So many neighbouring elements from each place. `spare` bytes after them may be read too."""
    size, elements = size_of(dtype), list[Vector]()
    while (wanted := (count - len(elements)) * size) > 0:
        width = next(n for n in (8, 4, 2, 1) if n <= wanted + spare and n < 2 * max(wanted, 4))
        words = gather(base + len(elements) * size, f"u{width}")
        parts = [words.view("u4")[0::2], words.view("u4")[1::2]] if width > max(size, 4) else [words]
        fields = [(part >> 8 * n).to(f"u{size}") for part in parts for n in range(0, part.size, size)]
        elements += [decoded(field, dtype) for field in fields]
    return elements[:count]


def _is_packed(grid: Grid, dtype: str, channels: int) -> Vector:
    packed = grid.x == channels * size_of(dtype)
    return packed & (grid.channel == size_of(dtype)) if channels > 1 else packed


def read_pixels(grid: Grid, address: Vector, dtype: str, channels: int, count: Vector) -> Vector:
    """The elements of LANES pixels along x, of which only `count`, at least one, need exist."""
    bits = f"u{size_of(dtype)}"

    def scattered() -> list[Vector]:
        pixels = [minimum(count - 1, lane) * grid.x + address for lane in range(LANES)]
        return [joined([load(pixel + grid.channel * n, bits) for pixel in pixels for n in range(channels)])]

    def packed() -> list[Vector]:
        return [load_some(address, bits, LANES * channels, count * grid.x)]

    return decoded(branch(_is_packed(grid, dtype, channels), packed, scattered)[0], dtype)


def write_pixels(grid: Grid, address: Operand, dtype: str, held: Sequence[Vector], count: Vector) -> None:
    """A vector for each channel."""
    assert isinstance(address, Vector)
    channels = [encoded(values, dtype) for values in held]

    def scattered() -> None:
        for n, bits in enumerate(channels):
            scatter(lane_numbers("i8") * grid.x + address + grid.channel * n, bits, count)

    branch(
        _is_packed(grid, dtype, len(held)),
        lambda: store_some(address, interleaved(channels), count * grid.x),
        scattered,
    )
