"""A frame in host memory as the planes of a named format, whatever kind of source it came from."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._api.context import Context
from gpuext._api.video.frame_memory import FrameMemory
from gpuext._api.video.functions import decode, encode
from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.transfer import MAX_TAPS
from gpuext._descriptions.video.formats import VideoFormat
from gpuext._media.video.source import Description, Frame
from gpuext._preview.decoding import Decoding

_ALIGNMENT = 12  # pixels that fill whole words in every layout, and rows that keep 4:2:0's fields in step


class Reading(NamedTuple):
    codes: dict[str, int]
    """As stored, by their names. Subsampled chroma is the sample that the pixel shares with its neighbours."""
    rgb: list[int]


def shown_format(description: Description) -> VideoFormat:
    """The test pattern is there to show a format, so it is encoded to its own. Other RGB stays RGB."""
    return description.format if description.kind == "pattern" else description.frame_format


def component_names(format: VideoFormat) -> dict[str, int]:
    """With the number of each one's channel in a `Layout`."""
    layout = format.layout
    names = {"Y": 1, "Cb": 0, "Cr": 2} if layout.is_ycbcr else {"R": 0, "G": 1, "B": 2}
    return {name: channel for name, channel in (names | {"alpha": 3}).items() if layout.bits[channel]}


class Stored(NamedTuple):
    format: VideoFormat
    size: tuple[int, int]
    planes: list[Bytes]

    @classmethod
    def of(cls, description: Description, frame: Frame, ctx: Context) -> "Stored":
        format, data = shown_format(description), frame.data
        if format is not description.frame_format:
            data = encode(data, format.name, ctx=ctx, **Decoding.described(description, "average").tags)
        planes = FrameMemory(format.name, description.padded_size, frame.stride).read_from(data)
        return cls(format, description.size, planes)

    def decoded(self, decoding: Decoding, ctx: Context, **options: Any) -> NDArray[Any]:
        width, height = self.size
        size = (width + width % 2 * self.format.layout.needs_even_width, height)
        data = [np.ascontiguousarray(rows) for rows in self.planes]
        stride = [rows.shape[1] for rows in data]
        return decode(data, self.format.name, size, stride=stride, ctx=ctx, **decoding._asdict(), **options)[:, :width]

    def inspect(self, pixel: tuple[int, int], decoding: Decoding) -> Reading:
        """From host memory, so that the window never waits for a readback."""
        reach = _ALIGNMENT if isinstance(decoding.upsample, str) else 2 * MAX_TAPS
        left, top = (max(at - reach, 0) // _ALIGNMENT * _ALIGNMENT for at in pixel)
        right, bottom = (min((at + reach) // 4 * 4 + 4, side) for at, side in zip(pixel, self.size, strict=True))
        planes = [
            rows[plane.height(top) : plane.height(bottom), plane.row_bytes(left) : plane.row_bytes(right)]
            for plane, rows in zip(self.format.layout.planes, self.planes, strict=True)
        ]
        around, at = Stored(self.format, (right - left, bottom - top), planes), (pixel[1] - top, pixel[0] - left)
        with Context("cpu") as ctx:
            plain = decoding._replace(upsample="replicate")
            if self.format.layout.is_ycbcr:
                codes = around.decoded(plain, ctx, channels="ycbcra")[at][[1, 0, 2, 3]]
            else:
                codes = around.decoded(plain, ctx, channels="rgba", dtype=f"u{self.format.depth // 8}")[at]
            named = {name: int(codes[channel]) for name, channel in component_names(self.format).items()}
            return Reading(named, around.decoded(decoding, ctx)[at].tolist())
