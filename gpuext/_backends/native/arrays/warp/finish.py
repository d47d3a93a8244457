"""The stage that turns sums into the result. It returns whether any was not finite."""

import functools
import operator
from collections.abc import Callable

from gpuext._backends.native.arrays import values
from gpuext._backends.native.arrays.elements import Grid, write_pixels
from gpuext._backends.native.arrays.values import Form, Job, Moments, Writing
from gpuext._backends.native.arrays.warp.stages import EXISTS, INSIDE, SETTLED, TOWARD_AREA, get, pixel_of
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import read_record
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, branch, joined, lane_numbers, spread, where


@kernel
def finish(form: Form, writing: Writing, channels: int, after_cubic: bool, after_phase: bool) -> Callable[..., int]:
    work, planes, whole = form.work, channels or sum(values.carried(form)), form._replace(outside=True)

    def sums_at(scratch: Vector, x: Vector) -> list[Vector]:
        sums = get(scratch, INSIDE, 1 + planes, x, work)
        if not after_cubic:
            return sums
        toward_area, *sharp = get(scratch, TOWARD_AREA, 1 + planes, x, work)
        pairs = zip([spread(1, work, LANES), *sharp], sums, strict=True)
        return [where(toward_area >= 1, b, where(toward_area == 0, a, (b - a) * toward_area + a)) for a, b in pairs]

    def of_channels(job: Vector, inside: Vector, sums: list[Vector]) -> list[Vector]:
        meanings = [values.meaning_of(job, n) for n in range(channels)]

        def all_inside() -> list[Vector]:
            together = values.code_of(form, writing, meanings[0], joined(sums))
            codes = (together[n : n + LANES] for n in range(0, together.lanes, LANES))
            return [part for code in codes for part in (code, spread(0, "u1", LANES))]

        def some_outside() -> list[Vector]:
            parts: list[Vector] = []
            for meaning, first in zip(meanings, sums, strict=True):
                moments = Moments(first, None, inside, 1 - inside)
                mean = values.mean_of(whole, meaning, values.with_fill(whole, meaning, moments))
                parts += values.outcome(whole, writing, meaning, mean, moments)
            return parts

        return branch((inside == 1).all(), all_inside, some_outside)

    def of_moments(
        job: Vector, exists: Vector, inside: Vector, sums: list[Vector], settled: list[Vector]
    ) -> list[Vector]:
        meaning, moments = values.meaning_of(job), values.moments_from(form, sums)
        moments = moments._replace(valid=moments.valid if form.gaps else inside, outside=1 - inside)

        def from_sums() -> list[Vector]:
            found = [
                values.mean_of(whole, meaning, values.with_fill(whole, meaning, moments)),
                moments.valid,
                moments.outside,
            ]
            return [where(taken, *pair) for pair in zip(settled[1:], found, strict=True)] if after_phase else found

        taken = (settled[0] != 0) & exists
        value, valid, outside = branch(taken.all(), lambda: settled[1:], from_sums) if after_phase else from_sums()
        return [value, *values.outcome(whole, writing, meaning, value, Moments(value, None, valid, outside))]

    @traced
    def write(job: Vector, scratch: Vector, count: Vector, start: Vector, x: Vector) -> Vector:
        def store_in(grid: Grid, dtype: str, held: list[Vector]) -> None:
            left, y, z = pixel_of(start)
            write_pixels(grid, z * grid.z + y * grid.y + (left + x) * grid.x + grid.address, dtype, held, count - x)

        exists = get(scratch, EXISTS, 1, x, work)[0] != 0
        inside, *checked = (where(exists, plane, 0) for plane in sums_at(scratch, x))
        if channels:
            parts = of_channels(job, inside, checked)
        else:
            value, *parts = of_moments(job, exists, inside, checked, get(scratch, SETTLED, 4, x, work))
            checked = [value]
        store_in(read_record(Job, job).result, writing.dtype, parts[0::2])
        if writing.masked:
            store_in(read_record(Job, job).mask, "|u1", parts[1::2])
        if writing.dtype[1] != "f" or form.gaps:
            return 0 * x
        return (
            ~functools.reduce(operator.and_, map(values.is_finite, checked)) & (lane_numbers("i4") < count - x)
        ).mask_bits()

    def run(address: int, job: int, scratch: int, count: int, start: int) -> int:
        spoilt = 0
        for x in range(0, count, LANES):
            spoilt |= write(job, scratch, count, start, x)
        return spoilt

    return run
