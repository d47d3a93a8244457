"""How time and memory grow with the pixels. Each size runs in a process of its own, whose peak memory is its own."""

import multiprocessing
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import gpuext
from benchmarks.harness import median_seconds, print_table

_SIZES = {"720p": (1280, 720), "1080p": (1920, 1080), "4K": (3840, 2160), "8K": (7680, 4320)}
_WORK = ("uyvy to RGBA8", "v210 to RGBA8", "RGBA8 to v210", "RGBA8 shrunk to a third")


def _bytes_in_use(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _call(work: str, width: int, height: int) -> Callable[[], object]:
    channels = {_WORK[0]: 2, _WORK[1]: 3}.get(work, 4)  # 3 bytes a pixel hold v210 and its padding
    data = np.random.default_rng(0).integers(256, size=(height, width, channels), dtype=np.uint8)
    calls: list[Callable[[], object]] = [
        lambda: gpuext.decode(data, "uyvy", (width, height), channels="rgba"),
        lambda: gpuext.decode(data, "v210", (width, height), channels="rgba"),
        lambda: gpuext.encode(data, "v210", channels="rgba"),
        lambda: gpuext.resize(data, (width // 3, height // 3)),
    ]
    return calls[_WORK.index(work)]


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
    print_table("Time and peak memory for each pixel, the arrays included", ("", *_SIZES), rows)
