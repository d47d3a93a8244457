"""The `fragment` and `compute` back ends, which differ only in how `Device` runs a pass."""

import weakref
from collections.abc import Iterable, Sequence
from typing import Any

import moderngl
import numpy as np

from gpuext._backends.gpu.arrays.maps import GpuMapTile
from gpuext._backends.gpu.arrays.pyramid import GpuPyramid
from gpuext._backends.gpu.arrays.resize import resize_tile
from gpuext._backends.gpu.arrays.resize_stored import resize_stored
from gpuext._backends.gpu.arrays.warp import warp_tile
from gpuext._backends.gpu.device import Device
from gpuext._backends.gpu.gl.storage import GpuStorage
from gpuext._backends.gpu.session import Session
from gpuext._backends.gpu.transfer import PendingReads, start_transfer
from gpuext._backends.gpu.video.frame import GpuFrame
from gpuext._backends.protocol import ArrayJobs, Mapping, Pyramid
from gpuext._descriptions.arrays.geometry import Maps
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.resampling import Array, Block, Channels, Fill, Lookup, Samples
from gpuext._descriptions.arrays.resize_taps import Stretch
from gpuext._descriptions.arrays.warp_tiles import SourceTile
from gpuext._descriptions.errors import UnsupportedError
from gpuext._descriptions.layout import Bytes, Layout
from gpuext._descriptions.transfer import Span, Transfer

_NEEDED_VERSIONS = {"fragment": 330, "compute": 430}


class GpuBackend:
    float_type: np.dtype[Any] = np.dtype(np.float32)
    takes_stored = True
    array_jobs: ArrayJobs | None = None

    def __init__(self, name: str, adopt: moderngl.Context | None, device: int | None) -> None:
        self.name = name
        self._session = session = Session(adopt, device)
        with session:
            self.driver = {key: str(session.gl.info[f"GL_{key.upper()}"]) for key in ("vendor", "renderer", "version")}
        needed = _NEEDED_VERSIONS[name]
        if session.gl.version_code < needed:
            session.close()
            raise UnsupportedError(
                f"the {name} back end needs OpenGL {needed / 100}, and {self.driver['renderer']} "
                f"has {self.driver['version']}; choose another back end"
            )
        session.free_dropped()
        self.device = Device(session, compute=name == "compute")
        self.max_size, self.max_3d_size = self.device.max_size, self.device.max_3d_size
        self._when_dropped = weakref.finalize(self, session.close_if_private)
        self._when_dropped.atexit = False

    def start_transfer(
        self, transfer: Transfer, span: Span, source: Sequence[Bytes], target: Sequence[Bytes]
    ) -> PendingReads:
        return start_transfer(self.device, transfer, span, len(source[0]), source, target)

    def storage(self, dimensions: int) -> GpuStorage:
        return GpuStorage(self.device, dimensions)

    def frame(self, layout: Layout, size: tuple[int, int]) -> GpuFrame:
        return GpuFrame(self.device, layout, size)

    def resize(
        self, channels: Channels, fill: Fill, blocks: Iterable[Block], fallback: Iterable[Block] | None, out: Array
    ) -> None:
        resize_tile(self.device, channels, fill, blocks, fallback, out)

    def resize_stored(self, source: Source, result: Result, stretches: Sequence[Stretch], gaps: bool) -> bool:
        return resize_stored(self.device, source, result, stretches, gaps)

    def pyramid(self, channels: Channels, samples: Samples, tile: SourceTile) -> GpuPyramid:
        return GpuPyramid(self.device, channels, samples, tile)

    def map_tile(self, maps: Maps) -> GpuMapTile:
        return GpuMapTile(self.device, maps)

    def warp(
        self,
        channels: Channels,
        fill: Fill,
        lookup: Lookup,
        mapping: Mapping,
        tiles: Iterable[tuple[Pyramid, bool]],
        out: Array,
    ) -> None:
        warp_tile(self.device, channels, fill, lookup, mapping, tiles, out)

    def share(self) -> moderngl.Context:
        return self._session.share()

    def free_dropped(self) -> None:
        self._session.free_dropped()

    def release(self) -> None:
        self._when_dropped.detach()
        self._session.close()
