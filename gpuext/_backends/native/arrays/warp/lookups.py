"""The stage that takes the mean of each pixel's linear lookups in one level."""

import functools
import operator
from collections.abc import Callable, Sequence

from gpuext._backends.native.arrays.warp import texels as reading
from gpuext._backends.native.arrays.warp.stages import (
    AT,
    COUNTS,
    INSIDE,
    LEVEL,
    SIDES,
    TOTAL,
    Level,
    get,
    pixel_of,
    put,
    stages_of,
)
from gpuext._backends.native.arrays.warp.texels import Place, Texels
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import read_record
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, branch, maximum, spread, where

_Corner = Callable[[tuple[int, ...]], list[Vector]]


def _blended(corner: _Corner, weights: Sequence[Vector], weighted: bool, steps: tuple[int, ...] = ()) -> list[Vector]:
    """Differences keep equal values exactly so, but would lose a light sample beside a heavy one."""
    if not weights:
        return corner(steps)
    (*inner, weight), blend = weights, []
    for a, b in zip(*(_blended(corner, inner, weighted, (step, *steps)) for step in (0, 1)), strict=True):
        blend.append(a * (1 - weight) + b * weight if weighted else (b - a) * weight + a)
    return blend


def _lookup(
    texels: Texels, nearest: bool, address: Vector, level: Level, image: Vector, at: Sequence[Vector]
) -> list[Vector]:
    """The share inside, and then the sums of the channels or moments."""
    sides, sizes, work = stages_of(address)[-3:], level[-3:][: len(at)], texels.form.work
    firsts = [place.apply("floor") for place in at]
    weights = [] if nearest else [place - first for place, first in zip(at, firsts, strict=True)]

    def blend(place: Callable[..., Place]) -> list[Vector]:
        *sums, inside = _blended(
            lambda steps: reading.texel_at(texels, level.job, place(*steps)), weights, texels.form.weighted
        )
        return [inside, *sums]

    def interior() -> list[Vector]:
        place, count = reading.interior_places(texels, firsts, image, 2 - nearest), 2 - nearest
        if not texels.in_runs:
            return [spread(1, work, LANES), *blend(place)[1:]]
        run = functools.cache(lambda steps: reading.run_at(texels, level.job, place(0, *steps), count))
        return [spread(1, work, LANES), *_blended(lambda steps: run(steps[1:])[sum(steps[:1])], weights, False)]

    def near_edge() -> list[Vector]:
        def place(*steps: int) -> Place:
            return reading.place_of(texels, list(map(operator.getitem, indices, steps or (0, 0, 0))), image)

        indices = [
            [reading.index_of(first + n, size, side) for n in (0, 1)]
            for first, size, side in zip(firsts, sizes, sides, strict=False)
        ]
        touches = functools.reduce(operator.and_, (a.inside | b.inside for a, b in indices)).any()
        return branch(touches, lambda: blend(place), lambda: [spread(0, work, LANES)] * (1 + texels.planes))

    return branch(reading.is_interior(texels, firsts, sizes, 2 - nearest), interior, near_edge)


@kernel
def one_lookup(texels: Texels, nearest: bool) -> Callable[..., int]:
    @traced
    def look(address: Vector, level: Vector, scratch: Vector, start: Vector, x: Vector) -> None:
        at = map(reading.folded, get(scratch, AT, texels.dimensions, x, texels.form.work), stages_of(address)[-3:])
        put(
            scratch,
            INSIDE,
            x,
            _lookup(texels, nearest, address, read_record(Level, level), pixel_of(start)[2], list(at)),
        )

    def run(address: int, level: int, scratch: int, count: int, start: int) -> int:
        for x in range(0, count, LANES):
            look(address, level, scratch, start, x)
        return 0

    return run


@kernel
def many_lookups(texels: Texels) -> Callable[..., int]:
    """Each pixel counts through its own grid."""
    work, dimensions, count = texels.form.work, texels.dimensions, 1 + texels.planes
    # Sums of differences from one lookup keep equal values exactly so. For small integers, rounding does that.
    anchored = not texels.channels or work == "f8" or texels.reading.dtype[1] == "f"

    @traced
    def begin(level: Vector, scratch: Vector, x: Vector) -> list[Vector]:
        """The share of each pixel's next lookup, which is 0 once it is done, and that lookup's place in its grid."""
        (finer, coarser_share), number = get(scratch, LEVEL, 2, x, work), read_record(Level, level).number
        share = where(finer == number, 1 - coarser_share, where(finer + 1 == number, coarser_share, 0))
        counts = get(scratch, COUNTS, dimensions, x, work)
        return [share / functools.reduce(operator.mul, counts), *(0.5 - 0.5 * each for each in counts)]

    @traced
    def advance(scratch: Vector, x: Vector, cursor: list[Vector]) -> list[Vector]:
        carry, moved = cursor[0] > 0, []
        for place, along in zip(cursor[1:], get(scratch, COUNTS, dimensions, x, work), strict=True):
            at_end = place + place + 1 >= along
            moved.append(where(carry, where(at_end, -place, place + 1), place))
            carry &= at_end
        return [where(carry, 0, cursor[0]), *moved]

    @traced
    def add(
        address: Vector,
        record: Vector,
        scratch: Vector,
        start: Vector,
        x: Vector,
        cursor: list[Vector],
        sums: list[Vector],
    ) -> list[Vector]:
        level, at, share = read_record(Level, record), get(scratch, AT, dimensions, x, work), cursor[0]
        for n, place in enumerate(cursor[1:]):
            at = [
                step * place + part
                for step, part in zip(get(scratch, SIDES + n * dimensions, dimensions, x, work), at, strict=True)
            ]
        scales = [size / side.size for size, side in zip(level[-3:], stages_of(address)[-3:], strict=True)]
        at = [
            reading.folded(part, side) * scale + (scale - 1) * 0.5
            for part, side, scale in zip(at, stages_of(address)[-3:], scales, strict=False)
        ]
        found = _lookup(texels, False, address, level, pixel_of(start)[2], at)
        if not anchored:
            return [sums[0] + share, *(new * share + rest for new, rest in zip(found, sums[1:], strict=True))]
        anchors = [where(sums[0] > 0, *pair) for pair in zip(sums[1 : 1 + count], found, strict=True)]
        rests = zip(found, anchors, sums[1 + count :], strict=True)
        return [sums[0] + share, *anchors, *((new - anchor) * share + rest for new, anchor, rest in rests)]

    @traced
    def sums_at(scratch: Vector, x: Vector) -> list[Vector]:
        """The share that is done, the anchors, which are the means in a finer level, and the sums of differences."""
        total, *means = get(scratch, TOTAL, 1 + count, x, work)
        return [total, *means, *[spread(0, work, LANES)] * count] if anchored else [total, *(total * m for m in means)]

    @traced
    def keep(scratch: Vector, x: Vector, sums: list[Vector]) -> None:
        means = [rest / maximum(sums[0], 1e-30) for rest in sums[-count:]]
        put(scratch, TOTAL, x, [sums[0], *(map(operator.add, means, sums[1:]) if anchored else means)])

    remains = traced(lambda cursor: (cursor[0] > 0).any())

    def run(address: int, level: int, scratch: int, pixels: int, start: int) -> int:
        for x in range(0, pixels, LANES):
            cursor, sums = begin(level, scratch, x), sums_at(scratch, x)
            while remains(cursor):
                sums = add(address, level, scratch, start, x, cursor, sums)
                cursor = advance(scratch, x, cursor)
            keep(scratch, x, sums)
        return 0

    return run
