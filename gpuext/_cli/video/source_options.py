"""The options that describe a source of frames, for every subcommand that opens one."""

import argparse
import dataclasses
import math
import re
from fractions import Fraction

from gpuext._cli.shared.options import positive_number, whole_number, width_and_height
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.transfer import MAX_TAPS
from gpuext._descriptions.video.choices import MATRICES, RANGES, SITINGS, UPSAMPLE_MODES
from gpuext._descriptions.video.formats import at_depth, video_format
from gpuext._media.video.file_names import frame_rate
from gpuext._media.video.source import FIELD_ORDERS, SourceOptions

SOURCE_HELP = (
    "a raw, Y4M, container or still file; stills as shot.####.dpx, a glob or a folder; - for standard input; "
    "or pattern for the built-in test pattern"
)


def format_name(text: str) -> str:
    """As typed, since a name such as hdyc says more than its layout; but yuv420_10bit is yuv420p10."""
    name = text.lower()
    match = re.fullmatch(r"(.+?)[ _-]?(8|10|12|16)[ _-]?bits?", name)
    try:
        format = video_format(match[1] if match else name)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not match:
        return name
    if (deeper := at_depth(format, int(match[2]))) is None:
        raise argparse.ArgumentTypeError(f"there is no {format.name} of {match[2]} bits; see `gpuext info --formats`")
    return deeper.name


def strides(text: str) -> tuple[int, ...]:
    return tuple(map(positive_number, text.split(",")))


def _rate(text: str) -> Fraction:
    if (rate := frame_rate(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a rate such as 25, 29.97 or 30000/1001")
    return rate


def _aspect(text: str) -> Fraction:
    if "." in text or (aspect := frame_rate(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a ratio such as 16:15")
    return aspect


def _upsampling(text: str) -> str | tuple[float, ...]:
    if text in UPSAMPLE_MODES:
        return text
    try:
        taps = tuple(map(float, text.split(",")))
    except ValueError:
        taps = ()
    if not 1 <= len(taps) <= MAX_TAPS or not all(map(math.isfinite, taps)):
        modes = ", ".join(UPSAMPLE_MODES)
        raise argparse.ArgumentTypeError(f"{text!r} is not {modes}, or up to {MAX_TAPS} taps such as 0.5,1,0.5")
    return taps


def add_source_options(parser: argparse.ArgumentParser) -> None:
    raw = parser.add_argument_group("raw frames (these override what the file's name says)")
    raw.add_argument("--format", type=format_name, help="the layout, such as nv12 or v210; see `gpuext info --formats`")
    raw.add_argument("--size", type=width_and_height, metavar="WxH", help="the frame's size in pixels")
    raw.add_argument("--stride", type=strides, metavar="N[,N...]", help="bytes from row to row: one, or one a plane")
    raw.add_argument("--offset", type=whole_number, metavar="N", help="bytes to skip at the start of the file")

    tags = parser.add_argument_group("the picture (these override the file's tags)")
    tags.add_argument("--matrix", choices=MATRICES, help="if untagged: bt709 from 1280 wide or 577 high, else bt601")
    tags.add_argument("--range", choices=RANGES, help="if untagged: limited")
    tags.add_argument(
        "--siting", type=lambda text: text.replace("centre", "center"), choices=SITINGS, help="if untagged: left"
    )
    tags.add_argument("--rate", type=_rate, metavar="FPS", help="such as 29.97 or 30000/1001; if untagged: 25")
    tags.add_argument("--aspect", type=_aspect, metavar="W:H", help="the shape of a pixel; if untagged: 1:1")
    tags.add_argument("--field-order", choices=FIELD_ORDERS, help="if untagged: progressive")
    tags.add_argument(
        "--fields", choices=("woven", "stacked"), help="stacked: each frame is one field above the other, to be woven"
    )


def add_upsample(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--upsample",
        type=_upsampling,
        default="average",
        metavar="MODE",
        help=f"{', '.join(UPSAMPLE_MODES)}, or taps such as 0.5,1,0.5 (default: average)",
    )


def source_options(arguments: argparse.Namespace) -> SourceOptions:
    given = {field.name: getattr(arguments, field.name) for field in dataclasses.fields(SourceOptions)}
    given["field_order"] = FIELD_ORDERS.get(arguments.field_order)
    return SourceOptions(**given)
