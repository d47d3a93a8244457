"""Does whole jobs on a back end that takes only tiles."""

import dataclasses

from gpuext._backends.protocol import ArrayJobs, Backend
from gpuext._descriptions.arrays.geometry import Geometry
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.large import reported
from gpuext._descriptions.arrays.resampling import Lookup
from gpuext._descriptions.arrays.resize_taps import Axis
from gpuext._descriptions.arrays.warp_tiles import LevelWindow
from gpuext._tiling.resizing import resize_into
from gpuext._tiling.result import ResultTiles
from gpuext._tiling.source import SourceTiles
from gpuext._tiling.warping import Warper


def _image_of(source: Source, z: slice) -> Source:
    masks, weights = (tuple(array[z] for array in arrays) for arrays in (source.masks, source.weights))
    return dataclasses.replace(source, values=source.values[z], masks=masks, weights=weights)


class BatchWarper:
    def __init__(self, source: Source, backend: Backend, keep: bool, window: LevelWindow | None = None) -> None:
        depth = len(source.values)
        self._images = [slice(z, z + 1) for z in range(depth)] if source.dimensions == 2 else [slice(None)]
        self._warpers = [Warper(SourceTiles(_image_of(source, z)), backend, window) for z in self._images]
        if keep:
            for warper in self._warpers:
                warper.keep_all()

    def warp_into(self, result: Result, geometry: Geometry, lookup: Lookup) -> None:
        for z, warper in reported(list(zip(self._images, self._warpers, strict=True))):
            image = result._replace(values=result.values[z], mask=None if result.mask is None else result.mask[z])
            warper.warp_into(ResultTiles(image), geometry, lookup)

    def release(self) -> None:
        for warper in self._warpers:
            warper.release()


class _TiledJobs:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def resize(self, source: Source, result: Result, axes: tuple[Axis, ...], lookup: Lookup) -> None:
        resize_into(result, source, axes, lookup, self._backend)

    def warper(self, source: Source, keep: bool) -> BatchWarper:
        return BatchWarper(source, self._backend, keep)


def jobs_of(backend: Backend) -> ArrayJobs:
    return backend.array_jobs or _TiledJobs(backend)
