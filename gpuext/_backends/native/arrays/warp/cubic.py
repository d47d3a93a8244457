"""The stage of Catmull-Rom's cubic, over 4x4 samples. It returns whether any pixel also needs `area`."""

import functools
import operator
from collections.abc import Callable, Sequence

from gpuext._backends.native.arrays import angles, values
from gpuext._backends.native.arrays.warp import texels as reading
from gpuext._backends.native.arrays.warp.places import square_length
from gpuext._backends.native.arrays.warp.stages import (
    AT,
    SETTLED,
    SIDES,
    TOWARD_AREA,
    Side,
    get,
    pixel_of,
    put,
    stages_of,
)
from gpuext._backends.native.arrays.warp.texels import Index, Place, Texels
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Operand, Vector, branch, maximum, minimum, spread, where
from gpuext._descriptions.arrays.resampling import MOST_GAIN, SHRINK_SLACK

_Planes = list[Vector]


def _weights(place: Vector) -> _Planes:
    t = place - place.apply("floor")
    return [
        ((1 - 0.5 * t) * t - 0.5) * t,
        (1.5 * t - 2.5) * t * t + 1,
        ((2 - 1.5 * t) * t + 0.5) * t,
        (0.5 * t - 0.5) * t * t,
    ]


def _index(place: Vector, offset: Operand, side: Side) -> Index:
    """At a whole place the taps are all that sample, so a gap beside it is not met."""
    second = place.apply("floor")
    return reading.index_of(reading.folded(where(place > second, second + offset, second), side), side.size, side)


def _sum_about_second(samples: Sequence[Vector], weights: _Planes) -> Vector:
    return sum(((samples[n] - samples[1]) * weights[n] for n in (0, 2, 3)), samples[1])


@kernel
def cubic(texels: Texels) -> Callable[..., int]:
    """Each row gives: whether all its samples are valid, whether any is inside, its bulk, and its sums or its angle."""
    form, work = texels.form, texels.form.work
    unwraps = form.cyclic and not form.weighted

    def sample(job: Vector, place: Place) -> _Planes:
        """Whether it is valid, whether it is inside, its weight, and its planes, with the fill if that blends."""
        meaning = values.meaning_of(job)
        if texels.channels:
            *planes, inside = reading.texel_at(texels, job, place)
            planes = [where(inside > 0, plane, values.meaning_of(job, n).fill) for n, plane in enumerate(planes)]
            return [where(meaning.fill_weight > 0, 1, inside), inside, inside, *planes]
        state, weight = reading.state_at(texels, job, place)
        filled = values.with_fill(form._replace(outside=True), meaning, values.moments_of(form, meaning, state, weight))
        planes = [part for part, kept in zip(filled, values.carried(form), strict=True) if kept]
        return [filled.valid, 1 - state.outside, filled.second, *([state.first] if unwraps else planes)]

    def summed(job: Vector, samples: Sequence[_Planes], weights: _Planes) -> _Planes:
        valid, inside, bulks, *planes = zip(*samples, strict=True)
        bulk, circle = (
            functools.reduce(operator.add, map(operator.mul, map(abs, weights), bulks)),
            values.meaning_of(job).circle,
        )
        if unwraps:
            steps = [angles.short_step(a, b, circle) for a, b in zip(planes[0], planes[0][1:], strict=False)]
            turn = steps[1] * weights[2] + (steps[1] + steps[2]) * weights[3] - steps[0] * weights[0]
            sums = [angles.wrapped(planes[0][1] + turn, circle)]
        else:
            sums = [_sum_about_second(plane, weights) for plane in planes]
        return [functools.reduce(minimum, valid), functools.reduce(maximum, inside), bulk, *sums]

    @traced
    def row(address: Vector, job: Vector, scratch: Vector, start: Vector, x: Vector, offset: Vector) -> _Planes:
        (column, line), sides, image = get(scratch, AT, 2, x, work), stages_of(address)[-3:], pixel_of(start)[2]
        firsts, ones = [place.apply("floor") - 1 for place in (column, line)], [spread(1, work, LANES)] * 3

        def interior() -> _Planes:
            place = reading.interior_places(texels, firsts, image, 4)
            if not texels.in_runs:
                return summed(job, [sample(job, place(n, offset + 1)) for n in range(4)], _weights(column))
            planes = zip(*reading.run_at(texels, job, place(0, offset + 1), 4), strict=True)
            return [*ones, *(_sum_about_second(plane, _weights(column)) for plane in planes)]

        def near_edge() -> _Planes:
            down = _index(line, offset, sides[1])
            places = (reading.place_of(texels, [_index(column, n, sides[0]), down], image) for n in range(-1, 3))
            return summed(job, [sample(job, place) for place in places], _weights(column))

        if not texels.channels:  # at a whole place only `near_edge` leaves out the neighbours
            return near_edge()
        return branch(reading.is_interior(texels, firsts, [side.size for side in sides[:2]], 4), interior, near_edge)

    @traced
    def keep(job: Vector, scratch: Vector, x: Vector, rows: list[_Planes]) -> Vector:
        valid, inside, bulk, *sums = summed(job, rows, _weights(get(scratch, AT + 1, 1, x, work)[0]))
        applies = (valid > 0) & (inside > 0)
        if form.weighted and not form.cyclic:
            applies &= bulk <= MOST_GAIN * sums[1]
        # It gives way to `area` as the footprint grows from one sample to two.
        longest = maximum(*(square_length(get(scratch, SIDES + 2 * n, 2, x, work)) for n in (0, 1))).apply("sqrt")
        toward_area = where(applies, maximum((longest - 1 - SHRINK_SLACK) / (1 - SHRINK_SLACK), 0), 1)
        one = spread(1, work, LANES)
        put(scratch, SETTLED, x, [where(toward_area == 0, one, 0) if unwraps else 0 * one, sums[0], one, 0 * one])
        if unwraps:
            sums = [*angles.unit_vector(sums[0], values.meaning_of(job).circle), one]
        put(scratch, TOWARD_AREA, x, [toward_area, *sums])
        return (toward_area > 0).mask_bits()

    @traced
    def is_too_wide(scratch: Vector, x: Vector) -> Vector:
        zero, wide = (
            spread(0, work, LANES),
            maximum(*(square_length(get(scratch, SIDES + 2 * n, 2, x, work)) for n in (0, 1))) >= 4,
        )
        put(scratch, TOWARD_AREA, x, [zero + 1])
        put(scratch, SETTLED, x, [zero])
        return wide.all()

    def run(address: int, job: int, scratch: int, count: int, start: int) -> int:
        needs_area = 0
        for x in range(0, count, LANES):
            if is_too_wide(scratch, x):
                needs_area = 1
                continue
            a = b = c = d = no_row()
            for offset in range(-1, 3):
                a, b, c, d = b, c, d, row(address, job, scratch, start, x, offset)
            needs_area |= keep(job, scratch, x, (a, b, c, d))
        return needs_area

    no_row = traced(lambda: [spread(0, work, LANES)] * (3 + (1 if unwraps else texels.planes)))
    return run
