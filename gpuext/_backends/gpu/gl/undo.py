"""What it takes to put a texture's levels back after a call that failed half-way."""

from gpuext._backends.gpu.device import AnyTexture, BufferRows, Device
from gpuext._backends.gpu.gl import images
from gpuext._descriptions.gl.sampler import Level


class Undo:
    """Holds on to the texture, which a new size of level 0 replaces, and copies levels that are written over."""

    def __init__(self, device: Device, texture: AnyTexture, levels: dict[int, Level], several_writes: bool) -> None:
        self.texture, self.levels = texture, dict(levels)
        self._device, self._several_writes = device, several_writes
        self._saved: dict[int, BufferRows] = {}

    def save(self, index: int, reshaping: bool) -> None:
        """A lone write in place needs no copy, since nothing that can fail comes after it."""
        level = self.levels.get(index)
        if (reshaping or self._several_writes) and level and 0 not in level.size and index not in self._saved:
            stride = images.padded_stride(level.size[0] * level.format.texel_bytes)
            rows = BufferRows(self._device.buffer(stride * level.size[1] * level.size[2]), 0, stride)
            images.read_level(self._device, self.texture, index, level, rows)
            self._saved[index] = rows

    def restore(self) -> None:
        for index, rows in self._saved.items():
            if index:
                images.allocate(self._device, self.texture, index, self.levels[index])
            images.write_box(self._device, self.texture, index, images.ORIGIN, self.levels[index], rows)

    def discard(self, texture_in_use: AnyTexture) -> None:
        for rows in self._saved.values():
            self._device.free(rows.buffer)
        if texture_in_use is not self.texture:
            self._device.free(self.texture)
