"""Settles what is to be written, from the output's name, the options and the source; and what that loses."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from gpuext._descriptions.colour import default_matrix
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.video.formats import VIDEO_FORMATS, VideoFormat, planar_format, video_format
from gpuext._media.video.file_names import CONTAINER_SUFFIXES, RAW_SUFFIXES, named_facts
from gpuext._media.video.raw import checked_strides
from gpuext._media.video.source import Description

STILL_TYPES = ("png", "tiff")
TYPES = ("raw", "y4m", *STILL_TYPES, "mov", "mkv")
CODECS = ("v210", "ffv1", "prores")

_TYPES_BY_SUFFIX = dict.fromkeys(RAW_SUFFIXES, "raw") | {f".{type}": type for type in TYPES} | {".tif": "tiff"}
_DEFAULT_CODECS = {"mov": "v210", "mkv": "ffv1"}
_PLANAR = [planar_format(depth, alpha) for alpha in (False, True) for depth in (8, 10, 12, 16)]
_LAYOUTS = {"y4m": _PLANAR[:4], "ffv1": _PLANAR, "v210": [VIDEO_FORMATS["v210"]], "prores": [planar_format(10)]}

# ITU-T H.273: BT.2020 and the two P3s; PQ and HLG.
_WIDE_PRIMARIES, _HDR_TRANSFERS = (9, 11, 12), (16, 18)


@dataclass(frozen=True)
class OutputOptions:
    """None leaves it to the output's name, or to the source."""

    type: str | None = None
    codec: str | None = None
    format: str | None = None
    stride: tuple[int, ...] | None = None
    matrix: str | None = None
    range: str | None = None


@dataclass(frozen=True)
class Destination:
    name: str
    """A path, or `-` for standard output."""
    type: str
    codec: str | None
    video: Description
    """The frames that the writer takes; for stills, those that they are decoded from."""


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
            f"{name}: cannot write a file of this name; end it in .y4m, .mov, .mkv, .png, .tiff, .yuv or a layout "
            "such as .uyvy, or give --type"
        )
    if options.codec and type not in _DEFAULT_CODECS:
        raise InputError(f"--codec is for MOV and MKV, and the output is {type}")
    if options.stride and type != "raw":
        raise InputError(f"--to-stride is for raw frames, and the output is {type}")
    holder = options.codec or _DEFAULT_CODECS.get(type, type)
    if options.format and video_format(options.format) not in _LAYOUTS.get(holder, VIDEO_FORMATS.values()):
        names = ", ".join(format.name for format in _LAYOUTS[holder])
        raise InputError(f"{holder} cannot hold {options.format}; it takes {names}")
    return type


def _layout(name: str, type: str, codec: str | None, source: Description) -> VideoFormat:
    depth, alpha = source.format.depth, source.format.has_alpha
    if type == "raw":
        return named_facts(name).format or source.format
    if type in STILL_TYPES:  # on the way from RGB to RGB, 16 bits add no rounding of their own
        return planar_format(16, alpha) if source.channels in ("rgb", "rgba") else source.format
    layouts = _LAYOUTS[codec or type]
    return next((f for f in (planar_format(depth, alpha), planar_format(depth)) if f in layouts), layouts[0])


def choose_destination(name: str, options: OutputOptions, source: Description) -> Destination:
    type = output_type(name, options)
    codec = options.codec or _DEFAULT_CODECS.get(type)
    format = video_format(options.format) if options.format else _layout(name, type, codec, source)
    range_chosen = options.range or source.channels in ("rgb", "rgba")
    video = replace(
        source,
        kind=type,
        format=format,
        channels=None,
        size=source.padded_size if type == "raw" or codec == "v210" else source.size,
        stride=checked_strides(name, format, source.padded_size[0], options.stride),
        matrix=options.matrix or source.matrix,
        range=options.range or source.range,
        origins={**source.origins, "range": "given"} if range_chosen else source.origins,
    )
    return Destination(name, type, codec, video)


def losses(source: Description, to: Destination) -> list[str]:
    """What the output lacks, or cannot say of itself, that the user may not expect."""
    video, holder, found = to.video, to.codec or to.type, []
    if source.audio_tracks:
        found.append("the audio is left behind")
    if source.format.has_alpha and not video.format.has_alpha:
        found.append(f"alpha is left behind: {video.format.name if to.type == 'raw' else holder} has none")
    if to.codec and video.format.depth < source.format.depth and holder != "ffv1":
        found.append(f"{source.format.depth} bits are rounded to the {video.format.depth} of {holder}")
    named = named_facts(to.name)
    if to.type == "raw" and (named.format not in (None, video.format) or named.size not in (None, video.size)):
        found.append(f"{to.name} will hold {video.size[0]}x{video.size[1]} {video.format.name}, not what its name says")
    if video.size != source.size:
        found.append(f"{holder} holds pixel pairs, so the odd width of {source.size[0]} is padded to {video.size[0]}")
    if to.type in STILL_TYPES:
        if source.channels:
            found.append("the picture passes through 4:2:2, which halves its colour resolution")
        if source.light and (source.light[0] in _WIDE_PRIMARIES or source.light[1] in _HDR_TRANSFERS):
            found.append("the source's wide gamut or high dynamic range is not converted; the still will look dull")
        return found

    untagged = {"raw": ("matrix", "range", "siting"), "y4m": ("matrix", "siting"), "mov": ("range", "siting")}
    usual = {"matrix": default_matrix(video.size), "range": "limited", "siting": "left"}
    facts = (*untagged.get(to.type, ()), *(("range",) if to.codec == "prores" else ()))
    if odd := [
        f"--{fact} {getattr(video, fact)}" for fact in usual if fact in facts and getattr(video, fact) != usual[fact]
    ]:
        remedy = "; --to-range limited converts the range" if "--range full" in odd else ""
        found.append(f"the output cannot record {' '.join(odd)}, so say so when reading it{remedy}")
    return found
