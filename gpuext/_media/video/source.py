"""What every source of frames looks like: a raw file, Y4M, a container, a pipe or the test pattern."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from gpuext._descriptions.colour import default_matrix
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.video.formats import MAX_FRAME_SIDE, VideoFormat, planar_format

Origin = Literal["given", "tagged", "named", "assumed"]
"""Where a fact came from: an option, the file's own tags, the file's name, or nowhere."""

FieldOrder = Literal["progressive", "top first", "bottom first"]
FIELD_ORDERS = {"progressive": "progressive", "tff": "top first", "bff": "bottom first"}
"""By the words of the command line."""

# Code points of ITU-T H.273.
_WIDE_PRIMARIES = {9: "bt2020", 11: "dci-p3", 12: "p3"}
_HDR_TRANSFERS = {16: "pq", 18: "hlg"}


@dataclass(frozen=True)
class SourceOptions:
    """What the user says of a source. None leaves it to the source."""

    format: str | None = None
    size: tuple[int, int] | None = None
    stride: tuple[int, ...] | None = None
    offset: int | None = None
    rate: Fraction | None = None
    aspect: Fraction | None = None
    field_order: FieldOrder | None = None
    matrix: str | None = None
    range: str | None = None
    siting: str | None = None
    fields: Literal["woven", "stacked"] | None = None


@dataclass(frozen=True)
class Description:
    kind: str
    """One of raw, y4m and pattern, or a container and its codec."""
    format: VideoFormat
    """The frames' layout; for images, the 4:2:2 layout that they are subsampled to."""
    size: tuple[int, int]
    """The picture's true size. Frames are `padded_size`."""
    rate: Fraction
    aspect: Fraction
    """A pixel's width over its height."""
    field_order: FieldOrder
    matrix: str
    range: str
    siting: str
    origins: Mapping[str, Origin]
    """For rate, aspect, field_order, matrix, range and siting; and for a raw file's format, size and stride."""
    channels: str | None = None
    """rgb or rgba if frames are images, as `encode` takes them; None if they are in `format`."""
    colourless: bool = False
    """The images were grey."""
    stride: tuple[int, ...] | None = None
    """Bytes from row to row in each plane of a raw file."""
    frame_count: int | None = None
    """None for a pipe. A container's may be an estimate (its origin is "assumed"): the end is where `read` says."""
    light: tuple[int, int] | None = None
    """Tagged colour primaries and transfer characteristics (ITU-T H.273), which are only passed on."""
    notes: tuple[str, ...] = ()
    """What the user should be told, such as that FFmpeg resamples the frames."""
    audio_tracks: int = 0
    duration: Fraction | None = None
    """In seconds, where the frames' own times give it."""
    variable_rate: bool = False
    """Frames are unevenly spaced, and `rate` is their mean."""
    orientation: int = 1
    """How frames are turned to be shown; see `_media.orientation`. They and `size` are as stored."""
    timecode: str | None = None
    """Of the first frame, as HH:MM:SS:FF; or HH:MM:SS;FF if numbers are dropped."""
    file_numbers: tuple[int, ...] | None = None
    """Of numbered stills, the number in each one's name."""
    peak_nits: float | None = None
    tick: Fraction | None = None
    """The unit of the frames' own times, in seconds."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Such as the title, by FFmpeg's names."""
    extras: tuple[str, ...] = ()
    """What else the file holds, which no output keeps: "2 subtitle tracks"."""

    @property
    def interlaced(self) -> bool:
        return self.field_order != "progressive"

    @property
    def primaries(self) -> str:
        return _WIDE_PRIMARIES.get(self.light[0] if self.light else 0, "bt709")

    @property
    def transfer(self) -> str:
        return _HDR_TRANSFERS.get(self.light[1] if self.light else 0, "sdr")

    @property
    def padded_size(self) -> tuple[int, int]:
        """Even in width, if the layout holds pixels in pairs."""
        return self.size[0] + self.size[0] % 2 * self.format.layout.needs_even_width, self.size[1]

    @property
    def frame_format(self) -> VideoFormat:
        """The layout of the frames' bytes, images too."""
        if self.channels is None:
            return self.format
        return planar_format(8 if self.kind == "pattern" else self.format.depth, self.channels == "rgba", "RGB")

    @property
    def is_rgb(self) -> bool:
        return self.frame_format.sampling == "RGB"

    @property
    def sampling(self) -> str:
        return "grey" if self.colourless else self.frame_format.sampling


class Frame(NamedTuple):
    """Its memory is its own, and stays valid whatever the source does next."""

    number: int
    data: Any
    """With `stride`, what `decode` takes; or an image, which `encode` takes."""
    stride: tuple[int, ...] | None = None
    time: Fraction | None = None
    """Seconds after the source's first frame. None stands for `number / rate`."""


class Source(ABC):
    """For one thread at a time, any thread. Opening or reading a stalled pipe blocks, without the GIL."""

    name: str
    description: Description
    seekable: bool
    """False for a pipe."""

    @abstractmethod
    def read(self) -> Frame | None:
        """The next frame, or None at the end. A last frame that is cut off is a warning."""

    @abstractmethod
    def seek(self, number: int) -> None:
        """Makes this frame, counted from 0, the next. A pipe goes only forward, by reading."""

    @abstractmethod
    def close(self) -> None: ...

    def __iter__(self) -> Iterator[Frame]:
        return iter(self.read, None)

    def __enter__(self) -> "Source":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def check_picture_size(name: str, size: tuple[int, int]) -> None:
    if max(size) > MAX_FRAME_SIDE:
        raise InputError(f"{name}: a frame of {size[0]}x{size[1]} is past the limit of {MAX_FRAME_SIDE} pixels a side")


def describe(
    kind: str,
    format: VideoFormat,
    size: tuple[int, int],
    options: SourceOptions,
    tags: Mapping[str, Any],
    *,
    origins: Mapping[str, Origin] | None = None,
    **others: Any,
) -> Description:
    """Settles each fact: the option, or else the tag (unless None), or else the usual value.

    `origins` is for tags that are not "tagged", and `others` are further fields of the description.
    """
    facts: dict[str, Any] = {
        "rate": Fraction(25),
        "aspect": Fraction(1),
        "field_order": "progressive",
        "matrix": default_matrix(size),
        "range": "limited",
        "siting": "left",
    }
    found = dict(origins or {})
    for fact in facts:
        if getattr(options, fact) not in (None, "auto"):
            facts[fact], found[fact] = getattr(options, fact), "given"
        elif tags.get(fact) is not None:
            facts[fact], found[fact] = tags[fact], found.get(fact, "tagged")
        else:
            found[fact] = "assumed"
    return Description(kind, format, size, origins=found, **facts, **others)
