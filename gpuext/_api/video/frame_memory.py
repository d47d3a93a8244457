"""A video frame's planes in a caller's buffers."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpuext._api.memory import flat_bytes
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video.formats import Stride, VideoFormat, video_format


class _PlaneRows(NamedTuple):
    start: int
    shape: tuple[int, int]
    strides: tuple[int, int]
    own_stride: int
    """With the format's own padding and no more."""

    @property
    def extent(self) -> int:
        """The last row needs no padding."""
        return (self.shape[0] - 1) * self.strides[0] + self.shape[1]


def too_large(what: str) -> InputError:
    return InputError(f"{what} is too large for memory; check its size and stride")


def new_result(shape: tuple[int, ...], dtype: DTypeLike, zeroed: bool = False) -> NDArray[Any]:
    try:
        return np.zeros(shape, dtype) if zeroed else np.empty(shape, dtype)
    except MemoryError:
        raise too_large(f"a frame of {math.prod(shape) * np.dtype(dtype).itemsize / 2**30:.1f} GiB") from None


class FrameMemory:
    def __init__(self, format: str, size: Any, stride: Stride) -> None:
        self.format: VideoFormat = video_format(format)
        self.size = self.format.check_size(size)
        steps, own_steps = self.format.strides(self.size[0], stride), self.format.strides(self.size[0])
        self._planes: list[_PlaneRows] = []
        self._length = 0
        for shape, step, own_step in zip(self.format.plane_shapes(self.size), steps, own_steps, strict=True):
            self._planes.append(_PlaneRows(self._length, shape, (step, 1), own_step))
            self._length += shape[0] * step
        self._least_length = self._planes[-1].start + self._planes[-1].extent
        self._padded = any(plane.strides[0] > plane.shape[1] for plane in self._planes)

    def read_from(self, data: Any) -> list[Bytes]:
        """`data` is one buffer with the planes in turn, or a list of one for each plane."""
        if not isinstance(data, list | tuple):
            return self.planes_of(self._bytes(data, "data", self._least_length))
        if len(data) != len(self._planes):
            raise InputError(f"data is a list of {len(data)}; {self.format.name} has {len(self._planes)} plane(s)")
        return [
            np.ndarray(plane.shape, np.uint8, self._bytes(part, f"data[{n}]", plane.extent), 0, plane.strides)
            for n, (part, plane) in enumerate(zip(data, self._planes, strict=True))
        ]

    def checked_out(self, out: Any) -> Bytes:
        """The flat bytes of `out`, which are not touched; or new ones, with any padding zeroed."""
        if out is None:
            return new_result((self._length,), np.uint8, self._padded)
        return self._bytes(out, "out", self._least_length, writable=True)

    def zero_own_padding(self, memory: Bytes) -> None:
        """What a wider stride adds is left alone."""
        for start, (rows, row_bytes), strides, own_stride in self._planes:
            padding = min(strides[0], own_stride) - row_bytes
            if padding:
                np.ndarray((rows - 1, padding), np.uint8, memory, start + row_bytes, strides)[:] = 0
                last = start + (rows - 1) * strides[0] + row_bytes
                memory[last : last + padding] = 0

    def planes_of(self, memory: Bytes) -> list[Bytes]:
        return [np.ndarray(shape, np.uint8, memory, start, strides) for start, shape, strides, _ in self._planes]

    def _bytes(self, data: Any, argument: str, needed: int, writable: bool = False) -> Bytes:
        memory = flat_bytes(data, argument, writable)
        if len(memory) < needed:
            raise InputError(
                f"{argument} is too short: {len(memory)} bytes, where {self.size[0]}x{self.size[1]} "
                f"{self.format.name} needs {needed}; check the format, size and stride"
            )
        return memory
