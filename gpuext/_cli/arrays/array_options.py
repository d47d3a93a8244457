"""The options that `gpuext resize` and `gpuext warp` share."""

import argparse
import math
import re
from collections.abc import Mapping, Sequence, Sized
from pathlib import Path

from gpuext._cli.shared import options
from gpuext._descriptions.arrays.choices import BORDERS


def number(text: str) -> float:
    """Also pi, -pi, 2pi and the like."""
    try:
        if multiple := re.fullmatch(r"([-+]?)([\d.]*)\*?pi", text):
            return float(multiple[1] + (multiple[2] or "1")) * math.pi
        return int(text) if re.fullmatch(r"[-+]?\d{16,20}", text) else float(text)  # past float64's digits
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def numbers(text: str) -> list[float]:
    return [number(part) for part in re.split(r"\s*[,;\s]\s*", text.strip())]


def period(text: str) -> tuple[float, float] | None:
    """P, or LOW,HIGH, or none."""
    if text.lower() == "none":
        return None
    ends = numbers(text.replace(":", ","))
    low, high = ends[-2:] if len(ends) > 1 else (0.0, ends[0])
    if len(ends) > 2 or not 0 < high - low < math.inf:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a positive period such as 360, or an interval such as -pi,pi"
        )
    return low, high


def _borders(text: str) -> str | tuple[str, ...]:
    modes = tuple(text.split(","))
    if not set(modes) <= set(BORDERS):
        raise argparse.ArgumentTypeError(f"{text!r} is not {', '.join(BORDERS)}, or one of those for each axis")
    return modes if len(modes) > 1 else text


def _axes(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"-?\d{1,2}(,-?\d{1,2}){0,2}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not one to three axes, such as 2,1")
    return tuple(map(int, text.split(",")))


def _share(text: str) -> float:
    if not 0 <= (share := number(text)) <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share from 0 to 1")
    return share


def agreed_dimensions(given: Mapping[str, Sized | None]) -> int | None:
    """From options that have an entry for each axis."""
    counts = {name: len(value) for name, value in given.items() if value}
    if len(set(counts.values())) > 1:
        raise options.UsageError(", but ".join(f"{name} is for {count}D" for name, count in counts.items()))
    return next(iter(counts.values()), None)


def _png(text: str) -> Path:
    if Path(text).suffix.lower() != ".png":
        raise argparse.ArgumentTypeError(f"{text!r} does not end in .png")
    return Path(text)


def allow_negative_values(parser: argparse.ArgumentParser) -> None:
    """argparse takes a value such as -pi,pi for an option, unless it looks like a number to this pattern."""
    vars(parser)["_negative_number_matcher"] = re.compile(r"-(\.?\d|pi|inf)")


def add_files(parser: argparse.ArgumentParser) -> None:
    allow_negative_values(parser)
    parser.add_argument(
        "input", type=Path, help="an image, TIFF or .npy; complex numbers are phase weighted by amplitude"
    )
    parser.add_argument("output", type=Path, help="an image, TIFF or .npy, by its suffix")


def add_sampling(parser: argparse.ArgumentParser, filters: Sequence[str], border: str) -> None:
    add = parser.add_argument
    add(
        "--axes",
        type=_axes,
        metavar="X[,Y[,Z]]",
        help="the array's axes that are resampled, as 2,1 for channels first or a stack; the rest are carried along",
    )
    add(
        "--filter", choices=filters, default="area", help="area is the mean over each pixel's footprint (default: area)"
    )
    add(
        "--anisotropy",
        type=options.positive_number,
        default=16,
        metavar="N",
        help="the longest footprint, in widths, that stays sharp (default: 16)",
    )
    add(
        "--period",
        type=period,
        action="append",
        metavar="P|LOW,HIGH",
        help="values wrap round, as with 360 or -pi,pi; or give it for each channel, none for one that does not wrap",
    )
    add(
        "--nodata",
        type=numbers,
        action="extend",
        metavar="V[,V...]",
        help="values that stand for a missing sample, as NaN always does",
    )
    add(
        "--coverage",
        type=_share,
        default=0.5,
        metavar="SHARE",
        help="the least share of a footprint that must be valid; with 0, any sample gives a value (default: 0.5)",
    )
    add(
        "--alpha",
        action=argparse.BooleanOptionalAction,
        help="the last channel is straight alpha, and weighs the others (default: as the file says)",
    )
    add("--complex", action="store_true", help="complex input gives a complex result, not its phase")
    add("--weights", type=Path, metavar="FILE", help="a weight for each sample, such as amplitude or coherence")
    add(
        "--border",
        type=_borders,
        default=border,
        metavar="MODE[,MODE...]",
        help=f"{', '.join(BORDERS)}; or one for each axis, x first (default: {border})",
    )
    add(
        "--fill",
        type=numbers,
        metavar="V[,V...]",
        help="the value outside the input, or one for each channel (default: 0, or missing with nodata or a mask)",
    )
    add("--plot", type=_png, metavar="FILE.png", help="also draw the input and the result side by side")
    options.add_backend(parser)
    options.add_overwrite(parser)
