"""A video frame's planes, as NumPy arrays."""

from collections.abc import Sequence

import numpy as np

from gpuext._backends.cpu.gl.storage import CpuStorage, byte_rows
from gpuext._backends.cpu.transfer import TransferRows
from gpuext._backends.protocol import Storage
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.layout import Bytes, Layout
from gpuext._descriptions.transfer import Span, Transfer


class CpuFrame:
    def __init__(self, layout: Layout, size: tuple[int, int], transfer_rows: TransferRows) -> None:
        self._span, self._transfer_rows = Span(size[0]), transfer_rows
        self._planes = [
            np.zeros((plane.height(size[1]), plane.row_bytes(size[0])), np.uint8) for plane in layout.planes
        ]

    def write(self, planes: Sequence[Bytes]) -> None:
        for kept, given in zip(self._planes, planes, strict=True):
            kept[:] = given

    def read(self, planes: Sequence[Bytes]) -> None:
        for kept, wanted in zip(self._planes, planes, strict=True):
            wanted[:] = kept

    def decode(self, transfer: Transfer, storage: Storage) -> None:
        assert isinstance(storage, CpuStorage)
        self._transfer_rows(transfer, self._span, self._planes, [byte_rows(storage.images[0])])

    def draw(self, transfer: Transfer, target: object) -> None:
        raise InputError("target is a moderngl object, and this frame's context has no GL; use Context(adopt=...)")

    def encode(self, transfer: Transfer, storage: Storage) -> None:
        assert isinstance(storage, CpuStorage)
        self._transfer_rows(transfer, self._span, [byte_rows(storage.images[0])], self._planes)

    def release(self) -> None:
        self._planes.clear()
