"""The stage that finds where pixels come from, by a matrix or by maps. It returns whether footprints are needed."""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpuext._backends.native.arrays.elements import Grid, read_pixels
from gpuext._backends.native.arrays.values import is_finite
from gpuext._backends.native.arrays.warp.stages import (
    AT,
    EXISTS,
    POINTS,
    SIDES,
    Call,
    pixel_of,
    plane_address,
    put,
    stages_of,
)
from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import read_record, record_size
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, clip, lane_numbers, load, maximum, spread, store, where
from gpuext._descriptions.arrays.geometry import FRACTION_BITS
from gpuext._descriptions.arrays.resampling import FAR, SHRINK_SLACK
from gpuext._descriptions.gl.sampler import MAX_DERIVATIVE

_Vectors = Sequence[Vector]


class Placing(NamedTuple):
    work: str
    rounds: bool
    sides: bool
    """Whether the filter has footprints."""
    always: bool
    """Whether it needs them where nothing shrinks."""


def square_length(vector: _Vectors) -> Vector:
    return functools.reduce(operator.add, (part * part for part in vector))


def _keep(
    placing: Placing, scratch: Vector, x: Vector, exists: Vector | None, at: _Vectors, sides: Sequence[_Vectors]
) -> Vector:
    """Returns whether anything shrinks."""

    def settled(value: Vector, limit: float) -> Vector:
        value = clip(value.to(placing.work), -limit, limit)
        return value if exists is None else where(exists, value, 0)

    put(scratch, AT, x, [settled((part + 0.5).apply("floor") if placing.rounds else part, FAR) for part in at])
    put(scratch, EXISTS, x, [settled(spread(1, placing.work, LANES), 1)])
    if not placing.sides:
        return 0 * x
    sides = [[settled(part, MAX_DERIVATIVE) for part in side] for side in sides]
    put(scratch, SIDES, x, [part for side in sides for part in side])
    return (functools.reduce(maximum, map(square_length, sides)) > (1 + SHRINK_SLACK) ** 2).mask_bits()


@kernel
def place_by_matrix(placing: Placing, dimensions: int, affine: bool) -> Callable[..., int]:
    always = int(placing.always)

    @traced
    def place(address: Vector, scratch: Vector, count: Vector, start: Vector, x: Vector) -> Vector:
        entries = [
            load(address + record_size(Call) + 8 * n, "f8", unchanging=True) for n in range((dimensions + 1) ** 2)
        ]
        rows = [entries[n : n + dimensions + 1] for n in range(0, len(entries), dimensions + 1)]
        left, *others = pixel_of(start)[:dimensions]
        columns = (lane_numbers("i4") + (left + x)).to("f8")
        *at, w = (columns * row[0] + sum(map(operator.mul, row[1:], others), row[-1]) for row in rows)
        if affine:
            sides = [[spread(row[n], placing.work, LANES) for row in rows[:-1]] for n in range(dimensions)]
            return _keep(placing, scratch, x, None, at, sides)
        per_w = 1 / w
        at = [part / w if placing.rounds else part * per_w for part in at]  # a tie must fall as it does on paper
        sides = [
            [(row[n] - part * rows[-1][n]) * per_w for row, part in zip(rows, at, strict=False)]
            for n in range(dimensions)
        ]
        return _keep(placing, scratch, x, (w > 0) & (lane_numbers("i4") < count - x), at, sides)

    def run(address: int, job: int, scratch: int, count: int, start: int) -> int:
        shrinks = always
        for x in range(0, count, LANES):
            shrinks |= place(address, scratch, count, start, x)
        return shrinks

    return run


def _derivative(behind: _Vectors, ahead: _Vectors, unit: tuple[int, int]) -> list[Vector]:
    """The central difference, unless one side is missing or far longer, which is a seam."""
    back, forth = (where(is_finite(size), size, float("inf")) for size in map(square_length, (behind, ahead)))
    neither = ~is_finite(back) & ~is_finite(forth)
    return [
        where(neither, step, where(forth > 4 * back, a, where(back > 4 * forth, b, 0.5 * (a + b))))
        for a, b, step in zip(behind, ahead, unit, strict=True)
    ]


