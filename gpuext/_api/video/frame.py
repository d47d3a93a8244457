"""A video frame that stays with the back end, for drawing or capturing with no readback."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from gpuext import gl
from gpuext._api.gl.framebuffer import Framebuffer
from gpuext._api.gl.texture import Texture
from gpuext._api.ownership import Owned, Owner
from gpuext._api.video import frame_images
from gpuext._api.video.frame_memory import FrameMemory, too_large
from gpuext._api.video.jobs import as_key, kept
from gpuext._descriptions.errors import check_choice
from gpuext._descriptions.gl.formats import INTERNAL_FORMATS
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video import video_transfers
from gpuext._descriptions.video.formats import Stride

if TYPE_CHECKING:
    import moderngl

_CHANNELS = ("rgba", "bgra", "ycbcra")


class VideoFrame(Owned):
    """Packed bytes, uploaded once and decoded any number of ways. Make one with `Context.video_frame`."""

    def __init__(self, owner: Owner, format: str, size: Sequence[int]) -> None:
        memory = FrameMemory(format, size, None)
        self._name, self._format, self._size = format, memory.format, memory.size
        try:
            self._frame = owner.use().frame(self._format.layout, self._size)
        except MemoryError:
            raise too_large("the frame") from None
        super().__init__(owner)

    def _free(self) -> None:
        self._frame.release()

    def write(self, data: Any, *, stride: Stride = None) -> None:
        """Takes `data` and `stride` as `gpuext.decode` does."""
        self._use()
        self._frame.write(self._memory(stride).read_from(data))

    def read(self, *, stride: Stride = None, out: Any = None) -> Bytes:
        """Returns flat bytes, with `stride` and `out` as for `gpuext.encode`."""
        self._use()
        frame = self._memory(stride)
        memory = frame.checked_out(out)
        if out is not None:
            frame.zero_own_padding(memory)
        self._frame.read(frame.planes_of(memory))
        return memory

    def decode(
        self,
        target: "Texture | Framebuffer | moderngl.Texture | moderngl.Framebuffer",
        *,
        channels: str = "rgba",
        upsample: str | Sequence[float] = "average",
        matrix: str = "auto",
        range: str = "limited",
        siting: str = "left",
        interlaced: bool = False,
    ) -> None:
        """Draws the frame into a framebuffer, or level 0 of a 2D texture, of the frame's size.

        `target` is gpuext's, in RGBA8, RGBA16 or RGBA32F, or moderngl's. A gpuext texture with no image is given one.
        The frame's first row goes to row 0, at t = 0. `channels` is rgba, bgra or ycbcra; `upsample`, `matrix`,
        `range`, `siting` and `interlaced` are as for `gpuext.decode`.
        """
        self._use()
        check_choice("channels", channels, _CHANNELS)
        colour = video_transfers.checked_colour(matrix, range, self._size, self._name)
        filter = video_transfers.upsampling(upsample, siting, interlaced, self._owner.printed)
        if not isinstance(target, Texture | Framebuffer):
            dtype = frame_images.moderngl_type(target, self._size, channels)
            layout = video_transfers.array_layout(self._format, channels, dtype)
            self._frame.draw(video_transfers.decoding(self._format, layout, colour, filter), target)
            return
        empty = isinstance(target, Texture) and frame_images.is_empty(target, self._owner)
        stored = INTERNAL_FORMATS[gl.RGBA8 if self._format.depth == 8 else gl.RGBA16]
        dtype = stored.word.dtype if empty else frame_images.stored_type("target", target, self._owner, self._size)
        layout = video_transfers.array_layout(self._format, channels, dtype)
        with target._changing():
            if empty and isinstance(target, Texture):
                target.image(self._size, gl.RGBA, gl.UNSIGNED_BYTE, None, internal_format=stored.token)
            self._frame.decode(video_transfers.decoding(self._format, layout, colour, filter), target._storage)
            if isinstance(target, Texture):
                target._changed(0)

    def encode(
        self,
        source: Texture | Framebuffer,
        *,
        channels: str = "rgba",
        downsample: str = "average",
        matrix: str = "auto",
        range: str = "limited",
        siting: str = "left",
        interlaced: bool = False,
    ) -> None:
        """Captures a framebuffer, or level 0 of a 2D texture, of the frame's size in RGBA8, RGBA16 or RGBA32F.

        `channels` is rgba, bgra or ycbcra; `downsample`, `matrix`, `range`, `siting` and `interlaced` are as for
        `gpuext.encode`.
        """
        self._use()
        check_choice("channels", channels, _CHANNELS)
        dtype = frame_images.stored_type("source", source, self._owner, self._size)
        layout = video_transfers.array_layout(self._format, channels, dtype)
        colour = video_transfers.checked_colour(matrix, range, self._size, self._name)
        filter = video_transfers.downsampling(downsample, siting, interlaced, self._owner.printed)
        self._frame.encode(video_transfers.encoding(layout, self._format, colour, filter), source._storage)

    def _memory(self, stride: Stride) -> FrameMemory:
        return kept(FrameMemory, self._format.name, self._size, as_key(stride))
