"""The `cpu` back end."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpuext._backends.cpu.arrays.maps import CpuMapTile
from gpuext._backends.cpu.arrays.pyramid import CpuPyramid
from gpuext._backends.cpu.arrays.resize import resize_tile
from gpuext._backends.cpu.arrays.warp import warp_tile
from gpuext._backends.cpu.gl.storage import CpuStorage
from gpuext._backends.cpu.transfer import transfer_rows
from gpuext._backends.cpu.video.frame import CpuFrame
from gpuext._backends.protocol import ArrayJobs
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.resize_taps import Stretch
from gpuext._descriptions.layout import Bytes, Layout
from gpuext._descriptions.transfer import Span, Transfer


class _Done:
    """The CPU does a transfer at once, so nothing is left to finish or cancel."""

    def finish(self) -> None:
        pass

    cancel = finish


class CpuBackend:
    name = "cpu"
    max_size = 16384
    max_3d_size = 2048
    float_type: np.dtype[Any] = np.dtype(np.float64)
    takes_stored = False
    array_jobs: ArrayJobs | None = None

    transfer_rows = staticmethod(transfer_rows)
    resize = staticmethod(resize_tile)
    pyramid = staticmethod(CpuPyramid)
    map_tile = staticmethod(CpuMapTile)
    warp = staticmethod(warp_tile)

    def __init__(self) -> None:
        self.driver: dict[str, str] = {}

    def start_transfer(self, transfer: Transfer, span: Span, source: Sequence[Bytes], target: Sequence[Bytes]) -> _Done:
        self.transfer_rows(transfer, span, source, target)
        return _Done()

    def resize_stored(self, source: Source, result: Result, stretches: Sequence[Stretch], gaps: bool) -> bool:
        """The reference has one way to resize."""
        return False

    def storage(self, dimensions: int) -> CpuStorage:
        return CpuStorage(self.transfer_rows)

    def frame(self, layout: Layout, size: tuple[int, int]) -> CpuFrame:
        return CpuFrame(layout, size, self.transfer_rows)

    def share(self) -> None:
        return None

    def release(self) -> None:
        """Arrays go with the objects that hold them."""

    free_dropped = release
