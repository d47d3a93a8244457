"""What framebuffers and textures share: storage, and transfers under the context's pixel-store state."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gpuext import gl
from gpuext._api.gl.client import pack_into
from gpuext._api.ownership import Owned, Owner
from gpuext._descriptions.errors import GLError
from gpuext._descriptions.gl.formats import ClientRectangle, Size, client_rectangle, packing, unpacking
from gpuext._descriptions.gl.pixel_store import PixelStore
from gpuext._descriptions.layout import Bytes

ORIGIN = (0, 0, 0)


@contextmanager
def _memory_errors() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise GLError(gl.OUT_OF_MEMORY, str(error) or "there is no room for the image") from None


class Images(Owned):
    def __init__(self, owner: Owner, store: dict[str, PixelStore], dimensions: int) -> None:
        self._storage = owner.use().storage(dimensions)
        self._store, self._dimensions = store, dimensions
        super().__init__(owner)

    def _free(self) -> None:
        self._storage.release()

    @contextmanager
    def _changing(self, several_writes: bool = False) -> Iterator[None]:
        """If the block fails, it has changed nothing."""
        with _memory_errors(), self._storage.all_or_nothing(several_writes):
            yield

    def _rectangle(self, direction: str, size: Size, format: int, type: int) -> ClientRectangle:
        return client_rectangle(size, format, type, self._store[direction], direction, self._dimensions)

    def _unpack(self, client: ClientRectangle, rows: Bytes, level: int, at: Size, size: Size, crop: int = 0) -> None:
        if min(size) > 0:
            transfer = unpacking(client.layout, client.mode, self._storage.levels[level].format, self._owner.printed)
            self._storage.unpack(transfer, client.span, rows, level, at, size, crop)

    def _pack(self, client: ClientRectangle, out: Any, level: int, at: Size, reads_pixels: bool) -> Bytes:
        stored = self._storage.levels[level].format
        transfer = packing(client.layout, client.mode, stored, self._owner.printed, reads_pixels)
        with _memory_errors():
            return pack_into(
                client, out, lambda rows: self._storage.pack(transfer, client.span, rows, level, at, client.size)
            )
