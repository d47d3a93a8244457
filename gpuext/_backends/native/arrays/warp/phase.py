"""The stage of the phase filter, which at a whole place also gives any sample exactly."""

import functools
import operator
from collections.abc import Callable, Sequence

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.values import Moments
from gpuext._backends.native.arrays.warp import texels as reading
from gpuext._backends.native.arrays.warp.stages import (
    AT,
    SETTLED,
    SINGLE,
    TOWARD_AREA,
    Side,
    get,
    pixel_of,
    put,
    stages_of,
)
from gpuext._backends.native.arrays.warp.texels import Place, Texels
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, branch, spread, where


@kernel
def phase(texels: Texels, after_cubic: bool) -> Callable[..., int]:
    """The lowest bit of its count says whether footprints were made."""
    work, unwraps = texels.form.work, texels.form.cyclic and not texels.form.weighted

    def filtered(job: Vector, place: Callable[..., Place], weights: Sequence[Vector], *steps: int) -> Moments:
        """Along x, then y, then z."""
        if not weights:
            return reading.state_at(texels, job, place(*steps))[0]
        if not unwraps:
            return filtered(job, place, weights[:-1], 0, *steps)
        before, after = (filtered(job, place, weights[:-1], step, *steps) for step in (0, 1))
        return values.state_between(before, after, weights[-1], values.meaning_of(job).circle)

    def state_at(job: Vector, image: Vector, sides: Sequence[Side], at: Sequence[Vector]) -> list[Vector]:
        firsts = [place.apply("floor") for place in at]
        weights = list(map(operator.sub, at, firsts))

        def near_edge(*steps: int) -> Place:
            along = zip(firsts, steps, sides, strict=True)
            return reading.place_of(
                texels, [reading.index_of(first + n, side.size, side) for first, n, side in along], image
            )

        return branch(
            reading.is_interior(texels, firsts, [side.size for side in sides], 2),
            lambda: filtered(job, reading.interior_places(texels, firsts, image, 2), weights).planes(),
            lambda: filtered(job, near_edge, weights).planes(),
        )

    @traced
    def settle(address: Vector, job: Vector, scratch: Vector, start: Vector, x: Vector, has_footprints: Vector) -> None:
        at = get(scratch, AT, texels.dimensions, x, work)
        applies = functools.reduce(operator.and_, (place == place.apply("floor") for place in at))
        before = get(scratch, SETTLED, 4, x, work) if after_cubic else [spread(0, work, LANES)] * 4
        if unwraps:
            applies |= get(scratch, TOWARD_AREA, 1, x, work)[0] >= 1 if after_cubic else spread(1, "b1", LANES)
        applies &= (get(scratch, SINGLE, 1, x, work)[0] != 0) | (has_footprints == 0)

        def settled() -> list[Vector]:
            sides = stages_of(address)[-3:][: len(at)]
            state = state_at(job, pixel_of(start)[2], sides, list(map(reading.folded, at, sides)))
            return [where(applies, *pair) for pair in zip([spread(1, work, LANES), *state], before, strict=True)]

        put(scratch, SETTLED, x, branch(applies.any(), settled, lambda: before))

    def run(address: int, job: int, scratch: int, count: int, start: int) -> int:
        for x in range(0, count >> 1, LANES):
            settle(address, job, scratch, start, x, count & 1)
        return 0

    return run
