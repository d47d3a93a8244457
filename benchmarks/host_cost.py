"""What the shader path costs the host when shading is free: AMD's real driver over a device that does nothing.

This is no GPU's speed. No pixel is shaded and nothing crosses a bus, and the stand-in's buffers may be dearer than a
card's. So each call stands beside a bare upload and readback of the same bytes through the same driver.

`python -m benchmarks.host_cost [WORD]` times only the calls whose names hold WORD.
"""

import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import moderngl
import numpy as np
from numpy.typing import NDArray

import gpuext
from benchmarks.harness import median_seconds, print_table

Array = NDArray[Any]

_CHECKOUT = Path(__file__).parents[1]
_HD = (1920, 1080)
_ROW_TEXELS, _TEXEL_BYTES = 512, 16


class Call(NamedTuple):
    name: str
    inputs: Sequence[Array]
    ours: Callable[[], Array]
    opencv: Callable[[], Array]


def _calls(ctx: gpuext.Context) -> Iterator[Call]:
    rng = np.random.default_rng(0)
    uhd = rng.integers(0, 256, (2160, 3840, 3), np.uint8)
    hd = rng.integers(0, 256, (1080, 1920, 3), np.uint8)
    grey = rng.random((1080, 1920), np.float32)
    uyvy = rng.integers(16, 236, (1080, 1920, 2), np.uint8)

    def resize(name: str, array: Array, size: tuple[int, int], filter: str) -> Call:
        interpolation = {"area": cv2.INTER_AREA, "linear": cv2.INTER_LINEAR}[filter]
        return Call(
            f"{name}, {filter}",
            [array],
            lambda: gpuext.resize(array, size, filter=filter, ctx=ctx),
            lambda: cv2.resize(array, size, interpolation=interpolation),
        )

    yield resize("4K to 1080p", uhd, _HD, "area")
    yield resize("1080p to 224x224", hd, (224, 224), "area")
    yield resize("1080p to 4K", hd, (3840, 2160), "linear")
    yield resize("1080p to 720p, float32 grey", grey, (1280, 720), "area")

    turn = cv2.getRotationMatrix2D((960, 540), 10, 1)
    yield Call(
        "Rotating 1080p by 10°",
        [hd],
        lambda: gpuext.warp(hd, turn, _HD, ctx=ctx),
        lambda: cv2.warpAffine(hd, turn, _HD),
    )
    heights = np.where(grey < 0.1, -9999, 3000 * grey).astype(np.int16)
    yield Call(
        "The same, int16 with nodata",
        [heights],
        lambda: gpuext.warp(heights, turn, _HD, nodata=-9999, ctx=ctx),
        lambda: cv2.warpAffine(heights, turn, _HD),
    )
    camera = np.array([[1400, 0, 960], [0, 1400, 540], [0, 0, 1.0]])
    lens = np.array([-0.25, 0.08, 0, 0])
    map_x, map_y = cv2.initUndistortRectifyMap(camera, lens, np.eye(3), camera, _HD, cv2.CV_32FC1)
    yield Call(
        "Undistorting 1080p by maps",
        [hd, map_x, map_y],
        lambda: gpuext.remap(hd, map_x, map_y, ctx=ctx),
        lambda: cv2.remap(hd, map_x, map_y, cv2.INTER_LINEAR),
    )
    yield Call(
        "1080p uyvy to BGR",
        [uyvy],
        lambda: gpuext.decode(uyvy, "uyvy", _HD, channels="bgr", ctx=ctx),
        lambda: cv2.cvtColor(uyvy, cv2.COLOR_YUV2BGR_UYVY),
    )


def _bare_transfers(gl: moderngl.Context, call: Call, cleanup: ExitStack) -> Callable[[], Array]:
    """Sends the inputs as 16-byte texels, which no driver converts, and reads the result's bytes into a new array."""
    row_bytes = _ROW_TEXELS * _TEXEL_BYTES

    def texture_for(array: Array) -> moderngl.Texture:
        texture = gl.texture((_ROW_TEXELS, math.ceil(array.nbytes / row_bytes)), 4, dtype="u4")
        cleanup.callback(texture.release)
        return texture

    sources = [texture_for(array) for array in call.inputs]
    sent = [
        np.resize(array.reshape(-1).view(np.uint8), source.height * row_bytes)
        for array, source in zip(call.inputs, sources, strict=True)
    ]
    target = gl.framebuffer(texture_for(call.opencv()))
    cleanup.callback(target.release)

    def transfer() -> Array:
        for source, data in zip(sources, sent, strict=True):
            source.write(data)
        result = np.empty(target.height * row_bytes, np.uint8)
        target.read_into(result, components=4, dtype="u4")
        return result

    return transfer


def _measure(word: str) -> None:
    rows = []
    with gpuext.Context("fragment") as ctx, gpuext.Context("fragment") as bare_ctx:
        renderer = ctx.driver["renderer"]
        if "radeonsi" not in renderer:
            sys.exit(f"AMD's driver did not open; this is {renderer}")
        for call in _calls(ctx):
            if word.lower() not in call.name.lower():
                continue
            with ExitStack() as cleanup:
                gl = bare_ctx.moderngl  # and is current again after each call on the other context
                assert gl is not None
                runs = [call.ours, _bare_transfers(gl, call, cleanup), call.opencv]
                for warm_up in runs:
                    warm_up()
                if gl.error != "GL_NO_ERROR":
                    sys.exit(f"the driver refused the bare transfers of {call.name}")
                ours, bare, opencv = (1000 * seconds for seconds in median_seconds(runs))
            rows.append((call.name, f"{ours:.1f}", f"{bare:.1f}", f"{ours / bare:.2f}", f"{opencv:.1f}"))
    if not rows:
        sys.exit(f"no call's name holds {word!r}")
    header = ("Call, RGB8 unless said", "Host, ms", "Bare transfers, ms", "Host ÷ bare", "OpenCV's whole time, ms")
    print_table(f"The host's cost alone, with no shading: {renderer} over a device that does nothing", header, rows)


def run(word: str = "") -> None:
    if "amdgpu_noop" in os.environ.get("LD_PRELOAD", ""):
        _measure(word)
    else:  # the driver is chosen as a process starts
        command = [str(_CHECKOUT / "scripts/with-driver"), "amd", sys.executable, "-m", __spec__.name, word]
        if status := subprocess.run(command, cwd=_CHECKOUT).returncode:
            sys.exit(status)


if __name__ == "__main__":
    run(" ".join(sys.argv[1:]))
