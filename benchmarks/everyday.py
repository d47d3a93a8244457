"""Seven everyday calls, each with OpenCV's, on a photograph or on noise of a given size."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from skimage import data

import gpuext

Array = NDArray[Any]
Size = tuple[int, int]


class Call(NamedTuple):
    name: str
    inputs: Sequence[Array]
    ours: Callable[[gpuext.Context], Array]
    opencv: Callable[[], Array]


def photograph(size: Size) -> Array:
    return cv2.resize(data.astronaut(), size, interpolation=cv2.INTER_CUBIC)  # type: ignore[no-untyped-call]


def noise(size: Size) -> Array:
    return np.random.default_rng(0).integers(0, 256, (size[1], size[0], 3), np.uint8)


def _resize(name: str, array: Array, size: Size, filter: str) -> Call:
    interpolation = {"area": cv2.INTER_AREA, "linear": cv2.INTER_LINEAR}[filter]
    return Call(
        f"{name}, {filter}",
        [array],
        lambda ctx: gpuext.resize(array, size, filter=filter, ctx=ctx),
        lambda: cv2.resize(array, size, interpolation=interpolation),
    )


def rotation(image: Array, degrees: float) -> Call:
    size = image.shape[1], image.shape[0]
    turn = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), degrees, 1)
    return Call(
        "Rotating",
        [image],
        lambda ctx: gpuext.warp(image, turn, size, ctx=ctx),
        lambda: cv2.warpAffine(image, turn, size),
    )


def undistortion(image: Array, lens: Sequence[float]) -> Call:
    height, width = image.shape[:2]
    camera = np.array([[0.73 * width, 0, width / 2], [0, 0.73 * width, height / 2], [0, 0, 1]])
    x, y = cv2.initUndistortRectifyMap(
        camera, np.array([*lens, 0, 0]), np.eye(3), camera, (width, height), cv2.CV_32FC1
    )
    return Call(
        "Undistorting by maps",
        [image, x, y],
        lambda ctx: gpuext.remap(image, x, y, ctx=ctx),
        lambda: cv2.remap(image, x, y, cv2.INTER_LINEAR),
    )


def everyday_calls(
    size: Size = (1920, 1080), picture: Callable[[Size], Array] = photograph, degrees: float = 10
) -> Iterator[Call]:
    width, height = size
    image, uyvy = picture(size), cv2.cvtColor(picture(size), cv2.COLOR_RGB2YUV_UYVY)
    yield _resize("From twice the size", picture((2 * width, 2 * height)), size, "area")
    yield _resize("To 224x224", image, (224, 224), "area")
    yield _resize("To twice the size", image, (2 * width, 2 * height), "linear")
    yield _resize(
        "To two thirds, float32 grey", image[..., 1] / np.float32(255), (width * 2 // 3, height * 2 // 3), "area"
    )
    yield rotation(image, degrees)
    yield undistortion(image, (-0.25, 0.08))
    yield Call(
        "uyvy to BGR",
        [uyvy],
        lambda ctx: gpuext.decode(uyvy, "uyvy", size, channels="bgr", ctx=ctx),
        lambda: cv2.cvtColor(uyvy, cv2.COLOR_YUV2BGR_UYVY),
    )
