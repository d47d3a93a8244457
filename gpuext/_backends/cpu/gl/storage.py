"""Textures and framebuffers as NumPy arrays."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuext import gl
from gpuext._backends.cpu.gl import sampling
from gpuext._backends.cpu.transfer import TransferRows
from gpuext._backends.protocol import Floats
from gpuext._descriptions.errors import ContextError
from gpuext._descriptions.gl.formats import Size
from gpuext._descriptions.gl.sampler import Level, Sampler
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.transfer import Span, Transfer

_SAMPLES_AT_ONCE = 1 << 16


def byte_rows(image: NDArray[Any]) -> Bytes:
    return image.reshape(image.shape[0] * image.shape[1], -1).view(np.uint8)


def _box(at: Sequence[int], size: Sequence[int]) -> tuple[slice, ...]:
    return tuple(slice(start, start + side) for start, side in zip(at, size, strict=True))[::-1]


def box_sums(image: NDArray[Any], axis: int) -> tuple[NDArray[Any], int]:
    """Halves one axis: the weighted sum over the box of each new texel, and the total weight."""
    size = image.shape[axis]
    if size == 1:
        return image, 1
    texels, half = np.moveaxis(image, axis, -1), size // 2
    if size % 2 == 0:
        return np.moveaxis(texels[..., 0::2] + texels[..., 1::2], -1, axis), 2
    index = np.arange(half)
    sums = (half - index) * texels[..., :-1:2] + half * texels[..., 1::2] + (index + 1) * texels[..., 2::2]
    return np.moveaxis(sums, -1, axis), size


class CpuStorage:
    def __init__(self, transfer_rows: TransferRows) -> None:
        self._transfer_rows = transfer_rows
        self.levels: dict[int, Level] = {}
        self.images: dict[int, NDArray[Any]] = {}

    @contextmanager
    def all_or_nothing(self, several_writes: bool) -> Iterator[None]:
        levels = dict(self.levels)
        images = {index: image.copy() if several_writes else image for index, image in self.images.items()}
        try:
            yield
        except BaseException:
            self.levels, self.images = levels, images
            raise

    def define(self, index: int, level: Level, clear: bool) -> None:
        self.images[index] = np.zeros((*level.size[::-1], level.format.held_channels), level.format.word.dtype)
        self.levels[index] = level

    def unpack(self, transfer: Transfer, span: Span, rows: Bytes, index: int, at: Size, size: Size, crop: int) -> None:
        image = self.images[index]
        pixels = np.empty((size[2], size[1], span.width, image.shape[3]), image.dtype)
        self._transfer_rows(transfer, span, [rows], [byte_rows(pixels)])
        image[_box(at, size)] = pixels[:, :, crop : crop + size[0]]

    def pack(self, transfer: Transfer, span: Span, rows: Bytes, index: int, at: Size, size: Size) -> None:
        image = self.images[index]
        pixels = np.zeros((*size[::-1], image.shape[3]), image.dtype)
        start = np.maximum(at, 0)
        inside = np.maximum(np.minimum(np.add(at, size), self.levels[index].size) - start, 0).tolist()
        pixels[_box((start - at).tolist(), inside)] = image[_box(start.tolist(), inside)]
        self._transfer_rows(transfer, span, [byte_rows(pixels)], [rows])

    def shrink(self, index: int) -> None:
        exact = self.images[index].dtype.kind == "u"
        sums, total = self.images[index].astype(np.int64 if exact else np.float64), 1
        with np.errstate(invalid="ignore"):
            for axis in range(3):
                sums, weight = box_sums(sums, axis)
                total *= weight
        self.images[index + 1][:] = (2 * sums + total) // (2 * total) if exact else sums / total

    def sample(self, sampler: Sampler, coords: Floats, ddx: Floats, ddy: Floats) -> Floats:
        images = [self.images[index] for index in sampler.levels]
        result = np.empty((len(coords), 4), np.float32)
        for start in range(0, len(coords), _SAMPLES_AT_ONCE):
            part = slice(start, start + _SAMPLES_AT_ONCE)
            result[part] = sampling.sample(images, sampler, *(a[part].astype(np.float64) for a in (coords, ddx, ddy)))
        if sampler.magnify == sampler.minify == gl.PHASE_SGIX:
            turns = result[:, : sampler.base.format.channels]
            turns[turns == 1] = 0  # rounded up on the way to float32
        return result

    def bind(self, sampler: Sampler, program: object, name: str, unit: int | None) -> None:
        raise ContextError("bind needs a shader back end, and this context has no GL")

    def set_parameter(self, pname: int, value: Any) -> None:
        pass

    def share_texture(self) -> None:
        return None

    def share_framebuffer(self) -> None:
        return None

    def release(self) -> None:
        self.images.clear()