@kernel
def place_by_maps(placing: Placing, dtypes: tuple[str, ...]) -> Callable[..., int]:
    """A third type is that of OpenCV's fractions. Rows of points are first copied to scratch: this, above and below."""
    work, always, rim, rows = placing.work, int(placing.always), 2 * placing.sides, 3 if placing.sides else 1
    first_of, width_of = traced(lambda start: pixel_of(start)[0]), traced(lambda address: stages_of(address).width)

    def points(scratch: Vector, row: int, x: Vector, lanes: int = LANES) -> list[Vector]:
        return [load(plane_address(scratch, POINTS + 2 * row + n, x, work), work, lanes) for n in (0, 1)]

    @traced
    def copy_points(address: Vector, scratch: Vector, start: Vector, row: Vector, x: Vector, stop: Vector) -> None:
        (left, y, _), last = pixel_of(start), stages_of(address).height - 1
        # Past the map's edge the second step from it is repeated, in case the first crosses a seam.
        y = clip(where(row == 0, y, where(row == 1, where(y > 0, y - 1, 2), where(y < last, y + 1, y - 2))), 0, last)
        parts = []
        for n, dtype in enumerate(dtypes):
            grid = read_record(Grid, address + record_size(Call) + n * record_size(Grid))
            parts.append(read_pixels(grid, y * grid.y + x * grid.x + grid.address, dtype, 1, stop - x))
        for n, part in enumerate(parts[:2]):
            if len(parts) == 3:
                part = (
                    part.to(work)
                    + (parts[2] >> n * FRACTION_BITS & (1 << FRACTION_BITS) - 1).to(work) / 2**FRACTION_BITS
                )
            elif part.dtype == "f8" and work == "f4":  # narrowing must not move a tie, nor make a far point infinite
                part = where(
                    is_finite(part), clip((part + 0.5).apply("floor") if placing.rounds else part, -1e30, 1e30), part
                )
            store(plane_address(scratch, 2 * row + POINTS + n, x - left, work), part.to(work))

    @traced
    def continue_row(scratch: Vector, width: Vector, end: Vector, outward: Vector) -> None:
        edge, second, third = (points(scratch, 0, end - n * outward, 1) for n in range(3))
        for n in (0, 1):
            beyond = where(width > 2, edge[n] + (second[n] - third[n]), float("nan"))
            store(plane_address(scratch, POINTS + n, end + outward, work), beyond)

    @traced
    def place(address: Vector, scratch: Vector, count: Vector, start: Vector, x: Vector) -> Vector:
        at, y, height, sides = points(scratch, 0, x), pixel_of(start)[1], stages_of(address).height, []
        if placing.sides:
            left, right, above, below = (points(scratch, row, x + n) for row, n in ((0, -1), (0, 1), (1, 0), (2, 0)))
            edge = [where(height > 2, a - b, float("nan")) for a, b in zip(above, below, strict=True)]
            behind = [where(y > 0, at[n] - above[n], edge[n]) for n in (0, 1)]
            ahead = [where(y < height - 1, below[n] - at[n], edge[n]) for n in (0, 1)]
            across = _derivative([at[n] - left[n] for n in (0, 1)], [right[n] - at[n] for n in (0, 1)], (1, 0))
            sides = [across, _derivative(behind, ahead, (0, 1))]
        exists = is_finite(at[0]) & is_finite(at[1]) & (lane_numbers("i4") < count - x)
        return _keep(placing, scratch, x, exists, at, sides)

    def run(address: int, job: int, scratch: int, count: int, start: int) -> int:
        left, width, shrinks = first_of(start), width_of(address), always
        for row in range(rows):
            reach = 0 if row else rim
            stop = left + count + reach if left + count + reach < width else width
            for x in range(left - reach if left else 0, stop, LANES):
                copy_points(address, scratch, start, row, x, stop)
        if rim and left == 0:
            continue_row(scratch, width, 0, -1)
        if rim and left + count == width:
            continue_row(scratch, width, count - 1, 1)
        for x in range(0, count, LANES):
            shrinks |= place(address, scratch, count, start, x)
        return shrinks

    return run
