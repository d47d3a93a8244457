"""What a still's file holds, whichever library decodes it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import av

Array = NDArray[Any]
Alpha = Literal["straight", "premultiplied"] | None


@dataclass(frozen=True)
class Still:
    """As stored: `orientation` is still to be applied."""

    samples: Array
    """`[y, x]` or `[y, x, channel]`: grey, RGB or a palette's indices; then any other bands; and alpha last."""
    colours: int = 1
    """The channels that are grey or RGB."""
    alpha: Alpha = None
    palette: Array | None = None
    """`[index, RGB or RGBA]`, in uint8."""
    depth: int | None = None
    """The bits in use, if they are fewer than the type's."""

    def looked_up(self) -> Still:
        if self.palette is None:
            return self
        return Still(self.palette[self.samples], 3, "straight" if self.palette.shape[1] == 4 else None)


@dataclass(frozen=True)
class Planes:
    """A picture that keeps its own chroma or its own depth."""

    frame: av.VideoFrame
    siting: str | None = None


def with_straight_alpha(samples: Array) -> Array:
    """From premultiplied alpha."""
    white = 1 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max
    alpha, straight = samples[..., -1:].astype(np.float64), np.array(samples)
    colours = samples[..., :-1] * (white / np.where(alpha > 0, alpha, white))
    straight[..., :-1] = colours if samples.dtype.kind == "f" else np.minimum(np.rint(colours), white)
    return straight


def usual_still(samples: Array, alpha: Alpha = "straight") -> Still:
    """Of 1 to 4 channels: grey or RGB, and perhaps alpha."""
    channels = np.atleast_3d(samples).shape[2]
    still = Still(samples, 3 if channels > 2 else 1)
    return still if channels % 2 else replace(still, alpha=alpha)


class StillFile(ABC):
    """Opening one reads its header. It is for one thread at a time."""

    kind: str
    size: tuple[int, int] | None = None
    """As stored, if the header gives it."""
    count: int = 1
    """Of frames or pages."""
    durations: Sequence[Fraction] = ()
    """Of an animation's frames, in seconds."""
    rate: Fraction | None = None
    """That of the sequence which the file is a part of."""
    aspect: Fraction | None = None
    """A stored pixel's width over its height."""
    orientation: int = 1
    """As EXIF numbers it."""
    profile: bytes | None = None
    notes: tuple[str, ...] = ()

    @abstractmethod
    def read(self, number: int) -> Still: ...

    def read_planes(self, number: int) -> Planes | None:
        """The same picture for the video shaders, if `read` would change its chroma or its depth."""
        return None

    def close(self) -> None:  # noqa: B027 (some hold nothing open)
        pass


def aspect_of(across: Any, down: Any) -> Fraction | None:
    """From the pixels to a unit."""
    if not (0 < across < 2**32 and 0 < down < 2**32):
        return None
    return (Fraction(down) / Fraction(across)).limit_denominator(65535) or None


def known_orientation(tag: object) -> int:
    return int(tag) if isinstance(tag, int) and 1 <= tag <= 8 else 1
