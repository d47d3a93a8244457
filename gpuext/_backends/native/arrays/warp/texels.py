"""Finds the texels around places in a level, by its borders, and reads them."""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.elements import Grid, gather_run, size_of
from gpuext._backends.native.arrays.values import Form, Job, Moments, Reading
from gpuext._backends.native.arrays.warp.stages import Side
from gpuext._backends.native.memory import read_record
from gpuext._backends.native.vectors import Gatherer, Operand, Vector, branch, clip, gatherer, minimum, prefetch, where
from gpuext._descriptions.arrays.resampling import Array

_SPARE_BYTES = 3
"""A run of texels is read in whole words, where the row has this much more."""
_ROWS_AHEAD = 2

Runs = Callable[..., list[list[Vector]]]
"""From steps along y and z: the channels of some texels along x."""


class Texels(NamedTuple):
    form: Form
    reading: Reading
    dimensions: int
    channels: int
    """Of a plain source; 0 for the moments of one channel."""
    layout: str
    """ "packed" pixels, "runs" of neighbouring channels, or "strided"."""
    vast: bool = False
    """Whether offsets need more than 32 bits."""

    @property
    def planes(self) -> int:
        return self.channels or sum(values.carried(self.form))


class Index(NamedTuple):
    """Along one axis."""

    at: Vector
    """Always within the level."""
    inside: Vector


def is_vast(array: Array) -> bool:
    return sum(map(operator.mul, array.shape, map(abs, array.strides))) >= 1 << 31


def folded(place: Vector, side: Side) -> Vector:
    """To where the border puts it, if it repeats or turns."""

    def fold() -> list[Vector]:
        rest = place + side.shift
        rest -= (rest / side.lap).apply("floor") * side.lap
        return [minimum(side.turn - rest, rest) - side.shift]

    return branch(side.lap == 0, lambda: [place], fold)[0]


def index_of(whole: Vector, size: Operand, side: Side) -> Index:
    """For a texel that is within one of a folded place."""
    repeats = side.turn == float("inf")
    whole = where(repeats, where(whole < 0, whole + size, where(whole >= size, whole - size, whole)), whole)
    within = clip(whole, 0, size - 1)
    return Index(within.to("i4"), (within == whole) | (side.constant == 0))


def _places(texels: Texels, grid: Grid, at: Sequence[Vector], image: Vector, step: Operand) -> tuple[Gatherer, Vector]:
    offsets = (
        index.to("u4").to("i8" if texels.vast else "i4") * stride
        for index, stride in zip(at, (step, grid.y, grid.z), strict=False)
    )
    return gatherer(functools.reduce(operator.add, offsets)), grid.address + (image * grid.z if len(at) == 2 else 0)


def state_at(texels: Texels, job: Vector, indices: Sequence[Index], image: Vector) -> tuple[Moments, Vector | None]:
    """With the shares of what is outside, whatever the form. Also gives the weights."""

    def read(grid: Grid, dtype: str) -> Vector:
        return gather_run(*_places(texels, grid, [index.at for index in indices], image, grid.x), dtype, 1)[0]

    inside = functools.reduce(operator.and_, (index.inside for index in indices))
    return values.sample_state(texels.form._replace(outside=True), texels.reading, job, read, inside)


def planes_of(texels: Texels, job: Vector, state: Moments, weight: Vector | None) -> list[Vector]:
    moments = values.moments_of(texels.form, values.meaning_of(job), state, weight)
    return [part for part, kept in zip(moments, values.carried(texels.form), strict=True) if kept]


def texel_at(texels: Texels, job: Vector, indices: Sequence[Index], image: Vector) -> list[Vector]:
    """Its channels or moments, which are zero outside, and then whether it is inside."""
    inside, work = functools.reduce(operator.and_, (index.inside for index in indices)), texels.form.work
    if not texels.channels:
        return [*planes_of(texels, job, *state_at(texels, job, indices, image)), inside.to(work)]
    grid, dtype = read_record(Job, job).source, texels.reading.dtype
    gather, base = _places(texels, grid, [index.at for index in indices], image, grid.x)
    if texels.layout == "strided":
        held = [gather_run(gather, base + grid.channel * n, dtype, 1)[0] for n in range(texels.channels)]
    else:
        held = gather_run(gather, base, dtype, texels.channels)
    return [*(where(inside, part.to(work), 0) for part in held), inside.to(work)]


def is_interior(texels: Texels, firsts: Sequence[Vector], sizes: Sequence[Operand], count: int) -> Vector:
    """Whether `runs_at` can read so many texels along each axis, from all these places."""
    spare = -(-_SPARE_BYTES // (texels.channels * size_of(texels.reading.dtype)))
    limits = (size - (count + (0 if n else spare)) for n, size in enumerate(sizes))
    fits = ((first >= 0) & (first <= limit) for first, limit in zip(firsts, limits, strict=True))
    return functools.reduce(operator.and_, fits).all()


def runs_at(texels: Texels, job: Vector, firsts: Sequence[Vector], image: Vector, count: int) -> Runs:
    """Of a packed source, from these places."""
    grid, channels, dtype = read_record(Job, job).source, texels.channels, texels.reading.dtype
    gather, base = _places(texels, grid, [first.to("i4") for first in firsts], image, channels * size_of(dtype))
    # The processor does not foresee a slanting path. Later pixels may lie in rows to either side.
    for rows in (-_ROWS_AHEAD, count + _ROWS_AHEAD):
        prefetch(base + (firsts[1][0].to("i8") + rows) * grid.y + firsts[0][0].to("i8") * grid.x)

    def run(*steps: Operand) -> list[list[Vector]]:
        start = base + sum(stride * step for stride, step in zip((grid.y, grid.z), steps, strict=False))
        held = [part.to(texels.form.work) for part in gather_run(gather, start, dtype, count * channels, _SPARE_BYTES)]
        return [held[n : n + channels] for n in range(0, len(held), channels)]

    return run
