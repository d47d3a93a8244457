"""Settles what is to be written, from the output's name, the options and the source."""

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.video.formats import VIDEO_FORMATS, VideoFormat, planar_format, video_format
from gpuext._media.video.file_names import CONTAINER_SUFFIXES, RAW_SUFFIXES, implied_tags, named_facts
from gpuext._media.video.raw import checked_strides
from gpuext._media.video.source import Description
from gpuext._media.video.timecode import timecode_after

STILL_TYPES = ("png", "tiff", "jpeg")
TYPES = ("raw", "y4m", *STILL_TYPES, "mov", "mkv")
CODECS = ("v210", "ffv1", "prores")

_TYPES_BY_SUFFIX = dict.fromkeys(RAW_SUFFIXES, "raw") | {f".{type}": type for type in TYPES}
_TYPES_BY_SUFFIX |= {".tif": "tiff", ".jpg": "jpeg"}
_DEFAULT_CODECS = {"mov": "v210", "mkv": "ffv1"}


def _planar(samplings: str, alpha: bool) -> list[VideoFormat]:
    formats = (planar_format(depth, alpha, sampling) for sampling in samplings.split() for depth in (8, 10, 12, 16))
    return [format for format in formats if format.ffmpeg]


_OPAQUE = _planar("4:2:2 4:2:0 4:4:4 grey", False)
LAYOUTS = {
    "y4m": [*_OPAQUE, VIDEO_FORMATS["yuva444p"]],
    "ffv1": [
        *_OPAQUE,
        *_planar("4:2:2 4:2:0 4:4:4", True),
        *(planar_format(depth, alpha, "RGB") for depth in (8, 16) for alpha in (False, True)),
    ],
    "v210": [VIDEO_FORMATS["v210"]],
    "prores": [VIDEO_FORMATS[name] for name in ("yuv422p10", "yuv444p10", "yuva444p10")],
}
"""What each type or codec holds, if not every layout."""


@dataclass(frozen=True)
class OutputOptions:
    """None leaves it to the output's name, or to the source."""

    type: str | None = None
    codec: str | None = None
    format: str | None = None
    stride: tuple[int, ...] | None = None
    matrix: str | None = None
    range: str | None = None
    start: int = 0
    """The source's frame that the output begins with."""


@dataclass(frozen=True)
class Destination:
    name: str
    """A path, or `-` for standard output."""
    type: str
    codec: str | None
    video: Description
    """The frames that the writer takes, and of the source's other facts those that it keeps."""
    options: OutputOptions
    through: VideoFormat | None = None
    """A layout that stills are asked to pass through."""

    @property
    def holder(self) -> str:
        return self.codec or self.type

    @property
    def layout_is_chosen(self) -> bool:
        return bool(self.options.format or (self.type == "raw" and named_facts(self.name).format))


def output_type(name: str, options: OutputOptions) -> str:
    """Also refuses options that do not go with the type."""
    suffix = PurePath(name).suffix.lower()
    type = options.type or _TYPES_BY_SUFFIX.get(suffix)
    if type is None and suffix not in CONTAINER_SUFFIXES and (options.format or named_facts(name).format):
        type = "raw"
    if type is None and name == "-":
        type = "y4m"
    if type is None:
        raise InputError(
            f"{name}: cannot write a file of this name; end it in .y4m, .mov, .mkv, .png, .tiff, .jpg, .yuv or a "
            "layout such as .uyvy, or give --type"
        )
    if options.codec and type not in _DEFAULT_CODECS:
        raise InputError(f"--codec is for MOV and MKV, and the output is {type}")
    if options.stride and type != "raw":
        raise InputError(f"--to-stride is for raw frames, and the output is {type}")
    holder = options.codec or _DEFAULT_CODECS.get(type, type)
    if options.format and (format := video_format(options.format)) not in LAYOUTS.get(holder, VIDEO_FORMATS.values()):
        alike = [each for each in LAYOUTS[holder] if each.sampling == format.sampling] or LAYOUTS[holder]
        other = "; --codec ffv1 holds more" if holder in ("v210", "prores") else ""
        raise InputError(f"{holder} cannot hold {options.format}; it takes {', '.join(f.name for f in alike)}{other}")
    return type


def _default_layout(name: str, type: str, holder: str, source: Description) -> VideoFormat:
    """4:2:2, unless a raw file stays raw."""
    depth, alpha = source.format.depth, source.format.has_alpha
    if type == "raw":
        kept = source.kind == "raw" or source.format.sampling == "4:2:2"
        return named_facts(name).format or (source.format if kept else planar_format(depth, alpha))
    layouts = LAYOUTS[holder]
    return next((f for f in (planar_format(depth, alpha), planar_format(depth)) if f in layouts), layouts[0])


def _default_range(type: str, holder: str, source: Description, format: VideoFormat) -> str:
    """The source's, unless whatever reads the output would take it for the other."""
    grey, was_grey = format.sampling == "grey", source.format.sampling == "grey"
    read_as_full = grey and type in ("raw", "mov")
    if source.is_rgb:  # it has none, and `range` is a choice for what is made of it
        return "full" if read_as_full and source.origins["range"] == "assumed" else source.range
    if type == "mov" or holder == "prores" or (type == "raw" and grey != was_grey):
        return "full" if read_as_full else "limited"
    return source.range


def _kept(type: str, source: Description, start: int) -> dict[str, Any]:
    """Of the facts that are not in the pixels. Stills are turned upright as they are written."""
    kept: dict[str, Any] = {"audio_tracks": 0, "extras": (), "notes": ()}
    if type in _DEFAULT_CODECS:
        return kept | {"timecode": source.timecode and timecode_after(source.timecode, start, source.rate)}
    kept |= {"timecode": None, "variable_rate": False, "light": None, "labels": {}}
    return kept if type in STILL_TYPES else kept | {"orientation": 1}


def choose_destination(name: str, options: OutputOptions, source: Description) -> Destination:
    type = output_type(name, options)
    codec = options.codec or _DEFAULT_CODECS.get(type)
    chosen, through = video_format(options.format) if options.format else None, None
    if type in STILL_TYPES:
        alpha = source.format.has_alpha and type != "jpeg" and (chosen is None or chosen.has_alpha)
        format, through = planar_format(16 if type == "tiff" else 8, alpha, "RGB"), chosen
    else:
        format = chosen or _default_layout(name, type, codec or type, source)

    # A name such as hdyc says how its codes are read, which is a choice where they are made from RGB.
    implied = implied_tags(options.format or named_facts(name).word) if type == "raw" and source.is_rgb else {}
    implied = {fact: value for fact, value in implied.items() if source.origins[fact] == "assumed"}
    range = options.range or implied.get("range") or _default_range(type, codec or type, source, format)
    range_is_chosen = options.range or source.is_rgb or range != source.range
    video = replace(
        source,
        kind=type,
        format=format,
        channels=None,
        colourless=False,
        matrix=options.matrix or implied.get("matrix") or source.matrix,
        range=range,
        siting="left" if source.siting == "topleft" and (through or format).sampling != "4:2:0" else source.siting,
        origins={**source.origins, "range": "given"} if range_is_chosen else source.origins,
        **_kept(type, source, options.start),
    )
    size = video.padded_size
    video = replace(video, size=size, stride=checked_strides(name, format, size[0], options.stride))
    return Destination(name, type, codec, video, options, through)
