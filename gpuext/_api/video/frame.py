"""A video frame that stays with the back end, for drawing or capturing with no readback."""

from collections.abc import Sequence
from typing import Any

from gpuext import gl
from gpuext._api.gl.framebuffer import Framebuffer
from gpuext._api.gl.texture import Texture
from gpuext._api.ownership import Owned, Owner
from gpuext._api.video.frame_memory import FrameMemory
from gpuext._descriptions.errors import InputError, check_choice
from gpuext._descriptions.layout import Bytes, Layout
from gpuext._descriptions.video import video_transfers
from gpuext._descriptions.video.formats import Stride


class VideoFrame(Owned):
    """Packed bytes, uploaded once and decoded any number of ways. Make one with `Context.video_frame`."""

    def __init__(self, owner: Owner, format: str, size: Sequence[int]) -> None:
        memory = FrameMemory(format, size, None)
        self._name = format
        self._format, self._size = memory.format, memory.size
        self._frame = owner.use().frame(self._format.layout, self._size)
        super().__init__(owner)

    def _free(self) -> None:
        self._frame.release()

    def write(self, data: Any, *, stride: Stride = None) -> None:
        """Takes what `gpuext.decode` takes."""
        self._use()
        self._frame.write(FrameMemory(self._format.name, self._size, stride).read_from(data))

    def read(self, *, stride: Stride = None, out: Any = None) -> Bytes:
        """Returns what `gpuext.encode` returns."""
        self._use()
        frame = FrameMemory(self._format.name, self._size, stride)
        memory = frame.checked_out(out)
        frame.zero_own_padding(memory)
        self._frame.read(frame.planes_of(memory))
        return memory

    def decode(
        self,
        target: Texture | Framebuffer,
        *,
        channels: str = "rgba",
        upsample: str | Sequence[float] = "average",
        matrix: str = "auto",
        range: str = "limited",
        siting: str = "left",
        interlaced: bool = False,
    ) -> None:
        """As `gpuext.decode`, into a framebuffer or level 0 of a 2D texture, which is RGBA and the frame's size."""
        layout = self._image_layout("target", target, channels)
        colour = video_transfers.checked_colour(matrix, range, self._size, self._name)
        filter = video_transfers.upsampling(upsample, siting, interlaced, self._owner.printed)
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
        """As `gpuext.encode`, from a framebuffer or level 0 of a 2D texture, which is RGBA and the frame's size."""
        layout = self._image_layout("source", source, channels)
        colour = video_transfers.checked_colour(matrix, range, self._size, self._name)
        filter = video_transfers.downsampling(downsample, siting, interlaced, self._owner.printed)
        self._frame.encode(video_transfers.encoding(layout, self._format, colour, filter), source._storage)

    def _image_layout(self, argument: str, image: Texture | Framebuffer, channels: str) -> Layout:
        self._use()
        if not isinstance(image, Texture | Framebuffer) or image._owner is not self._owner:
            raise InputError(f"{argument} must be a Texture or Framebuffer of this frame's context")
        image._use()
        level = image._storage.levels.get(0)
        rgba = (gl.RGBA8, gl.RGBA16, gl.RGBA32F)
        if image._dimensions != 2 or level is None or level.size[:2] != self._size or level.format.token not in rgba:
            raise InputError(f"{argument} must be 2D, {self._size[0]}x{self._size[1]}, and RGBA8, RGBA16 or RGBA32F")
        check_choice("channels", channels, ("rgba", "bgra", "ycbcra"))
        return video_transfers.array_layout(self._format, channels, level.format.word.dtype)
