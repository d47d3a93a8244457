"""The ways to decode a frame, and doing it to host memory: for the inspector, and for saving."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._api.context import Context
from gpuext._api.video.frame_memory import FrameMemory
from gpuext._api.video.functions import decode, encode
from gpuext._descriptions.video.choices import MATRICES, RANGES, SITINGS, UPSAMPLE_MODES
from gpuext._media.video.source import Description, Frame

CHOICES = {
    "upsample": UPSAMPLE_MODES,
    "siting": SITINGS,
    "matrix": tuple(matrix for matrix in MATRICES if matrix != "auto"),
    "range": RANGES,
}


class Decoding(NamedTuple):
    """Keyword arguments of `decode`."""

    upsample: str | tuple[float, ...]
    siting: str
    matrix: str
    range: str

    @classmethod
    def described(cls, description: Description, upsample: str | tuple[float, ...]) -> "Decoding":
        return cls(upsample, description.siting, description.matrix, description.range)

    def word(self, setting: str) -> str:
        value = getattr(self, setting)
        return value if isinstance(value, str) else "taps"

    def changed(self, setting: str, value: Any) -> "Decoding":
        return self._replace(**{setting: value})

    def cycled(self, setting: str) -> "Decoding":
        return self.changed(setting, following(CHOICES[setting], self.word(setting)))


def following(choices: Sequence[str], choice: str, step: int = 1) -> str:
    """Round and round. After something that is not a choice comes the first."""
    return choices[(choices.index(choice) + step) % len(choices)] if choice in choices else choices[0]


def encoding(description: Description) -> dict[str, Any]:
    """The keyword arguments that bring an RGB or 4:4:4 source to 4:2:2."""
    return {"matrix": description.matrix, "range": description.range, "siting": description.siting}


def decode_rows(
    description: Description, frame: Frame, rows: slice, ctx: Context, decoding: Decoding, **options: Any
) -> NDArray[Any]:
    """Some rows of the picture. No filter looks beyond its own row, so they are as in the whole."""
    name, width = description.format.name, description.padded_size[0]
    data: Any
    if description.channels is None:
        planes = FrameMemory(name, description.padded_size, frame.stride).read_from(frame.data)
        data = [np.ascontiguousarray(plane[rows]) for plane in planes]
        stride = [plane.shape[1] for plane in data]
    else:
        data = encode(frame.data[rows], name, channels=description.channels, ctx=ctx, **encoding(description))
        stride = None
    size = (width, len(range(description.size[1])[rows]))
    image = decode(data, name, size, stride=stride, ctx=ctx, **decoding._asdict(), **options)
    return image[:, : description.size[0]]


class Reading(NamedTuple):
    codes: list[int]
    """Y, Cb, Cr, and alpha if there is one, as stored: the chroma is that of the pixel's pair."""
    rgb: list[int]


def inspect(description: Description, frame: Frame, pixel: tuple[int, int], decoding: Decoding) -> Reading:
    """From the frame's bytes in host memory, so that the window never waits for a readback."""
    x, row = pixel[0], slice(pixel[1], pixel[1] + 1)
    channels = "ycbcra" if description.format.has_alpha else "ycbcr"
    with Context("cpu") as ctx:
        codes = decode_rows(description, frame, row, ctx, decoding._replace(upsample="replicate"), channels=channels)
        return Reading(codes[0, x].tolist(), decode_rows(description, frame, row, ctx, decoding)[0, x].tolist())
