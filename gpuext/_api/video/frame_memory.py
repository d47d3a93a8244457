"""A 4:2:2 frame's planes in a caller's buffers."""

from typing import Any

import numpy as np

from gpuext._api.memory import flat_bytes, strided
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video.formats import Stride, VideoFormat, check_frame_size, video_format


class FrameMemory:
    def __init__(self, format: str, size: Any, stride: Stride) -> None:
        self.format: VideoFormat = video_format(format)
        self.size = check_frame_size(size)
        self._strides = self.format.strides(self.size[0], stride)
        self._row_bytes = [plane.row_bytes(self.size[0]) for plane in self.format.layout.planes]

    def read_from(self, data: Any) -> list[Bytes]:
        """`data` is one buffer with the planes in turn, or a list of one for each plane."""
        if not isinstance(data, list | tuple):
            return self._planes(flat_bytes(data, "data"), "data", range(len(self._strides)))
        if len(data) != len(self._strides):
            raise InputError(f"data is a list of {len(data)}; {self.format.name} has {len(self._strides)} plane(s)")
        return [
            self._planes(flat_bytes(part, f"data[{n}]"), f"data[{n}]", range(n, n + 1))[0]
            for n, part in enumerate(data)
        ]

    def write_to(self, out: Any) -> tuple[Bytes, list[Bytes]]:
        """The flat bytes, and the planes in them. Padding is zeroed, but for a wider stride's in `out`."""
        width, height = self.size
        memory = (
            np.empty(sum(self._strides) * height, np.uint8) if out is None else flat_bytes(out, "out", writable=True)
        )
        planes = self._planes(memory, "out", range(len(self._strides)))
        start = 0
        for stride, own_stride, row_bytes in zip(
            self._strides, self.format.strides(width), self._row_bytes, strict=True
        ):
            padded = stride if out is None else min(stride, own_stride)
            if padded > row_bytes:
                strided(memory, start + row_bytes, (height - 1, padded - row_bytes), (stride,))[:] = 0
                last_row = start + (height - 1) * stride
                memory[last_row + row_bytes : last_row + padded] = 0
            start += stride * height
        return memory, planes

    def _planes(self, memory: Bytes, argument: str, indices: range) -> list[Bytes]:
        (width, height), last = self.size, indices[-1]
        needed = sum(self._strides[n] for n in indices) * height - self._strides[last] + self._row_bytes[last]
        if len(memory) < needed:
            raise InputError(
                f"{argument} is too short: {len(memory)} bytes, where {width}x{height} {self.format.name} needs "
                f"{needed}; check the format, size and stride"
            )
        planes, start = [], 0
        for n in indices:
            planes.append(strided(memory, start, (height, self._row_bytes[n]), (self._strides[n],)))
            start += self._strides[n] * height
        return planes
