"""Finds the texels around places in a level, by its borders, and reads them."""

import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.elements import Grid, gather_run, size_of
from gpuext._backends.native.arrays.values import Form, Job, Moments, Reading
from gpuext._backends.native.arrays.warp.stages import Side
from gpuext._backends.native.memory import CACHE_LINE, read_record
from gpuext._backends.native.vectors import (
    LANES,
    Gatherer,
    Operand,
    Vector,
    branch,
    clip,
    gatherer,
    minimum,
    prefetch,
    spread,
    where,
)
from gpuext._descriptions.arrays.resampling import Array

_SPARE_BYTES = 3
"""A run of texels is read in whole words, where the row has this much more."""
_ROWS_AHEAD = 2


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

    @property
    def in_runs(self) -> bool:
        """Whether one load can take several."""
        return self.channels > 0 and self.layout == "packed"


class Index(NamedTuple):
    """Along one axis."""

    at: Vector
    """Always within the level."""
    inside: Vector


class Place(NamedTuple):
    """Of a texel for each lane."""

    locate: Callable[[Grid], tuple[Gatherer, Vector]]
    """How to gather them from an array, and from what address."""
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


def _locate(texels: Texels, at: Sequence[Vector], image: Vector, grid: Grid) -> tuple[Gatherer, Vector]:
    offsets = (
        index.to("u4").to("i8" if texels.vast else "i4") * stride
        for index, stride in zip(at, (grid.x, grid.y, grid.z), strict=False)
    )
    return gatherer(functools.reduce(operator.add, offsets)), grid.address + (image * grid.z if len(at) == 2 else 0)


def place_of(texels: Texels, indices: Sequence[Index], image: Vector) -> Place:
    inside = functools.reduce(operator.and_, (index.inside for index in indices))
    return Place(functools.partial(_locate, texels, [index.at for index in indices], image), inside)


def is_interior(texels: Texels, firsts: Sequence[Vector], sizes: Sequence[Operand], count: int) -> Vector:
    """Whether so many texels along each axis, from all these places, can be read with no thought of borders."""
    spare = -(-_SPARE_BYTES // (texels.channels * size_of(texels.reading.dtype))) if texels.in_runs else 0
    limits = (size - (count + (0 if n else spare)) for n, size in enumerate(sizes))
    fits = ((first >= 0) & (first <= limit) for first, limit in zip(firsts, limits, strict=True))
    return functools.reduce(operator.and_, fits).all()


def _fetch_around(grid: Grid, base: Vector, firsts: Sequence[Vector], count: int) -> None:
    """The processor does not foresee a slanting path. On a steep one each lane has its own row, so they take turns."""
    lane = firsts[0].to("i4")[0] & LANES - 1
    x, y = (first.to("i4")[lane].to("i8") for first in firsts[:2])
    for step in (-_ROWS_AHEAD * grid.y, (count + _ROWS_AHEAD) * grid.y, -CACHE_LINE, CACHE_LINE):
        prefetch(base + y * grid.y + x * grid.x + step)


def interior_places(texels: Texels, firsts: Sequence[Vector], image: Vector, count: int) -> Callable[..., Place]:
    """Gives the place that is some steps along each axis from these, up to `count`. They share their offsets."""
    located: list[tuple[Gatherer, Vector]] = []

    def place(*steps: Operand) -> Place:
        arrays = itertools.count()  # every place asks for them in the same order

        def locate(grid: Grid) -> tuple[Gatherer, Vector]:
            if (array := next(arrays)) == len(located):
                located.append(_locate(texels, [first.to("i4") for first in firsts], image, grid))
                _fetch_around(grid, located[-1][1], firsts, count)
            gather, base = located[array]
            return gather, base + sum(map(operator.mul, (grid.x, grid.y, grid.z), steps))

        return Place(locate, spread(1, "b1", LANES))

    return place


def state_at(texels: Texels, job: Vector, place: Place) -> tuple[Moments, Vector | None]:
    """With the shares of what is outside, whatever the form. Also gives the weights."""

    def read(grid: Grid, dtype: str) -> Vector:
        return gather_run(*place.locate(grid), dtype, 1)[0]

    return values.sample_state(texels.form._replace(outside=True), texels.reading, job, read, place.inside)


def texel_at(texels: Texels, job: Vector, place: Place) -> list[Vector]:
    """Its channels or moments, which are zero outside, and then whether it is inside."""
    form, inside = texels.form, place.inside.to(texels.form.work)
    if not texels.channels:
        moments = values.moments_of(form, values.meaning_of(job), *state_at(texels, job, place))
        return [*itertools.compress(moments, values.carried(form)), inside]
    grid, dtype = read_record(Job, job).source, texels.reading.dtype
    gather, base = place.locate(grid)
    if texels.layout == "strided":
        held = [gather_run(gather, base + grid.channel * n, dtype, 1)[0] for n in range(texels.channels)]
    else:
        held = gather_run(gather, base, dtype, texels.channels)
    return [*(where(place.inside, part.to(form.work), 0) for part in held), inside]


def run_at(texels: Texels, job: Vector, place: Place, count: int) -> list[list[Vector]]:
    """If they lie `in_runs`: the channels of so many texels along x, from an interior place."""
    channels, dtype = texels.channels, texels.reading.dtype
    grid = read_record(Job, job).source._replace(x=channels * size_of(dtype))
    held = [
        part.to(texels.form.work) for part in gather_run(*place.locate(grid), dtype, count * channels, _SPARE_BYTES)
    ]
    return [held[n : n + channels] for n in range(0, len(held), channels)]
