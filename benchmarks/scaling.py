"""How time and memory grow with the pixels. Each size runs in a process of its own, whose peak memory is its own."""

import multiprocessing
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import gpuext
from benchmarks.harness import median_seconds, print_table

_SIZES = {"720p": (1280, 720), "1080p": (1920, 1080), "4K": (3840, 2160), "8K": (7680, 4320)}

# The bytes of input for each pixel, and the call. Three hold v210 and its padding.
_WORK: dict[str, tuple[int, Callable[[NDArray[np.uint8], tuple[int, int]], object]]] = {
    "uyvy to RGBA8": (2, lambda data, size: gpuext.decode(data, "uyvy", size, channels="rgba")),
    "v210 to RGBA8": (3, lambda data, size: gpuext.decode(data, "v210", size, channels="rgba")),
    "RGBA8 to v210": (4, lambda data, _: gpuext.encode(data, "v210", channels="rgba")),
    "RGBA8 shrunk to a third": (4, lambda data, size: gpuext.resize(data, (size[0] // 3, size[1] // 3))),
}


def _bytes_in_use(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _call(work: str, width: int, height: int) -> Callable[[], object]:
    channels, call = _WORK[work]
    data = np.random.default_rng(0).integers(256, size=(height, width, channels), dtype=np.uint8)
    return lambda: call(data, (width, height))


def _measure(work: str, size: tuple[int, int]) -> str:
    _call(work, 96, 96)()  # the driver and the compiled program are not part of the growth
    before = _bytes_in_use("VmRSS")
    (seconds,) = median_seconds([_call(work, *size)])
    pixels = size[0] * size[1]
    return f"{1e9 * seconds / pixels:.1f} ns, {(_bytes_in_use('VmHWM') - before) / pixels:.0f} B"


def run() -> None:
    def cell(work: str, size: tuple[int, int]) -> str:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(_measure, work, size).result()

    rows = [(work, *(cell(work, size) for size in _SIZES.values())) for work in _WORK]
    print_table("Time and peak memory for each pixel, the arrays included, with no `ctx`", ("", *_SIZES), rows)
