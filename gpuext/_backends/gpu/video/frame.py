"""A video frame's planes, on the device."""

from collections.abc import Iterable, Sequence

import numpy as np

from gpuext._backends.gpu.device import BufferRows, Device
from gpuext._backends.gpu.gl import images
from gpuext._backends.gpu.gl.images import ORIGIN
from gpuext._backends.gpu.gl.storage import GpuStorage
from gpuext._backends.protocol import Storage
from gpuext._descriptions.layout import Bytes, Layout
from gpuext._descriptions.transfer import Span, Transfer


class GpuFrame:
    def __init__(self, device: Device, layout: Layout, size: tuple[int, int]) -> None:
        self._device, self._size = device, (*size, 1)
        self._planes = []
        with device.session:
            for plane in layout.planes:
                stride = images.padded_stride(plane.row_bytes(size[0]))
                self._planes.append(BufferRows(device.buffer(stride * size[1]), 0, stride))
                self._planes[-1].buffer.clear()

    def write(self, planes: Sequence[Bytes]) -> None:
        # A pass reads texels that divide 16 bytes, so most rows can go up as they are, with no padded copy.
        self._set_strides(rows.shape[1] + -rows.shape[1] % 16 for rows in planes)
        with self._device.session:
            for kept, rows in zip(self._planes, planes, strict=True):
                padding = kept.stride - rows.shape[1]
                kept.buffer.write(np.pad(rows, ((0, 0), (0, padding))) if padding else np.ascontiguousarray(rows))

    def read(self, planes: Sequence[Bytes]) -> None:
        with self._device.session:
            for kept, rows in zip(self._planes, planes, strict=True):
                data = kept.buffer.read(kept.stride * len(rows))
                rows[:] = np.frombuffer(data, np.uint8).reshape(len(rows), -1)[:, : rows.shape[1]]

    def decode(self, transfer: Transfer, storage: Storage) -> None:
        assert isinstance(storage, GpuStorage)
        storage.unpack_planes(transfer, Span(self._size[0]), self._planes, 0, ORIGIN, self._size, 0)

    def encode(self, transfer: Transfer, storage: Storage) -> None:
        assert isinstance(storage, GpuStorage)
        self._set_strides(plane.buffer.size // self._size[1] for plane in self._planes)
        storage.pack_planes(transfer, Span(self._size[0]), self._planes, 0, ORIGIN, self._size)

    def _set_strides(self, strides: Iterable[int]) -> None:
        self._planes = [plane._replace(stride=stride) for plane, stride in zip(self._planes, strides, strict=True)]

    def release(self) -> None:
        with self._device.session:
            for plane in self._planes:
                self._device.free(plane.buffer)
