"""What the shader path costs the host when shading is free: AMD's real driver over a device that does nothing.

This is no GPU's speed. No pixel is shaded and nothing crosses a bus, and the stand-in's buffers may be dearer than a
card's. So each call stands beside a bare upload and readback of the same bytes through the same driver.

`python -m benchmarks.host_cost [WORD]` times only the calls whose names hold WORD.
"""

import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import cv2
import moderngl
import numpy as np

import gpuext
from benchmarks.everyday import Array, Call, everyday_calls, noise, rotation
from benchmarks.harness import median_seconds, print_table

_CHECKOUT = Path(__file__).parents[1]
_HD = (1920, 1080)
_ROW_TEXELS, _TEXEL_BYTES = 512, 16


def _calls() -> Iterator[Call]:
    yield from everyday_calls(_HD)
    grey = np.random.default_rng(0).random(_HD[::-1], np.float32)
    yield rotation(grey, 10)._replace(name="Rotating, float32 grey")
    heights, turn = np.where(grey < 0.1, -9999, 3000 * grey).astype(np.int16), cv2.getRotationMatrix2D((0, 0), 10, 1)
    yield Call(
        "Rotating, int16 with nodata",
        [heights],
        lambda ctx: gpuext.warp(heights, turn, _HD, nodata=-9999, ctx=ctx),
        lambda: cv2.warpAffine(heights, turn, _HD),
    )
    yield rotation(noise((1917, 1080)), 10)._replace(name="Rotating, with rows that are no whole words")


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
        for call in _calls():
            if word.lower() not in call.name.lower():
                continue
            with ExitStack() as cleanup:
                gl = bare_ctx.moderngl  # and is current again after each call on the other context
                assert gl is not None
                runs: list[Callable[[], object]] = [
                    partial(call.ours, ctx),
                    _bare_transfers(gl, call, cleanup),
                    call.opencv,
                ]
                for warm_up in runs:
                    warm_up()
                if gl.error != "GL_NO_ERROR":
                    sys.exit(f"the driver refused the bare transfers of {call.name}")
                ours, bare, opencv = (1000 * seconds for seconds in median_seconds(runs, 0.7))
            rows.append((call.name, f"{ours:.1f}", f"{bare:.1f}", f"{ours / bare:.2f}", f"{opencv:.1f}"))
    if not rows:
        sys.exit(f"no call's name holds {word!r}")
    header = (
        "Call, 1080p RGB8 unless said",
        "Host, ms",
        "Bare transfers, ms",
        "Host ÷ bare",
        "OpenCV's whole time, ms",
    )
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
