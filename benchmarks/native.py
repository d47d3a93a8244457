"""Everyday calls on the native back end and on shaders, beside OpenCV; Lanczos; small calls and first calls."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import cv2
import cykooz_resizer as cykooz
import numpy as np
import PIL
from PIL import Image

import gpuext
from benchmarks.everyday import Array, Call, Size, everyday_calls, noise, photograph, rotation, undistortion
from benchmarks.harness import median_seconds, print_table

_SECONDS_EACH = 0.7
_OTHER_SCENES = [((1280, 720), noise, 45), ((2562, 1442), photograph, 88)]
_FIRST_CALLS = {
    "decode": "gpuext.decode(np.zeros(1920 * 1080 * 2, 'u1'), 'uyvy', (1920, 1080))",
    "resize": "gpuext.resize(image, (224, 224))",
    "rotation": "gpuext.warp(image, [[0.8, 0.6, 0], [-0.6, 0.8, 0]], (1920, 1080))",
    "perspective, with mips": "gpuext.warp(image, [[0.3, 0, 0], [0, 0.3, 0], [0, 4e-3, 1]], (640, 360))",
}


def _times(*runs: Callable[[], Any]) -> list[float]:
    """In milliseconds."""
    for run in runs:
        run()
    return [1000 * seconds for seconds in median_seconds(runs, _SECONDS_EACH)]


def _error(result: Array, truth: Array) -> str:
    apart = np.abs(result.astype(float) - truth)
    return f"{apart.mean():.2g}, {apart.max():.2g}"


def _ratio(call: Call, ctx: gpuext.Context) -> float:
    ours, opencv = _times(partial(call.ours, ctx), call.opencv)
    return opencv / ours


def _everyday(native: gpuext.Context, shaders: gpuext.Context) -> None:
    rows, columns = [], []
    for call, *others in zip(everyday_calls(), *(everyday_calls(*scene) for scene in _OTHER_SCENES), strict=True):
        ours, shaded, opencv = _times(partial(call.ours, native), partial(call.ours, shaders), call.opencv)
        columns.append([opencv / ours, *(_ratio(other, native) for other in others), opencv / shaded])
        rows.append([call.name, *(f"{value:.2f}" for value in (ours, shaded, opencv, *columns[-1]))])
    rows.append(
        [
            "Geometric mean",
            "",
            "",
            "",
            *(f"{statistics.geometric_mean(each):.2f}" for each in zip(*columns, strict=True)),
        ]
    )
    scenes = [f"{width}x{height} {picture.__name__}, {degrees}°" for (width, height), picture, degrees in _OTHER_SCENES]
    header = ["Work", "native, ms", "fragment, ms", "OpenCV, ms", "native's ratio", *scenes, "fragment's ratio"]
    print_table("Everyday calls: a 1080p photograph, turned by 10°, and other scenes on native", header, rows)


def _harder_calls() -> Iterator[Call]:
    image = photograph((1920, 1080))
    grey, small = image[..., 1].copy(), photograph((64, 64))
    uyvy = cv2.cvtColor(small, cv2.COLOR_RGB2YUV_UYVY)

    def resize(name: str, array: Array, size: Size, filter: str, interpolation: int) -> Call:
        return Call(
            name,
            [array],
            lambda ctx: gpuext.resize(array, size, filter=filter, ctx=ctx),
            lambda: cv2.resize(array, size, interpolation=interpolation),
        )

    yield undistortion(image, (0.2, 0.05))._replace(name="Maps that shrink a little everywhere, where OpenCV aliases")
    yield rotation(grey, 10)._replace(name="Rotating grey bytes")
    yield resize("Halving grey bytes", grey, (960, 540), "area", cv2.INTER_AREA)
    yield resize("1080p to 720p, nearest", image, (1280, 720), "nearest", cv2.INTER_NEAREST_EXACT)
    yield resize("1080p to 720p, linear", image, (1280, 720), "linear", cv2.INTER_LINEAR)
    yield resize("64x64 to 48x48", small, (48, 48), "area", cv2.INTER_AREA)
    yield rotation(small, 10)._replace(name="Rotating 64x64")
    yield Call(
        "64x64 uyvy to RGB",
        [uyvy],
        lambda ctx: gpuext.decode(uyvy, "uyvy", (64, 64), ctx=ctx),
        lambda: cv2.cvtColor(uyvy, cv2.COLOR_YUV2RGB_UYVY),
    )


def _harder(native: gpuext.Context) -> None:
    rows = []
    for call in _harder_calls():
        ours, opencv = _times(partial(call.ours, native), call.opencv)
        rows.append([call.name, f"{ours:.3f}", f"{opencv:.3f}", f"{opencv / ours:.2f}"])
    print_table("Harder cases, and small calls", ["Work", "native, ms", "OpenCV, ms", "Ratio"], rows)


def _lanczos_row(native: gpuext.Context, image: Array, size: Size) -> Sequence[str]:
    source = cykooz.ImageData(image.shape[1], image.shape[0], cykooz.PixelType.U8x3, image.tobytes())
    resizer, kernel = cykooz.Resizer(), cykooz.ResizeAlg.convolution(cykooz.FilterType.lanczos3)

    def peer(options: Any) -> Any:
        resizer.resize(source, result := cykooz.ImageData(*size, cykooz.PixelType.U8x3), options)
        return result

    alone = partial(peer, cykooz.ResizeOptions(resize_alg=kernel))
    pooled = partial(peer, cykooz.ResizeOptions(resize_alg=kernel, thread_pool=cykooz.ResizerThreadPool()))
    ours = partial(gpuext.resize, image, size, filter="lanczos", ctx=native)
    planes = (
        Image.fromarray(plane.astype("f4")).resize(size, Image.Resampling.LANCZOS) for plane in image.transpose(2, 0, 1)
    )
    truth, inner = np.dstack([np.asarray(plane) for plane in planes]).clip(0, 255), np.s_[4:-4, 4:-4]
    pillow = partial(Image.fromarray(image).resize, size, Image.Resampling.LANCZOS)
    results = ours(), np.frombuffer(alone().get_buffer(), np.uint8).reshape(truth.shape), np.asarray(pillow())
    taken, *peers = _times(ours, alone, pooled, pillow)
    return [
        f"{image.shape[1]}x{image.shape[0]} to {size[0]}x{size[1]}",
        *(f"{value:.2f}" for value in (taken, *(theirs / taken for theirs in peers))),
        *(_error(result[inner], truth[inner]) for result in results),
    ]


def _lanczos(native: gpuext.Context) -> None:
    scenes = [
        (photograph((3840, 2160)), (1280, 720)),
        (noise((1920, 1080)), (1280, 720)),
        (photograph((4928, 3279)), (852, 567)),
    ]
    ratios = ["Ratio to cykooz", "with its threads", f"to Pillow {PIL.__version__}"]
    header = ["Work", "native, ms", *ratios, "Error", "cykooz's", "Pillow's"]
    print_table("Lanczos; errors against Pillow in float32", header, [_lanczos_row(native, *scene) for scene in scenes])


def _first_call(code: str, cache: str) -> float:
    program = "import numpy as np; from time import perf_counter as now; image = np.zeros((1080, 1920, 3), 'u1')\n"
    program += f"start = now(); import gpuext; {code}; print(now() - start)"
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "GPUEXT_BACKEND": "native"}
    return float(subprocess.check_output([sys.executable, "-c", program], env=environment))


def _first_calls() -> None:
    rows = []
    for name, code in _FIRST_CALLS.items():
        with tempfile.TemporaryDirectory() as cache:
            cold = _first_call(code, cache)
            rows.append([name, f"{cold:.2f}", f"{statistics.median(_first_call(code, cache) for _ in range(3)):.2f}"])
    print_table("Importing gpuext and the first call, on 1080p", ["Work", "No cache, s", "Warm cache, s"], rows)


def run() -> None:
    with gpuext.Context("native") as native, gpuext.Context("fragment") as shaders:
        _everyday(native, shaders)
        _harder(native)
        _lanczos(native)
    _first_calls()
