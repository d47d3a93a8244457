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

TEXTURE_SIDE = 2048
VIEW = (640, 360)


def on_each(
    contexts: Sequence[gpuext.Context], call: Callable[..., Array], error: Callable[[Array], str]
) -> list[Contender]:
    return [Contender(f"gpuext, {ctx.backend}", partial(call, ctx=ctx), error) for ctx in contexts]


def fringes(side: int, turned: float) -> Array:
    """A bowl of unwrapped phase. At its edges it is as steep as `turned` radians over the whole side."""
    at = (np.arange(side) + 0.5) / side - 0.5
    return turned * (at[:, None] ** 2 + at**2)


def wrapped(angles: Array) -> Array:
    return np.asarray((angles + math.pi) % math.tau - math.pi)


def phase_resize(contexts: Sequence[gpuext.Context], side: int, new_side: int) -> None:
    turned, size, scale = 2.2 * min(side, new_side), (new_side, new_side), side / new_side
    phase, truth = wrapped(fringes(side, turned)).astype(np.float32), fringes(new_side, turned)
    plain = partial(cv2.resize, dsize=size, interpolation=cv2.INTER_AREA if scale > 1 else cv2.INTER_LINEAR)

    def error(result: Array) -> str:
        # The outermost pixels lie past the samples, where every contender repeats the edge.
        return f"{np.sqrt(np.mean(wrapped(result - truth)[1:-1, 1:-1] ** 2)):.4f} rad RMS"

    def through_sine_and_cosine() -> Array:
        return np.asarray(np.arctan2(plain(np.sin(phase)), plain(np.cos(phase))))

    def through_complex() -> Array:
        # Not ndimage.zoom, which ignores grid_mode for complex input and so shifts the picture.
        field, shift = np.exp(1j * phase), (scale - 1) / 2
        return np.asarray(np.angle(ndimage.affine_transform(field, (scale,) * 2, shift, size, order=1, mode="nearest")))

    compare(
        f"Phase resize, {side}² to {new_side}² float32",
        [
            *on_each(contexts, partial(gpuext.resize, phase, size, period=(-math.pi, math.pi)), error),
            Contender("sine and cosine through cv2.resize, then arctan2", through_sine_and_cosine, error),
            Contender("SciPy on complex, order 1", through_complex, error),
            Contender("cv2.resize on the angles (wrong at every wrap)", partial(plain, phase), error),
        ],
    )


def ground_plane(far: float, near: float) -> Array:
    """From the view to the texture, of which its top row spans `far` texels and its bottom row `near`."""
    (width, height), middle, end = VIEW, TEXTURE_SIDE / 2, TEXTURE_SIDE - 8
    view = [(0, 0), (width - 1, 0), (width - 1, height - 1), (0, height - 1)]
    ground = [(middle - far / 2, 8), (middle + far / 2, 8), (middle + near / 2, end), (middle - near / 2, end)]
    return cv2.getPerspectiveTransform(np.array(view, np.float32), np.array(ground, np.float32))


def rolled(floor: Array, degrees: float) -> Array:
    turn = cv2.getRotationMatrix2D((VIEW[0] / 2, VIEW[1] / 2), degrees, 1)
    return np.asarray(floor @ np.vstack([turn, [0, 0, 1]]))


def supersampled(image: Array, matrix: Array, factor: int) -> Array:
    """OpenCV's warp at `factor` times the view's size, then the mean of each block."""
    step, shift = 1 / factor, (1 / factor - 1) / 2
    finer = matrix @ [[step, 0, shift], [0, step, shift], [0, 0, 1]]
    size = (VIEW[0] * factor, VIEW[1] * factor)
    large = cv2.warpPerspective(image, finer, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return large if factor == 1 else cv2.resize(large, VIEW, interpolation=cv2.INTER_AREA)


def area_warp(contexts: Sequence[gpuext.Context], picture: str, near: int, roll: int, prepared: bool = False) -> None:
    image = getattr(skimage.data, picture)()
    image = np.tile(image, (6, 4, 1)[: image.ndim])[:TEXTURE_SIDE, :TEXTURE_SIDE].copy()
    matrix = rolled(ground_plane(2000, near), roll)
    truth = supersampled(image, matrix, 24).astype(np.float64)

    def error(result: Array) -> str:
        return f"{10 * math.log10(255**2 / np.mean((result - truth) ** 2)):.1f} dB"

    peers = [
        Contender("OpenCV, 4x4 supersampling", lambda: supersampled(image, matrix, 4), error),
        Contender("OpenCV, plain (aliases)", lambda: supersampled(image, matrix, 1), error),
    ]
    kind = "RGB" if image.ndim == 3 else "grey"
    floor = f"{TEXTURE_SIDE}² {kind} floor ({picture}, {2000 / near:.1f}:1 from far to near)"
    title = f"`area` warp of a {floor}, rolled by {roll}°, to {VIEW[0]}x{VIEW[1]}"
    unprepared = on_each(contexts, partial(gpuext.warp, image, matrix, VIEW, inverse=True), error)
    compare(f"{title}, with upload and mips", unprepared + peers)
    if not prepared:
        return
    with ExitStack() as stack:
        sources = {ctx.backend: stack.enter_context(gpuext.PreparedSource(image, ctx=ctx)) for ctx in contexts}
        warps = {name: partial(source.warp, matrix, VIEW, inverse=True) for name, source in sources.items()}
        ours = [Contender(f"gpuext, {name}", warp, error) for name, warp in warps.items()]
        extension = partial(warps["fragment"], filter="anisotropic")
        ours.append(Contender("gpuext, fragment, the extension's 16 taps", extension, error))
        compare(f"{title}, resident: from a prepared source", ours + peers)


def volume_warp(contexts: Sequence[gpuext.Context], size: tuple[int, int, int], rotation: Sequence[float]) -> None:
    volume = np.random.default_rng(0).random(size[::-1], np.float32)
    turn, centre = cv2.Rodrigues(np.array(rotation))[0], np.array(size) / 2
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
    compare(
        f"Turning a {'x'.join(map(str, size))} float32 volume by {math.degrees(math.hypot(*rotation)):.0f}°",
        ours + peers,
    )


def run() -> None:
    with ExitStack() as stack:
        contexts = [stack.enter_context(gpuext.Context(name)) for name in ("native", "fragment", "compute")]
        for sides in ((1024, 2048), (700, 1000), (2048, 600)):
            phase_resize(contexts, *sides)
        area_warp(contexts, "astronaut", near=400, roll=0, prepared=True)
        area_warp(contexts, "coffee", near=1200, roll=45)
        area_warp(contexts, "brick", near=120, roll=20)
        volume_warp(contexts, (160, 160, 160), (0.2, -0.15, 0.3))
        volume_warp(contexts, (256, 256, 40), (0.02, 0.03, -0.08))
