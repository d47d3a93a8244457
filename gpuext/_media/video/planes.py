"""A frame's planes as views, whichever way its source holds them; and the changes that need no arithmetic."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuext._api.video.frame_memory import FrameMemory
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video.formats import Stride, VideoFormat
from gpuext._media.video.source import Frame


def planes_of(frame: Frame, format: VideoFormat, size: tuple[int, int]) -> list[Bytes]:
    """As `[row, byte]`, without padding. A size narrower than the frame's crops it, if the frame has a stride."""
    return FrameMemory(format.name, size, frame.stride).read_from(frame.data)


def padded_planes(frame: Frame, format: VideoFormat, size: tuple[int, int], stride: Stride) -> list[NDArray[Any]]:
    """Contiguous arrays, which are in turn the frame's bytes at this stride. Nothing is copied that is so already."""
    strides, length = format.strides(size[0], stride), format.frame_bytes(size, stride)
    if isinstance(frame.data, np.ndarray) and format.strides(size[0], frame.stride) == strides:
        flat = frame.data.reshape(-1).view(np.uint8)
        return [flat, np.zeros(length - len(flat), np.uint8)]  # the last row's padding may be missing
    return [
        np.ascontiguousarray(plane) if plane.shape[1] == step else np.pad(plane, ((0, 0), (0, step - plane.shape[1])))
        for plane, step in zip(planes_of(frame, format, size), strides, strict=True)
    ]


def with_planes(frame: Frame, planes: list[Bytes]) -> Frame:
    return frame._replace(data=planes, stride=tuple(plane.shape[1] for plane in planes))


def widened(frame: Frame, format: VideoFormat, size: tuple[int, int]) -> Frame:
    """With its last column repeated, for a layout that holds pixels in pairs."""
    wider = []
    for plane, (_, row_bytes) in zip(
        planes_of(frame, format, size), format.plane_shapes((size[0] + 1, size[1])), strict=True
    ):
        wider.append(np.hstack([plane, plane[:, 2 * plane.shape[1] - row_bytes :]]))
    return with_planes(frame, wider)


def woven(rows: NDArray[Any], bottom_first: bool) -> NDArray[Any]:
    """From rows that hold one field and then the other."""
    result = np.empty(rows.shape, rows.dtype)
    first, second = (result[1::2], result[::2]) if bottom_first else (result[::2], result[1::2])
    first[:], second[:] = rows[: len(first)], rows[len(first) :]
    return result
