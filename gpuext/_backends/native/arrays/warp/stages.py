"""What the stages of a warp share, and the kernel that runs them.

A stage's kernel takes `(stages, job, scratch, count, start)`, for `count` pixels along a row from `start`. Stages hand
one another planes in scratch, which hold a float for each pixel.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpuext._backends.native.machine_code import kernel
from gpuext._backends.native.memory import Real, Whole, read_record, record_reader, record_size
from gpuext._backends.native.tracing import traced
from gpuext._backends.native.vectors import LANES, Vector, call, load, store

TILE_WIDTH, TILE_HEIGHT = 256, 8
SPOILT = 1
"""In a status: a value was not finite. Any other bit is a level that is wanted."""
_SIDE_BITS = 18

# The first plane of each group.
AT = 0
EXISTS = AT + 3
SIDES = EXISTS + 1
"""The derivatives, as `[side, axis]`. The footprint's stage turns them into the steps between lookups."""
COUNTS = SIDES + 9
LEVEL, COARSER_SHARE, SINGLE, TOTAL, INSIDE = range(COUNTS + 3, COUNTS + 8)
SUMS = INSIDE + 1
TOWARD_AREA = SUMS + 4
SHARP = TOWARD_AREA + 1
SETTLED = SHARP + 4
"""Where it is not 0, the next three planes are the value and its valid and outside shares."""
POINTS = SETTLED + 4
_PLANE_BYTES = 8 * (TILE_WIDTH + 3 * LANES) | 64
SCRATCH_BYTES = (POINTS + 7) * _PLANE_BYTES


class Side(NamedTuple):
    """An axis of the source. A border that repeats or turns has a `lap`; `turn` is infinite if it only repeats."""

    size: Real = 1
    constant: Whole = 0
    lap: Real = 0
    turn: Real = 0
    shift: Real = 0


class Stages(NamedTuple):
    """Each kernel, or 0 for a stage that is left out."""

    place: Whole
    footprint: Whole
    cubic: Whole
    phase: Whole
    single: Whole
    finish: Whole
    width: Whole
    height: Whole
    anisotropy: Real
    x: Side
    y: Side
    z: Side


class Level(NamedTuple):
    """A mip level. The lookups' kernels take this in place of the job."""

    kernel: Whole
    """0 if the level is not made."""
    job: Whole
    number: Real
    width: Real
    height: Real
    depth: Real


class Call(NamedTuple):
    """Its geometry follows it."""

    stages: Whole
    levels: Whole
    last_level: Real
    done: Whole
    """The address of a byte for each tile."""


def pixel_of(start: Vector) -> list[Vector]:
    mask = (1 << _SIDE_BITS) - 1
    return [start & mask, start >> _SIDE_BITS & mask, start >> 2 * _SIDE_BITS]


def stages_of(address: Vector) -> Stages:
    return read_record(Stages, read_record(Call, address).stages)


def plane_address(scratch: Vector, plane: Vector | int, x: Vector | int, work: str) -> Vector:
    return scratch + (plane * _PLANE_BYTES + 64) + x * int(work[1])


def get(scratch: Vector, first: int, count: int, x: Vector, work: str) -> list[Vector]:
    return [load(plane_address(scratch, first + n, x, work), work, LANES) for n in range(count)]


def put(scratch: Vector, first: int, x: Vector, planes: Sequence[Vector]) -> None:
    for n, plane in enumerate(planes):
        store(plane_address(scratch, first + n, x, plane.dtype), plane)


@kernel
def warp_tiles() -> Callable[..., int]:
    """Does the tiles that are not done and need no level that is not made. Returns a status."""
    call_at, level_at, level_size = record_reader(Call), record_reader(Level), record_size(Level)
    stages_at, run_stage = traced(stages_of), traced(call)
    is_done = traced(lambda address: load(address, "u1") != 0)
    mark_done = traced(lambda address: store(address, (address == address).to("u1")))

    def run(address: int, job: int, scratch: int, first: int, stop: int) -> int:
        stages, levels, done = stages_at(address), call_at(address).levels, call_at(address).done
        across, down = (stages.width + TILE_WIDTH - 1) // TILE_WIDTH, (stages.height + TILE_HEIGHT - 1) // TILE_HEIGHT
        status = 0
        for tile in range(first, stop):
            x, top, z = tile % across * TILE_WIDTH, tile // across % down * TILE_HEIGHT, tile // across // down
            count, wanted = stages.width - x if stages.width - x < TILE_WIDTH else TILE_WIDTH, 0
            for y in range(top, top if is_done(done + tile) else top + TILE_HEIGHT):
                if y >= stages.height:
                    break
                start = (z << _SIDE_BITS | y) << _SIDE_BITS | x
                shrinks = run_stage(stages.place, address, job, scratch, count, start)
                needs_sums = run_stage(stages.cubic, address, job, scratch, count, start) if stages.cubic else 1
                if shrinks:
                    used = run_stage(stages.footprint, address, job, scratch, count, start)
                    for number in range(_SIDE_BITS):
                        level = levels + number * level_size
                        if used >> number & 1 and level_at(level).kernel:
                            run_stage(level_at(level).kernel, address, level, scratch, count, start)
                        elif used >> number & 1:
                            wanted |= 1 << number
                elif needs_sums and stages.single:
                    run_stage(stages.single, address, levels, scratch, count, start)
                if wanted:
                    break
                if stages.phase:
                    run_stage(stages.phase, address, job, scratch, count << 1 | (shrinks != 0), start)
                if run_stage(stages.finish, address, job, scratch, count, start):
                    return SPOILT
            if not wanted:
                mark_done(done + tile)
            status |= wanted
        return status

    return run
