"""DrawPixels and ReadPixels."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from gpuext._api.gl.client import checked_position, checked_size, source_rows
from gpuext._api.gl.images import Images
from gpuext._api.ownership import Owner
from gpuext._descriptions.errors import look_up_token
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS
from gpuext._descriptions.gl.pixel_store import PixelStore
from gpuext._descriptions.gl.sampler import Level
from gpuext._descriptions.layout import Bytes

if TYPE_CHECKING:
    import moderngl as mgl


class Framebuffer(Images):
    """A colour buffer, initially zero. Make one with `Context.framebuffer`."""

    def __init__(self, owner: Owner, store: dict[str, PixelStore], size: Sequence[int], internal_format: int) -> None:
        format = look_up_token("internal_format", internal_format, INTERNAL_FORMATS)
        self._level = Level(checked_size(size, 2, owner.use().max_size, least=1), format)
        super().__init__(owner, store, 2)
        with self._changing():
            self._storage.define(0, self._level, clear=True)

    @property
    def size(self) -> tuple[int, int]:
        return self._level.size[:2]

    @property
    def moderngl(self) -> "mgl.Framebuffer | None":
        """The framebuffer itself, with its context made current; None on a back end without GL."""
        self._use()
        return self._storage.share_framebuffer()

    def draw_pixels(
        self, size: Sequence[int], format: int, type: int, data: Any, *, at: Sequence[int] = (0, 0)
    ) -> None:
        """glDrawPixels at raster position `at`. The rectangle is filtered first and clipped after."""
        client = self._rectangle("UNPACK", checked_size(size, 2, self._use().max_size), format, type)
        x, y, _ = checked_position(at, 2)
        rows = source_rows(client, data)
        left, bottom = max(x, 0), max(y, 0)
        width = min(x + client.size[0], self.size[0]) - left
        height = min(y + client.size[1], self.size[1]) - bottom
        with self._changing():
            self._unpack(client, rows[bottom - y :][:height], 0, (left, bottom, 0), (width, height, 1), crop=left - x)

    def read_pixels(
        self, size: Sequence[int], format: int, type: int, *, at: Sequence[int] = (0, 0), out: Any = None
    ) -> Bytes:
        """glReadPixels of the rectangle whose corner is `at`; pixels outside the framebuffer read as zero.

        Returns client memory as flat bytes: `out` if that is given.
        """
        client = self._rectangle("PACK", checked_size(size, 2, self._use().max_size), format, type)
        return self._pack(client, out, 0, checked_position(at, 2), reads_pixels=True)
