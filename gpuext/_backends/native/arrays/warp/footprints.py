"""The stage that turns derivatives into a grid of lookups. It returns a bit for each level that they use.

The rules are those of the `cpu` back end; shaders/area.glsl gives the reasons.
"""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpuext._backends.native.arrays.warp.places import square_length
from gpuext._backends.native.arrays.warp.stages import COUNTS, LEVEL, SIDES, TOTAL, Call, get, put, stages_of
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import read_record
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import (
    LANES,
    Operand,
    Vector,
    branch,
    clip,
    maximum,
    minimum,
    series,
    spread,
    where,
)
from gpuext._descriptions.arrays.resampling import SHRINK_SLACK
from gpuext._descriptions.gl.sampler import RATIO_SLACK

_Sides = Sequence[Sequence[Vector]]
_MANTISSA_BITS = {4: 23, 8: 52}


class _Grid(NamedTuple):
    counts: list[Vector]
    spacings: list[Vector]
    """As parts of each side."""
    depth: Vector
    """A fraction is the share of the next level."""


def _power_below(value: Vector) -> tuple[Vector, Vector]:
    """Of a number from 1: the exponent of the greatest power of two that is no more, and that power."""
    bits, shift = value.view(f"i{value.size}"), _MANTISSA_BITS[value.size]
    exponent = (bits >> shift) - (spread(1, value.dtype, 1).view(bits.dtype) >> shift)
    return exponent.to("i4").to(value.dtype), (bits >> shift << shift).view(value.dtype)


def _log2(value: Vector) -> Vector:
    exponent, power = _power_below(value)
    ratio, terms = (value - power) / (value + power), range(7 if value.size == 4 else 16)
    return ratio * series(ratio * ratio, [2 / (2 * n + 1) / math.log(2) for n in terms]) + exponent


def _length(side: Sequence[Vector]) -> Vector:
    return square_length(side).apply("sqrt")


def _even_spacing(length: Vector, count: Vector) -> Vector:
    return clip(4 * (length - 1), 0, 1 / count)


def _thinned(counts: list[Vector], lengths: list[Vector], most: Vector) -> list[Vector]:
    tall = lengths[1] > lengths[0] + SHRINK_SLACK
    (along, across), (longer, shorter) = ((where(tall, b, a), where(tall, a, b)) for a, b in (counts, lengths))
    across = clip(((most * shorter / longer).apply("sqrt") + SHRINK_SLACK).apply("floor"), 1, across)
    along, fits = minimum(along, (most / across).apply("floor")), counts[0] * counts[1] <= most
    return [where(fits, counts[0], where(tall, across, along)), where(fits, counts[1], where(tall, along, across))]


def _area(sides: _Sides, anisotropy: Vector) -> _Grid:
    ((ax, ay), (bx, by)), most = sides, maximum(2 * anisotropy, 16)
    lengths = [maximum(_length(side), 1e-6) for side in sides]
    longest, area = maximum(*lengths), abs(ax * by - ay * bx)
    limits: list[Operand] = [6, maximum(2 * anisotropy, 6), (2 * most).apply("sqrt")]
    excesses = (
        size * (1 / (limit + SHRINK_SLACK))
        for size, limit in zip((area / longest, longest, area.apply("sqrt")), limits, strict=True)
    )
    excess = maximum(functools.reduce(maximum, excesses), 1)
    level, power = _power_below(excess)
    level, texel = (
        where(excess > power, level + 1, level),
        where(excess > power, 0.5, spread(1, power.dtype, LANES)) / power,
    )
    slant = clip(8 * (abs(ax * ay) + abs(bx * by)) / square_length(lengths) - SHRINK_SLACK, 0, 1)
    slant *= clip(8 * (longest - 1 - SHRINK_SLACK), 0, 1)

    lengths, fewest = [length * texel for length in lengths], 1 + ((slant > 0) & (level == 0)).to(level.dtype)
    counts = [maximum((length - SHRINK_SLACK).apply("ceil"), fewest) for length in lengths]
    crowded = (counts[0] * counts[1] > most).any()
    counts, spacings = branch(~crowded, lambda: counts, lambda: _thinned(counts, lengths, most)), []
    for length, count in zip(lengths, counts, strict=True):
        even, square = _even_spacing(length, count), length * length
        matched = maximum(square - 3 * (1 - texel * texel), 0) / (square * maximum(count * count - 1, 1))
        spacings.append(slant * (matched.apply("sqrt") - even) + even)
    return _Grid(counts, spacings, level)


def _volume_area(sides: _Sides) -> _Grid:
    lengths = list(map(_length, sides))
    counts = [clip((length - SHRINK_SLACK).apply("ceil"), 1, 64) for length in lengths]
    counts = [where(counts[0] * counts[1] * counts[2] > 4096, minimum(count, 16), count) for count in counts]
    return _Grid(counts, list(map(_even_spacing, lengths, counts)), 0 * counts[0])


def _anisotropic(sides: _Sides, anisotropy: Vector, cyclic: bool) -> _Grid:
    """SGIX_texture_mipmap_anisotropic. The phase filter takes over where nothing shrinks, and it has one tap."""
    along_x, along_y = map(_length, sides)
    longest, shortest = maximum(along_x, along_y), minimum(along_x, along_y)
    count = where(longest == 0, 1, minimum((longest / shortest - RATIO_SLACK).apply("ceil"), anisotropy))
    depth = _log2(maximum(longest / count, 1))
    depth = where(depth < 1e-5, 0, depth)
    if cyclic:
        count, depth = (where(longest <= 1 + SHRINK_SLACK, alone, value) for alone, value in ((1, count), (0, depth)))
    return _Grid([where(along_x > along_y, count, 1), where(along_x > along_y, 1, count)], [1 / (count + 1)] * 2, depth)


@kernel
def footprints(work: str, dimensions: int, area: bool, cyclic: bool) -> Callable[..., int]:
    @traced
    def make(address: Vector, scratch: Vector, x: Vector, used: Vector) -> Vector:
        sides = [get(scratch, SIDES + n * dimensions, dimensions, x, work) for n in range(dimensions)]
        anisotropy = stages_of(address).anisotropy
        grid = (
            _volume_area(sides)
            if dimensions == 3
            else _area(sides, anisotropy)
            if area
            else _anisotropic(sides, anisotropy, cyclic)
        )
        put(
            scratch,
            SIDES,
            x,
            [part * spacing for side, spacing in zip(sides, grid.spacings, strict=True) for part in side],
        )
        put(scratch, COUNTS, x, grid.counts)
        depth = clip(grid.depth, 0, read_record(Call, address).last_level)
        level, single = depth.apply("floor"), (functools.reduce(maximum, grid.counts) == 1) & (grid.depth == 0)
        put(scratch, LEVEL, x, [level, depth - level, single.to(work)])
        put(scratch, TOTAL, x, [spread(0, work, LANES)] * 6)  # and the sums
        return used | (1 + 2 * (depth > level).to("i4")) << level.to("i4")

    nothing = traced(lambda: spread(0, "i4", LANES))
    together = traced(lambda used: functools.reduce(operator.or_, (used[n] for n in range(LANES))).to("i8"))

    def run(address: int, job: int, scratch: int, count: int, start: int) -> int:
        used = nothing()
        for x in range(0, count, LANES):
            used = make(address, scratch, x, used)
        return together(used)

    return run
