"""A frame in host memory as the planes of a named format, whatever kind of source it came from."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._api.context import Context
from gpuext._api.video.frame_memory import FrameMemory
from gpuext._api.video.functions import decode, encode
from gpuext._descriptions.chroma_taps import Taps
from gpuext._descriptions.layout import CHANNELS, Bytes
from gpuext._descriptions.video.formats import VideoFormat
from gpuext._media.video.source import Description, Frame
from gpuext._preview.decoding import Decoding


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

    def code(self, channel: int, x: int, y: int) -> int:
        """Of this channel's sample at the pixel; 0 if the channel is not stored."""
        for plane, rows in zip(self.format.layout.planes, self.planes, strict=True):
            if places := [place for place, letter in enumerate(plane.order) if channel in CHANNELS[letter]]:
                element = x // plane.pixels * len(plane.order) + places[x % len(places)]
                word = plane.word
                index, field = divmod(element, len(word.fields))
                data = rows[y // plane.rows, index * word.size : (index + 1) * word.size].tobytes()
                shift, bits = word.fields[field]
                return int.from_bytes(data, "big" if word.big_endian else "little") >> shift & (1 << bits) - 1
        return 0

    def inspect(self, pixel: tuple[int, int], decoding: Decoding) -> Reading:
        """From host memory, so that the window never waits for a readback; and quickly, since it is for each frame."""
        transfer, values = decoding.transfer(self.format, "rgba"), [self.code(n, *pixel) for n in range(4)]
        codes = {name: values[channel] for name, channel in component_names(self.format).items()}
        across, down = map(_chroma_shares, (transfer.horizontal, transfer.vertical), pixel, self.size)
        first, third = (sum(a * b * self.code(n, x, y) for x, a in across for y, b in down) for n in (0, 2))
        rgb = np.array(transfer.conversion[:3], float) @ (first, values[1], third, values[3], 1)
        return Reading(codes, np.floor(255 * rgb.clip(0, 1) + 0.5).astype(int).tolist())


def _chroma_shares(upsampling: Taps | None, at: int, side: int) -> list[tuple[int, float]]:
    """Along one axis: a pixel of each sample that this one's chroma is made from, and its weight."""
    if upsampling is None:
        return [(at, 1.0)]
    samples, weights = upsampling.table(side, -(-side // 2))
    return list(zip((2 * samples[at]).tolist(), weights[at].tolist(), strict=True))
