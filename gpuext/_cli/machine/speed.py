"""Times a few everyday calls on each back end: from an array in memory to another, as a program would make them."""

import math
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

import numpy as np

import gpuext

SIZE = (1280, 720)

_SECONDS_EACH = 0.15
_Job = Callable[["gpuext.Context"], object]


def _jobs() -> dict[str, _Job]:
    (width, height), half = SIZE, (SIZE[0] // 2, SIZE[1] // 2)
    rng = np.random.default_rng(0)
    rgb = rng.integers(0, 256, (height, width, 3), np.uint8)
    frame = rng.integers(16, 236, 2 * width * height, np.uint8)
    angles = rng.uniform(0, 360, half[::-1]).astype(np.float32)
    cos, sin = math.cos(math.radians(10)), math.sin(math.radians(10))
    turn = [[cos, -sin, height * sin / 2], [sin, cos, -width * sin / 2]]
    return {
        "uyvy to RGBA": lambda ctx: gpuext.decode(frame, "uyvy", SIZE, channels="rgba", ctx=ctx),
        "nv12 to RGBA": lambda ctx: gpuext.decode(frame, "nv12", SIZE, channels="rgba", ctx=ctx),
        "RGB shrunk by half": lambda ctx: gpuext.resize(rgb, half, ctx=ctx),
        "RGB turned by 10 degrees": lambda ctx: gpuext.warp(rgb, turn, SIZE, filter="linear", ctx=ctx),
        "angles enlarged 2x": lambda ctx: gpuext.resize(angles, SIZE, period=360, ctx=ctx),
    }


def _seconds(job: _Job, ctx: "gpuext.Context") -> float:
    """The median, after a call that compiles."""
    if ctx.backend != "cpu":
        job(ctx)
    times: list[float] = []
    while sum(times) < _SECONDS_EACH:
        start = time.perf_counter()
        job(ctx)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def timings(backends: Sequence[str]) -> Iterator[tuple[str, list[float]]]:
    """Each job's name, and its seconds on each back end, as soon as they are known."""
    with ExitStack() as stack:
        contexts = [stack.enter_context(gpuext.Context(backend)) for backend in backends]
        for name, job in _jobs().items():
            yield name, [_seconds(job, ctx) for ctx in contexts]
