"""The phase resize, the `area` warp and the warp of a volume, beside OpenCV and SciPy."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import cv2
import numpy as np
import skimage.data
from numpy.typing import NDArray
from scipy import ndimage

import gpuext
from benchmarks.harness import Contender, compare

Array = NDArray[Any]

PHASE_SIDE = 1024
TEXTURE_SIDE = 2048
VIEW = (640, 360)
VOLUME_SIDE = 160


def on_each(
    contexts: Sequence[gpuext.Context], call: Callable[..., Array], error: Callable[[Array], str]
) -> list[Contender]:
    return [Contender(f"gpuext, {ctx.backend}", partial(call, ctx=ctx), error) for ctx in contexts]


def fringes(side: int) -> Array:
    """A bowl of unwrapped phase, steepest at the edges: 2.2 rad for each of PHASE_SIDE pixels."""
    at = (np.arange(side) + 0.5) * PHASE_SIDE / side - PHASE_SIDE / 2
    return 2.2 / PHASE_SIDE * (at[:, None] ** 2 + at**2)


def wrapped(angles: Array) -> Array:
    return np.asarray((angles + math.pi) % math.tau - math.pi)


def phase_resize(contexts: Sequence[gpuext.Context]) -> None:
    phase, size = wrapped(fringes(PHASE_SIDE)).astype(np.float32), (2 * PHASE_SIDE, 2 * PHASE_SIDE)
    truth = fringes(size[0])

    def error(result: Array) -> str:
        # The outermost pixels lie past the samples, where every contender repeats the edge.
        return f"{np.sqrt(np.mean(wrapped(result - truth)[1:-1, 1:-1] ** 2)):.4f} rad RMS"

    def through_sine_and_cosine() -> Array:
        return np.asarray(np.arctan2(cv2.resize(np.sin(phase), size), cv2.resize(np.cos(phase), size)))

    def through_complex() -> Array:
        # Not ndimage.zoom, which ignores grid_mode for complex input and so shifts the picture.
        larger = ndimage.affine_transform(np.exp(1j * phase), (0.5, 0.5), -0.25, size, order=1, mode="nearest")
        return np.asarray(np.angle(larger))

    compare(
        f"Phase resize, {PHASE_SIDE}² to {size[0]}² float32",
        [
            *on_each(contexts, partial(gpuext.resize, phase, size, period=(-math.pi, math.pi)), error),
            Contender("sine and cosine through cv2.resize, then arctan2", through_sine_and_cosine, error),
            Contender("SciPy on complex", through_complex, error),
            Contender("cv2.resize on the angles (wrong at every wrap)", lambda: cv2.resize(phase, size), error),
        ],
    )


def ground_plane(far: float, near: float) -> Array:
    """From the view to the texture, of which its top row spans `far` texels and its bottom row `near`."""
    (width, height), middle, end = VIEW, TEXTURE_SIDE / 2, TEXTURE_SIDE - 8
    view = [(0, 0), (width - 1, 0), (width - 1, height - 1), (0, height - 1)]
    ground = [(middle - far / 2, 8), (middle + far / 2, 8), (middle + near / 2, end), (middle - near / 2, end)]
    return cv2.getPerspectiveTransform(np.array(view, np.float32), np.array(ground, np.float32))


def supersampled(image: Array, matrix: Array, factor: int) -> Array:
    """OpenCV's warp at `factor` times the view's size, then the mean of each block."""
    step, shift = 1 / factor, (1 / factor - 1) / 2
    finer = matrix @ [[step, 0, shift], [0, step, shift], [0, 0, 1]]
    size = (VIEW[0] * factor, VIEW[1] * factor)
    large = cv2.warpPerspective(image, finer, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return large if factor == 1 else cv2.resize(large, VIEW, interpolation=cv2.INTER_AREA)


def area_warp(contexts: Sequence[gpuext.Context]) -> None:
    image = np.tile(skimage.data.astronaut(), (4, 4, 1))  # type: ignore[no-untyped-call]
    matrix = ground_plane(2000, 400)
    truth = supersampled(image, matrix, 24).astype(np.float64)

    def error(result: Array) -> str:
        return f"{10 * math.log10(255**2 / np.mean((result - truth) ** 2)):.1f} dB"

    peers = [
        Contender("OpenCV, 4x4 supersampling", lambda: supersampled(image, matrix, 4), error),
        Contender("OpenCV, plain (aliases)", lambda: supersampled(image, matrix, 1), error),
    ]
    title = f"`area` warp, {TEXTURE_SIDE}² RGB to {VIEW[0]}x{VIEW[1]}"
    unprepared = on_each(contexts, partial(gpuext.warp, image, matrix, VIEW, inverse=True), error)
    compare(f"{title}, with upload and mips", unprepared + peers)
    with ExitStack() as stack:
        sources = {ctx.backend: stack.enter_context(gpuext.PreparedSource(image, ctx=ctx)) for ctx in contexts}
        warps = {name: partial(source.warp, matrix, VIEW, inverse=True) for name, source in sources.items()}
        ours = [Contender(f"gpuext, {name}", warp, error) for name, warp in warps.items()]
        extension = partial(warps["fragment"], filter="anisotropic")
        ours.append(Contender("gpuext, fragment, the extension's 16 taps", extension, error))
        compare(f"{title}, resident: from a prepared source", ours + peers)


def volume_warp(contexts: Sequence[gpuext.Context]) -> None:
    volume, size = np.random.default_rng(0).random((VOLUME_SIDE,) * 3, np.float32), (VOLUME_SIDE,) * 3
    turn, centre = cv2.Rodrigues(np.array([0.2, -0.15, 0.3]))[0], np.full(3, VOLUME_SIDE / 2)
    shift = centre - turn @ centre

    def scipys(mode: str) -> Array:
        return np.asarray(ndimage.affine_transform(volume, turn[::-1, ::-1], shift[::-1], order=1, mode=mode))

    truth = scipys("grid-constant")

    def error(result: Array) -> str:
        return f"{np.abs(result - truth).max():.0e} from SciPy's"

    ours = on_each(contexts, partial(gpuext.warp, volume, np.c_[turn, shift], size, inverse=True), error)
    peers = [
        Contender("SciPy, order 1, constant (cuts off at the edge)", partial(scipys, "constant")),
        Contender("SciPy, order 1, grid-constant (blends, as we do)", partial(scipys, "grid-constant")),
    ]
    compare(f"Turning a {VOLUME_SIDE}³ float32 volume", ours + peers)


def run() -> None:
    with ExitStack() as stack:
        contexts = [stack.enter_context(gpuext.Context(name)) for name in ("native", "fragment", "compute")]
        phase_resize(contexts)
        area_warp(contexts)
        volume_warp(contexts)
