"""The stage of the phase filter, which at a whole place also gives any sample exactly."""

import functools
import operator
from collections.abc import Callable, Sequence

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.values import Moments
from gpuext._backends.native.arrays.warp.stages import AT, SETTLED, SINGLE, TOWARD_AREA, get, pixel_of, put, stages_of
from gpuext._backends.native.arrays.warp.texels import Index, Texels, folded, index_of, state_at
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, branch, spread, where


@kernel
def phase(texels: Texels, after_cubic: bool) -> Callable[..., int]:
    """The lowest bit of its count says whether footprints were made."""
    work, unwraps = texels.form.work, texels.form.cyclic and not texels.form.weighted

    def filtered(
        address: Vector, job: Vector, image: Vector, at: Sequence[Vector], chosen: Sequence[Index] = ()
    ) -> Moments:
        """Along x, then y, then z."""
        if not at:
            return state_at(texels, job, chosen, image)[0]
        side, first = stages_of(address)[-3:][len(at) - 1], at[-1].apply("floor")
        states = [
            filtered(address, job, image, at[:-1], [index_of(first + n, side.size, side), *chosen])
            for n in range(1 + unwraps)
        ]
        if not unwraps:
            return states[0]
        return values.state_between(states[0], states[1], at[-1] - first, values.meaning_of(job).circle)

    @traced
    def settle(address: Vector, job: Vector, scratch: Vector, start: Vector, x: Vector, has_footprints: Vector) -> None:
        at = get(scratch, AT, texels.dimensions, x, work)
        applies = functools.reduce(operator.and_, (place == place.apply("floor") for place in at))
        before = get(scratch, SETTLED, 4, x, work) if after_cubic else [spread(0, work, LANES)] * 4
        if unwraps:
            applies |= get(scratch, TOWARD_AREA, 1, x, work)[0] >= 1 if after_cubic else spread(1, "b1", LANES)
        applies &= (get(scratch, SINGLE, 1, x, work)[0] != 0) | (has_footprints == 0)

        def settled() -> list[Vector]:
            state = filtered(address, job, pixel_of(start)[2], list(map(folded, at, stages_of(address)[-3:])))
            return [
                where(applies, new, old)
                for new, old in zip([spread(1, work, LANES), *state.planes()], before, strict=True)
            ]

        put(scratch, SETTLED, x, branch(applies.any(), settled, lambda: before))

    def run(address: int, job: int, scratch: int, count: int, start: int) -> int:
        for x in range(0, count >> 1, LANES):
            settle(address, job, scratch, start, x, count & 1)
        return 0

    return run
