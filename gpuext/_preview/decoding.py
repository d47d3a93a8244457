"""The ways to decode a frame."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpuext._descriptions.transfer import Transfer
from gpuext._descriptions.video import video_transfers
from gpuext._descriptions.video.choices import MATRICES, RANGES, SITINGS, UPSAMPLE_MODES
from gpuext._descriptions.video.formats import VideoFormat
from gpuext._media.video.source import Description

_CHOICES = {
    "upsample": UPSAMPLE_MODES,
    "siting": SITINGS,
    "matrix": tuple(matrix for matrix in MATRICES if matrix != "auto"),
    "range": RANGES,
}


def choices_for(format: VideoFormat) -> dict[str, tuple[str, ...]]:
    """The settings that make a difference to this format."""
    settings = {"RGB": (), "grey": ("range",), "4:4:4": ("matrix", "range")}.get(format.sampling, _CHOICES)
    return {
        setting: tuple(word for word in _CHOICES[setting] if word != "topleft" or format.sampling == "4:2:0")
        for setting in settings
    }


class Decoding(NamedTuple):
    """Keyword arguments of `decode`."""

    upsample: str | tuple[float, ...]
    siting: str
    matrix: str
    range: str
    interlaced: bool = False

    @classmethod
    def described(cls, description: Description, upsample: str | tuple[float, ...]) -> "Decoding":
        return cls(upsample, description.siting, description.matrix, description.range, description.interlaced)

    @property
    def tags(self) -> dict[str, Any]:
        """Those that `encode` takes too."""
        return {name: value for name, value in self._asdict().items() if name != "upsample"}

    def word(self, setting: str) -> str:
        value = getattr(self, setting)
        return value if isinstance(value, str) else "taps"

    def changed(self, setting: str, value: Any) -> "Decoding":
        return self._replace(**{setting: value})

    def transfer(self, format: VideoFormat, channels: str) -> Transfer:
        """What `decode` would do, to float32."""
        target = video_transfers.array_layout(format, channels, np.float32)
        filter = video_transfers.upsampling(self.upsample, self.siting, self.interlaced, False)
        return video_transfers.decoding(format, target, video_transfers.Colour(self.matrix, self.range), filter)


def following(choices: Sequence[str], choice: str, step: int = 1) -> str:
    """Round and round. After something that is not a choice comes the first."""
    return choices[(choices.index(choice) + step) % len(choices)] if choice in choices else choices[0]
